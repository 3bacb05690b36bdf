"""The least that each learner must reach on real data. benchmarks/quality.py gives the full figures."""

import pandas as pd
import pytest

from steermap.core import open_collection
from steermap.core.evaluation.simulation import simulate


def taught_runs(collection, label, learner, moves, repeats=2):
    runs = simulate(collection, label, learners=[learner], moves_per_class=[moves], repeats=repeats)
    return runs[runs.moves_per_class == moves]


LITE0, DINOV2 = "efficientnet_lite0", "dinov2"


@pytest.mark.parametrize(
    ("backbone", "source", "label", "learner", "moves", "repeats", "score", "accuracy"),
    [  # the measured score and accuracy follow each
        (LITE0, "animals", "folder", "weights", 5, 10, 0.93, 0.92),  # 0.97, 0.94
        (DINOV2, "animals", "folder", "weights", 5, 10, 1.12, 0.95),  # 1.18, 0.97
        (LITE0, "edamame", "folder", "weights", 5, 10, 0.74, 0.82),  # 0.79, 0.85
        (DINOV2, "edamame", "folder", "weights", 5, 10, 0.66, 0.83),  # 0.71, 0.86
        (LITE0, "edamame", "folder", "finetune", 5, 2, 1.22, 0.87),  # 1.32, 0.91
        (DINOV2, "edamame", "folder", "finetune", 5, 2, 1.16, 0.89),  # 1.26, 0.93
        (LITE0, "faces", "pose", "finetune", 10, 2, 0.87, 0.83),  # 0.96, 0.87
        (DINOV2, "faces", "pose", "finetune", 10, 2, 1.50, 0.97),  # 1.60, 0.99
        (LITE0, "faces", "pose", "triplet", 10, 4, 0.78, 0.77),  # 0.87, 0.81
        (DINOV2, "faces", "pose", "triplet", 10, 2, 1.41, 0.97),  # 1.51, 1.00
    ],
)
def test_unmoved_photos_follow(
    shared_data, backbone, source, label, learner, moves, repeats, score, accuracy
):
    photos = open_collection(shared_data / source, backbone=backbone)
    taught = taught_runs(photos, label, learner, moves, repeats)
    assert taught.score_unmoved.mean() >= score
    assert taught.accuracy_unmoved.mean() >= accuracy


def test_unmoved_articles_follow(shared_data):
    articles = pd.read_csv(shared_data / "news.csv")[::2]
    openings = articles.assign(text=articles.text.str[:400])  # whole articles take minutes to embed
    taught = taught_runs(open_collection(openings, text_column="text"), "category", "contrastive", 10)
    assert taught.score_unmoved.mean() >= 1.15  # measured: 1.22
    assert taught.accuracy_unmoved.mean() >= 0.92  # measured: 0.95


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
    assert runs.accuracy_untaught.mean() < 0.6 and runs.accuracy_unmoved.mean() >= 0.80  # 0.51 and 0.81


@pytest.mark.parametrize(("label", "accuracy"), [("pose", 0.93), ("eyes", 0.97)])  # measured: 0.95, 0.99
def test_auto_finds_what_identity_hides_in_faces(shared_data, label, accuracy):
    faces = open_collection(shared_data / "faces", backbone="dinov2")
    assert taught_runs(faces, label, "auto", 5, repeats=4).accuracy_unmoved.mean() >= accuracy
