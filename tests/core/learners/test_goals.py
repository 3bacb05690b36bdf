"""How rounds of drags add up, on items that have a loud trait and a quiet one."""

import numpy as np

from steermap.core import open_collection
from steermap.core.learners import Feedback, Task
from steermap.core.learners.tuning.replay import goals_for
from steermap.core.learners.tuning.rounds import arrangements

RANDOM = np.random.default_rng(0)
LOUD, QUIET = np.arange(160) % 4, np.arange(160) // 80
FEATURES = RANDOM.normal(size=(4, 20))[LOUD] + RANDOM.normal(size=(2, 20))[QUIET] * 0.7
FEATURES += 0.3 * RANDOM.normal(size=FEATURES.shape)
SPOTS = np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]])
LAYOUT = SPOTS[LOUD] + 0.05 * RANDOM.normal(size=(160, 2))


def sorted_by(trait, rows, spots=SPOTS):
    rows = np.array(rows)
    return Feedback("finetune", rows, spots[trait[rows]])


def goals_after(*rounds):
    task = Task(
        open_collection(FEATURES),
        None,
        FEATURES,
        LAYOUT,
        rounds[-1],
        rounds[:-1],
        {},
        np.random.default_rng(0),
        None,
    )
    return goals_for(arrangements(task)[0], np.arange(160), task.guesses)


FIRST = sorted_by(LOUD, [*range(8), *range(80, 88)])


def test_an_agreeing_round_in_another_frame_keeps_the_first_in_its_own():
    latest, earlier = goals_after(FIRST, sorted_by(LOUD, [*range(8, 16), *range(88, 96)], 2 * SPOTS[::-1]))
    assert 0.5 < earlier.weight < latest.weight
    assert np.array_equal(earlier.positions[FIRST.rows], FIRST.positions)


def test_a_round_that_sorts_other_items_another_way_wins():
    (only,) = goals_after(FIRST, sorted_by(QUIET, [*range(8, 16), *range(88, 96)]))
    assert (only.pile == only.pile[0]).tolist() == (QUIET == 0).tolist()


def test_an_order_along_a_line_wins_over_piles_that_it_contradicts():
    line = np.column_stack([np.linspace(-1, 1, 12), np.zeros(12)])
    (only,) = goals_after(FIRST, Feedback("finetune", np.arange(20, 32), 1.5 * line))
    assert only.placed.sum() == 12


def test_a_round_about_other_kinds_of_item_contradicts_nothing():
    one, other = sorted_by(LOUD, [0, 1, 4, 5, 80, 81]), sorted_by(LOUD % 2, [2, 3, 6, 7, 82, 83])
    assert len(goals_after(one, other)) == 2


def test_an_item_that_is_moved_again_leaves_the_earlier_round():
    _, earlier = goals_after(FIRST, sorted_by(LOUD, [0, *range(8, 16), *range(88, 96)]))
    assert earlier.sample_weight[0] == 0
    assert earlier.sample_weight[1] == 1


def test_a_correction_joins_the_pile_that_it_was_dropped_on():
    correction = Feedback("finetune", np.array([20, 21]), SPOTS[[1, 2]] + 0.1)
    (goal,) = goals_after(FIRST, correction)
    assert goal.pile[[20, 21]].tolist() == goal.pile[[1, 2]].tolist()
    assert goal.placed[FIRST.rows].all()
