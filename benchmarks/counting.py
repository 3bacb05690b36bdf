"""Reviewing, checking and counting on the lab suite, with a simulated user who knows the true labels.

python benchmarks/counting.py DATA [PART ...]
"""

from pathlib import Path

import numpy as np
import pandas as pd
from lab_suite import Rows, opened, report, taught
from labelled import SUITE

from steermap.core import Collection, Exploration
from steermap.core.review.queues import Wanted, queue

CHECKS, SAMPLES = 60, 10  # items in a sample, and samples for each taught model
SCREEN = 24  # tiles


def coverage(data: Path, seeds: range) -> Rows:
    """How often the intervals hold the true count, and their mean width as a share of the collection."""
    for name, collection, labels in opened(data, SUITE):
        for seed in seeds:
            random, row = np.random.default_rng(seed), dict[str, object](task=name)
            members = random.permutation(labels.index[labels == random.choice(labels.unique())])
            rare = labels.drop(members[max((len(labels) - len(members)) // 49, 10) :])
            shuffled = pd.Series(random.permutation(labels.to_numpy()), labels.index)
            for title, truth in (("usual", labels), ("a rare class", rare), ("a useless model", shuffled)):
                exploration, _ = taught(collection.subset(truth.index), truth, seed)
                row[title], row[f"{title}: width"] = _held(exploration, truth, seed)
            exploration, _ = taught(collection, labels, seed)
            exploration.check(labels[exploration.to_check(CHECKS)].to_dict())
            found_wrong = exploration.labels.query("checked != guessed and source == 'checked'").index
            exploration.set_groups(labels[[*found_wrong, *exploration.suggestions(40)]].to_dict())
            row["taught afterwards"] = _judged(exploration.counts(), labels.value_counts())[0]
            yield row


def by_column(data: Path, seeds: range) -> Rows:
    """The same within the values of a column that the model's errors may follow."""
    columns = ("lab", "severity", "view", "subspecies")
    for (name, collection, labels), column in zip(opened(data, SUITE), columns, strict=False):
        for seed in seeds:
            held, width = _held(taught(collection, labels, seed)[0], labels, seed, column)
            yield {"task": f"{name}, by {column}", "held": held, "width": width}


def _held(
    exploration: Exploration, truth: pd.Series, seed: int, by: str | None = None
) -> tuple[float, float]:
    start, judged = exploration.step.number, []
    true = (
        truth.value_counts()
        if by is None
        else truth.groupby(exploration.collection.metadata[by]).value_counts().swaplevel()
    )
    for exploration.seed in range(SAMPLES * seed, SAMPLES * (seed + 1)):
        exploration.go_to(start)
        exploration.check(truth[exploration.to_check(CHECKS)].to_dict())
        judged.append(_judged(exploration.counts(by), true, by))
    held, width = np.mean(judged, axis=0)
    return held, width


def _judged(counts: pd.DataFrame, true: pd.Series, by: str | None = None) -> tuple[float, float]:
    counts = counts.set_index(["group", by] if by else "group")
    is_held = true.reindex(counts.index, fill_value=0).between(counts["low"], counts["high"])
    return is_held.mean(), ((counts["high"] - counts["low"]) / counts["items"]).mean()


def what_next(data: Path, seeds: range) -> Rows:
    """The share of the collection that is right after 100 labels: two a class, and then ten at a time."""
    for name, collection, labels in opened(data, SUITE):
        for seed in seeds:
            row, shuffled = dict[str, object](task=name), labels.sample(frac=1, random_state=seed)
            for picker in ("at random", "suggested"):
                exploration = Exploration(collection)
                exploration.set_groups(shuffled.groupby(shuffled).head(2).to_dict())
                while (left := 100 - len(given := exploration.snapshot().state.groups)) > 0:
                    picks = (
                        exploration.suggestions(10)
                        if picker == "suggested"
                        else shuffled.drop(list(given)).index[:left]
                    )
                    exploration.set_groups(labels[picks[:left]].to_dict())
                row[picker] = (exploration.groups["group"] == labels).mean()
            yield row


def doubts(data: Path, seeds: range) -> Rows:
    """With one label in twenty changed, the share of those among twice as many doubts."""
    for name, collection, labels in opened(data, SUITE):
        for seed in seeds:
            random, given = np.random.default_rng(seed), labels.copy()
            changed = random.permutation(labels.index)[: len(labels) // 20]
            given[changed] = [random.choice(labels[labels != labels[item]].unique()) for item in changed]
            exploration = Exploration(collection)
            exploration.set_groups(given.to_dict())
            yield {"task": name, "found": np.isin(changed, exploration.doubts(2 * len(changed))).mean()}


def effort(data: Path, seeds: range) -> Rows:
    """Clicks and keys in the gallery, from five examples a class until 95% of the collection is right."""
    for name, collection, labels in opened(data, SUITE):
        for seed in seeds:
            yield {"task": name, "items": len(labels), **_reviewed(collection, labels, seed)}


def _reviewed(collection: Collection, labels: pd.Series, seed: int) -> dict[str, int]:
    """An example costs a click and a key, as does a wrong guess on a screen. Enter accepts the screen."""
    exploration, guesses = taught(collection, labels, seed)
    actions, screens = 2 * (len(labels) - len(guesses)), 0
    while (is_right := exploration.groups["group"] == labels).mean() < 0.95:
        rows = queue("next", Wanted(exploration.snapshot(), seed, np.ones(len(labels), bool)))[:SCREEN]
        exploration.set_groups(labels.iloc[rows].to_dict())
        actions, screens = actions + 2 * int((~is_right.iloc[rows]).sum()) + 1, screens + 1
    return {"screens": screens, "clicks and keys": actions}


if __name__ == "__main__":
    report(__doc__, [coverage, by_column, what_next, doubts, effort], repeats=5)
