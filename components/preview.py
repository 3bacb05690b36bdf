"""A small picture of a map for the home page. Its ground is clear, so it suits both themes."""

import io
from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from ..core.arrays import EPSILON, Points
from .colours import CATEGORIES

SIZE = np.array([696, 432])  # three times the size at which it is shown
MARGIN = 56
TILE = 68
MAX_DOTS = 3000
DOT = "#7191b2"


def preview_picture(layout: Points, groups: Mapping[int, str], pictures: Mapping[int, Image.Image]) -> bytes:
    """`groups` and `pictures` are by row. Pictures that would hide each other are left out."""
    low, high = layout.min(axis=0), layout.max(axis=0)
    scale = ((SIZE - 2 * MARGIN) / np.maximum(high - low, EPSILON)).min()
    points = SIZE / 2 + (layout - (low + high) / 2) * scale * (1, -1)
    names = list(dict.fromkeys(groups.values()))
    colours = {row: CATEGORIES[names.index(name) % len(CATEGORIES)] for row, name in groups.items()}

    canvas = Image.new("RGBA", tuple(SIZE), f"{DOT}00")
    pen, radius = ImageDraw.Draw(canvas), float(np.clip(90 / np.sqrt(len(layout)), 3, 10))
    for row in [*range(0, len(layout), len(layout) // MAX_DOTS + 1), *list(colours)[:MAX_DOTS]]:
        pen.circle(tuple(points[row]), radius, colours.get(row, DOT))
    placed: list[int] = []
    for row, picture in pictures.items():
        if all(np.abs(points[row] - points[other]).max() > 0.6 * TILE for other in placed):
            placed.append(row)
            tile = ImageOps.expand(ImageOps.contain(picture, (TILE, TILE)), 2, colours.get(row, "#c9c5bd"))
            left, top = (points[row] - np.array(tile.size) / 2).astype(int)
            canvas.paste(tile, (left, top))
    content = io.BytesIO()
    canvas.save(content, "WEBP", quality=85)
    return content.getvalue()
