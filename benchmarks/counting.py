"""Reviewing, checking and counting on the lab suite, with a simulated user who knows the true labels.

python benchmarks/counting.py DATA [PART ...]
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from lab_suite import Rows, opened, report, taught
from labelled import SUITE
from studies import CHECKS, ORDERS_OF_WORK, check, copied, judged, started, trial

from steermap.core import Collection, Exploration
from steermap.core.review.queues import Wanted, queue

SAMPLES = 10  # for each taught model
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
            yield row


def orders_of_work(data: Path, seeds: range) -> Rows:
    """The same after each order of work, on made-up trials of 2,000 items."""
    for seed in range(8 * seeds.start, 8 * seeds.stop):
        yield from _after_each(*started(trial(seed)), seed)


def lab_orders_of_work(data: Path, seeds: range) -> Rows:
    """The same on the lab suite's tasks with more than two groups."""
    for _, collection, labels in opened(data, SUITE):
        for seed in seeds if labels.nunique() > 2 else ():
            yield from _after_each(taught(collection, labels, seed)[0], labels, seed)


def _after_each(exploration: Exploration, truth: pd.Series, seed: int) -> Rows:
    for work in ORDERS_OF_WORK:
        held, width = judged(*work(copied(exploration, seed), truth))
        yield {"task": work.__name__.replace("_", " "), "held": held, "width": width}


def additions(data: Path, seeds: range) -> Rows:
    """After a check, a third as many items are added, with other shares."""
    for seed in range(20 * seeds.start, 20 * seeds.stop):
        (exploration, truth), more = started(trial(seed)), trial(seed + 10**6, (0.9, 0.9), 700)
        check(exploration, truth)
        exploration.add(more)
        truth, covered = pd.concat([truth, more.set_index("name")["kind"]]), exploration.results().covered
        cases = {"the earlier items": covered, "all, before another check": exploration.results()}
        for count, total in ((3, 3), (17, 20)):
            check(exploration, truth, count)
            cases[f"all, after {total} more checks"] = exploration.results()
        for name, results in cases.items():
            yield {"task": name, **dict(zip(("held", "width"), judged(results, truth), strict=True))}


def treatments(data: Path, seeds: range) -> Rows:
    """A difference of 40 points between two treatments, and one of none between plots that spread by 10."""
    for seed in range(40 * seeds.start, 40 * seeds.stop):
        for name, rust, spread in (("40 points", (0.6, 0.2), 0.05), ("no effect", (0.4, 0.4), 0.1)):
            table = trial(seed, rust, spread=spread)
            yield {"task": name, **_compared(*started(table), "rust", rust[0] - rust[1])}


def lab_treatments(data: Path, seeds: range) -> Rows:
    """The same, with the lab suite's items dealt into six plots by their true group."""
    for _, collection, labels in opened(data, SUITE):
        for seed in range(4 * seeds.start, 4 * seeds.stop):
            random, group = np.random.default_rng(seed), labels.mode()[0]
            for name, effect in (("40 points", 0.4), ("no effect", 0.0)):
                is_in, share = (labels == group).to_numpy(), (labels == group).mean()
                # Members go to the control so often that the two shares differ by the effect, where they can.
                chance = np.where(is_in, 0.5 + effect / 4 / share, 0.5 - effect / 4 / (1 - share))
                if chance.max() > 1:
                    continue
                is_control = random.random(len(labels)) < chance
                plot = random.integers(3, size=len(labels)) + 3 * is_control
                design = {"treatment": np.where(is_control, "control", "sprayed"), "plot": plot}
                dealt = replace(collection, metadata=collection.metadata.assign(**design))
                exploration = Exploration(dealt, seed)
                exploration.set_groups(
                    labels.sample(frac=1, random_state=seed).groupby(labels).head(5).to_dict()
                )
                yield {"task": name, **_compared(exploration, labels, group, effect)}


def _compared(exploration: Exploration, truth: pd.Series, group: str, effect: float) -> dict[str, object]:
    """Test across the plots after 120 checks, and estimate the items' own difference after 200."""
    by, pair = ["treatment", "plot"], ("treatment", "control", "sprayed")
    shares = (truth == group).groupby(exploration.collection.metadata["treatment"]).mean()
    check(exploration, truth, 120, by)
    tested = exploration.results().difference(*pair, replicate="plot").set_index("group").loc[group]
    check(exploration, truth, 80, by)
    found = exploration.results().difference(*pair).set_index("group").loc[group]
    true = shares["control"] - shares["sprayed"]
    return {
        "p < 0.05": tested["p"] < 0.05,
        "effect held": tested["low"] <= effect <= tested["high"],
        "bias": found["difference"] - true,
        "difference held": found["low"] <= true <= found["high"],
        "totals held": judged(exploration.results(), truth)[0],
    }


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
    start, scores = exploration.step.number, []
    true = (
        truth.value_counts()
        if by is None
        else truth.groupby(exploration.collection.metadata[by]).value_counts().swaplevel()
    )
    for exploration.seed in range(SAMPLES * seed, SAMPLES * (seed + 1)):
        exploration.go_to(start)
        exploration.check(truth[exploration.to_check(CHECKS)].to_dict())
        scores.append(_judged(exploration.counts(by), true, by))
    held, width = np.mean(scores, axis=0)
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
    report(
        __doc__,
        [
            coverage,
            orders_of_work,
            lab_orders_of_work,
            additions,
            by_column,
            treatments,
            lab_treatments,
            what_next,
            doubts,
            effort,
        ],
        repeats=5,
    )
