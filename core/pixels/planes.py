"""A picture as its instrument measured it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray
from PIL import Image

from ..limits import MAX_PIXELS, MAX_STACK


class Source(NamedTuple):
    """Where a plane lies, for a picture that is spread over several files."""

    channel: str  # "" for all of them: the picture is one position of its file, and `page` says which
    path: Path
    page: int | None = None  # None for the whole file


@dataclass(frozen=True, eq=False)
class Planes:
    pixels: NDArray[Any]  # (channels, height, width)
    is_colour: bool = False  # whether the channels are red, green and blue
    names: tuple[str, ...] = ()  # of the channels, where the file has any
    white: float | None = None  # where the file itself says which value is white; 0 is then black
    is_negative: bool = False  # whether low values are the light ones
    no_data: float | None = None
    frames: int = 1  # that there were to choose from
    remarks: tuple[str, ...] = ()  # what was done to make it flat, such as "the first time point"
    modality: str = ""
    is_revised: bool = False  # whether the rules of reading before edition 3 give other pixels

    @property
    def layout(self) -> str:
        """Pictures of one layout share a grey scale."""
        kind, count = self.pixels.dtype, len(self.pixels)
        depth = "floating-point" if kind.kind == "f" else f"{8 * kind.itemsize}-bit"
        channels = "colour" if self.is_colour else "grey" if count == 1 else f"{count}-channel"
        return f"{self.modality or depth} {channels}"


def check_shape(plane: Sequence[int], values: int = 0) -> None:
    """Before decoding. `values` counts those of all planes."""
    if math.prod(plane) > MAX_PIXELS:
        raise Image.DecompressionBombError
    if values > MAX_STACK:
        raise MemoryError
