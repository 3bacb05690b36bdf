"""Time and memory of a weights update, beside scikit-learn's MDS, PyMDE and a one-weight-at-a-time search."""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from labelled import drags_by_likeness
from memory import in_new_process, peak_gigabytes
from scipy.spatial.distance import cdist, pdist
from sklearn.manifold import MDS

from steermap.core import Collection, Exploration, open_collection
from steermap.core.arrays import Features, Points, Weights
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.scores import separation
from steermap.core.learners.redraw import redraw
from steermap.core.learners.weights import RIDGE
from steermap.core.projection.distances import weighted
from steermap.core.projection.inverse import fit_weights
from steermap.core.projection.smacof import stress
from steermap.core.threads import one_blas_thread

SWEEPS = 500


def resized(photos: Collection, count: int) -> Collection:
    """The first `count` photos; past their number, synthetic: blends of two photos' features."""
    if count <= len(photos):
        return photos.subset(photos.ids[:count])
    random, values = np.random.default_rng(0), np.empty((count, photos.values.shape[1]), np.float32)
    for part in np.array_split(values, count // 1000):
        first, second = photos.values[random.integers(len(photos), size=(2, len(part)))]
        part[:] = 0.85 * first + 0.15 * second
    ids = [str(number) for number in range(count)]
    return replace(photos, ids=ids, values=values, metadata=pd.DataFrame(index=ids), pictures={})


def timed_update(collection: Collection) -> tuple[Exploration, float]:
    """The median of three updates, each of five drags into each of three piles of similar photos."""
    exploration, seconds = Exploration(collection), []
    for seed in range(3):
        exploration.go_to(0)
        seconds.append(exploration.teach(drags_by_likeness(collection, seed)).seconds)
    return exploration, float(np.median(seconds))


def beside_peers(photos: Collection) -> None:
    exploration, seconds = timed_update(resized(photos, 2000))
    features = weighted(exploration.collection.features, exploration.weights.to_numpy())
    distances = pdist(features)

    def report(name: str, points: Points, taken: float) -> None:
        print(
            f"{name}: {taken:.2f} s ({taken / seconds:.0f} x), stress {stress(distances, pdist(points)):.4f}"
        )

    report("Steermap, whole update, 2,000 photos", exploration.layout.to_numpy(), seconds)
    started = time.perf_counter()
    report(
        "scikit-learn MDS",
        MDS(n_init=1, init="classical_mds").fit_transform(features),
        time.perf_counter() - started,
    )
    try:
        import pymde
    except ImportError:
        print("PyMDE is not installed")
        return
    started = time.perf_counter()
    points = pymde.preserve_distances(features, loss=pymde.losses.Quadratic).embed().numpy()
    report("PyMDE", points, time.perf_counter() - started)


def at_size(folder: Path, count: int) -> str:
    exploration, seconds = timed_update(resized(open_collection(folder), count))
    slider = exploration.set_weights({exploration.collection.feature_names[0]: 0.3}).seconds
    return f"{count:,} items: {seconds:.2f} s, a slider {slider:.2f} s, peak {peak_gigabytes():.2f} GB"


def searched_weights(features: Features, positions: Points, random: np.random.Generator) -> Weights:
    """The baseline: propose a change to one weight, recompute the stress, keep it if that fell."""
    wanted = pdist(positions)

    def loss(weights: Weights) -> float:
        return stress(wanted, pdist(features * np.sqrt(weights)))

    weights = np.ones(features.shape[1])
    best = loss(weights)
    for _ in range(SWEEPS):
        for index, factor in enumerate(np.exp(random.normal(scale=0.3, size=len(weights)))):
            trial = weights.copy()
            trial[index] *= factor
            if (found := loss(trial)) < best:
                weights, best = trial, found
    return weights / weights.sum()


@one_blas_thread()
def inverse(pods: Collection, draws: int) -> None:
    labels, first, results = pods.metadata["folder"], Exploration(pods).layout, []
    for seed in range(draws):
        random = np.random.default_rng(seed)
        moves = analyst_moves(labels, 5, random)
        rows, positions = pods.rows(moves), np.array(list(moves.values()))
        arranged, unmoved = first.to_numpy(copy=True), ~labels.index.isin(moves)
        arranged[rows] = positions
        for name in ("L-BFGS-B", "one weight at a time"):
            started = time.perf_counter()
            if name == "L-BFGS-B":
                weights = fit_weights(
                    pods.features[rows], cdist(positions, positions), np.ones((len(rows),) * 2), ridge=RIDGE
                )
            else:
                weights = searched_weights(pods.features[rows], positions, random)
            seconds = time.perf_counter() - started
            points = redraw(pods.features, weights, arranged, rows).points
            results.append((name, seconds, separation(points[unmoved], labels[unmoved])))
    print(
        pd.DataFrame(results, columns=["inverse WMDS, 15 moved", "seconds", "score"])
        .groupby("inverse WMDS, 15 moved")
        .mean()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with flickr8k/ and edamame/")
    parser.add_argument("--draws", type=int, default=3, help="of the inverse problem")
    arguments = parser.parse_args()
    for count in (2000, 10_000, 100_000):
        print(in_new_process(at_size, arguments.data / "flickr8k", count), flush=True)
    beside_peers(open_collection(arguments.data / "flickr8k"))
    inverse(open_collection(arguments.data / "edamame"), arguments.draws)


if __name__ == "__main__":
    main()
