"""TIFF as microscopes write it: OME, ImageJ hyperstacks, plain stacks, and bands."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile
from numpy.typing import NDArray

from ..limits import MAX_PIXELS
from ._positions import own_positions, position_planes
from ._stacks import FIRST_POSITION, PROJECTED
from .planes import Planes, check_shape

logging.getLogger("tifffile").setLevel(logging.CRITICAL)  # it logs each odd tag of each file

MOST_UNNAMED_CHANNELS = 4  # an axis that the file does not explain is depth if it is longer
CHANNEL_AXES = "CSE"
GDAL_NODATA = 42113
ORIENTATION = 274


def opened(path: Path) -> Any:
    """This file alone. Left to itself, tifffile would open whichever others its description names."""
    return tifffile.TiffFile(path, _multifile=False)


def tiff_page(path: Path, page: int) -> NDArray[Any]:
    with opened(path) as tiff:
        plane = tiff.pages[page]
        check_shape(plane.shape)
        return plane.asarray(maxworkers=1)


def tiff_planes(
    path: Path, frame: int | None, *, revised: bool = True, position: int | None = None
) -> Planes | None:
    """Depth is projected by its maximum, and time gives one frame. None for a plain picture of 8 bits."""
    with opened(path) as tiff:
        if revised and (positions := own_positions(tiff, path)):
            planes = position_planes(tiff, positions[position or 0], frame)
            rest = [FIRST_POSITION] if position is None and positions[1:] else []
            return replace(
                planes, pixels=_upright(planes.pixels, tiff.pages.first), remarks=(*planes.remarks, *rest)
            )
        stack = _page_by_page(tiff) if revised else None
        levels = [stack] if stack else tiff.series[0].levels  # a slide scanner stores smaller copies too
        series = next((each for each in levels if _area(each) <= MAX_PIXELS // 10), levels[-1])
        key, sizes = series.keyframe, dict(zip(series.axes, series.shape, strict=True))
        check_shape([_area(series)], math.prod(series.shape))
        is_colour = key.photometric.name in ("RGB", "YCBCR") and sizes.get("S", 0) >= 3
        is_flat = sizes.keys() <= set("YXS") and (is_colour or "S" not in sizes or _has_alpha(key))
        if (
            key.bitspersample == 1
            or key.photometric.name in ("SEPARATED", "CIELAB")
            or (key.bitspersample <= 8 and is_flat and series is levels[0])
        ):
            return None

        axes = "".join(_meaning(axis, sizes, is_colour) for axis in series.axes)
        frames = math.prod(size for axis, size in zip(axes, series.shape, strict=True) if axis == "T")
        shown = min(frame or 1, frames)
        pixels = _flattened(series, axes, shown - 1)
        extent = dict(zip(axes, series.shape, strict=True))
        remarks = [
            *([PROJECTED] if "Z" in axes else []),
            *([f"only {'time point' if 'T' in sizes else 'page'} {shown} was used"] if frames > 1 else []),
            *([FIRST_POSITION] if "_" in extent or (tiff.is_ome and len(tiff.series) > 1) else []),
            *(
                ["only the first of the file's pictures was used"]
                if revised
                and not stack
                and not tiff.is_ome
                and any(not each.keyframe.is_reduced for each in tiff.series[1:])
                else []
            ),
        ]
        pixels = pixels[:3] if is_colour else pixels[:1] if is_flat else pixels
        upright = _upright(pixels, key) if revised else pixels
        return Planes(
            upright,
            is_colour,
            names=_channel_names(tiff.ome_metadata, len(pixels)) or _imagej_names(tiff, axes, len(pixels)),
            white=255 if key.bitspersample == 8 and is_colour else None,
            is_negative=key.photometric.name == "MINISWHITE",
            no_data=_no_data(key),
            frames=frames,
            remarks=tuple(remarks),
            is_revised=stack is not None or upright is not pixels,
        )


def _page_by_page(tiff: Any) -> Any:
    """Return one series of all the pages, if they were written one by one as pictures of the same shape."""
    first = tiff.series[0]
    alike = [each for each in tiff.series if (each.shape, each.dtype) == (first.shape, first.dtype)]
    if tiff.is_ome or len(alike) < 2:
        return None
    pages = [page for each in alike for page in each]
    axis = "T" if set(first.axes) & set("IQZ") else "I"  # stacks that follow each other are time points
    shape = (len(alike), *first.shape)
    return tifffile.TiffPageSeries(pages, shape, first.dtype, axis + first.axes, parent=tiff)


def _upright(pixels: NDArray[Any], page: Any) -> NDArray[Any]:
    """Return the channels turned as the page's orientation says; the same array if it says nothing."""
    orientation = int(page.tags.valueof(ORIENTATION, 1))
    if orientation not in range(2, 9):
        return pixels
    turned = pixels.swapaxes(1, 2) if orientation > 4 else pixels
    flips = {2: (2,), 3: (1, 2), 4: (1,), 5: (), 6: (2,), 7: (1, 2), 8: (1,)}
    return np.flip(turned, flips[orientation])


