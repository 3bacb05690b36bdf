"""`auto` on labs' own data, beside the untaught map, logistic regression and the papers' learners.

python benchmarks/lab_suite.py DATA [PART ...]. Five items a class are dropped on a circle.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from labelled import ORDERS, OTHERS, SUITE, Task, parser
from memory import in_new_process, peak_gigabytes
from scipy.spatial import KDTree
from scipy.stats import spearmanr
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors

from steermap.core import Collection, Exploration
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.simulation import measured
from steermap.core.guessing.verdict import CANNOT_TELL
from steermap.core.history import Moves

DRAGS, RADIUS, JITTER = 5, 0.8, 0.03

Rows = Iterator[dict[str, object]]


def drags(labels: pd.Series, seed: int) -> Moves:
    random = np.random.default_rng(seed)
    moves = analyst_moves(labels, DRAGS, random)
    return {
        item: tuple(RADIUS * np.array(spot) + JITTER * random.normal(size=2)) for item, spot in moves.items()
    }


def taught(collection: Collection, labels: pd.Series, seed: int) -> tuple[Exploration, pd.DataFrame]:
    """Also the guesses for the items left alone."""
    exploration, moves = Exploration(collection), drags(labels, seed)
    exploration.teach(moves, "auto", groups=labels[list(moves)].to_dict())
    return exploration, exploration.groups.query("not given")


def calibration_error(confidence: pd.Series, is_right: pd.Series) -> float:
    """Over ten bins of equal width."""
    return (confidence - is_right).groupby(
        (10 * confidence).clip(upper=9.5).astype(int)
    ).sum().abs().sum() / len(is_right)


def opened(data: Path, tasks: tuple[Task, ...]) -> Iterator[tuple[str, Collection, pd.Series]]:
    for task in tasks:
        collection = task.open(data)
        yield task.name, collection, collection.metadata[task.label].astype(str)


def accuracies(data: Path, seeds: range, tasks: tuple[Task, ...]) -> Rows:
    for name, collection, labels in opened(data, tasks):
        exploration = Exploration(collection, first_map="neighbours")
        for seed in seeds:
            moves, row = drags(labels, seed), dict[str, object](task=name)
            for learner in (None, "weights", "contrastive", "auto"):
                exploration.go_to(0)
                if learner:
                    exploration.teach(moves, learner, groups=labels[list(moves)].to_dict())
                row[learner or "untaught"] = measured(exploration.layout, labels, moves)["accuracy_unmoved"]
            guesses, features = (
                exploration.groups.query("not given"),
                pd.DataFrame(collection.features, collection.ids),
            )
            logistic = LogisticRegression(max_iter=1000).fit(features.loc[list(moves)], labels[list(moves)])
            row["logistic"] = logistic.score(features.loc[guesses.index], labels[guesses.index])
            row["calibration"] = calibration_error(
                guesses["confidence"], guesses["group"] == labels[guesses.index]
            )
            yield row | {"can't tell": CANNOT_TELL in exploration.verdict}


def suite(data: Path, seeds: range) -> Rows:
    return accuracies(data, seeds, SUITE)


def others(data: Path, seeds: range) -> Rows:
    return accuracies(data, seeds, OTHERS)


def orders(data: Path, seeds: range) -> Rows:
    """Each level is dropped on its own spot of a line. Spearman's correlation, for the items left alone."""
    for name, collection, labels in opened(data, ORDERS):
        levels = labels.astype(float)
        for seed in seeds:
            jitter = iter(JITTER * np.random.default_rng(seed).normal(size=(len(labels), 2)))
            moves = {
                item: np.add((1.6 * levels[item] / levels.max() - 0.8, 0), next(jitter))
                for item in drags(labels, seed)
            }
            row = dict[str, object](task=name)
            for learner in ("weights", "contrastive", "auto"):
                exploration = Exploration(collection)
                exploration.teach(moves, learner)
                row[learner] = spearmanr(exploration.layout["x"].drop(list(moves)), levels.drop(list(moves)))[
                    0
                ]
            yield row


