"""Code that was written for the first release."""

from dataclasses import replace

import numpy as np
import pytest


def test_a_moved_module_is_the_same_module():
    from steermap.core.galaxy import forest
    from steermap.core.galaxy.coembedding import forest as moved

    assert forest is moved


def test_old_names_of_classes_and_functions_lead_to_the_new():
    from steermap.core.galaxy.coembedding.preprocessing import Embeddings
    from steermap.core.galaxy.queries import answer, search
    from steermap.core.galaxy.survey import Survey

    assert Survey is Embeddings and answer is search.answer
    assert (
        Survey(*[None] * 4, senses="vectors", semantic=None, themes=None, notes=[]).word_features == "vectors"
    )


def test_old_names_of_arguments_and_attributes_work():
    from steermap.core.learners.grouping.siamese import position_loss
    from steermap.core.learners.tuning.goals import Goal

    assert position_loss(np.ones((2, 2)), seats=np.zeros((2, 2)), say=np.array([1, 2]))[0] == 6
    goal = Goal(None, None, say=1, placed=None)
    assert (goal.say, goal.sample_weight, replace(goal, say=2).sample_weight) == (1, 1, 2)


def test_a_name_that_never_was_is_still_refused():
    with pytest.raises(ImportError):
        from steermap.core.galaxy.survey import Census  # noqa: F401
