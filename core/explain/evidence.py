"""Which places in a picture speak for its group: each one's part in the views, times what those count for."""

from dataclasses import replace

import numpy as np
import torch
from PIL import Image

from ..arrays import Floats, Heatmap
from ..encoders.encoding import INPUT_SIDE, colour_bins
from ..encoders.hardware import device_lock
from ..encoders.images import ImageEncoder
from ..encoders.network import Network
from ..encoders.stages import pooled
from ..encoders.tokens import TokenTail
from ..encoders.views import views_of
from ..guessing import Views
from ..pictures import Picture, subject

SIDE = 14  # places, to which every depth's grid is brought


def evidence(encoder: ImageEncoder, picture: Picture, views: Views, direction: Floats) -> Heatmap:
    """(side, side): above 0 where a place speaks for `direction` more than the picture's average place."""
    encoder.require_layers("saliency")
    network, raw = encoder.network, encoder.views([picture])
    pulls = {
        name: direction[views.columns[name]] / each.spread / each.lengths(each.offsets(raw[name]))[0]
        for name, each in views.standardisers.items()
    }
    image = subject(picture.load(max(INPUT_SIDE, network.side)))
    with device_lock():
        parts = _parts(network, image, pulls)
    bins = colour_bins(np.asarray(image.resize((network.side,) * 2, Image.Resampling.BICUBIC))).ravel()
    # The slope of the histogram's square root, with a bound for the colours of a few stray pixels.
    parts.append((pulls["colour"] / (2 * raw["colour"][0].astype(np.float32) + 0.05))[bins])
    return np.sum([_on_grid(part - part.mean()) for part in parts], axis=0)


def _parts(network: Network, image: Image.Image, pulls: dict[str, Floats]) -> list[Floats]:
    """For each depth of the network, what each of its places adds along the views' `pulls`."""
    with torch.no_grad():
        trunks, _, grids = network.see(network.inputs([image]))
    places = [each.float().clone().requires_grad_() for each in grids.places]
    with torch.enable_grad():
        if isinstance(tail := network.tail, TokenTail):  # the class token is made from the late cells
            first, late, rest = trunks.float().tensor_split([tail.prefix, tail.prefix + tail.side**2], dim=1)
            leaves = [*places, late := late.clone().requires_grad_()]
            summary = tail.see(torch.cat([first, late, rest], dim=1))[1]
        else:
            leaves, summary = places, pooled(places[-1].transpose(1, 2)[..., None])
        seen = views_of(replace(grids, places=places, summary=summary))
        terms = [view[0] @ torch.tensor(pulls[name]).to(view) for name, view in seen.items()]
        gradients = torch.autograd.grad(torch.stack(terms).sum(), leaves)
    return [
        (gradient * (leaf - leaf.mean(1, keepdim=True))).sum(2)[0].detach().cpu().numpy() * leaf.shape[1]
        for gradient, leaf in zip(gradients, leaves, strict=True)
    ]


def _on_grid(values: Floats) -> Heatmap:
    square = Image.fromarray(values.astype(np.float32).reshape(round(len(values) ** 0.5), -1))
    return np.asarray(square.resize((SIDE, SIDE), Image.Resampling.BILINEAR))