def honesty(data: Path, seeds: range) -> Rows:
    """Half of the classes never shown; one class cut to 2% or ten items; and shuffled labels."""
    for name, collection, labels in opened(data, SUITE):
        for seed in seeds:
            random, row = np.random.default_rng(seed), dict[str, object](task=name)
            classes = random.permutation(labels.unique())
            if len(classes) > 2:
                is_shown = labels.isin(classes[: (len(classes) + 1) // 2])
                guesses = taught(collection, labels[is_shown], seed)[1]
                row["unseen kinds, AUROC"] = roc_auc_score(is_shown[guesses.index], guesses["confidence"])
            rare = random.permutation(labels.index[labels == classes[0]])
            kept = labels.drop(rare[max((len(labels) - len(rare)) // 49, 10) :])
            guesses = taught(collection.subset(kept.index), kept, seed)[1]
            row |= {
                "rare class guessed": (guesses["group"] == classes[0]).mean(),
                "equal share": 1 / len(classes),
            }
            shuffled = pd.Series(random.permutation(labels.to_numpy()), labels.index)
            yield row | {"shuffled, can't tell": CANNOT_TELL in taught(collection, shuffled, seed)[0].verdict}


def first_map(data: Path, _: range) -> Rows:
    """Of each item's ten nearest on the map, the share that has its class, and that were its nearest."""
    from openTSNE import TSNE

    for name, collection, labels in opened(data, SUITE):
        true = NearestNeighbors(n_neighbors=10).fit(collection.features).kneighbors()[1]
        layouts = {
            kind: Exploration(collection, first_map=kind).layout for kind in ("distances", "neighbours")
        }
        layouts["openTSNE"] = TSNE(random_state=0).fit(collection.features)
        row, classes = dict[str, object](task=name), labels.to_numpy()
        for kind, layout in layouts.items():
            near = KDTree(layout).query(layout, 11)[1][:, 1:]
            row[f"{kind}: purity"] = (classes[near] == classes[:, None]).mean()
            row[f"{kind}: kept"] = (near[:, :, None] == true[:, None]).any(axis=2).mean()
        yield row


def speed(data: Path, seeds: range) -> Rows:
    for count in (500, 100_000):
        yield in_new_process(_timed, data, count, seeds[:4])


def _timed(data: Path, count: int, seeds: range) -> dict[str, object]:
    """Past the set's own size, items are vectors that blend two of its pictures' features."""
    _, collection, labels = next(opened(data, SUITE[-1:]))
    if count > len(collection):
        first, second = np.random.default_rng(0).integers(len(collection), size=(2, count))
        values, ids = collection.values[first], list(map(str, range(count)))
        values += 0.4 * collection.values[second]
        labels = labels.iloc[first].set_axis(ids)
        plain = {"kind": "vectors", "pictures": {}, "image_encoder": None}
        collection = replace(collection, ids=ids, values=values, metadata=labels.to_frame(), **plain)
    exploration, seconds = Exploration(collection), []
    for seed in seeds:
        exploration.go_to(0)
        moves = drags(labels, seed)
        seconds.append(exploration.teach(moves, "auto").seconds)
    started = time.perf_counter()
    LogisticRegression().fit(collection.features[collection.rows(moves)], labels[list(moves)]).predict(
        collection.features
    )
    return {
        "task": f"{count:,} items",
        "first round, s": seconds[0],
        "later rounds, s": np.median(seconds[1:]),
        "logistic regression alone, s": time.perf_counter() - started,
        "peak GB": peak_gigabytes(),
    }


def report(description: str | None, functions: list[Callable[[Path, range], Rows]], repeats: int) -> None:
    """Runs the parts that the command line names, and prints the means of each."""
    parts, options = {part.__name__: part for part in functions}, parser(description, repeats)
    options.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default, all")
    arguments = options.parse_args()
    for name in arguments.parts or parts:
        rows = parts[name](arguments.data, range(arguments.seed, arguments.seed + arguments.repeats))
        table = pd.DataFrame(rows).groupby("task", sort=False).mean()
        table.loc["mean"] = table.mean()
        print(name, table.round(3).to_string(), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    report(__doc__, [suite, others, orders, honesty, first_map, speed], repeats=10)
