"""Thumbnails, made once per file."""

import io
from collections.abc import Sequence

from PIL import Image

from ..pictures import THUMBNAIL_SIDE, Picture, UnreadablePictureError, as_jpeg, subject, thumbnail
from .cache import FeatureCache

NAMESPACE = "thumbnail-2"


def thumbnails(pictures: Sequence[Picture], cache: FeatureCache) -> list[Image.Image]:
    return [Image.open(io.BytesIO(jpeg)) for jpeg in thumbnail_jpegs(pictures, cache)]


def thumbnail_jpegs(pictures: Sequence[Picture], cache: FeatureCache) -> list[bytes]:
    """One per picture; plain grey for a file that has since become unreadable."""
    found = cache.get(NAMESPACE, (picture.digest for picture in pictures))
    made = {}
    for picture in pictures:
        if picture.digest not in found:
            try:
                made[picture.digest] = as_jpeg(thumbnail(subject(picture.load(2 * THUMBNAIL_SIDE))))
            except UnreadablePictureError:
                found[picture.digest] = as_jpeg(Image.new("RGB", (THUMBNAIL_SIDE,) * 2, "grey"))
    cache.put({NAMESPACE: made})
    found |= made
    return [found[picture.digest] for picture in pictures]
