"""The three fine-tuning learners, on drawings that differ in shape and, independently, in colour."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import torch
from cachetools import LRUCache
from PIL import Image, ImageDraw
from scipy.spatial.distance import pdist

from steermap.core import Exploration, InputError, open_collection
from steermap.core.errors import CancelledError
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.simulation import measured
from steermap.core.learners import tail as tails
from steermap.core.learners.inference import features_of
from steermap.core.learners.tuning import training


@pytest.fixture(scope="module")
def shapes(tmp_path_factory):
    folder, random, traits = tmp_path_factory.mktemp("shapes"), np.random.default_rng(0), []
    for shape, colour, copy in product(("ellipse", "rectangle"), ("red", "blue"), range(6)):
        image = Image.fromarray(random.integers(180, 230, (96, 96, 3), np.uint8))
        left, top = random.integers(8, 40, 2)
        getattr(ImageDraw.Draw(image), shape)((left, top, left + 48, top + 48), colour)
        traits.append({"file": f"{shape}-{colour}-{copy}.png", "shape": shape, "colour": colour})
        image.save(folder / traits[-1]["file"])
    return open_collection(folder, metadata=pd.DataFrame(traits))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(training, "BATCH", 12)


@pytest.fixture
def brief(monkeypatch):
    """For tests of bookkeeping, which need no good map."""
    monkeypatch.setattr(training, "STEPS", 2)


def sort_by(exploration, trait, learner="finetune", seed=0):
    moves = analyst_moves(exploration.collection.metadata[trait], 4, np.random.default_rng(seed))
    exploration.teach(moves, learner)
    return moves


def score(exploration, trait, moves):
    return measured(exploration.layout, exploration.collection.metadata[trait], moves)["score_unmoved"]


def same(one, other):
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)


@pytest.mark.parametrize("learner", ["finetune", "triplet", "combined"])
def test_unmoved_pictures_follow_and_a_contradicting_round_wins(shapes, learner):
    exploration = Exploration(shapes)
    assert score(exploration, "shape", sort_by(exploration, "shape", learner)) > 1
    moves = sort_by(exploration, "colour", learner, seed=1)
    assert score(exploration, "colour", moves) > 1.3
    assert score(exploration, "shape", moves) < 0.45  # the triplet loss leaves about 0.2, give or take 0.05
    assert "set aside" in exploration.step.remark


@pytest.mark.parametrize("learner", ["finetune", "triplet"])
def test_two_pictures_can_be_put_together_or_apart(shapes, learner):
    exploration = Exploration(shapes)
    gaps, (first, second) = pdist(exploration.layout), np.triu_indices(len(shapes), 1)

    def relative_gap_after(pair, spots):
        exploration.go_to(0)
        step = exploration.teach(
            {shapes.ids[first[pair]]: spots[0], shapes.ids[second[pair]]: spots[1]}, learner
        )
        assert step.sampled
        now = pdist(exploration.layout)
        return now[pair] / now.mean()

    assert relative_gap_after(gaps.argmax(), [(0, 0), (0.05, 0)]) < 0.25
    assert relative_gap_after(gaps.argmin(), [(-1, 0), (1, 0)]) > max(0.6, 3 * gaps.min() / gaps.mean())


def test_drags_with_no_triplet_say_what_to_add(shapes):
    exploration = Exploration(shapes)
    ends = exploration.layout.x.idxmin(), exploration.layout.x.idxmax()
    with pytest.raises(InputError, match="Drop a similar picture"):
        exploration.teach(dict(zip(ends, [(0, -1), (0, 1)], strict=True)), "triplet")
    with pytest.raises(InputError, match="Drag a different picture"):
        exploration.teach(dict.fromkeys(shapes.ids, (0, 0)), "triplet")
    assert len(exploration.steps) == 1


@pytest.mark.usefixtures("brief")
class TestBookkeeping:
    def test_undo_and_reset_restore_the_model_exactly(self, shapes):
        exploration = Exploration(shapes)
        untaught = exploration.layout
        sort_by(exploration, "shape")
        first = {name: value.copy() for name, value in exploration.snapshot().model.tail.items()}
        sort_by(exploration, "colour")
        second = exploration.snapshot().model.tail
        assert not same(first, second)
        exploration.undo()
        assert same(exploration.snapshot().model.tail, first)
        sort_by(exploration, "colour")
        assert same(exploration.snapshot().model.tail, second)
        exploration.reset()
        assert exploration.snapshot().model.tail is None
        assert exploration.layout.equals(untaught)

    def test_tuning_leaks_into_nothing_shared(self, shapes):
        def shared():
            return {
                name: each.numpy().copy()
                for name, each in shapes.image_encoder.network.tail.state_dict().items()
            }

        before, torch_state = shared(), torch.get_rng_state()
        one, other, again = (Exploration(shapes) for _ in range(3))
        for exploration, trait in ((one, "shape"), (other, "colour"), (again, "shape")):
            sort_by(exploration, trait)
        assert same(shared(), before)
        assert torch.equal(torch.get_rng_state(), torch_state)
        assert again.layout.equals(one.layout)
        assert not np.allclose(one.snapshot().features, other.snapshot().features)

    def test_a_round_starts_from_the_last_rounds_tail(self, shapes, monkeypatch):
        exploration = Exploration(shapes)
        sort_by(exploration, "shape")
        first = exploration.snapshot().model.tail
        monkeypatch.setattr(training, "STEPS", 0)
        sort_by(exploration, "shape", "triplet")
        assert same(exploration.snapshot().model.tail, first)
        assert "went on from" in exploration.step.remark

    def test_cancelling_leaves_no_step(self, shapes):
        exploration = Exploration(shapes)

        def cancel(stage, done, total):
            if done == 1:
                raise CancelledError

        with pytest.raises(CancelledError):
            exploration.teach({shapes.ids[0]: (0, 0), shapes.ids[-1]: (0, 0)}, "finetune", progress=cancel)
        assert len(exploration.steps) == 1

    def test_switching_learner_says_what_became_of_the_model(self, shapes):
        exploration = Exploration(shapes)
        sort_by(exploration, "shape", "weights")
        sort_by(exploration, "shape")
        assert "weights are even again" in exploration.step.remark
        tail = exploration.snapshot().model.tail
        sort_by(exploration, "shape", "contrastive")
        assert "network was kept" in exploration.step.remark
        assert same(exploration.snapshot().model.tail, tail)
        sort_by(exploration, "shape", "combined")
        assert exploration.snapshot().model.head is None

    def test_tuned_features_are_remembered_by_content_and_within_bounds(self, shapes, monkeypatch):
        monkeypatch.setattr(tails, "_recent", LRUCache(tails.MAX_BYTES, tails._room))
        monkeypatch.setattr(tails, "MAX_TAILS", 1)
        exploration = Exploration(shapes)
        sort_by(exploration, "shape")
        model = exploration.snapshot().model
        reloaded = type(model)(model.weights, {name: value.copy() for name, value in model.tail.items()})
        with monkeypatch.context() as patch:
            patch.setattr(tails, "_run", None)
            remembered = features_of(shapes, reloaded)
        sort_by(exploration, "colour")
        assert len(tails._recent) == 1
        assert np.array_equal(features_of(shapes, reloaded), remembered)

    @pytest.mark.parametrize("count", [2, 3])
    def test_a_tiny_collection_of_copies_gives_a_finite_map(self, tmp_path, count):
        for number in range(count):
            Image.new("RGB", (32, 32), "red").save(tmp_path / f"{number}.png")
        exploration = Exploration(open_collection(tmp_path))
        exploration.teach({"0.png": (-1, 0), "1.png": (1, 0)}, "combined")
        assert np.isfinite(exploration.layout).all(axis=None)
        assert np.isfinite(exploration.snapshot().features).all()
