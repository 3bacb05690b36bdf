"""Which values are shown as black and white, and in which colour each channel is shown."""

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..arrays import Floats
from .planes import Planes

Limits = tuple[tuple[float, float], ...]  # for each channel, the values that are shown as black and as white

NO_DATA_CODES = (-9999, -999, -32767, -32768, -99999, 32767, 65535, 2**31 - 1, -(2**31), 2**32 - 1)
LARGEST = 1e30  # GIS and climate files mean "no data" by numbers beyond it
FAR = 5.0  # times the brightness of all dimmer pictures: a failed exposure, which must not darken the rest
MOST_FAR = 0.05  # the share of the pictures
# Green and magenta can be told apart by people who confuse red and green.
COLOURS: dict[int, list[tuple[float, float, float]]] = {
    1: [(1, 1, 1)],
    2: [(0, 1, 0), (1, 0, 1)],
    3: [(0, 0, 1), (0, 1, 0), (1, 0, 0)],
}
COLOUR_NAMES = {2: ("green", "magenta"), 3: ("blue", "green", "red")}


@dataclass(frozen=True)
class Rendering:
    """How one picture's `Planes` become RGB."""

    limits: Limits | None = None  # None for the picture's own
    channels: tuple[int, ...] | None = None  # from 1; None for all
    frame: int | None = None
    # Whether the file is read by the rules from edition 3 on. It is set only where those give other pixels.
    is_revised: bool = field(default=False, repr=False)


def own_limits(planes: Planes) -> Limits:
    """The darkest and brightest values, less lone hot or dead pixels and those that mean "no data"."""
    if planes.white is not None:
        return ((0.0, float(planes.white)),) * len(planes.pixels)
    limits = [_robust_range(_measured(channel, planes.no_data)) for channel in planes.pixels]
    if planes.is_colour:  # one scale for the three, or the hues would change
        limits = [(min(low for low, _ in limits), max(high for _, high in limits))] * len(limits)
    return tuple(limits)


def shared_limits(each: Sequence[Limits]) -> Limits:
    """One scale that spans the `own_limits` of many pictures."""
    shared = []
    for lows, highs in np.array(each).transpose(1, 2, 0):
        black = lows.min()
        reach = np.sort(highs - black)[-1 - int(MOST_FAR * len(highs)) :]
        before_gaps = reach[:-1][(reach[:-1] > 0) & (reach[1:] > FAR * reach[:-1])]
        shared.append((float(black), float(black + before_gaps.min(initial=reach[-1]))))
    return tuple(shared)


def rendered(planes: Planes, rendering: Rendering) -> Image.Image:
    """Channels are added up, each in its own colour."""
    limits = rendering.limits or own_limits(planes)
    count = min(len(planes.pixels), len(limits))
    chosen = [number - 1 for number in rendering.channels or () if number <= count] or list(range(count))
    is_natural = planes.is_colour and len(chosen) > 1
    colours = np.eye(3)[chosen] if is_natural else _colours(len(chosen))
    total = np.zeros((3 if len(chosen) > 1 else 1, *planes.pixels.shape[1:]), np.float32)
    for channel, colour in zip(chosen, colours, strict=True):
        low, high = limits[channel]
        low, high = (low, high) if high > low else (min(low, 0), max(2 * high, 1e-30))  # a blank is grey
        level = ((_measured(planes.pixels[channel], planes.no_data) - low) / (high - low)).clip(0, 1)
        level = np.nan_to_num(1 - level if planes.is_negative else level, copy=False)
        for band, share in zip(total, colour, strict=False):
            band += np.float32(255 * share) * level
    bands = [Image.fromarray((band + 0.5).clip(0, 255).astype(np.uint8)) for band in total]
    return Image.merge("RGB", bands) if len(bands) == 3 else bands[0].convert("RGB")


def _colours(count: int) -> Floats:
    """Past three, hues evenly apart, and dimmed so that all channels together are just white."""
    colours = np.array(
        COLOURS.get(count)
        or [colorsys.hsv_to_rgb(2 / 3 * (1 - n / (count - 1)), 1, 1) for n in range(count)],
        float,
    )
    return colours / colours.sum(axis=0)


def _measured(channel: NDArray[Any], no_data: float | None) -> Floats:
    """With NaN for no data. A usual code for it counts where it lies far from every other value."""
    with np.errstate(over="ignore"):
        values = channel.astype(np.float32)
    if channel.dtype.kind == "f":
        values[~(np.abs(values) < LARGEST)] = np.nan
    if no_data is not None:
        values[channel == no_data] = np.nan
    for extreme in (np.fmin.reduce(values, None), np.fmax.reduce(values, None)):
        if extreme in np.array(NO_DATA_CODES, np.float32):
            others = values[(values != extreme) & ~np.isnan(values)]
            if others.size and 0 < np.ptp(others) < np.abs(others - extreme).min():
                values[values == extreme] = np.nan
    return values


def _robust_range(values: Floats) -> tuple[float, float]:
    """A value counts where a whole block of 2 by 2 pixels reaches it, or comes near it."""
    if np.isnan(values).all():
        return 0.0, 0.0
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    if min(values.shape) < 2:
        return least, most

    def over_blocks(pick: np.ufunc) -> Floats:
        rows = pick(values[1:], values[:-1])
        return pick(rows[:, 1:], rows[:, :-1])

    low, high = float(np.nanmin(over_blocks(np.fmax))), float(np.nanmax(over_blocks(np.fmin)))
    if high <= low:  # it has nothing but lone pixels
        return least, most
    near = values[(values >= low - (high - low) / 2) & (values <= high + (high - low) / 2)]
    return float(near.min()), float(near.max())
