import numpy as np
import pytest
from PIL import Image

from steermap.core import Exploration, InputError, open_collection
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.explain.features import neighbours, top_features
from steermap.core.explain.patches import telling_patches
from steermap.core.explain.saliency import attention_shift, most_changed
from steermap.core.pictures import subject_box
from steermap.core.sources.samples.pod_drawing import draw_pod
from steermap.core.sources.samples.pods import pod_descriptions


@pytest.fixture(scope="module", params=["pods", "pods_by_dinov2"])
def seen(request):
    """The pods, through a convolutional network and through a transformer."""
    return request.getfixturevalue(request.param)


def taught(pods, learner):
    exploration = Exploration(pods)
    exploration.teach(analyst_moves(pods.metadata["spots"], 5, np.random.default_rng(0)), learner)
    return exploration


@pytest.fixture(scope="module")
def spots_taught(seen):
    return taught(seen, "weights")


@pytest.fixture(scope="module")
def drawings():
    return {pod.file: draw_pod(pod) for pod in [pod for pod in pod_descriptions() if pod.spotted][:8]}


@pytest.mark.parametrize(
    ("learner", "method"),
    [("weights", "backprop"), ("weights", "gradcam"), ("finetune", "backprop"), ("auto", "backprop")],
)
def test_teaching_spots_moves_saliency_onto_the_spots(seen, drawings, learner, method):
    exploration = taught(seen, learner)

    def share_on_spots():
        heats = {item: exploration.saliency(item, method) for item in drawings}
        assert all(heat.min() >= 0 and heat.max() == pytest.approx(1) for heat in heats.values())
        return np.array([heat[drawings[item].spots].sum() / heat.sum() for item, heat in heats.items()])

    after = share_on_spots()
    exploration.undo()
    gain = after / share_on_spots()
    assert (gain > 1).mean() > 0.8 and np.median(gain) > (1.25 if learner == "weights" else 1.05)


def test_the_shift_is_signed_and_nothing_where_nothing_changed():
    left, right = np.array([[1.0, 0.2]]), np.array([[0.2, 1.0]])
    assert np.sign(attention_shift(left, right)).tolist() == [[-1, 1]]
    assert not attention_shift(left, left).any()


def test_the_top_feature_and_the_greatest_changes_are_shown_by_spotted_pods(pods, spots_taught):
    spots, before, after = pods.metadata["spots"], spots_taught.before, spots_taught.snapshot()
    (top,) = top_features(before, after, 1)
    assert top.before == pytest.approx(1) and top.after > 5
    assert spots[top.examples].nunique() == 1
    assert (spots[[item for item, _ in most_changed(before, after, 6)]] == "spotted").sum() >= 4
    assert pods.ids[0] not in neighbours(after, pods.ids[0], 5)


def test_the_patches_that_set_spotted_pods_apart_hold_spots(spots_taught, drawings):
    for patch in telling_patches(spots_taught.snapshot(), list(drawings), 4):
        drawing = drawings[patch.item]
        left, top, right, bottom = subject_box(drawing.image)
        centre = (top + patch.y * (bottom - top), left + patch.x * (right - left))
        assert np.abs(np.argwhere(drawing.spots) - centre).max(axis=1).min() < 45


def test_saliency_is_upright_whatever_the_exif_orientation(pods, tmp_path):
    image = Image.open(pods.pictures[pods.ids[0]].path).resize((320, 200))
    image.save(tmp_path / "plain.png")
    exif = Image.Exif()
    exif[0x0112] = 6
    image.transpose(Image.Transpose.ROTATE_90).save(tmp_path / "turned.png", exif=exif)
    exploration = Exploration(open_collection(tmp_path))
    assert exploration.saliency("turned.png").shape == (200, 320)
    assert exploration.saliency("turned.png") == pytest.approx(exploration.saliency("plain.png"), abs=1e-3)
    assert not any(
        layer._forward_hooks for layer in exploration.collection.image_encoder.network.trunk.modules()
    )


def test_asking_for_what_has_no_saliency_says_why(spots_taught, beasts):
    with pytest.raises(InputError, match="needs a map of images"):
        Exploration(open_collection(beasts)).saliency("beast A")
    with pytest.raises(InputError, match="no item 'x'"):
        spots_taught.saliency("x")
    with pytest.raises(InputError, match="backprop and gradcam"):
        spots_taught.saliency("pod-01.jpg", "lime")
