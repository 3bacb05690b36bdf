"""Thumbnails packed into sheets, so that a map needs a few requests rather than thousands."""

from collections.abc import Sequence

from PIL import Image

from ..core.pictures import THUMBNAIL_SIDE

CELL = THUMBNAIL_SIDE
COLUMNS = 8
PER_SHEET = COLUMNS**2


def sheet(thumbnails: Sequence[Image.Image | None]) -> tuple[Image.Image, list[tuple[int, int]]]:
    """Each thumbnail stretched to fill its cell, and their true sizes: (0, 0) where there is none."""
    packed = Image.new("RGB", (CELL * COLUMNS, CELL * -(-len(thumbnails) // COLUMNS)), "grey")
    for index, thumbnail in enumerate(thumbnails):
        if thumbnail is not None:
            corner = (index % COLUMNS * CELL, index // COLUMNS * CELL)
            packed.paste(thumbnail.resize((CELL, CELL)), corner)
    return packed, [thumbnail.size if thumbnail else (0, 0) for thumbnail in thumbnails]
