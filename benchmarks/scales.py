"""Graded scales: the learner that uses the order, beside the unordered one and the untaught map.

python benchmarks/scales.py DATA [--labels 5 20]. All three get the same labels, so many for each grade, and
are judged on the other items.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from lab_suite import calibration_error
from labelled import ORDERS, parser
from sklearn.datasets import load_diabetes, load_digits

from steermap.core import Collection, Exploration, open_collection
from steermap.core.evaluation.scores import nearest


def scales(data: Path) -> Iterator[tuple[str, Collection, np.ndarray]]:
    """Yield each task's name, items and true grades. In the last two, the order is arbitrary."""
    for task in ORDERS:
        collection = task.open(data)
        yield task.name, collection, collection.metadata[task.label].to_numpy(int)
    patients, progression = load_diabetes(return_X_y=True, as_frame=True)
    yield "diabetes: progression", open_collection(patients), pd.qcut(progression, 5, labels=False).to_numpy()
    digits, values = load_digits(n_class=5, return_X_y=True, as_frame=True)
    yield "digits: 0 to 4", open_collection(digits), values.to_numpy()
    leaves = ORDERS[0].open(data)
    yield "coffee leaves: stress", leaves, leaves.metadata["stress"].factorize(sort=True)[0]


def draw(first: Exploration, truth: np.ndarray, labels: int, seed: int) -> Iterator[dict[str, object]]:
    """Yield a row of figures for each learner, after `labels` random examples of each grade."""
    random, points = np.random.default_rng(seed), first.first.layout
    rows = np.concatenate(
        [random.permutation(np.flatnonzero(truth == each))[:labels] for each in np.unique(truth)]
    )
    others = np.delete(np.arange(len(truth)), rows)

    def figures(guessed: np.ndarray) -> dict[str, object]:
        errors = np.abs(guessed - truth)[others]
        return {
            "mean error": errors.mean(),
            "exact": (errors == 0).mean(),
            "within one": (errors <= 1).mean(),
        }

    yield {"learner": "untaught"} | figures(truth[rows][nearest(points, points[rows])])
    for learner in ("unordered", "ordered"):
        question = first.question(learner, ordered=learner == "ordered")
        started = time.perf_counter()
        question.teach({}, "auto", groups={first.collection.ids[row]: str(truth[row]) for row in rows})
        seconds, groups = time.perf_counter() - started, question.groups
        guessed = groups["group"].astype(int)
        calibration = calibration_error(groups["confidence"].iloc[others], (guessed == truth).iloc[others])
        yield (
            {"learner": learner}
            | figures(guessed.to_numpy())
            | {"calibration": calibration, "seconds": seconds}
        )
        first.delete_question(learner)


def main() -> None:
    options = parser(__doc__, repeats=10)
    options.add_argument("--labels", type=int, nargs="+", default=[5, 20], help="for each grade")
    asked = options.parse_args()
    for name, collection, truth in scales(asked.data):
        first = Exploration(collection, first_map="neighbours")
        table = pd.DataFrame(
            {"labels": labels} | row
            for labels in asked.labels
            for seed in range(asked.seed, asked.seed + asked.repeats)
            for row in draw(first, truth, labels, seed)
        )
        means = table.groupby(["labels", "learner"], sort=False).mean()
        errors = table.set_index("learner")["mean error"]
        wins = (errors["ordered"].to_numpy() < errors["unordered"].to_numpy()).sum()
        print(f"\n{name}\n{means.round(2).to_string()}", flush=True)
        print(f"The ordered learner's error is lower in {wins} of {len(table) // 3} draws.", flush=True)


if __name__ == "__main__":
    main()
