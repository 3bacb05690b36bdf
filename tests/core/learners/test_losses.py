import numpy as np
import pytest
import torch
from scipy.spatial.distance import cdist

from steermap.core.learners import head
from steermap.core.learners.grouping import siamese
from steermap.core.learners.tuning.goals import relations
from steermap.core.learners.tuning.losses import MARGIN, Wanted, both, inverse_mds, triplet_margin

PILE = np.array([0, 0, 1, 1, 2, 2])
DROPS = np.array([[-1.0, 0], [0, 0], [1, 0]])[PILE]


def spans(points):
    return torch.tensor(cdist(points, points))


def wanted():
    together, apart = relations(DROPS, PILE)
    return Wanted(spans(DROPS), *map(torch.tensor, (together * 1.0, apart * 1.0, (1 - np.eye(6)) / 30)))


def test_inverse_mds_is_zero_for_the_drawn_distances_at_any_scale():
    assert inverse_mds(7 * spans(DROPS), wanted()) == pytest.approx(0, abs=1e-12)


def test_only_inverse_mds_minds_the_order_of_the_piles():
    triangle = spans(np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])[PILE])
    assert triplet_margin(triangle, wanted()) == 0
    assert inverse_mds(triangle, wanted()) > 0.05
    assert both(triangle, wanted()) == pytest.approx(inverse_mds(triangle, wanted()) / 2)


def test_triplet_margin_is_the_mean_over_all_triplets():
    distances = spans(np.random.default_rng(0).normal(size=(6, 4)))
    d = distances.numpy() / (distances.sum().item() / 30)
    shortfalls = [
        max(0, d[a, p] - d[a, n] + MARGIN)
        for a, p, n in np.ndindex(6, 6, 6)
        if a != p and PILE[a] == PILE[p] != PILE[n]
    ]
    assert triplet_margin(distances, wanted()) == pytest.approx(np.mean(shortfalls))


SHARES = np.arange(1, 7) / 21
SIAMESE_LOSSES = {
    "position": lambda points: siamese.position_loss(points, DROPS, SHARES),
    "contrastive": lambda points: siamese.contrastive_loss(points, PILE, SHARES, 0.1, 1.0),
    "classifier": lambda points: siamese.classifier_loss(points, PILE, SHARES, DROPS[::2], 0.3),
}


@pytest.mark.parametrize("name", SIAMESE_LOSSES)
def test_the_heads_gradients_match_finite_differences(name):
    random, loss = np.random.default_rng(0), SIAMESE_LOSSES[name]
    features = random.normal(size=(6, 5))
    layers = {
        key: 2 * value.astype(float) for key, value in head.new_head(features, np.ones(5), random).items()
    }
    signals = head.forward(layers, features)
    for key, gradient in head.backward(layers, signals, loss(signals[-1])[1]).items():
        nudge = 1e-7 * random.normal(size=gradient.shape)
        up, down = (
            loss(head.locate(layers | {key: layers[key] + by}, features))[0] for by in (nudge, -nudge)
        )
        assert (up - down) / 2 == pytest.approx(np.vdot(gradient, nudge), rel=1e-3, abs=1e-14)


def test_a_feature_that_the_head_ignores_has_no_influence():
    random = np.random.default_rng(0)
    features = random.normal(size=(20, 3)).astype(np.float32)
    layers = head.new_head(features, np.ones(3), random)
    layers["weight0"][1] = 0
    influence = head.influence(layers, features)
    assert influence.sum() == pytest.approx(1)
    assert influence[1] < 1e-4 < influence[[0, 2]].min()
