"""One seed pod, modelled as a height field and lit from the upper left.

Lengths are in half widths of the picture. `along` runs from the stem to the tip, and `across` from the
belly to the seam.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageFilter

from ...arrays import Floats

SIDE = 320
PIXEL = 2 / SIDE
BACKDROP = (250, 247, 240)
SHADOW = (112, 92, 62)
LIGHT = (-0.42, 0.50, 0.76)  # right, up, towards the viewer
HALFWAY = (-0.224, 0.266, 0.938)  # between the light and the viewer: the normal that glints

# From deep shade to full light. Shade shifts in hue, as it does in translucent tissue; grey would look dead.
GREENS = (
    ((14, 56, 26), (44, 110, 40), (96, 164, 58), (168, 210, 104)),
    ((26, 64, 18), (68, 122, 30), (124, 176, 50), (192, 220, 104)),
)
GOLDS = (
    ((104, 64, 14), (182, 128, 28), (230, 184, 58), (252, 226, 128)),
    ((110, 54, 14), (186, 112, 28), (230, 166, 54), (252, 212, 120)),
)
STALK = ((44, 40, 16), (88, 84, 32), (136, 130, 56), (190, 180, 106))
SPOT = ((30, 14, 10), (54, 26, 16), (80, 40, 24), (112, 62, 36))
SPOT_HALO = (0.92, 0.66, 0.5)


@dataclass(frozen=True)
class Pod:
    file: str
    golden: bool
    seeds: int
    spotted: bool
    tilt: float  # degrees above the horizontal
    curve: float  # 1 / radius of its bend; not 0
    size: float  # 1 fills the picture
    hue: float  # 0 to 1, within its ripeness
    grain: int  # seeds all finer variation


@dataclass(frozen=True)
class Drawing:
    image: Image.Image
    body: NDArray[np.bool_]  # (SIDE, SIDE): the pixels of the pod, without its shadow
    spots: NDArray[np.bool_]  # (SIDE, SIDE)


@dataclass(frozen=True)
class _Part:
    cover: Floats  # the share of each pixel that it covers
    height: Floats
    tone: Floats  # lighter or darker than the light alone would make it


def draw_pod(pod: Pod) -> Drawing:
    """The same description gives the same pixels, and `spotted` changes nothing but the spots."""
    random = np.random.default_rng(pod.grain)
    reach = 0.19 * pod.seeds + 0.19 - 0.025 * (pod.seeds - 3)
    scale = pod.size * (0.76 / reach) ** 0.62
    along, across = _coordinates(pod, reach, scale)
    pixel = PIXEL / scale
    husk = _husk(along, across, pod.seeds, reach, pixel, random)
    stalk = _stalk(along + reach, across, pixel, random)

    cover = np.maximum(husk.cover, stalk.cover)
    seen = cover > 0
    cool, warm = np.array(GOLDS if pod.golden else GREENS)
    skin = cool + pod.hue * (warm - cool)
    light, sheen = _lit(husk, seen, pixel)
    colour = _ramp(skin, light)
    spots = np.zeros_like(cover)
    if pod.spotted:
        nearness = _spot_nearness(along[seen], across[seen], husk.height[seen], random)
        spots[seen] = _step(0.85, 1.15, nearness) * (husk.cover * (1 - stalk.cover))[seen]
        colour = _mix(colour, colour * SPOT_HALO, _step(0.5, 1.0, nearness))
        colour = _mix(colour, _ramp(SPOT, light), spots[seen])
    colour = _mix(colour, np.array((255, 255, 236)), sheen * (1 - 0.7 * spots[seen]))
    colour = _mix(
        colour,
        _ramp(0.3 * skin + 0.7 * np.array(STALK), _lit(stalk, seen, pixel)[0]),
        (stalk.cover / np.maximum(cover, 1e-6))[seen],
    )

    pixels = np.array(_shadowed_backdrop(cover))
    pixels[seen] = _mix(pixels[seen].astype(float), colour, cover[seen]).round().clip(0, 255)
    return Drawing(Image.fromarray(pixels), cover > 0.5, spots > 0.5)


def _coordinates(pod: Pod, reach: float, scale: float) -> tuple[Floats, Floats]:
    """Where each pixel lies along and across the pod's bent axis."""
    axis = np.linspace(-1, 1, SIDE, dtype=np.float32) / scale
    right, up = axis[None, :], -axis[:, None]
    cos, sin = float(np.cos(np.radians(pod.tilt))), float(np.sin(np.radians(pod.tilt)))
    x = -(cos * right + sin * up) - 0.05
    y = cos * up - sin * right + pod.curve * reach**2 / 4
    along = np.arctan2(pod.curve * x, 1 - pod.curve * y) / pod.curve
    return along, (1 - np.hypot(pod.curve * x, 1 - pod.curve * y)) / pod.curve


