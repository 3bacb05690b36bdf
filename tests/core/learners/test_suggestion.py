import numpy as np

from steermap.core.learners import Model
from steermap.core.learners.unmoved.suggestion import suggest

LINE = np.linspace(-1, 1, 41)
FEATURES = np.column_stack([LINE, np.zeros(41)])


def suggested(taught, count):
    return suggest(FEATURES, FEATURES, Model.untaught(2), np.array(taught, np.intp), count).tolist()


def test_the_items_between_two_piles_come_first():
    picks = suggested([0, 1, 39, 40], 3)
    assert picks[0] == 20
    assert sorted(picks) == [19, 20, 21]


def test_taught_items_are_never_suggested():
    assert sorted(suggested([0, 1, 39, 40], 100)) == list(range(2, 39))


def test_nothing_is_suggested_until_there_are_two_piles():
    assert suggested([], 3) == suggested([0], 3) == suggested([0, 1], 3) == []
