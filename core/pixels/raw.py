"""A camera's RAW file is shown by the JPEG preview that the camera put into it."""

import io
import re
from contextlib import suppress
from pathlib import Path

from PIL import ExifTags, Image

RAW_SUFFIXES = frozenset(
    {".nef", ".nrw", ".cr2", ".cr3", ".arw", ".sr2", ".dng", ".orf", ".rw2", ".raf", ".pef", ".srw", ".3fr"}
)
# The start of a JPEG and its first segment. The sensor's own data begins otherwise.
PREVIEW = re.compile(rb"\xff\xd8\xff[\xdb\xe0\xe1\xe2\xee\xfe]")
MOST_TRIED = 20
HEADER_BYTES = 2**18


def preview_of(path: Path) -> Image.Image | None:
    """The largest one, not yet decoded."""
    content, areas = path.read_bytes(), {}
    for start in [found.start() for found in PREVIEW.finditer(content)][:MOST_TRIED]:
        with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            header = Image.open(io.BytesIO(content[start : start + HEADER_BYTES]), formats=["JPEG"])
            areas[start] = header.width * header.height
    if not areas:
        return None
    preview = Image.open(io.BytesIO(content[max(areas, key=areas.__getitem__) :]), formats=["JPEG"])
    with suppress(Exception):  # most makers keep the orientation in the outer file, which is laid out as TIFF
        outer = Image.Exif()
        outer.load(content[:HEADER_BYTES])
        preview.getexif().setdefault(ExifTags.Base.Orientation, outer[ExifTags.Base.Orientation])
    return preview
