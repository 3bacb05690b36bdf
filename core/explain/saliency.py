"""Where in a picture the model looks (Han et al. 2023, section 4.3)."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from PIL import Image

from ..arrays import EPSILON, Floats, Heatmap
from ..encoders.encoding import INPUT_SIDE
from ..encoders.images import ImageEncoder
from ..errors import InputError
from ..guessing.views import OWN
from ..pictures import Picture, subject_box
from ..snapshot import Snapshot
from ..wording import listed
from .reasons import direction_for, model_of

Method = Literal["backprop", "gradcam"]

SIDE = 112  # pixels of a square map
MAX_SIDE = 448
MAX_RANKED = 300  # pictures that stand for a larger collection
USUAL = 32  # pictures that tell what a usual place looks like


def saliency_maps(snapshot: Snapshot, items: Sequence[str], method: Method = "backprop") -> list[Heatmap]:
    """For each item, a square map from 0 to 1 over its picture's subject, squeezed as the network sees it.

    After `auto` it shows the evidence for the item's group or place, whatever the `method`.
    """
    if method not in get_args(Method):
        raise InputError(f"There is no saliency method {method!r}. Use {listed(get_args(Method))}.")
    if model_of(snapshot) and snapshot.collection.image_encoder and OWN not in snapshot.views.columns:
        return [_evidence(snapshot, item) for item in items]
    maps = _coarse_maps(snapshot, items)
    if method == "gradcam" and not _has_tokens(snapshot):  # a transformer's coarse map is its Grad-CAM
        lasts = feature_maps(snapshot, items)
        heats = [_gradcam(snapshot, item, last) for item, last in zip(items, lasts, strict=True)]
    else:
        heats = (
            [_backprop(snapshot, *each) for each in zip(items, maps, strict=True)]
            if method == "backprop"
            else maps
        )
    typical = _typical_response(snapshot)
    return [
        _peak_one(resized(heat, (SIDE, SIDE))) * _strength(coarse, typical)
        for heat, coarse in zip(heats, maps, strict=True)
    ]


def whole_picture_saliency(snapshot: Snapshot, item: str, method: Method = "backprop") -> Heatmap:
    """The saliency map in the shape of the upright picture, reduced to at most `MAX_SIDE` pixels."""
    (heat,) = saliency_maps(snapshot, [item], method)
    image = snapshot.collection.pictures[item].load(INPUT_SIDE)
    left, top, right, bottom = subject_box(image)
    whole = np.zeros((image.height, image.width), np.float32)
    whole[top:bottom, left:right] = resized(heat, (right - left, bottom - top))
    shrink = min(MAX_SIDE / max(image.size), 1)
    return _peak_one(
        resized(whole, (max(round(image.width * shrink), 1), max(round(image.height * shrink), 1)))
    )


def attention_shift(before: Heatmap, after: Heatmap) -> Heatmap:
    """What gained (above 0) and lost (below 0) its share of attention, as a fraction of the higher peak."""
    before, after = (heat * heat.max() / max(heat.sum(), EPSILON) for heat in (before, after))
    return (after - before) / max(before.max(), after.max(), EPSILON)


def most_changed(before: Snapshot, after: Snapshot, count: int) -> list[tuple[str, float]]:
    """Where attention moved most, with the share of it that is new. A large collection is sampled."""
    ids = after.collection.ids
    items = [ids[row] for row in np.random.default_rng(0).permutation(len(ids))[:MAX_RANKED]]

    def attention(snapshot: Snapshot) -> list[Heatmap]:
        typical = _typical_response(snapshot)
        heats = _coarse_maps(snapshot, items)
        return [heat / max(heat.sum(), EPSILON) * _strength(heat, typical) for heat in heats]

    gained = np.maximum(np.subtract(attention(after), attention(before)), 0).sum(axis=(1, 2))
    return [(items[row], float(gained[row])) for row in np.argsort(-gained)[:count]]


def feature_maps(snapshot: Snapshot, items: Sequence[str]) -> Iterator[Floats]:
    """Each item's last feature map, (channels, height, width), under the snapshot's model."""
    encoder, pictures = _encoder(snapshot), _pictures(snapshot, items)
    from .activations import last_maps

    return last_maps(encoder, snapshot.model.tail, pictures)


def evidence_maps(snapshot: Snapshot, items: Sequence[str], pulls: Floats) -> Iterator[Heatmap]:
    """For each item, how much each place adds to its values along its row of (items, features) `pulls`."""
    if not _has_tokens(snapshot):
        return (np.tensordot(*each, 1) for each in zip(pulls, feature_maps(snapshot, items), strict=True))
    from .activations import token_evidence

    ids = snapshot.collection.ids
    usual = _pictures(snapshot, ids[:: math.ceil(len(ids) / USUAL)])
    return token_evidence(_encoder(snapshot), snapshot.model.tail, _pictures(snapshot, items), pulls, usual)


def resized(heat: Heatmap, size: tuple[int, int]) -> Heatmap:
    """`size` is (width, height), as in Pillow."""
    return np.asarray(Image.fromarray(heat.astype(np.float32)).resize(size, Image.Resampling.BILINEAR))


def _evidence(snapshot: Snapshot, item: str) -> Heatmap:
    from .evidence import evidence

    direction = direction_for(snapshot, item)
    heat = evidence(_encoder(snapshot), snapshot.collection.pictures[item], snapshot.views, direction)
    return _peak_one(np.maximum(resized(heat, (SIDE, SIDE)), 0))


def _coarse_maps(snapshot: Snapshot, items: Sequence[str]) -> list[Heatmap]:
    """The last map's channels, each counting as much as its feature (Han et al., fig. 3).

    A transformer's channels have no zero, so each counts in the direction in which the item stands out.
    """
    if _has_tokens(snapshot):
        return [np.maximum(heat, 0) for heat in evidence_maps(snapshot, items, _pulls(snapshot, items))]
    weights = snapshot.weights.astype(np.float32)
    return [np.einsum("c,chw->hw", weights, np.maximum(last, 0)) for last in feature_maps(snapshot, items)]


def _backprop(snapshot: Snapshot, item: str, coarse: Heatmap) -> Heatmap:
    """Weighted VisualBackProp (Han et al. 2023, eq. 5).

    The weighted last map is enlarged and multiplied by each shallower one in turn. A transformer has no such
    maps, and its attention to each patch gives the detail.
    """
    from .activations import shallow_maps

    heat, layers = coarse, shallow_maps(_encoder(snapshot), snapshot.collection.pictures[item])
    if _has_tokens(snapshot):
        attention = layers[0]  # the coarse map has the attention to its cells in it already
        blurred = resized(resized(attention, (len(heat),) * 2), (len(attention),) * 2)
        # Squared, since here no row of maps sharpens it by their product.
        return resized(heat, (len(attention),) * 2) ** 2 * attention / np.maximum(blurred, EPSILON)
    for layer in layers:
        if len(layer) > len(coarse):
            # The outermost cells respond to the network's own padding, not to the picture.
            inner = np.pad(layer[1:-1, 1:-1], 1, "edge")
            heat = _peak_one(resized(heat, (inner.shape[1], inner.shape[0])) * (inner - inner.min()))
    return heat


def _gradcam(snapshot: Snapshot, item: str, last: Floats) -> Heatmap:
    """Weighted Grad-CAM of the item's squared distance from the average item: what puts it where it is."""
    import torch

    from ..encoders.stages import pooled

    feature_map, (pull,) = torch.tensor(last[None], requires_grad=True), _pulls(snapshot, [item])
    (gradient,) = torch.autograd.grad(pooled(feature_map)[0] @ torch.tensor(pull), feature_map)
    return np.maximum(np.tensordot(gradient[0].mean(dim=(1, 2)).numpy(), last, 1), 0)


