"""A pod's form -> its picture: coloured, lit from the upper left, and laid on a plain backdrop."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from PIL import Image, ImageChops, ImageFilter

from ...arrays import EPSILON, Floats, Mask
from .pod_shape import SIDE, Canvas, Form, Pod, Surface, form_of, smoothstep

BACKDROP = (250, 247, 240)
SHADOW = (112, 92, 62)
SHEEN = (255, 255, 236)
LIGHT = (-0.42, 0.50, 0.76)  # right, up, towards the viewer
HALFWAY = (-0.224, 0.266, 0.938)  # between the light and the viewer: the normal that glints

# Ramps from deep shade to full light. Shade shifts in hue, as in living tissue; grey would look dead.
# Each ripeness has a cool and a warm ramp, and a pod's `hue` lies between them.
GREENS = (
    ((12, 52, 26), (54, 126, 44), (112, 180, 64), (180, 220, 116)),
    ((22, 58, 18), (76, 134, 32), (136, 188, 54), (200, 226, 112)),
)
GOLDS = (
    ((88, 50, 14), (188, 132, 36), (232, 186, 70), (252, 228, 142)),
    ((92, 46, 14), (192, 120, 34), (234, 172, 62), (253, 218, 132)),
)
STALK = ((22, 44, 18), (52, 88, 32), (96, 130, 50), (160, 180, 96))
SPOT = ((34, 16, 10), (56, 26, 16), (78, 38, 22), (108, 58, 34))
SPOT_HALO = (0.95, 0.76, 0.55)  # the share of red, green and blue that is left beside a spot


@dataclass(frozen=True)
class Drawing:
    image: Image.Image
    body: Mask  # the pod, without its shadow
    spots: Mask


def draw_pod(pod: Pod) -> Drawing:
    """The same description gives the same pixels, and `spotted` changes nothing but the spots."""
    random = np.random.default_rng(pod.grain)
    form = form_of(pod, random)
    cool, warm = np.array(GOLDS if pod.golden else GREENS)
    skin = cool + pod.hue * (warm - cool)
    gloss = 0.6 if pod.golden else 1.2
    spots = _spot_nearness(form, pod.seeds + 3, random) if pod.spotted else np.zeros((SIDE, SIDE))

    cover = np.maximum.reduce([form.husk.cover, form.seeds.cover, form.stalk.cover])
    pixels = np.array(_shadowed_backdrop(cover))
    for surface, ramp, shine in (
        (form.husk, skin, gloss),
        (form.seeds, skin, gloss + 0.4),
        (form.stalk, 0.3 * skin + 0.7 * np.array(STALK), 0.2),
    ):
        seen = surface.cover > 0  # colouring only these pixels is several times quicker
        light, sheen = _lit(surface, form.canvas, seen)
        colour = _ramp(ramp, light)
        if surface is form.husk:
            colour = _mix(colour, colour * SPOT_HALO, smoothstep(0.45, 1, spots[seen]))
            colour = _mix(colour, _ramp(SPOT, light), smoothstep(0.75, 1.25, spots[seen]))
        colour = _mix(colour, SHEEN, shine * sheen)
        pixels[seen] = _mix(pixels[seen].astype(float), colour, surface.cover[seen]).round()
    return Drawing(Image.fromarray(pixels), body=cover > 0.5, spots=spots > 1)


def _lit(surface: Surface, canvas: Canvas, seen: Mask) -> tuple[Floats, Floats]:
    """Diffuse light and sheen at the seen pixels, each from about 0 to 1."""
    down, right = (np.gradient(surface.height, canvas.pixel, axis=axis)[seen] for axis in (0, 1))
    normals = np.stack([-right, down, np.ones_like(down)], axis=1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    facing, glint = normals @ LIGHT, np.maximum(normals @ HALFWAY, 0)
    bounce = 0.25 * smoothstep(0.25, -0.5, facing)  # the backdrop lights the shaded side from below
    diffuse = 0.18 + 0.66 * np.maximum(facing, 0) + bounce + surface.tone[seen]
    return diffuse, (0.14 * glint**16 + 0.3 * glint**90) * smoothstep(-0.15, 0.05, surface.tone[seen])


def _spot_nearness(form: Form, count: int, random: Generator) -> Floats:
    """Above 1 inside a spot, and falling towards 0 away from it."""
    belly = (form.belly > 0) & (form.stalk.cover == 0)
    along, across = form.canvas.along[belly], form.canvas.across[belly]
    roomy = np.flatnonzero(form.belly[belly] > 0.06)
    nearness = np.zeros_like(along)
    # One spot to each stretch of the pod, so that chance never heaps them up at one end.
    for stretch in np.array_split(roomy[np.argsort(along[roomy])], count):
        centre, radius = random.choice(stretch), random.uniform(4.6, 7.6) * form.canvas.pixel
        x, y = along - along[centre], across - across[centre]
        angle = np.arctan2(y, x)
        wobble = sum(0.15 / lobes * np.sin(lobes * angle + random.uniform(0, 7)) for lobes in (2, 3, 7))
        nearness = np.maximum(nearness, radius * (1 + wobble) / (np.hypot(x, y) + EPSILON))
    field = np.zeros_like(form.belly)
    field[belly] = nearness
    return field


def _shadowed_backdrop(cover: Floats) -> Image.Image:
    """A wide, faint shadow and a tight, dark one. Beyond them the backdrop is exactly uniform."""
    image = Image.new("RGB", (SIDE, SIDE), BACKDROP)
    for strength, blur in ((0.3, 6), (0.35, 2)):
        outline = Image.fromarray((255 * strength * cover).astype(np.uint8))
        cast = ImageChops.offset(outline, blur * 2 // 3, blur)
        image.paste(SHADOW, mask=cast.filter(ImageFilter.GaussianBlur(blur)))
    return image


def _ramp(colours: ArrayLike, light: Floats) -> Floats:
    channels = np.transpose(colours)
    stops = np.linspace(0, 1, channels.shape[1])
    return np.stack([np.interp(light, stops, channel) for channel in channels], axis=1)


def _mix(under: Floats, over: ArrayLike, share: Floats) -> Floats:
    return under + (np.asarray(over) - under) * share[:, None]
