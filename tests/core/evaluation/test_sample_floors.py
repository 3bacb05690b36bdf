"""The least that each learner must reach on data that every clone has: ours, scikit-learn's and SciPy's."""

import pandas as pd
import pytest
from sklearn.datasets import load_digits

from steermap.core import open_collection
from steermap.core.evaluation.simulation import simulate
from steermap.core.sources.samples import sample_source


@pytest.fixture(scope="module")
def wine(home):
    return open_collection(sample_source("wine", home))


@pytest.fixture(scope="module")
def manuals(home):
    pages = pd.read_csv(sample_source("manuals", home))
    openings = pages.assign(text=pages["text"].str[:150])  # whole pages take longer to embed
    return open_collection(openings, text_column="text")


@pytest.fixture(scope="module")
def digits():
    table = load_digits(as_frame=True).frame[:500]
    return open_collection(table.assign(target="digit " + table["target"].astype(str)))


@pytest.mark.parametrize(
    ("data", "label", "learner", "repeats", "score", "accuracy"),
    [  # the measured score and accuracy follow each, and then the untaught accuracy
        ("pods_by_dinov2", "seeds", "auto", 4, 1.04, 0.86),  # 1.14, 0.90; 0.58
        ("pods_by_dinov2", "seeds", "weights", 4, 0.59, 0.88),  # 0.65, 0.92; 0.58
        ("pods_by_dinov2", "seeds", "finetune", 1, 1.12, 0.82),  # 1.25, 0.88; 0.58
        ("pods_by_dinov2", "seeds", "triplet", 1, 1.18, 0.85),  # 1.31, 0.91; 0.58
        ("wine", "cultivar", "auto", 4, 1.38, 0.95),  # 1.45, 0.97; 0.93
        ("digits", "target", "auto", 4, 0.88, 0.90),  # 0.93, 0.92; 0.64
        ("digits", "target", "contrastive", 4, 0.85, 0.89),  # 0.91, 0.92; 0.64
        # More room for these, whose text changes with SciPy's version.
        ("manuals", "subject", "auto", 4, 0.55, 0.78),  # 0.64, 0.82; 0.68
        ("manuals", "subject", "contrastive", 4, 0.61, 0.77),  # 0.71, 0.82; 0.68
    ],
)
def test_unmoved_items_follow_five_drags_a_class(request, data, label, learner, repeats, score, accuracy):
    collection = request.getfixturevalue(data)
    runs = simulate(collection, label, learners=[learner], moves_per_class=[5], repeats=repeats)
    taught = runs[runs.moves_per_class == 5]
    assert taught.score_unmoved.mean() >= score
    assert taught.accuracy_unmoved.mean() >= accuracy > taught.accuracy_untaught.mean()