def _pulls(snapshot: Snapshot, items: Sequence[str]) -> Floats:
    """The gradient, by its values, of each item's weighted squared distance from the average item."""
    offsets = snapshot.features[snapshot.collection.rows(items)]  # features are centred on the average item
    return (2 * snapshot.weights * offsets / snapshot.collection.scale).astype(np.float32)


def _pictures(snapshot: Snapshot, items: Sequence[str]) -> list[Picture]:
    snapshot.collection.rows(items)  # refuses an unknown id
    return [snapshot.collection.pictures[item] for item in items]


def _typical_response(snapshot: Snapshot) -> float:
    """The weighted sum's mean over the collection. Its values are square roots of channel means."""
    if _has_tokens(snapshot):
        return 0  # the lack of a thing departs from the average as much as the thing, so no picture is faint
    return float(np.mean(snapshot.collection.values[:MAX_RANKED] ** 2 @ snapshot.weights))


def _has_tokens(snapshot: Snapshot) -> bool:
    return _encoder(snapshot).network.has_tokens


def _strength(heat: Heatmap, typical: float) -> float:
    """Below 1 for a picture that hardly shows what the model looks for, so that its noise is not lit up."""
    return min(2 * float(heat.mean()) / typical, 1) if typical else 1


def _peak_one(heat: Heatmap) -> Heatmap:
    return heat / max(float(heat.max()), EPSILON)


def _encoder(snapshot: Snapshot) -> ImageEncoder:
    collection = snapshot.collection
    if collection.image_encoder is None:
        raise InputError(f"Saliency needs a map of images, and “{collection.name}” holds {collection.kind}.")
    return collection.image_encoder
