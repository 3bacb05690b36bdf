"""Reads AnnData's `.h5ad` files: a matrix of cells by genes, and a table that describes the cells."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Features, Rows
from ...errors import InputError
from ...libraries import load_scipy
from ...limits import MAX_DECOMPRESSED, check_count, check_size
from ...names import unique
from ...options import Options
from ...progress import Progress, silent
from ..storage.compression import content_of
from .frames import grid_of
from .grid import AUTOMATIC, Grid

MOST_GENES = 2000  # the number of variable genes that single-cell analyses usually keep
VALUES_AT_ONCE = 2**23


def is_anndata(path: Path) -> bool:
    """Return whether the file is HDF5 with AnnData's marks at its start."""
    return content_of(path, 4) == b"\x89HDF" and b"anndata" in content_of(path, 16_000)


def read_anndata(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """Return a row for each cell: its name, the columns of `obs`, and its values in the matrix `X`.

    Of more than `MOST_GENES` genes, those that vary the most are kept.

    Raises:
        InputError: If the file is damaged, too large, has no matrix, or points into other files.
    """
    import h5py

    try:
        with h5py.File(path, "r") as file:
            _check_self_contained(path.name, file)
            if "X" not in file:
                raise InputError(f"{path.name} holds no matrix X. Set adata.X, and write the file again.")
            (names, described), (genes, about_genes) = _table(file["obs"]), _table(file["var"])
            check_count(path.name, len(names))
            shape = len(names), len(genes)
            kept, notes = _chosen_genes(file["X"], shape, about_genes.get("highly_variable"), progress)
            values = np.concatenate([block[:, kept] for block in _blocks(file["X"], shape, progress)])
        headers = unique(["name", *(genes[at] for at in kept), *described])
        features = pd.DataFrame(values, columns=headers[1 : 1 + len(kept)])
        others = dict(zip(headers[1 + len(kept) :], described.values(), strict=True))
        frame = pd.concat([pd.DataFrame({"name": names, **others}), features], axis="columns")
    except InputError:
        raise
    except (OSError, LookupError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        raise InputError(f"{path.name} is not a whole AnnData file ({error}). Write it again.") from error
    grid = grid_of(frame, path.name)
    return replace(grid, descriptive=frozenset(grid.headers[1 : 1 + len(others)]), is_matrix=True).noting(
        *notes
    )


def _check_self_contained(name: str, file: Any) -> None:
    """Refuse links into other files, by which an upload could read what else is on the server."""
    import h5py

    def points_outside(place: str, link: object) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return isinstance(link, h5py.ExternalLink) or None
        part = file[place]
        return (isinstance(part, h5py.Dataset) and bool(part.external or part.is_virtual)) or None

    if file.visititems_links(points_outside):
        raise InputError(f"{name} keeps part of its data in other files. Write it again as one file.")


def _table(stored: Any) -> tuple[list[str], dict[str, Any]]:
    """Return the row names and the columns of `obs` or `var`."""
    if getattr(stored, "dtype", None) is not None:  # before AnnData 0.7, one array of records
        index, *headers = stored.dtype.names
        columns = {header: _decoded(stored[header]) for header in (index, *headers)}
        for header in headers:
            if (words := stored.file.get(f"uns/{header}_categories")) is not None:
                columns[header] = pd.Categorical.from_codes(columns[header], _column(words))
    else:
        (index,), headers = _decoded([stored.attrs["_index"]]), _decoded(stored.attrs["column-order"])
        columns = {header: _column(stored[header]) for header in (index, *headers)}
    return list(map(str, columns.pop(index))), columns


def _column(stored: Any) -> Any:
    if "categories" in stored.attrs:  # as AnnData 0.7 wrote them
        return pd.Categorical.from_codes(stored[()], _column(stored.file[stored.attrs["categories"]]))
    if hasattr(stored, "dtype"):
        check_size(Path(stored.file.filename).name, 8 * stored.size)
        return _decoded(stored[()])
    if "codes" in stored:
        return pd.Categorical.from_codes(_column(stored["codes"]), _column(stored["categories"]))
    return pd.Series(_column(stored["values"])).convert_dtypes().mask(_column(stored["mask"])).array


def _decoded(cells: Any) -> Any:
    if np.asarray(cells).dtype.kind not in "OSU":
        return cells
    return [cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell) for cell in cells]


def _chosen_genes(
    matrix: Any, shape: tuple[int, int], marked: Any, progress: Progress
) -> tuple[Rows, list[str]]:
    """Return the columns to keep, and a note if those are not all."""
    cells, genes = shape
    most = min(MOST_GENES, MAX_DECOMPRESSED // (8 * max(cells, 1)))
    if genes <= most:
        return np.arange(genes), []
    if marked is not None and 0 < len(kept := np.flatnonzero(np.asarray(marked) == 1)) <= 2.5 * most:
        return kept, [f"Of {genes:,} genes, used the {len(kept):,} that the file marks as highly variable."]
    sums = np.zeros((2, genes))
    for block in _blocks(matrix, shape, progress):
        tamed = np.sign(block) * np.log1p(np.abs(block))  # or the most abundant genes would always win
        sums += np.nansum(tamed, axis=0, dtype=float), np.nansum(tamed**2, axis=0, dtype=float)
    spread = sums[1] - sums[0] ** 2 / cells
    kept = np.sort(np.argsort(-spread, kind="stable")[:most])
    return kept, [f"Of {genes:,} genes, used the {most:,} whose logarithms vary the most."]


def _blocks(matrix: Any, shape: tuple[int, int], progress: Progress) -> Iterator[Features]:
    """Yield the matrix as dense blocks of rows, however it is stored."""
    if not hasattr(matrix, "dtype"):
        load_scipy()
        from scipy import sparse

        check_size(Path(matrix.file.filename).name, 4 * matrix["data"].size)
        layout = matrix.attrs.get("encoding-type") or matrix.attrs["h5sparse_format"]
        parts = matrix["data"].astype(np.float32)[()], matrix["indices"][()], matrix["indptr"][()]
        matrix = (sparse.csc_array if "csc" in str(layout) else sparse.csr_array)(parts, shape=shape)
        matrix.check_format()  # SciPy's loops trust the indices
        matrix = matrix.tocsr()
    if matrix.shape != shape:
        raise ValueError(f"X has the shape {matrix.shape}, for {shape[0]:,} cells and {shape[1]:,} genes")
    for start in range(0, shape[0], step := VALUES_AT_ONCE // max(shape[1], 1) + 1):
        progress("Reading the cells", start, shape[0])
        block = matrix[start : start + step]
        yield np.asarray(block.toarray() if hasattr(block, "toarray") else block, np.float32)
