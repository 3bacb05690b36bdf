"""Saliency as pictures."""

import numpy as np
from PIL import Image

from ..core.arrays import Floats, Heatmap
from ..core.explain.saliency import resized

GLOW = np.array([(60, 15, 110), (185, 55, 120), (250, 140, 60), (255, 250, 190)])
GAINED, LOST = np.array([255, 160, 50]), np.array([70, 165, 255])
PATCH_SHARE = 0.36  # of the picture's longer side


def saliency_picture(image: Image.Image, heat: Heatmap) -> Image.Image:
    """The picture in the dark, lit where the model looks."""
    level = resized(heat, image.size).clip(0, 1) ** 0.75
    stops = np.linspace(0, 1, len(GLOW))
    glow = np.stack([np.interp(level, stops, channel) for channel in GLOW.T], axis=-1)
    return _lit(image, glow, np.minimum(level * 2, 1))


def shift_picture(image: Image.Image, shift: Heatmap) -> Image.Image:
    """Orange where attention was gained, blue where it was lost. A slight shift stays faint."""
    level = resized(shift, image.size) / max(float(np.abs(shift).max()), 0.12)
    return _lit(image, np.where(level[..., None] > 0, GAINED, LOST), np.minimum(np.abs(level) * 2, 1))


def patch_picture(image: Image.Image, x: float, y: float) -> Image.Image:
    side = min(max(round(PATCH_SHARE * max(image.size)), 1), *image.size)
    left, top = np.clip(np.multiply((x, y), image.size) - side / 2, 0, np.subtract(image.size, side))
    return image.crop((left, top, left + side, top + side))


def _lit(image: Image.Image, colour: Floats, opacity: Heatmap) -> Image.Image:
    dusk = np.asarray(image.convert("L"), np.float32)[..., None] * 0.22 + (8, 8, 14)
    return Image.fromarray((dusk + (colour - dusk) * opacity[..., None]).astype(np.uint8))
