"""Code that was written for the first release."""

import sys
from dataclasses import replace
from types import ModuleType, SimpleNamespace

import numpy as np
import pandas as pd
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


def test_an_old_argument_and_an_old_property_of_an_exploration_work():
    from steermap.core import Exploration, open_collection
    from steermap.core.learners import Onlooker

    exploration = Exploration(open_collection(pd.DataFrame({"a": [1.5, 4, 2, 9], "b": [3.5, 1, 8, 2]})))
    step = exploration.teach({"1": (0, 0), "2": (0, 0.1), "3": (1, 1)}, onlooker=Onlooker(["1"], print))
    assert exploration.last_lesson == step


def test_a_survey_takes_the_positional_fields_of_either_release():
    from steermap.core.galaxy.survey import Survey

    first = [None] * 6
    for survey in (
        Survey(*first, "themes", ["note"]),
        Survey(*first, "themes", notes=["note"]),
        Survey(*first, ["note"]),
    ):
        assert survey.notes == ["note"]
    with pytest.raises(TypeError, match="notes"):
        Survey(*first)


def test_a_method_that_is_gone_is_served_by_its_function(monkeypatch):
    from steermap.core._released.importing import OldNames

    module = ModuleType("steermap.core.example")
    exec("class Scores(list): pass", vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    methods = {"core.example:Scores": {"lead": "core._released.unmoved.guessing:lead"}}
    OldNames({}, {}, {}, {}, methods).install(module.__name__)
    assert module.Scores([[1, 7, 4]]).lead().tolist() == [3]


@pytest.fixture
def two_kinds():
    """Sixty items of two kinds in turn, as features, a layout and the kind of each."""
    random, kind = np.random.default_rng(0), np.arange(60) % 2
    features = (random.normal(size=(60, 5)) + 3 * kind[:, None]).astype(np.float32)
    return features, kind[:, None] + random.normal(size=(60, 2)) / 50, kind


def test_the_unmoved_items_are_guessed_as_in_the_first_release(two_kinds):
    from steermap.core.learners.unmoved import followers, guessing, prediction, resemblance, suggestion

    features, layout, kind = two_kinds
    examples, model = np.arange(6), SimpleNamespace(weights=np.full(5, 0.2))
    guess = guessing.guess_piles(resemblance.kernels_of(features), examples, kind[examples])
    predicted = prediction.predict_groups(features, layout, model, {row: str(kind[row]) for row in examples})
    rows, piles = followers.followers(
        features, model.weights, examples, kind[examples], np.random.default_rng(0)
    )
    assert (guess.pile == kind).mean() > 0.95 and list(map(int, predicted.names)) == kind.tolist()
    assert piles.tolist() == kind[rows].tolist()
    # These figures come from running 6f8945e.
    sureness = guess.sureness.mean(), predicted.confidence.mean()
    assert sureness == pytest.approx((0.975, 0.9899), abs=1e-3)
    assert (len(rows), suggestion.suggest(features, layout, model, examples, 3).tolist()) == (
        48,
        [34, 54, 47],
    )


def test_goals_come_from_kernels_or_from_a_guesser(two_kinds):
    from steermap.core.learners.tuning.goals import Arrangement, goals_for
    from steermap.core.learners.unmoved import guessing, resemblance

    features, layout, kind = two_kinds
    pool, kernels = 2 * np.arange(60), resemblance.kernels_of(features)
    wanted = [Arrangement(pool[:6], layout[:6], kind[:6])]
    for (goal,) in (goals_for(wanted, pool, kernels), goals_for(wanted, pool, kernels=kernels)):
        assert (goal.pile == kind).mean() > 0.95
        assert goal.say == pytest.approx(guessing.guess_piles(kernels, np.arange(6), kind[:6]).sureness)
    for (goal,) in (goals_for(wanted, pool, None), goals_for(wanted, pool, guess=None)):
        assert goal.say.tolist() == [1] * 6 + [0] * 54


def test_the_dialog_for_columns_shows_the_present_choice():
    from steermap.components import ids
    from steermap.components.data_view import columns_dialog
    from steermap.core.collection import Columns

    dialog = columns_dialog(Columns(("plot", "a", "b"), ("a", "b"), "plot", None, ("b",)))
    features = dialog[ids.FEATURE_COLUMNS]
    assert (dialog[ids.NAME_COLUMN].value, features.options, features.value) == ("plot", ["a", "b"], ["b"])
