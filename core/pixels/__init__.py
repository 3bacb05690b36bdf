"""Pictures from instruments: deep pixels, channels and stacks -> what a screen can show."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from .planes import Planes, Source, check_shape

HEAD = 136  # bytes by which a format is known
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PNG_MARK = b"\x89PNG\r\n\x1a\n"


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD)


def is_dicom(head: bytes) -> bool:
    """Old files have no preamble, and begin with one of the first tags of group 8."""
    return head[128:132] == b"DICM" or (
        head[:2] == b"\x08\0" and head[2:4] in (b"\0\0", b"\x05\0", b"\x08\0", b"\x16\0")
    )


def read_planes(path: Path, frame: int | None = None) -> Planes | None:
    """None for an ordinary picture of 8 bits, which needs no scale. `frame` counts from 1."""
    head = head_of(path)
    if is_dicom(head):
        from .dicom import dicom_planes

        return dicom_planes(path, frame)
    if head.startswith(TIFF_MARKS):
        from .tiff import tiff_planes

        return tiff_planes(path, frame)
    if head.startswith(PNG_MARK) and head[24:25] == b"\x10":  # Pillow would keep 8 bits of each colour
        import imagecodecs

        check_shape(struct.unpack(">II", head[16:24]))
        samples = np.atleast_3d(imagecodecs.png_decode(path.read_bytes()))
        is_colour = samples.shape[2] >= 3
        return Planes(np.moveaxis(samples[..., : 3 if is_colour else 1], 2, 0), is_colour=is_colour)
    if head.startswith((b"P2", b"P5", b"Pf", b"\0\0\0\x0cjP", b"\xffO\xffQ")):
        with Image.open(path, formats=("PPM", "JPEG2000")) as image:
            check_shape(image.size)
            return Planes(np.asarray(image)[None]) if image.mode.startswith(("I", "F")) else None
    return None


def joined_planes(sources: Sequence[Source], frame: int | None = None) -> Planes:
    """One picture from several files. The sources of one channel are projected."""
    from .tiff import tiff_page

    channels: dict[str, np.ndarray] = {}
    for channel, path, page in sources:
        if page is not None:
            pixels = tiff_page(path, page)
        elif planes := read_planes(path, frame):
            pixels = planes.pixels.max(axis=0)
        else:
            with Image.open(path, formats=("TIFF", "PNG", "JPEG", "BMP")) as image:
                check_shape(image.size)
                pixels = np.asarray(image.convert("RGB")).max(axis=2)
        channels[channel] = np.fmax(channels.get(channel, pixels), pixels)
    return Planes(np.stack(list(channels.values())), names=tuple(channels))
