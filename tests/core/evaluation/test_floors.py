"""The least that each learner must reach on real data. benchmarks/quality.py gives the full figures."""

import pandas as pd
import pytest

from steermap.core import open_collection
from steermap.core.evaluation.simulation import simulate


def taught_runs(collection, label, learner, moves, repeats=2):
    runs = simulate(collection, label, learners=[learner], moves_per_class=[moves], repeats=repeats)
    return runs[runs.moves_per_class == moves]


@pytest.fixture(params=["efficientnet_lite0", "dinov2"])
def photos(shared_data, request):
    return lambda source: open_collection(shared_data / source, backbone=request.param)


@pytest.mark.parametrize(("source", "score"), [("animals", 0.91), ("edamame", 0.58)])
def test_weights_sort_real_photos(photos, source, score):
    taught = taught_runs(photos(source), "folder", "weights", 5, repeats=10)
    assert taught.score_unmoved.mean() >= score


@pytest.mark.parametrize(
    ("source", "label", "learner", "moves", "score", "accuracy"),
    [
        ("edamame", "folder", "finetune", 5, 0.75, 0.75),
        ("faces", "pose", "finetune", 10, 0.70, 0.75),
        ("faces", "pose", "triplet", 10, 0.65, 0.70),
    ],
)
def test_unmoved_pictures_follow(photos, source, label, learner, moves, score, accuracy):
    taught = taught_runs(photos(source), label, learner, moves)
    assert taught.score_unmoved.mean() >= score
    assert taught.accuracy_unmoved.mean() >= accuracy


def test_unmoved_articles_follow(shared_data):
    articles = pd.read_csv(shared_data / "news.csv")[::2]
    openings = articles.assign(text=articles.text.str[:400])  # whole articles take minutes to embed
    taught = taught_runs(open_collection(openings, text_column="text"), "category", "contrastive", 10)
    assert taught.score_unmoved.mean() >= 1.1
    assert taught.accuracy_unmoved.mean() >= 0.88


SUITE = [
    ("blood-cells", "cell"),
    ("coffee-leaves", "stress"),
    ("butterflies", "subspecies"),
    ("butterflies", "view"),
    ("plankton", "folder"),
    ("brain-mri", "folder"),
    ("handwriting", "folder"),
]


def test_auto_sorts_the_lab_suite(shared_data):
    runs = pd.concat(
        taught_runs(
            open_collection(shared_data / "lab" / source, backbone="dinov2"), label, "auto", 5, repeats=4
        )
        for source, label in SUITE
    )
    assert runs.accuracy_untaught.mean() < 0.6 and runs.accuracy_unmoved.mean() >= 0.79


@pytest.mark.parametrize(("label", "accuracy"), [("pose", 0.93), ("eyes", 0.90)])
def test_auto_finds_what_identity_hides_in_faces(shared_data, label, accuracy):
    faces = open_collection(shared_data / "faces", backbone="dinov2")
    assert taught_runs(faces, label, "auto", 5, repeats=4).accuracy_unmoved.mean() >= accuracy