def _imagej_names(tiff: Any, axes: str, count: int) -> tuple[str, ...]:
    """Return the labels of ImageJ's first planes, which are those of its channels."""
    labels = (tiff.imagej_metadata or {}).get("Labels", ()) if "C" in axes and count > 1 else ()
    names = tuple(str(label).partition("\n")[0].strip() for label in labels[:count])
    return names if isinstance(labels, list) and all(names) and len(set(names)) == count else ()


def _meaning(axis: str, sizes: dict[str, int], is_colour: bool) -> str:
    """C for channels, Z for depth, T for time or pages, and _ for one whose first entry is taken."""
    if axis in "YXZT":
        return axis
    if axis in CHANNEL_AXES:
        return "C" if axis == "S" or not is_colour else "Z"
    if axis not in "IQ":
        return "_"
    if is_colour:
        return "T"
    has_channels = any(other in sizes for other in CHANNEL_AXES)
    return "C" if sizes[axis] <= MOST_UNNAMED_CHANNELS and not has_channels else "Z"


def _flattened(series: Any, axes: str, frame: int) -> NDArray[Any]:
    """(channels, height, width). Only the pages that count are decoded, one at a time."""
    outer = len(axes) - series.keyframe.ndim
    page_at: Callable[[tuple[int, ...]], Any]
    if outer >= 0 and len(series) == math.prod(series.shape[:outer]):

        def page_at(index: tuple[int, ...]) -> Any:
            page = series[int(np.ravel_multi_index(index, series.shape[:outer])) if index else 0]
            return None if page is None else page.asarray(maxworkers=1)
    else:  # the planes lie in one run, under a single page
        outer, page_at = 0, lambda _: series.asarray(maxworkers=1)

    def wanted(axis: str, size: int) -> range:
        start = min(frame, size - 1) if axis == "T" else 0
        return range(start, start + 1) if axis in "T_" else range(size)

    ranges = list(map(wanted, axes, series.shape))
    channels: dict[tuple[int, ...], NDArray[Any]] = {}
    for place in np.ndindex(*map(len, ranges[:outer])):
        index = tuple(each[at] for each, at in zip(ranges, place, strict=False))
        if (page := page_at(index)) is not None:
            part = page.reshape(series.shape[outer:])[tuple(slice(r.start, r.stop) for r in ranges[outer:])]
            inner = axes[outer:]
            part = np.fmax.reduce(part, tuple(at for at, axis in enumerate(inner) if axis not in "CYX"))
            inner = "".join(axis for axis in inner if axis in "CYX")
            part = np.moveaxis(part, (inner.index("Y"), inner.index("X")), (-2, -1))
            channel = tuple(at for at, axis in zip(index, axes, strict=False) if axis == "C")
            channels[channel] = np.fmax(channels.get(channel, part), part)
    return np.concatenate([part.reshape(-1, *part.shape[-2:]) for part in channels.values()])


def _area(series: Any) -> int:
    return series.keyframe.imagewidth * series.keyframe.imagelength


def _has_alpha(page: Any) -> bool:
    return page.samplesperpixel == 2 and tuple(page.extrasamples) in ((1,), (2,))


def _no_data(page: Any) -> float | None:
    with suppress(ValueError):
        return float(page.tags.valueof(GDAL_NODATA, ""))
    return None


def _channel_names(description: str | None, count: int) -> tuple[str, ...]:
    with suppress(ElementTree.ParseError):
        channels = ElementTree.fromstring(description or "").findall(".//{*}Channel")[:count]
        if len(channels) == count and all(channel.get("Name") for channel in channels):
            return tuple(channel.attrib["Name"] for channel in channels)
    return ()
