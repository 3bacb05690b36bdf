"""Cross-tables of two questions, and mean grades, with a simulated user who knows the true labels.

python benchmarks/crossing.py DATA [PART ...]
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
from lab_suite import Rows, report
from labelled import ORDERS, Task

from steermap.core import Collection, Exploration
from steermap.core.wording import as_text

PAIRS = (
    ("lab/coffee-leaves", "stress", "severity"),
    ("lab/butterflies", "subspecies", "view"),
    ("faces", "pose", "eyes"),
)
LABELS, CHECKS = 5, 60
Asked = tuple[Exploration, pd.Series]  # a question, with its true labels


def check(asked: Asked, items: list[str]) -> None:
    asked[0].check(asked[1][items].to_dict())


def on_the_same_ids(one: Asked, other: Asked) -> None:
    items = one[0].to_check(CHECKS)
    check(one, items)
    check(other, items)


def each_by_itself(one: Asked, other: Asked) -> None:
    for asked in (one, other):
        check(asked, asked[0].to_check(CHECKS))


def one_with_four_times_the_checks(one: Asked, other: Asked) -> None:
    check(one, one[0].to_check(4 * CHECKS))
    check(other, other[0].to_check(CHECKS))


def one_checked_before(one: Asked, other: Asked) -> None:
    check(one, one[0].to_check(CHECKS))
    on_the_same_ids(one, other)


def one_wholly_labelled(one: Asked, other: Asked) -> None:
    one[0].set_groups(one[1].to_dict())
    check(other, other[0].to_check(CHECKS))


def cells(data: Path, seeds: range) -> Rows:
    """How often the cells' intervals hold, and their mean width and error as shares of the collection."""
    for name, one, other in _pairs(data, seeds):
        on_the_same_ids(one, other)
        yield {"task": name, **_judged(one, other)}


def orders_of_work(data: Path, seeds: range) -> Rows:
    """The same over all three collections, after other ways of checking."""
    works: list[Callable[[Asked, Asked], None]] = [
        each_by_itself,
        one_with_four_times_the_checks,
        one_checked_before,
        one_wholly_labelled,
    ]
    for work in works:
        for _, one, other in _pairs(data, seeds):
            work(one, other)
            yield {"task": work.__name__.replace("_", " "), **_judged(one, other)}


def within_groups(data: Path, seeds: range) -> Rows:
    """How often the intervals hold for the severity of the leaves with each stress."""
    for name, one, other in islice(_pairs(data, seeds), len(seeds)):
        each_by_itself(one, other)
        results, by = other[0].results(), f"{one[0].name} (question)"
        means, bounds = results.mean_grade(by).set_index(by), results.share_bounds(by)
        true = other[1].astype(float).groupby(one[1]).mean()[means.index]
        shares = pd.crosstab(one[1], other[1], normalize="index").loc[means.index].to_numpy().ravel()
        yield {
            "task": name,
            "mean grade": true.between(means["low"], means["high"]).mean(),
            "shares": pd.Series(shares).between(bounds["low"], bounds["high"]).mean(),
        }


def mean_grades(data: Path, seeds: range) -> Rows:
    """How often the mean grade's interval holds, in all and in two treatments, and its width in grades."""
    for task in ORDERS:
        collection = task.open(data)
        truth = as_text(collection.metadata[task.label])
        grades = truth.astype(float)
        for seed in seeds:
            is_control = np.random.default_rng(seed).random(len(truth)) < 0.3 + 0.4 * grades / grades.max()
            arm = pd.Series(np.where(is_control, "control", "sprayed"), truth.index)
            dealt = replace(collection, metadata=collection.metadata.assign(arm=arm))
            asked = _taught(Exploration(dealt, seed).question("scale", ordered=True), truth, seed)
            check(asked, asked[0].to_check(CHECKS))
            results, means = asked[0].results(), grades.groupby(arm).mean().to_numpy()
            cases = {
                "all": (results.mean_grade(), grades.mean()),
                "each": (results.mean_grade("arm"), means),
                "difference": (results.grade_difference("arm", "control", "sprayed"), means[0] - means[1]),
            }
            row: dict[str, object] = {"task": task.name}
            for name, (table, true) in cases.items():
                row[name] = ((table["low"] <= true) & (true <= table["high"])).mean()
                row[f"{name}: width"] = (table["high"] - table["low"]).mean()
            yield row


def _pairs(data: Path, seeds: range) -> Iterator[tuple[str, Asked, Asked]]:
    for source, *columns in PAIRS:
        collection: Collection = Task(source, source, columns[0]).open(data)
        for seed in seeds:
            first = Exploration(collection, seed)
            one, other = (
                _taught(
                    first.question(column, ordered=column == "severity"),
                    as_text(collection.metadata[column]),
                    seed + 7919 * place,
                )
                for place, column in enumerate(columns)
            )
            yield f"{Path(source).name}: {' and '.join(columns)}", one, other


def _taught(question: Exploration, truth: pd.Series, seed: int) -> Asked:
    question.set_groups(truth.sample(frac=1, random_state=seed).groupby(truth).head(LABELS).to_dict())
    return question, truth


def _judged(one: Asked, other: Asked) -> dict[str, object]:
    table, items = one[0].crosstab(other[0]), len(one[1])
    pairs = pd.MultiIndex.from_frame(table[["group", "other"]])
    true, guessed = (
        pd.crosstab(*both).stack().reindex(pairs, fill_value=0).to_numpy()
        for both in ((one[1], other[1]), (one[0].labels["group"], other[0].labels["group"]))
    )
    is_held = (table["low"] <= true) & (true <= table["high"])
    return {
        "held": is_held.mean(),
        "held, cells over 5%": is_held[true > 0.05 * items].mean(),
        "width": (table["high"] - table["low"]).mean() / items,
        "error": (table["estimate"] - true).abs().mean() / items,
        "error of the guesses": np.abs(guessed - true).mean() / items,
    }


if __name__ == "__main__":
    report(__doc__, [cells, orders_of_work, within_groups, mean_grades], repeats=20)
