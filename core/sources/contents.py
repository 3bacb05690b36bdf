"""A folder -> a collection of whatever it mostly holds."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ..collection import Collection
from ..errors import InputError
from ..limits import check_count, check_files
from ..options import Setting
from ..pictures import MAKERS_SUFFIXES
from ..wording import counted, listed
from .builders.documents import read_documents
from .builders.images import read_images
from .columns import roles
from .columns.metadata import (
    given_metadata,
    names_files,
    with_found_metadata,
    with_given_table,
    with_name_columns,
)
from .files import read_file
from .formats import BY_SUFFIX, recognise
from .imaging._annotations import read_annotations, read_sidecars
from .imaging.companions import flatness
from .literature.references import as_bibliography, merged_libraries
from .reading import Reading
from .rows import read_library, read_rows, with_given_metadata
from .storage.folders import files_below
from .tabular.grid import Grid
from .tabular.table_files import read_grid, read_typed_grid

Files = Mapping[str, Path]  # by id

PAPERWORK = ("readme", "license", "licence", "copying", "citation")
# Opened to see what they hold, like unknown suffixes. Others are believed, as there may be very many.
LOOKED_INTO = frozenset({".txt", ".dat"})
UNSEEN_AT_FIRST = re.compile(r"(?i)\.(html?|xhtml|docx|odt|dcm|dat)$")  # by a map of the `legacy` rules
PLATE_MAP = re.compile(r"(?i)plate[-_ ]?map|layout")
MOST_FIGURES = 30
FIGURE = re.compile(
    r"(?i)(?<![a-z])(fig(ure)?|r?plot|chart|graph|hist(ogram)?|boxplot|heatmap|pca|volcano)s?(?![a-z]).*\.png$"
)


def read_folder(name: str, folder: Path, reading: Reading) -> Collection:
    """Its pictures or its documents, whichever are more; with neither, its data files."""
    options, files = reading.options, files_below(folder)
    check_files(name, len(files))
    given = given_metadata(options)  # before the long work, so that a wrong path is reported at once
    held = _sorted_out(files, reading)
    pictures, documents, tables = held["picture"], held["document"], held["table"]
    data = dict(sorted({**tables, **held["references"], **held["arrays"]}.items()))
    prose = _standing_alone(documents, pictures)

    is_beside_figures = not options.legacy and len(tables) == 1 and _are_figures(pictures, *tables.values())
    is_asked = (
        options.feature_columns
        or (options.text_column and not pictures)
        or options.read_as in ("table", "vectors")
    )
    kinds = (
        ("table", f"The rows of {next(iter(tables), '')}"),
        ("images", f"The {counted(len(pictures), 'picture')}"),
    )
    if len(tables) == 1 and (is_asked or (is_beside_figures and options.read_as != "images")):
        collection = _read_data(name, folder, tables, files if is_beside_figures else tables, reading)
        return _offering(collection, kinds) if is_beside_figures else collection
    has_libraries = any(path.suffix.lower() != ".json" for path in held["references"].values()) and len(
        prose
    ) <= len(held["references"])
    if not pictures and (not prose or (data and len(prose) == 1) or (has_libraries and not options.legacy)):
        return _read_data(name, folder, data, files, reading)
    are_documents = bool(prose) and (
        options.read_as == "documents"
        or (len(prose) > len(pictures) and not (pictures and options.read_as == "images"))
    )
    items = documents if are_documents else pictures
    check_count(name, len(items))
    collection = (read_documents if are_documents else read_images)(name, items, reading)
    others = {item: path for item, path in files.items() if item not in items}
    collection, used = _described(collection, others, data, tables, given, reading)
    prose = [item for item in prose if item not in used]
    if is_beside_figures or (prose and pictures):
        collection = _offering(
            collection,
            kinds
            if is_beside_figures
            else (kinds[1], ("documents", f"The {counted(len(prose), 'document')}")),
        )
    return _noting_others(collection, [item for item in others if item not in used])


def _described(
    collection: Collection, others: Files, data: Files, tables: Files, given: Grid | None, reading: Reading
) -> tuple[Collection, set[str]]:
    """Return the collection with its columns, and the ids of the other files that its notes account for.

    A table of the user's that names the files takes the place of the folder's own. One that is joined by
    another column is joined after them, since that column may be theirs.
    """
    options = reading.options
    collection = with_name_columns(collection, options, must_fit=reading.like is None)
    own = Path(options.metadata).expanduser().absolute() if isinstance(options.metadata, str) else None
    used = {item for item, path in others.items() if path == own}
    if given is None or not names_files(collection, given, options):
        # JSON may be COCO's; text is seldom a table of the items, and often a label of one picture.
        about: dict[str, Path | Grid] = {
            item: path
            for item, path in data.items()
            if (item in tables and path.suffix.lower() not in LOOKED_INTO)
            or (item in tables and options.follows(3) and PLATE_MAP.search(item))
            or (path.suffix.lower() == ".json" and _is_coco(path))
        }
        if options.follows(3) and collection.kind == "images":
            sidecars, read = read_sidecars(collection.ids, others)
            used |= read
            unread = (item for item in others if item not in used)
            about |= {item: grid for item in unread if (grid := read_annotations(others[item]))}
            about |= {sidecars.name: sidecars} if sidecars else {}
        about = {item: table for item, table in about.items() if item not in used}
        unasked = options if given is None else replace(options, id_column=None, metadata=None)
        collection = with_found_metadata(collection, about, unasked, by_name_only=given is not None)
        used |= about.keys()
    if given is not None:
        collection = with_given_table(collection, given, options, options.id_column)
    return collection, used


def _sorted_out(files: Files, reading: Reading) -> dict[str, dict[str, Path]]:
    """The files by what they hold. Paperwork counts only among documents."""
    held, legacy = defaultdict[str, dict[str, Path]](dict), bool(reading.options.legacy)
    forms = {item: BY_SUFFIX.get(_suffix(item)) for item in files}
    pictured = {_stem(item) for item, form in forms.items() if form and form.holds == "picture"}
    for done, (item, path) in enumerate(files.items()):
        form = forms[item]
        if (form is None or (_suffix(item) in LOOKED_INTO and not legacy)) and _stem(item) not in pictured:
            reading.progress("Looking at the files", done, len(files))
            with suppress(OSError, InputError):
                found = recognise(path)
                is_prose = (
                    form and form.holds == "document" and found and found.holds == "table" and len(files) > 5
                )
                is_plate_map = pictured and reading.options.follows(3) and PLATE_MAP.search(item)
                form = form if is_prose and not is_plate_map else found
        is_unseen = (legacy and UNSEEN_AT_FIRST.search(item)) or (
            _suffix(item) in MAKERS_SUFFIXES and not reading.options.follows(3)
        )
        if form and not is_unseen and (form.holds in ("document", "picture") or not _is_paperwork(item)):
            held[form.holds][item] = path
    return held


def _standing_alone(documents: Files, pictures: Files) -> list[str]:
    """The documents that are neither paperwork nor the caption or annotation of a picture."""
    stems = set(map(_stem, pictures)) if documents else set()
    return [item for item in documents if not _is_paperwork(item) and _stem(item) not in stems]


def _are_figures(pictures: Files, table: Path) -> bool:
    """Whether a few pictures are plots of the table's measurements, rather than what it describes."""
    if not 0 < len(pictures) <= MOST_FIGURES:
        return False
    try:
        grid = read_grid(table)
    except InputError:
        return False
    names = {name for item in pictures for name in (item, PurePosixPath(item).name, _stem(item))}
    texts = (header for header, reason in roles.objections(grid).items() if reason)
    if (
        len(grid) <= len(pictures)
        or roles.picture_column(grid)
        or any(grid.cells[h].isin(names).any() for h in texts)
    ):
        return False
    is_measured = sum(reason is None for reason in roles.objections(grid).values()) >= 2
    return is_measured and all(FIGURE.search(item) or flatness(path) > 0.8 for item, path in pictures.items())


