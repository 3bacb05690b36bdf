"""A microscope's picture of many planes, flattened to its channels, whatever format holds it."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .planes import Planes, check_shape

FIRST_POSITION = "only the first position was used"
PROJECTED = "depth was flattened by its brightest values (a maximum projection)"


def flat_stack(
    sizes: Mapping[str, int],
    plane_at: Callable[[int, int, int], NDArray[Any] | None],
    frame: int | None,
    names: Sequence[str | None] = (),
    remarks: Sequence[str] = (),
) -> Planes:
    """Project each channel through its depth, at one time point.

    Args:
        sizes: The length of the axes C, Z, T, Y and X; 1 where one is missing.
        plane_at: Decodes the plane of a channel, depth and time, as grey or as (height, width, RGB). It
            gives None for one that was never taken.
        frame: The time point, from 1.
        names: The channels' names, which count if all have one.
        remarks: What else was done to make the picture flat.
    """
    channels, depths, times, *area = (sizes.get(axis, 1) for axis in "CZTYX")
    check_shape(area, channels * depths * math.prod(area))
    shown = min(frame or 1, times)
    flat: dict[int, NDArray[Any]] = {}
    for channel, depth in product(range(channels), range(depths)):
        if (plane := plane_at(channel, depth, shown - 1)) is not None:
            flat[channel] = np.fmax(flat.get(channel, plane), plane)
    if not flat:
        raise ValueError(f"it has no plane of time point {shown}")
    first = next(iter(flat.values()))
    pixels = np.stack([flat.get(channel, np.zeros_like(first)) for channel in range(channels)])
    is_colour = first.ndim == 3
    return Planes(
        np.moveaxis(pixels.max(axis=0)[..., :3], 2, 0) if is_colour else pixels,
        is_colour,
        names=tuple(map(str, names)) if len(names) == channels and all(names) and not is_colour else (),
        white=255 if is_colour and pixels.dtype == np.uint8 else None,
        frames=times,
        remarks=(
            *([PROJECTED] if depths > 1 else []),
            *([f"only time point {shown} was used"] if times > 1 else []),
            *remarks,
        ),
        is_revised=True,
    )
