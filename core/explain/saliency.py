"""Where in a picture the model looks (Han et al. 2023, section 4.3)."""

from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from PIL import Image

from ..arrays import EPSILON, Floats, Heatmap
from ..encoders.images import ImageEncoder
from ..encoders.looking import INPUT_SIDE
from ..errors import InputError
from ..pictures import subject_box
from ..snapshot import Snapshot
from ..wording import listed

Method = Literal["backprop", "gradcam"]

SIDE = 112  # pixels of a square map
MAX_SIDE = 448
MAX_RANKED = 300  # pictures that stand for a larger collection


def saliency_maps(snapshot: Snapshot, items: Sequence[str], method: Method = "backprop") -> list[Heatmap]:
    """For each item, a square map from 0 to 1 over its picture's subject, squeezed as the network sees it."""
    if method not in get_args(Method):
        raise InputError(f"There is no saliency method {method!r}. Use {listed(get_args(Method))}.")
    explain = _backprop if method == "backprop" else _gradcam
    typical = _typical_response(snapshot)
    return [
        _peak_one(resized(explain(snapshot, item, last), (SIDE, SIDE)))
        * _strength(_weighted_sum(snapshot.weights, last), typical)
        for item, last in zip(items, feature_maps(snapshot, items), strict=True)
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
        heats = (_weighted_sum(snapshot.weights, last) for last in feature_maps(snapshot, items))
        return [heat / max(heat.sum(), EPSILON) * _strength(heat, typical) for heat in heats]

    gained = np.maximum(np.subtract(attention(after), attention(before)), 0).sum(axis=(1, 2))
    return [(items[row], float(gained[row])) for row in np.argsort(-gained)[:count]]


def feature_maps(snapshot: Snapshot, items: Sequence[str]) -> Iterator[Floats]:
    """Each item's last feature map, (channels, height, width), under the snapshot's model."""
    encoder, collection = _encoder(snapshot), snapshot.collection
    collection.rows(items)  # refuses an unknown id
    from .activations import last_maps

    return last_maps(encoder, snapshot.model.tail, [collection.pictures[item] for item in items])


def resized(heat: Heatmap, size: tuple[int, int]) -> Heatmap:
    """`size` is (width, height), as in Pillow."""
    return np.asarray(Image.fromarray(heat.astype(np.float32)).resize(size, Image.Resampling.BILINEAR))


def _backprop(snapshot: Snapshot, item: str, last: Floats) -> Heatmap:
    """Weighted VisualBackProp (Han et al. 2023, eq. 5).

    The weighted last map is enlarged and multiplied by each shallower one in turn.
    """
    from .activations import shallow_maps

    heat = _weighted_sum(snapshot.weights, last)
    for layer in shallow_maps(_encoder(snapshot), snapshot.collection.pictures[item]):
        if len(layer) > len(last[0]):
            # The outermost cells respond to the network's own padding, not to the picture.
            inner = np.pad(layer[1:-1, 1:-1], 1, "edge")
            heat = _peak_one(resized(heat, (inner.shape[1], inner.shape[0])) * (inner - inner.min()))
    return heat


def _gradcam(snapshot: Snapshot, item: str, last: Floats) -> Heatmap:
    """Weighted Grad-CAM of the item's squared distance from the average item: what puts it where it is."""
    import torch

    from ..encoders.network import pooled

    feature_map = torch.tensor(last[None], requires_grad=True)
    offset = snapshot.features[snapshot.collection.row_of[item]]  # features are centred on the average item
    pull = torch.tensor(2 * snapshot.weights * offset / snapshot.collection.scale, dtype=torch.float32)
    (gradient,) = torch.autograd.grad(pooled(feature_map)[0] @ pull, feature_map)
    return np.maximum(np.tensordot(gradient[0].mean(dim=(1, 2)).numpy(), last, 1), 0)


def _weighted_sum(weights: Floats, last: Floats) -> Heatmap:
    """(height, width): the last map's channels, each counting as much as its feature (Han et al., fig. 3)."""
    return np.einsum("c,chw->hw", weights.astype(np.float32), np.maximum(last, 0))


def _typical_response(snapshot: Snapshot) -> float:
    """The weighted sum's mean over the collection. Its values are square roots of channel means."""
    return float(np.mean(snapshot.collection.values[:MAX_RANKED] ** 2 @ snapshot.weights))


def _strength(heat: Heatmap, typical: float) -> float:
    """Below 1 for a picture that hardly shows what the model looks for, so that its noise is not lit up."""
    return min(2 * float(heat.mean()) / max(typical, EPSILON), 1)


def _peak_one(heat: Heatmap) -> Heatmap:
    return heat / max(float(heat.max()), EPSILON)


def _encoder(snapshot: Snapshot) -> ImageEncoder:
    collection = snapshot.collection
    if collection.image_encoder is None:
        raise InputError(f"Saliency needs a map of images, and “{collection.name}” holds {collection.kind}.")
    return collection.image_encoder
