from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import ndimage
from scipy.spatial.distance import cdist

from steermap.core import Exploration
from steermap.core.evaluation.demonstration import demonstration
from steermap.core.evaluation.scores import separation
from steermap.core.sources.samples import SAMPLES, sample_source
from steermap.core.sources.samples.pod_drawing import BACKDROP, draw_pod
from steermap.core.sources.samples.pods import pod_descriptions

TRAITS = ["ripeness", "seeds", "spots"]


@pytest.fixture(scope="module")
def folder(home):
    return sample_source("pods", home)


@pytest.fixture(scope="module")
def traits(folder):
    return pd.read_csv(folder / "traits.csv", index_col="file")


@pytest.fixture(scope="module")
def features(pods, traits):
    raw = pd.DataFrame(pods.features, index=pods.ids).loc[traits.index].to_numpy()
    return (raw - raw.mean(axis=0)) / (raw.std(axis=0) + np.median(raw.std(axis=0)))


def test_every_combination_of_traits_is_equally_common(folder, traits):
    assert list(traits.index) == sorted(path.name for path in folder.glob("*.jpg"))
    assert list(traits.value_counts(TRAITS)) == [6] * 12


def test_a_description_always_gives_the_same_picture():
    assert draw_pod(pod_descriptions()[0]).image == draw_pod(pod_descriptions()[0]).image


@pytest.mark.parametrize("pod", pod_descriptions()[:6], ids=lambda pod: pod.file)
def test_the_mask_marks_what_spots_change(pod):
    clean, spotted = draw_pod(replace(pod, spotted=False)), draw_pod(replace(pod, spotted=True))
    darkening = (np.asarray(clean.image, dtype=int) - np.asarray(spotted.image)).mean(axis=2)
    assert not clean.spots.any()
    assert darkening[spotted.spots].mean() > 50
    assert not darkening[~ndimage.binary_dilation(spotted.spots, iterations=16)].any()
    assert spotted.body[spotted.spots].mean() > 0.99


def test_no_pod_or_shadow_reaches_the_edge(folder):
    def has_clear_edge(image):
        pixels = np.asarray(image)
        return (pixels[[0, -1]] == BACKDROP).all() and (pixels[:, [0, -1]] == BACKDROP).all()

    for pod in pod_descriptions():
        with Image.open(folder / pod.file) as saved:  # drawn again only where JPEG may have smeared it
            assert has_clear_edge(saved) or has_clear_edge(draw_pod(pod).image), pod.file


@pytest.mark.parametrize(("trait", "floor"), [("ripeness", 0.9), ("seeds", 0.7), ("spots", 0.9)])
def test_five_examples_a_class_teach_each_trait(features, traits, trait, floor):
    labels, random = pd.factorize(traits[trait])[0], np.random.default_rng(0)
    accuracies = []
    for _ in range(30):
        shown = np.array([random.permutation(np.flatnonzero(labels == k))[:5] for k in np.unique(labels)])
        centres = features[shown].mean(axis=1)
        fisher = centres.var(axis=0) / (features[shown].var(axis=1).mean(axis=0) + 0.05)
        guesses = cdist(features, centres, w=fisher).argmin(axis=1)
        accuracies.append(np.delete(guesses == labels, shown.ravel()).mean())
    assert np.mean(accuracies) > floor


def test_the_lesson_visibly_changes_the_untaught_map(pods):
    exploration, labels = Exploration(pods), pods.metadata[SAMPLES["pods"].demo_column]
    before = separation(exploration.layout.to_numpy(), labels)
    exploration.teach(demonstration(exploration.snapshot(), labels))
    assert separation(exploration.layout.to_numpy(), labels) > before + 0.5
