"""A name wins over a coincidence of values, and rows of other items are never paired."""

import os

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from steermap import open_collection
from steermap.core.identity import identities_of, match

SEEDED = settings(max_examples=int(os.environ.get("STEERMAP_EXAMPLES", 15)), deadline=None, derandomize=True)
MEASURES = {
    "height": lambda random, size: (50 + 6 * size).round(1),
    "mass": lambda random, size: (200 + 30 * size + random.normal(0, 9, len(size))).round(2),
    "width": lambda random, size: random.normal(8, 1.5, len(size)).round(2),
    "leaves": lambda random, size: random.integers(5, 40, len(size)),
    "vigour": lambda random, size: random.integers(1, 6, len(size)),
    "rust": lambda random, size: random.integers(0, 4, len(size)),
}
TRIALS = st.fixed_dictionaries(
    {
        "count": st.sampled_from([8, 24, 60, 300]),
        "measures": st.lists(st.sampled_from(list(MEASURES)), min_size=2, unique=True),
        "has_design": st.booleans(),
    }
)


def trial(seed, prefix, count=24, measures=tuple(MEASURES), has_design=False):
    random, rows = np.random.default_rng(seed), np.arange(count)
    size = random.normal(size=count)
    table = pd.DataFrame({name: MEASURES[name](random, size) for name in measures})
    if has_design:
        table = table.assign(
            plot=rows * 7 % count, block=rows // 6, treatment=[f"dose {n % 3}" for n in rows]
        )
    if prefix:
        table.insert(0, "name", [f"{prefix}{n:03}" for n in rows])
    return table


def matched(old, new):
    was, now = (identities_of(open_collection(table.reset_index(drop=True))) for table in (old, new))
    return match(was, now, {row: row for row in range(len(old))})


@SEEDED
@given(st.integers(0, 999), TRIALS)
def test_new_measurements_stay_under_their_names(seed, kind):
    later = trial(seed + 1, "P", **kind).sample(frac=0.9, random_state=seed)
    found = matched(trial(seed, "P", **kind), later)
    assert found.pairs == {old: new for new, old in enumerate(later.index)}


@SEEDED
@given(st.integers(0, 999), TRIALS)
def test_plants_of_other_names_and_measurements_are_strangers(seed, kind):
    assert matched(trial(seed, "A", **kind), trial(seed + 1, "B", **kind)).pairs == {}


@SEEDED
@given(st.integers(0, 999), TRIALS)
def test_rows_without_names_are_not_paired_by_what_is_left(seed, kind):
    kind["measures"] = sorted({"mass", "width", *kind["measures"][:2]})
    assert matched(trial(seed, "", **kind), trial(seed + 1, "", **kind)).pairs == {}


@SEEDED
@given(st.integers(0, 999), TRIALS, st.sampled_from(["P", "other "]))
def test_unchanged_measurements_are_followed_when_all_names_change(seed, kind, prefix):
    kind["measures"] = sorted({"mass", "width", *kind["measures"]})
    table = trial(seed, "P", **kind)
    later = table.sample(frac=1, random_state=seed).assign(name=[f"{prefix}{n:03}" for n in table.index])
    assert matched(table, later).pairs == {old: new for new, old in enumerate(later.index)}


def test_strangers_raise_no_questions():
    assert matched(trial(0, "A"), trial(1, "B")).doubts == {}


def test_a_corrected_row_that_now_reads_like_another_keeps_its_name():
    table = trial(0, "P", measures=["leaves", "vigour", "rust"])
    later = table.copy()
    later.iloc[0, 1:], later.iloc[1, 1] = table.iloc[1, 1:], 77
    assert matched(table, later).pairs == {row: row for row in range(24)}


def test_repeated_names_are_told_apart_by_the_columns_that_stay():
    old, new = (
        trial(seed, "", measures=["mass", "width"]).assign(
            name=list("abcdefgh") * 3, day=np.repeat([1, 5, 9], 8)
        )
        for seed in (0, 1)
    )
    assert matched(old, new[::-1]).pairs == {row: 23 - row for row in range(24)}


def test_a_repeated_name_with_nothing_else_to_go_by_is_asked_about():
    old, new = (trial(seed, "").assign(name=[*"aabcdefghijklmnopqrstuvw"]) for seed in (0, 1))
    found = matched(old, new)
    assert found.pairs == {row: row for row in range(2, 24)} and found.doubts == {0: [0, 1], 1: [0, 1]}


def test_a_visit_is_offered_its_own_person_and_not_those_with_the_same_flag():
    visits = pd.DataFrame({"id": np.arange(20) // 2 + 11, "bp": np.arange(20) ** 2 / 7, "complete": 2})
    people = visits.groupby("id", as_index=False).agg({"bp": "mean", "complete": "last"})
    assert matched(visits, people).doubts == {row: [row // 2] for row in range(20)}


def test_visits_that_become_one_row_for_each_person_are_asked_about():
    visits, people = trial(0, "").assign(id=np.arange(24) // 3 + 11), trial(1, "", 8).assign(id=range(11, 19))
    found = matched(visits, people)
    assert not found.pairs and found.doubts == {row: [row // 3] for row in range(24)}
