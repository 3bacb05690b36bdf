"""The planes that one TIFF holds of an acquisition at several stage positions, by Micro-Manager or OME.

Each file of such a set describes the whole set. tifffile would show the first position for every one of them.
"""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile

from ._stacks import flat_stack
from .planes import Planes, check_shape


@dataclass(frozen=True)
class Position:
    name: str
    channels: list[str | None]
    pages: dict[tuple[int, int, int], int]  # by channel, depth and time
    by_offset: bool = False  # whether a page is given by its place in the file, and not by its number


def own_positions(tiff: Any, path: Path) -> list[Position]:
    """Return the positions whose planes lie in this file; none if it is no part of such an acquisition."""
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "<none/>")
    except ElementTree.ParseError:
        root = ElementTree.Element("none")
    images = root.findall("{*}Image")
    if tiff.is_mmstack:
        return _indexed(tiff.micromanager_metadata, images)
    files = {(each.get("FileName"), each.text) for each in root.iterfind(".//{*}TiffData/{*}UUID")}
    if len(files) < 2:
        # Pictures of other sizes are a slide's label and overview, or smaller copies.
        sizes = {(each.get("SizeX"), each.get("SizeY")) for each in root.iterfind("{*}Image/{*}Pixels")}
        if len(images) < 2 or len(sizes) > 1:
            return []
    # A renamed file is known by its UUID. Failing that, the files of a set are laid out alike.
    own = max(
        sorted(files, key=str),
        key=lambda file: (file[0] == path.name, file[1] == root.get("UUID")),
        default=None,
    )
    described = (_described(image, own, len(tiff.pages)) for image in images)
    return [position for position in described if position.pages]


def position_planes(tiff: Any, position: Position, frame: int | None) -> Planes:
    """Return the flattened picture of one of a file's `own_positions`."""
    axes = [sorted(set(numbers)) for numbers in zip(*position.pages, strict=True)]

    def plane_at(*index: int) -> Any:
        place = position.pages.get(tuple(axis[at] for axis, at in zip(axes, index, strict=True)))
        if place is None:
            return None
        if position.by_offset:
            tiff.filehandle.seek(place)
        page = tifffile.TiffPage(tiff, index=0) if position.by_offset else tiff.pages[place].aspage()
        check_shape([page.imagelength, page.imagewidth])
        pixels = page.asarray(maxworkers=1)
        return np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else pixels

    first = tiff.pages.first
    sizes = dict(zip("CZT", map(len, axes), strict=True)) | {"Y": first.imagelength, "X": first.imagewidth}
    names = [position.channels[channel] for channel in axes[0] if channel < len(position.channels)]
    return flat_stack(sizes, plane_at, frame, names)


def _indexed(about: Any, images: list[ElementTree.Element]) -> list[Position]:
    """Read Micro-Manager's index, which has a row for each plane of this file."""
    pages: dict[int, dict[tuple[int, int, int], int]] = defaultdict(dict)
    for channel, depth, time, position, offset in np.asarray(about.get("IndexMap", ())).tolist():
        if offset:
            pages[position][channel, depth, time] = offset
    summary = about.get("Summary", {})
    if summary.get("Positions", 1) < 2 and set(pages) <= {0}:
        return []
    channels = summary.get("ChNames") or (_channels(images[0]) if images else [])
    return [
        Position(images[at].get("Name", "") if at < len(images) else "", channels, pages[at], by_offset=True)
        for at in sorted(pages)
    ]


def _described(image: ElementTree.Element, own: tuple[str | None, str | None] | None, count: int) -> Position:
    """Read where the OME description puts one image's planes among the `count` pages of the file `own`."""
    pages = {}
    for pixels in image.iterfind("{*}Pixels"):
        order = pixels.get("DimensionOrder", "XYCZT")[:1:-1]  # the slowest axis first
        sizes = {axis: int(pixels.get(f"Size{axis}", 1)) for axis in order}
        sizes["C"] = len(_channels(image)) or sizes["C"]  # red, green and blue lie in one plane
        shape = list(sizes.values())
        for data in pixels.iterfind("{*}TiffData"):
            if (file := data.find("{*}UUID")) is not None and (file.get("FileName"), file.text) != own:
                continue
            first = int(np.ravel_multi_index([int(data.get(f"First{axis}", 0)) for axis in order], shape))
            start, planes = (
                int(data.get("IFD", 0)),
                int(data.get("PlaneCount", 1 if "IFD" in data.attrib else count)),
            )
            for step in range(min(planes, count - start, int(np.prod(shape)) - first)):
                at = dict(zip(order, map(int, np.unravel_index(first + step, shape)), strict=True))
                pages[at["C"], at["Z"], at["T"]] = start + step
    return Position(image.get("Name", ""), _channels(image), pages)


def _channels(image: ElementTree.Element) -> list[str | None]:
    return [channel.get("Name") for channel in image.iterfind("{*}Pixels/{*}Channel")]
