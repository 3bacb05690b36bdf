import inspect

import pandas as pd
import pytest
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

from steermap.core import InputError
from steermap.core.sources.samples import SAMPLES, sample_source
from steermap.core.sources.samples.docstrings import sentences_of, summary_of

DOCSTRING = """Shell a pod by *Mendel's* method [1]_.

The `pod` is split (e.g. Lengthwise [1]_, [2]_) and
emptied. It holds :math:`n^2` peas. Peas are ``round`` ([3]_).

.. warning::
    They roll.

Parameters
----------
pod : Pod
    The pod to shell.

Notes
-----
Ripe pods open easily. It was first done in [2]_. The yield is::

    peas / pods

Examples
--------
Shell one.

>>> shell(pod)
"""


@pytest.fixture(scope="module")
def pages(home):
    return pd.read_csv(sample_source("manuals", home))


def test_only_the_prose_of_a_docstring_is_kept():
    assert summary_of(DOCSTRING) == "Shell a pod by Mendel's method"
    assert sentences_of(DOCSTRING) == [
        "The pod is split (e.g. Lengthwise) and emptied.",
        "Peas are round.",
        "Ripe pods open easily.",
    ]


def test_five_subjects_each_have_distinct_plain_pages(pages):
    assert list(pages.columns) == ["id", "title", "text", SAMPLES["manuals"].demo_column]
    counts = pages["subject"].value_counts()
    assert len(counts) == 5 and counts.min() >= 15
    assert pages["id"].is_unique and pages["text"].is_unique
    assert not (pages["title"] + pages["text"]).str.contains(r"`|>>>|\]_|::|---|\\|\n").any()


def test_the_words_of_a_page_tell_its_subject(pages):
    words = TfidfVectorizer(stop_words="english").fit_transform(pages["title"] + " " + pages["text"])
    assert cross_val_score(KNeighborsClassifier(), words, pages["subject"]).mean() > 0.75


def test_a_python_without_docstrings_is_explained(tmp_path, monkeypatch, pages):
    monkeypatch.setattr(inspect, "getdoc", lambda function: None)
    with pytest.raises(InputError, match="PYTHONOPTIMIZE"):
        sample_source("manuals", tmp_path)
