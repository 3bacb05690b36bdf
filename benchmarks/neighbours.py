"""The neighbours map, beside openTSNE and UMAP: python benchmarks/neighbours.py DATA [PART ...]

Each method has a process of its own and its default settings. The clock starts once its library is loaded.
"Kept" is the share of an item's ten nearest by features that are among its ten nearest on the map.

`photos`, `umap`: Flickr8k's 7,000, beside openTSNE and beside UMAP.
`large`: 100,000 vectors that each blend two photos' features, and 100,000 rows of a synthetic table.
`large_peers`: the blends beside openTSNE and UMAP, which takes over 25 minutes on two cores.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from memory import in_new_process, peak_gigabytes
from scipy.spatial import KDTree
from sklearn.neighbors import NearestNeighbors

from steermap.core import open_collection
from steermap.core.arrays import Features, Points, Rows
from steermap.core.libraries import load_sklearn
from steermap.core.projection.neighbours import neighbour_map
from steermap.core.threads import cores

LARGE = 100_000
JUDGED = 7000  # items whose neighbours are compared

Method = Callable[[Features], Points]


def steermap() -> Method:
    import openTSNE  # noqa: F401

    load_sklearn()
    return lambda features: neighbour_map(features, 0, lambda *_: None)


def open_tsne(jobs: int) -> Method:
    from openTSNE import TSNE

    return lambda features: np.array(TSNE(n_jobs=jobs, random_state=0).fit(features))


def compiled_umap() -> Method:
    import umap

    umap.UMAP().fit(np.random.default_rng(0).random((4200, 8), np.float32))  # enough to compile its search
    return umap.UMAP().fit_transform


OURS = {"Steermap": steermap}
OPEN_TSNE = {"openTSNE, all cores": partial(open_tsne, cores())}
UMAP = {"UMAP, once compiled": compiled_umap}


def timed(load: Callable[[], Method], file: Path) -> tuple[Points, float, float]:
    method, features = load(), np.load(file)
    started = time.perf_counter()
    return method(features), time.perf_counter() - started, peak_gigabytes()


def prepared(make: Callable[[Path], Features], data: Path, file: Path) -> tuple[Rows, Rows]:
    """Saves the features. Returns the judged rows, and for each itself and its ten nearest."""
    np.save(file, features := make(data))
    judged = np.random.default_rng(0).permutation(len(features))[:JUDGED]
    search = NearestNeighbors(n_neighbors=11, algorithm="brute").fit(features)
    return judged, search.kneighbors(features[judged])[1]


def compare(make: Callable[[Path], Features], data: Path, methods: dict[str, Callable[[], Method]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file, rows = Path(folder, "features.npy"), {}
        judged, true = in_new_process(prepared, make, data, file)
        for name, load in methods.items():
            points, seconds, gigabytes = in_new_process(timed, load, file)
            near = KDTree(points).query(points[judged], 11)[1]
            kept = (near[:, 1:, None] == true[:, None, 1:]).any(axis=2).mean()
            rows[name] = {"seconds": seconds, "kept": kept, "peak GB": gigabytes}
    table = pd.DataFrame(rows).T
    for column in ("seconds", "kept"):
        table[f"Steermap's share: {column}"] = table.loc["Steermap", column] / table[column]
    title = f"{make.__name__}: {len(points):,} items, {cores()} cores"
    print(title, table.round(3).to_string(), sep="\n", end="\n\n", flush=True)


def flickr(data: Path) -> Features:
    return open_collection(data / "flickr8k", backbone="dinov2").features


def blends(data: Path) -> Features:
    features = flickr(data)
    first, second = np.random.default_rng(0).integers(len(features), size=(2, LARGE))
    return features[first] + 0.4 * features[second]


def skewed_table(_: Path) -> Features:
    values = np.random.default_rng(0).gamma(2, size=(LARGE, 30)) * np.geomspace(1, 9, 30)
    return (values - values.mean(axis=0)).astype(np.float32)


def photos(data: Path) -> None:
    compare(flickr, data, OURS | {"openTSNE": partial(open_tsne, 1)} | OPEN_TSNE)


def umap(data: Path) -> None:
    compare(flickr, data, OURS | UMAP)


def large(data: Path) -> None:
    compare(blends, data, OURS)
    compare(skewed_table, data, OURS)


def large_peers(data: Path) -> None:
    compare(blends, data, OURS | OPEN_TSNE | UMAP)


def main() -> None:
    parts = {part.__name__: part for part in (photos, umap, large, large_peers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with flickr8k/")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default, photos")
    arguments = parser.parse_args()
    for name in arguments.parts or ["photos"]:
        parts[name](arguments.data)


if __name__ == "__main__":
    main()
