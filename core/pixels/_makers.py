"""The formats of microscope makers, each through its library: Zeiss CZI, Nikon ND2 and Leica LIF."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..limits import MAX_PIXELS
from ._stacks import flat_stack
from .planes import Planes

# Each position or series of a file: its name, and a function from a time point to its picture.
Scenes = list[tuple[str, Callable[[int | None], Planes]]]


class MissingReaderError(Exception):
    """The library for a format is not installed. The message says how to get it."""


def _library(name: str, form: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise MissingReaderError(
            f'{form} files need an extra. Run: pip install "steermap[microscopes]"'
        ) from None


@contextmanager
def _czi(path: Path) -> Iterator[Scenes]:
    with _library("pylibCZIrw.czi", "CZI").open_czi(str(path)) as file:
        bounds = {axis: span for axis, span in file.total_bounding_box.items() if axis not in "XY"}
        about = ElementTree.fromstring(file.raw_metadata or "<none/>")
        channels = [each.get("Name") for each in about.iterfind(".//Image/Dimensions/Channels/Channel")]
        names = {each.get("Index"): each.get("Name", "") for each in about.iterfind(".//Scenes/Scene")}

        def planes(scene: int | None, box: Any, frame: int | None) -> Planes:
            zoom = min((MAX_PIXELS / 10 / (box.w * box.h)) ** 0.5, 1.0)  # a whole slide is read smaller

            def plane_at(*index: int) -> Any:
                plane = {axis: bounds[axis][0] + at for axis, at in zip("CZT", index, strict=True)}
                pixels = file.read(plane=plane, scene=scene, zoom=zoom)
                return pixels[..., 0] if pixels.shape[2] == 1 else pixels[..., 2::-1]  # stored as BGR

            sizes = {axis: end - start for axis, (start, end) in bounds.items()}
            sizes |= {"Y": int(box.h * zoom), "X": int(box.w * zoom)}
            return flat_stack(sizes, plane_at, frame, channels, _passed_over(sizes, ""))

        boxes = file.scenes_bounding_rectangle or {None: file.total_bounding_rectangle}
        yield [(names.get(str(scene), ""), partial(planes, scene, box)) for scene, box in boxes.items()]


@contextmanager
def _nd2(path: Path) -> Iterator[Scenes]:
    with _library("nd2", "ND2").ND2File(path) as file:
        sizes = dict(file.sizes)
        loops = [axis for axis in sizes if axis not in "CYXS"]
        channels = [] if file.is_legacy else [each.channel.name for each in file.metadata.channels or ()]

        def planes(position: int, frame: int | None) -> Planes:
            def plane_at(channel: int, depth: int, time: int) -> Any:
                at = {"P": position, "Z": depth, "T": time}
                index = [at.get(axis, 0) for axis in loops]
                pixels = file.read_frame(
                    np.ravel_multi_index(index, [sizes[axis] for axis in loops]) if loops else 0
                )
                pixels = pixels[channel] if "C" in sizes else pixels
                return np.array(pixels)  # a copy, since the file is mapped into memory

            return flat_stack(sizes, plane_at, frame, channels, _passed_over(sizes, "PS"))

        points = [
            each for loop in file.experiment if loop.type == "XYPosLoop" for each in loop.parameters.points
        ]
        names = dict(enumerate(point.name or "" for point in points))
        yield [(names.get(at, ""), partial(planes, at)) for at in range(sizes.get("P", 1))]


@contextmanager
def _lif(path: Path) -> Iterator[Scenes]:
    def planes(image: Any, tile: int, frame: int | None) -> Planes:
        def plane_at(*index: int) -> Any:
            at = dict(zip("CZTM", (*index, tile), strict=True))
            return image.frame(**{axis: at[axis] for axis in at if axis in image.sizes})

        return flat_stack(image.sizes, plane_at, frame, (), _passed_over(image.sizes, "MS"))

    with _library("liffile", "LIF").LifFile(path) as file:
        yield [
            (image.name + (f" tile {tile + 1}" if "M" in image.sizes else ""), partial(planes, image, tile))
            for image in file.images
            if not image.is_flim and {"X", "Y"} <= image.sizes.keys()
            for tile in range(image.sizes.get("M", 1))
        ]


def _passed_over(sizes: dict[str, int], handled: str) -> list[str]:
    others = [axis for axis, size in sizes.items() if size > 1 and axis not in {*"CZTYX", *handled}]
    return [f"only the first entry of the axis {axis} was used" for axis in others]


class Maker(NamedTuple):
    suffix: str
    marks: tuple[bytes, ...]  # one of which its files begin with
    scenes: Callable[[Path], AbstractContextManager[Scenes]]


MAKERS = (
    Maker(".czi", (b"ZISRAWFILE",), _czi),
    Maker(".nd2", (b"\xda\xce\xbe\x0a", b"\0\0\0\x0cjP"), _nd2),
    Maker(".lif", (b"\x70\0\0\0",), _lif),
)


def maker_of(path: Path, head: bytes) -> Maker | None:
    """Return the maker whose format a file has, by its suffix and its first bytes."""
    return next((m for m in MAKERS if path.suffix.lower() == m.suffix and head.startswith(m.marks)), None)