def _is_coco(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return bool(re.search(rb'"(images|annotations|categories|licenses)"\s*:\s*\[', file.read(20_000)))
    return False


def _read_data(name: str, folder: Path, data: Files, files: Files, reading: Reading) -> Collection:
    """One table or the parts of one, some libraries, or a file of vectors and its metadata."""
    if not data:
        found = f"only {listed(list(files), 3)}" if files else "no files"
        raise InputError(f"“{name}” holds {found}. Choose a folder with pictures, documents or a table.")
    parts = [item for item in data if _suffix(item) == ".parquet"]
    vectors = [
        item
        for item in data
        if _suffix(item) in (".npy", ".npz") or re.match(r"(?i).*(vec|tensor|embed)", _stem(item))
    ]
    if len(parts) == len(data) and (len(parts) > 1 or "=" in parts[0]):
        collection = read_rows(
            name, read_typed_grid(folder, reading.options, reading.progress), folder, reading
        )
    elif len(data) == 1 or (
        len(vectors) == 1 and (len(data) == 2 or _suffix(vectors[0]) in (".npy", ".npz"))
    ):
        main, others = (vectors or list(data))[0], [item for item in data if item not in vectors]
        if vectors and len(others) == 1 and reading.options.metadata is None:
            reading = replace(reading, options=replace(reading.options, metadata=str(data[others[0]])))
        data = data if len(data) <= 2 else {main: data[main]}
        collection = replace(read_file(data[main], reading), name=name)
    else:
        libraries = {item: library for item, path in data.items() if (library := _library(path, reading))}
        if len(libraries) < max(len(data) / 2, 2):
            raise InputError(f"“{name}” holds several data files: {listed(list(data))}. Open one of them.")
        data = {item: data[item] for item in libraries}
        collection = with_given_metadata(
            read_library(name, merged_libraries(name, libraries), reading), reading
        )
    return _noting_others(collection, [item for item in files if item not in data])


def _library(path: Path, reading: Reading) -> Grid | None:
    reading.progress("Reading the references", 0, 0)
    form = recognise(path)
    if form is None or form.holds not in ("table", "references"):
        return None
    return (form.read and form.read(path)) or as_bibliography(
        replace(read_grid(path, reading.options.decimal), edition=3 if reading.options.follows(3) else 2),
        whole=False,
    )


def _offering(collection: Collection, kinds: tuple[tuple[str, str], ...]) -> Collection:
    others = (setting for setting in collection.settings if setting.option != "read_as")
    return replace(collection, settings=(Setting("read_as", "Map", collection.kind, kinds), *others))


def _noting_others(collection: Collection, others: list[str]) -> Collection:
    left_out = [item for item in others if not _is_paperwork(item)]
    note = f"Left out {counted(len(left_out), 'file')} of another kind: {listed(left_out)}."
    return replace(collection, notes=[*collection.notes, note]) if left_out else collection


def _is_paperwork(item: str) -> bool:
    return _stem(item).lower() in PAPERWORK


def _stem(item: str) -> str:
    name = item.rpartition("/")[2]
    return name.rpartition(".")[0] or name


def _suffix(item: str) -> str:
    return item.rpartition("/")[2].removeprefix(_stem(item)).lower()
