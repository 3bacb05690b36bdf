"""The form of one split seed pod, as height fields over the picture.

`along` runs down the pod's bent axis from stem to tip, and `across` from its belly to its back. Both are 0
in the middle of the pod, and a seed is about a third wide.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from PIL import Image

from ...arrays import Floats

SIDE = 320
SEED_RADIUS = 0.172
SEED_SPACING = 0.335
END_LENGTH = 0.42  # from the middle of the last seed to the end of the husk
BEAK_LENGTH = 0.07
TIP_LIFT, STEM_LIFT = 0.1, 0.06  # how far the two ends curl towards the back


@dataclass(frozen=True)
class Pod:
    """All that decides one picture."""

    file: str
    golden: bool
    seeds: int
    spotted: bool
    tilt: float  # degrees above the horizontal
    curve: float  # 1 / the radius of its bend; not 0
    size: float  # 1 fills the picture
    hue: float  # 0 to 1, within its ripeness
    grain: int  # the random seed of all finer variation

    @property
    def reach(self) -> float:
        """Half the length of the husk."""
        return SEED_SPACING * (self.seeds - 1) / 2 + END_LENGTH

    @property
    def seed_centres(self) -> Floats:
        return SEED_SPACING * (np.arange(self.seeds) - (self.seeds - 1) / 2)


@dataclass(frozen=True)
class Canvas:
    """Where each pixel of the picture lies on the pod."""

    along: Floats  # (SIDE, SIDE), as are all fields here
    across: Floats
    pixel: float  # the width of one


@dataclass(frozen=True)
class Surface:
    cover: Floats  # the share of each pixel that it covers
    height: Floats
    tone: Floats  # lighter or darker than the light alone would make it


@dataclass(frozen=True)
class Form:
    canvas: Canvas
    husk: Surface
    seeds: Surface
    stalk: Surface
    belly: Floats  # how far inside the husk's outer face each pixel lies; negative outside


@dataclass(frozen=True)
class _Outline:
    """The husk's cross-section at each pixel."""

    offset: Floats  # across, from the husk's middle line
    width: Floats  # from that line to the edge
    inside: Floats  # distance from the edge; negative outside
    below_lip: Floats  # distance from the near side of the split; positive on the belly
    in_split: Floats  # distance from either side of the split; negative outside it


def form_of(pod: Pod, random: Generator) -> Form:
    """The surfaces that `draw_pod` colours. `random` gives the finer variation."""
    canvas = _canvas(pod)
    outline = _outline(pod, canvas, random)
    return Form(
        canvas,
        _husk(pod, canvas, outline, random),
        _seeds(pod, canvas, outline, random),
        _stalk(pod, canvas, random),
        belly=np.minimum(outline.inside, outline.below_lip),
    )


def smoothstep(start: float, end: float, values: Floats) -> Floats:
    """0 before `start`, 1 past `end`, and smooth between."""
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def _canvas(pod: Pod) -> Canvas:
    # A longer pod is drawn smaller, but not by so much that it stops looking longer.
    scale = pod.size * (0.9 / pod.reach) ** 0.45
    axis = np.linspace(-1, 1, SIDE, dtype=np.float32) / scale
    x, y = _turned(axis[None, :], -axis[:, None], math.radians(pod.tilt))
    x, y = -x - 0.04, y + pod.curve * pod.reach**2 / 4  # centres the pod with its stem
    x, y = pod.curve * x, 1 - pod.curve * y  # from the centre of the bend, in radii
    return Canvas(np.arctan2(x, y) / pod.curve, (1 - np.hypot(x, y)) / pod.curve, 2 / (SIDE * scale))


def _outline(pod: Pod, canvas: Canvas, random: Generator) -> _Outline:
    along = np.linspace(-pod.reach, pod.reach + BEAK_LENGTH, 1000)
    swell = _ridge(along[:, None] - pod.seed_centres, 0.14).sum(axis=1)
    towards_end = np.clip(1 + (np.abs(along) - pod.reach) / 0.62, 0, None)
    body = (random.uniform(0.28, 0.295) + 0.012 * swell) * np.maximum(1 - towards_end**2.5, 0) ** 1.1
    beak = 0.002 + 0.03 * smoothstep(pod.reach + BEAK_LENGTH + 0.02, pod.reach - 0.07, along)
    width = np.cbrt(body**3 + beak**3)
    middle = -0.008 * swell + np.where(along > 0, TIP_LIFT, STEM_LIFT) * towards_end**3
    back = middle + 0.97 * width - 0.026
    gape = random.uniform(0.29, 0.31) * (1 - (np.abs(along) / (pod.reach - 0.07)) ** 2.8)

    def spread(profile: Floats) -> Floats:
        return np.interp(canvas.along, along, profile).astype(np.float32)

    offset, half_width = canvas.across - spread(middle), spread(width)
    from_edge = (half_width - np.abs(offset)) / spread(np.hypot(1, np.gradient(width, along)))
    from_ends = np.minimum(canvas.along - float(along[0]), float(along[-1]) - canvas.along)
    below_lip = spread(back - gape) - canvas.across
    in_split = np.minimum(-below_lip, spread(back) - canvas.across)
    return _Outline(offset, half_width, np.minimum(from_edge, from_ends), below_lip, in_split)


