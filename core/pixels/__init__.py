"""Pictures from instruments: deep pixels, channels and stacks -> what a screen can show."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ._makers import maker_of
from ._stacks import FIRST_POSITION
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


def is_plain(head: bytes) -> bool:
    """Return whether a file that begins so is a JPEG, a GIF, a BMP or a PNG of at most 8 bits."""
    return head.startswith((b"\xff\xd8\xff", b"GIF8", b"BM")) or (
        head.startswith(PNG_MARK) and head[24:25] != b"\x10"
    )


def position_names(path: Path) -> list[str]:
    """Return the name, or "", of each stage position or series that a microscope's file holds."""
    head = head_of(path)
    if maker := maker_of(path, head):
        with maker.scenes(path) as scenes:
            return [name for name, _ in scenes]
    from ._positions import own_positions
    from .tiff import opened

    with opened(path) as tiff:
        return [position.name for position in own_positions(tiff, path)]


def read_planes(
    path: Path, frame: int | None = None, *, revised: bool = True, position: int | None = None
) -> Planes | None:
    """Return a file's measured pixels, or None for an ordinary picture of 8 bits, which needs no scale.

    Args:
        path: The file.
        frame: The time point, from 1.
        revised: False keeps the rules of reading before edition 3, for the maps that were made by them.
        position: Which of its `position_names`, from 0; by default the first.
    """
    head = head_of(path)
    if maker := maker_of(path, head):
        with maker.scenes(path) as scenes:
            if not scenes:
                raise ValueError("it holds no picture")
            planes = scenes[position or 0][1](frame)
            is_part = position is None and len(scenes) > 1
            return replace(planes, remarks=(*planes.remarks, FIRST_POSITION)) if is_part else planes
    if is_dicom(head):
        from .dicom import dicom_planes

        return dicom_planes(path, frame, revised=revised)
    if head.startswith(TIFF_MARKS):
        from .tiff import tiff_planes

        return tiff_planes(path, frame, revised=revised, position=position)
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


def joined_planes(sources: Sequence[Source], frame: int | None = None, *, revised: bool = True) -> Planes:
    """One picture from several files. The sources of one channel are projected."""
    from .tiff import tiff_page

    if not sources[0].channel and (whole := read_planes(sources[0].path, frame, position=sources[0].page)):
        return whole
    channels: dict[str, np.ndarray] = {}
    is_revised = False
    for channel, path, page in sources:
        if page is not None:
            pixels = tiff_page(path, page)
        elif planes := read_planes(path, frame, revised=revised):
            pixels, is_revised = planes.pixels.max(axis=0), is_revised or planes.is_revised
        else:
            with Image.open(path, formats=("TIFF", "PNG", "JPEG", "BMP")) as image:
                check_shape(image.size)
                pixels = np.asarray(image.convert("RGB")).max(axis=2)
        channels[channel] = np.fmax(channels.get(channel, pixels), pixels)
    return Planes(np.stack(list(channels.values())), names=tuple(channels), is_revised=is_revised)