def _husk(
    along: Floats, across: Floats, seeds: int, reach: float, pixel: float, random: np.random.Generator
) -> _Part:
    """A flat sheath, stretched over round seeds."""
    centres = 0.365 * (np.arange(seeds) - (seeds - 1) / 2) + random.normal(0, 0.006, seeds)
    plumpness = random.uniform(0.94, 1.06, seeds) * random.uniform(0.96, 1.06)
    stations = np.linspace(-reach - 0.1, reach + 0.1, 1000)
    swell = (plumpness * np.exp(-(np.abs((stations[:, None] - centres) / 0.145) ** 2.2))).sum(axis=1)
    ends = np.clip((np.abs(stations) - centres[-1]) / (reach - centres[-1]), 0, None)
    taper = np.cos(np.minimum(ends, 1) * np.pi / 2) ** 1.15
    beak = np.where(stations < 0, 0.03, 0.022) * np.clip(
        (reach + 0.07 * np.sign(stations) - np.abs(stations)) / 0.12 + (stations < 0), 0, 1
    )
    widths = ((0.108 + 0.082 * swell) ** 3 * taper**3 + beak**3) ** (1 / 3)
    middles = -0.018 * swell + np.where(stations > 0, 0.05 * ends**3, 0)
    width = np.maximum(_along(along, stations, widths), 1e-4)
    offset = across - _along(along, stations, middles)
    side = np.clip(offset / width, -1, 1)
    slope = np.hypot(1, _along(along, stations, np.gradient(widths, stations)))
    cover = _step(-pixel, pixel, (width - np.abs(offset)) / slope) * (along > -reach) * (width > 0.002)

    sheath = 0.42 * width * np.sqrt(1.02 - side**2)
    domes = np.zeros_like(along)
    for centre, plump in zip(centres.tolist(), plumpness.tolist(), strict=True):
        radius = ((along - centre) / 0.178) ** 2 + ((across + 0.028) / 0.165) ** 2
        domes += 0.095 * plump * np.exp(-np.minimum(0.9 * radius + 1.0 * radius**2, 30))
    seam = np.exp(-(((side * width - 0.84 * width + 0.004) / 0.009) ** 2))
    groove = np.exp(-(((side * width - 0.84 * width + 0.022) / 0.009) ** 2))
    fine = _noise(random, 150)
    height = sheath + domes + 0.004 * seam - 0.002 * groove + 0.00028 * fine + 0.0005 * _noise(random, 36)
    tone = 1.7 * domes - 0.11 + 0.07 * seam - 0.10 * groove + 0.022 * _noise(random, 9) + 0.008 * fine
    return _Part(cover, height, tone - 0.3 * _step(reach - 0.08, reach + 0.07, along))