def _husk(pod: Pod, canvas: Canvas, outline: _Outline, random: Generator) -> Surface:
    """A rounded shell with a pale lip round a dark hollow."""
    hollow = smoothstep(-canvas.pixel, canvas.pixel, outline.in_split)
    lip = _ridge(outline.in_split + 0.01, 0.013)
    skin = _noise(random, 170)
    if pod.golden:  # fibres stand out as a husk dries
        skin += 1.8 * np.sin(24 * outline.offset / outline.width + 0.7 * _noise(random, 14))
    height = 0.6 * _arch(outline.offset, outline.width) + 0.005 * lip + 0.00026 * skin
    tone = 0.13 + 0.18 * lip + 0.015 * _noise(random, 9) + 0.01 * skin
    tone -= hollow * (0.62 + 0.36 * smoothstep(0, 0.06, outline.in_split))
    tone -= 0.3 * smoothstep(-0.06, BEAK_LENGTH, canvas.along - pod.reach)
    return Surface(smoothstep(-canvas.pixel, canvas.pixel, outline.inside), height, tone)


def _seeds(pod: Pod, canvas: Canvas, outline: _Outline, random: Generator) -> Surface:
    """A row of balls, tucked behind the near lip and in its shade."""
    depth = np.full_like(canvas.along, -1)  # radius² - distance², for the nearest ball
    for centre in pod.seed_centres.tolist():
        radius = SEED_RADIUS * random.uniform(0.96, 1.04) * (1 - 0.22 * (centre / pod.reach) ** 2)
        across = canvas.across - random.uniform(0.095, 0.11)
        depth = np.maximum(depth, radius**2 - (canvas.along - centre) ** 2 - across**2)
    inside = np.minimum(depth / (2 * SEED_RADIUS), -outline.below_lip)
    height = np.sqrt(np.maximum(depth, 0) + 0.001) + 0.0001 * _noise(random, 120)
    tone = 0.17 - 0.42 * smoothstep(-0.075, 0.02, outline.below_lip) - 0.12 * smoothstep(0.1, 0.03, height)
    return Surface(smoothstep(-canvas.pixel, canvas.pixel, inside), height, tone)


def _stalk(pod: Pod, canvas: Canvas, random: Generator) -> Surface:
    """A bent stem, and three pointed sepals that fan out from it over the husk."""
    along, across = canvas.along + pod.reach + 0.025, canvas.across - STEM_LIFT - 0.005
    length = random.uniform(0.11, 0.15)
    offset = across + 0.25 * along - random.uniform(-2, 4) * along**2
    width = 0.021 + 0.007 * smoothstep(0.07 - length, -length, along)
    inside = np.minimum(width - np.abs(offset), np.minimum(along + length + 0.4 * offset, 0.06 - along))
    height = 0.8 * _arch(offset, width)
    for angle in np.add((-0.95, -0.3, 0.45), random.normal(0, 0.05, 3)).tolist():
        outward, sideways = _turned(along, across, angle)
        share = outward / random.uniform(0.19, 0.23)
        sepal = 0.165 * share * (1 - share) - np.abs(sideways)
        inside = np.maximum(inside, sepal)
        height = np.maximum(height, 0.55 * sepal)
    return Surface(smoothstep(-canvas.pixel, canvas.pixel, inside), height, 0.025 * _noise(random, 70) - 0.06)


def _turned(x: Floats, y: Floats, angle: float) -> tuple[Floats, Floats]:
    """The same points, on axes turned anticlockwise by `angle` radians."""
    return math.cos(angle) * x + math.sin(angle) * y, math.cos(angle) * y - math.sin(angle) * x


def _noise(random: Generator, cells: int) -> Floats:
    """Smooth noise of about unit size, with `cells` bumps across the picture."""
    coarse = Image.fromarray(random.standard_normal((cells, cells), dtype=np.float32))
    return np.array(coarse.resize((SIDE, SIDE), Image.Resampling.BICUBIC))


def _arch(offset: Floats, width: Floats) -> Floats:
    """A half circle, stopped just short of vertical so that its rim does not sparkle."""
    return np.sqrt(np.maximum(width**2 - offset**2, 0) + 0.02 * width**2)


def _ridge(offset: Floats, width: float) -> Floats:
    return np.exp(-np.minimum((offset / width) ** 2, 30))
