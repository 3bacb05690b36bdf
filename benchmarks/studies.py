"""Made-up studies for `counting.py`, and the orders of work that a count has to survive.

Each order of work takes a taught map and the true groups, does what a user might, and returns the results
that the user then reads, with the true groups as they are by then.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from steermap.core import Exploration, open_collection
from steermap.core.history import MemoryHistory
from steermap.core.review.filters import Condition
from steermap.core.review.results import Results

CHECKS = 60
KINDS = np.array(["rust", "healthy", "miner"])
APART = 1.75  # with five examples of each kind, the model is then right about three times in four

Read = tuple[Results, pd.Series]


def trial(
    seed: int, rust: tuple[float, float] = (0.6, 0.2), items: int = 2000, spread: float = 0.0
) -> pd.DataFrame:
    """Return leaves of two treatments with these shares of `rust`, about which their three plots `spread`."""
    random, plot = np.random.default_rng(seed), np.arange(items) % 6
    shares = (np.repeat(rust, 3) + spread * random.normal(size=6)).clip(0.01, 0.99)
    kinds = np.where(random.random(items) < shares[plot], 0, random.integers(1, 3, items))
    table = pd.DataFrame(random.normal(size=(items, 4)) + APART * np.eye(3, 4)[kinds]).add_prefix("m")
    table.insert(0, "name", [f"leaf {seed}-{number}" for number in range(items)])
    treatment = np.where(plot < 3, "control", "sprayed")
    return table.assign(kind=KINDS[kinds], treatment=treatment, plot=[f"P{each + 1}" for each in plot])


def started(table: pd.DataFrame) -> tuple[Exploration, pd.Series]:
    """Return a map of a `trial` with five examples of each kind, and the true kinds."""
    collection = open_collection(table, feature_columns=["m0", "m1", "m2", "m3"])
    exploration, truth = Exploration(collection), table.set_index("name")["kind"]
    exploration.set_groups(truth.groupby(truth).head(5).to_dict())
    return exploration, truth


def copied(exploration: Exploration, seed: int) -> Exploration:
    """Return a map with the same examples and another sample, without drawing the first map again."""
    history = MemoryHistory()
    history.append(exploration.steps[0], exploration.snapshot(0).state)
    copy = Exploration(exploration.collection, seed, history=history)
    copy.set_groups(exploration.snapshot().state.groups)
    return copy


def check(
    exploration: Exploration, truth: pd.Series, count: int = CHECKS, by: list[str] | None = None
) -> None:
    exploration.check(truth[exploration.to_check(count, by=by)].to_dict(), by=by)


def judged(results: Results, truth: pd.Series) -> tuple[float, float]:
    """Return the share of the intervals that hold the true count, and their mean width as a share."""
    counts = results.counts().set_index("group")
    true = truth[results.now.collection.ids][results.shown].value_counts().reindex(counts.index, fill_value=0)
    return true.between(counts["low"], counts["high"]).mean(), (
        (counts["high"] - counts["low"]) / counts["items"]
    ).mean()


def _guessed(exploration: Exploration) -> pd.Series:
    return exploration.labels.query("source == 'guessed'")["group"]


def plain(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    return exploration.results(), truth


def confirms_one_group(exploration: Exploration, truth: pd.Series) -> Read:
    """Confirm the right guesses of one group, and pass over the rest."""
    check(exploration, truth)
    guesses = _guessed(exploration)
    exploration.set_groups(guesses[(guesses == truth[guesses.index]) & (guesses == truth.min())].to_dict())
    return exploration.results(), truth


def corrects_the_wrong_guesses(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    guesses = _guessed(exploration)
    exploration.set_groups(truth[guesses.index[guesses != truth[guesses.index]][::2]].to_dict())
    return exploration.results(), truth


def labels_nearly_all(exploration: Exploration, truth: pd.Series) -> Read:
    """Label all but the tenth of which the model is least sure."""
    check(exploration, truth)
    confidence = exploration.labels.query("source == 'guessed'")["confidence"]
    exploration.set_groups(truth[confidence.nlargest(len(confidence) * 9 // 10).index].to_dict())
    return exploration.results(), truth


def teaches_the_mistakes(exploration: Exploration, truth: pd.Series) -> Read:
    """Give the checks that were guessed wrong as examples, with forty suggested items."""
    check(exploration, truth)
    wrong = exploration.labels.query("source == 'checked' and checked != guessed").index
    exploration.set_groups(truth[[*wrong, *exploration.suggestions(40)]].to_dict())
    return exploration.results(), truth


def labels_between_checks(exploration: Exploration, truth: pd.Series) -> Read:
    confirms_one_group(exploration, truth)
    return plain(exploration, truth)


def filters_by_group(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    return exploration.results([Condition("group", (truth.min(),))]), truth


def filters_by_confidence(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    return exploration.results(
        [Condition("confidence", low=100 * exploration.groups["confidence"].median())]
    ), truth


def splits_a_group(exploration: Exploration, truth: pd.Series) -> Read:
    """Check with two kinds as one group, and then part them."""
    kept, parted = sorted(truth.unique())[:2]
    examples = exploration.snapshot().members[parted]
    exploration.rename_group(parted, kept)
    check(exploration, truth.replace(parted, kept))
    exploration.set_groups(dict.fromkeys(examples, parted))
    return exploration.results(), truth


def splits_and_checks_again(exploration: Exploration, truth: pd.Series) -> Read:
    splits_a_group(exploration, truth)
    while outdated := exploration.results().tally.outdated:
        check(exploration, truth, outdated)
    return exploration.results(), truth


def merges_two_groups(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    kept, merged = sorted(truth.unique())[:2]
    exploration.rename_group(merged, kept)
    return exploration.results(), truth.replace(merged, kept)


def dissolves_a_group(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    exploration.dissolve_group(truth.min())
    check(exploration, truth, 5)
    return exploration.results(), truth


def accepts_all_and_checks(exploration: Exploration, truth: pd.Series) -> Read:
    exploration.accept(list(_guessed(exploration).index))
    return plain(exploration, truth)


def checks_and_accepts_all(exploration: Exploration, truth: pd.Series) -> Read:
    check(exploration, truth)
    exploration.accept(list(_guessed(exploration).index))
    return exploration.results(), truth


def skips_one_kind(exploration: Exploration, truth: pd.Series) -> Read:
    """Say "I can't tell" for every other item of one kind."""
    answers = truth[exploration.to_check(CHECKS)]
    hard = answers.index[answers == truth.min()][::2]
    exploration.check(answers.drop(hard).to_dict())
    if len(hard):
        exploration.skip(list(hard))
    return exploration.results(), truth


def takes_answers_back(exploration: Exploration, truth: pd.Series) -> Read:
    """Undo a screen of answers, and take back some that the model got wrong."""
    check(exploration, truth)
    check(exploration, truth, 20)
    exploration.undo()
    wrong = exploration.labels.query("source == 'checked' and checked != guessed").index
    if len(wrong):
        exploration.check(dict.fromkeys(wrong[::2]))
    return exploration.results(), truth


def two_people_check(exploration: Exploration, truth: pd.Series) -> Read:
    """Have a second person answer a tenth of the sample again, and wrongly."""
    answers, author = truth[exploration.to_check(CHECKS)], exploration.author
    exploration.check(answers.to_dict())
    exploration.author = "second"
    exploration.check(dict.fromkeys(answers.index[::10], truth.min()))
    exploration.author = author
    return exploration.results(), truth


def merges_a_copy(exploration: Exploration, truth: pd.Series) -> Read:
    """Take in a copy that has another sample, and the right guesses of one group confirmed."""
    copy = copied(exploration, exploration.seed + 1)
    confirms_one_group(copy, truth)
    check(exploration, truth)
    exploration.merge(copy)
    return exploration.results(), truth


ORDERS_OF_WORK: list[Callable[[Exploration, pd.Series], Read]] = [
    plain,
    confirms_one_group,
    corrects_the_wrong_guesses,
    labels_nearly_all,
    teaches_the_mistakes,
    labels_between_checks,
    filters_by_group,
    filters_by_confidence,
    splits_a_group,
    splits_and_checks_again,
    merges_two_groups,
    dissolves_a_group,
    accepts_all_and_checks,
    checks_and_accepts_all,
    skips_one_kind,
    takes_answers_back,
    two_people_check,
    merges_a_copy,
]
