"""The least that each learner must reach on real data. benchmarks/quality.py gives the full figures."""

import pytest

from steermap.core import open_collection
from steermap.core.evaluation.simulation import simulate


@pytest.mark.parametrize(
    ("source", "label", "learner", "moves", "score", "accuracy"),
    [
        ("edamame", "folder", "finetune", 5, 0.75, 0.75),
        ("faces", "pose", "finetune", 10, 0.70, 0.75),
        ("faces", "pose", "triplet", 10, 0.65, 0.70),
        ("news.csv", "category", "contrastive", 10, 1.14, 0.90),
    ],
)
def test_unmoved_items_follow(shared_data, source, label, learner, moves, score, accuracy):
    collection = open_collection(shared_data / source)
    runs = simulate(collection, label, learners=[learner], moves_per_class=[moves], repeats=2)
    taught = runs[runs.moves_per_class == moves]
    assert taught.score_unmoved.mean() >= score
    assert taught.accuracy_unmoved.mean() >= accuracy