def _stalk(along: Floats, across: Floats, pixel: float, random: np.random.Generator) -> _Part:
    """A bent stem that opens into a cup of pointed sepals. `along` is 0 where the husk begins."""
    length = random.uniform(0.13, 0.18)
    offset = across - random.uniform(-1.5, 3) * np.minimum(along, 0) ** 2
    width = 0.019 + 0.006 * _step(-length + 0.05, -length, along) + 0.058 * _step(-0.04, 0.15, along)
    side = np.clip(offset / width, -1, 1)
    points = np.abs(np.abs(side * 2.6) % 2 - 1)
    inside = np.minimum(
        width - np.abs(offset),
        np.minimum(along + length + 0.4 * offset, 0.4 * (0.065 + 0.07 * points - along)),
    )
    return _Part(
        _step(-pixel, pixel, inside),
        0.8 * width * np.sqrt(1.02 - side**2),
        0.1 * points - 0.1 + 0.04 * _noise(random, 70),
    )


def _spot_nearness(along: Floats, across: Floats, height: Floats, random: np.random.Generator) -> Floats:
    """Above 1 inside a spot, falling towards 0 away from it. The spots are spread over the whole length."""
    face = np.flatnonzero(height > 0.05)
    stretches = np.array_split(face[np.argsort(along[face])], random.integers(6, 9))
    nearness = np.zeros_like(along)
    for stretch in stretches:
        for centre, radius in zip(
            random.choice(stretch, 2),
            (random.uniform(0.028, 0.044), random.uniform(0.01, 0.018)),
            strict=True,
        ):
            x, y = (along - along[centre]) / 1.12, across - across[centre]
            angle = np.arctan2(y, x)
            wobble = sum(0.06 * np.sin(lobes * angle + random.uniform(0, 7)) for lobes in (2, 3, 5))
            nearness = np.maximum(nearness, radius * (1 + wobble) / (np.hypot(x, y) + 1e-4))
    return nearness


def _lit(part: _Part, seen: NDArray[np.bool_], pixel: float) -> tuple[Floats, Floats]:
    """Diffuse light and sheen at the seen pixels, each from 0 to 1."""
    down, right = (slope[seen] for slope in np.gradient(part.height, pixel))
    normals = np.stack([-right, down, np.ones_like(down)], axis=1) / np.sqrt(1 + right**2 + down**2)[:, None]
    facing = normals @ LIGHT
    bounce = 0.3 * _step(0.25, -0.5, facing)  # the backdrop lights the shaded side from below
    glint = np.clip(normals @ HALFWAY, 0, 1)
    return 0.14 + 0.7 * np.maximum(facing, 0) + bounce + part.tone[seen], 0.14 * glint**16 + 0.3 * glint**90


def _shadowed_backdrop(cover: Floats) -> Image.Image:
    """A wide, faint shadow and a tight, dark one; beyond them the backdrop is exactly uniform."""
    image = Image.new("RGB", (SIDE, SIDE), BACKDROP)
    for strength, blur, shift in ((0.3, 6, 6), (0.35, 2, 2)):
        outline = Image.fromarray((255 * strength * cover).astype(np.uint8))
        image.paste(
            SHADOW,
            mask=ImageChops.offset(outline, shift * 2 // 3, shift).filter(ImageFilter.GaussianBlur(blur)),
        )
    return image


def _noise(random: np.random.Generator, cells: int) -> Floats:
    coarse = Image.fromarray(random.standard_normal((cells, cells), dtype=np.float32))
    return np.asarray(coarse.resize((SIDE, SIDE), Image.Resampling.BICUBIC))


def _along(along: Floats, stations: Floats, values: Floats) -> Floats:
    return np.interp(along, stations, values).astype(np.float32)


def _ramp(colours: Floats | tuple[tuple[int, int, int], ...], light: Floats) -> Floats:
    stops = np.linspace(0, 1, len(colours))
    return np.stack([np.interp(light, stops, channel) for channel in np.transpose(colours)], axis=1)


def _mix(under: Floats, over: Floats, share: Floats) -> Floats:
    return under + (over - under) * share[:, None]


def _step(start: float, end: float, values: Floats) -> Floats:
    """0 before `start`, 1 past `end`, and smooth between."""
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)
