"""One grey scale for all of a collection's deep pictures, so that brighter stays brighter."""

import json
import random
from collections import Counter, defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass, field, replace

from ...errors import InputError
from ...options import Limits, Options, Setting
from ...pictures import Picture, UnreadablePictureError
from ...pixels.levels import COLOUR_NAMES, Rendering, own_limits, shared_limits
from ...threads import cores
from ...wording import counted, listed
from ..reading import Reading

NEVER_DEEP = frozenset({".jpg", ".jpeg", ".webp", ".gif", ".heic", ".bmp"})
BLOCK = 32  # pictures between two reports of progress
MOST_INSTRUMENTS = 6
BLACK = 0.05  # of the brightest picture
MOST_OFFERED = 60  # channels or frames


@dataclass(frozen=True)
class Profile:
    """What is kept of a picture's `Planes`."""

    layout: str
    limits: Limits
    has_own_white: bool
    names: list[str]
    frames: int
    remarks: list[str]
    size: str
    is_revised: bool = False


@dataclass(frozen=True)
class Scaled:
    pictures: dict[str, Picture]  # by id
    grey_scales: dict[str, Limits] = field(default_factory=dict)  # by layout
    notes: list[str] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)


def on_one_scale(pictures: Mapping[str, Picture], reading: Reading) -> Scaled:
    """The pictures with their renderings. A scale that the options hold already is kept."""
    options = reading.options
    profiles = {} if options.legacy else _profiles(pictures, reading)
    profiles = _by_instrument(profiles, dict(options.grey_scales or ()))
    by_layout = defaultdict(list)
    for profile in profiles.values():
        if not profile.has_own_white:
            by_layout[profile.layout].append(profile.limits)
    scales = {layout: shared_limits(each) for layout, each in by_layout.items()}
    scales |= dict(options.grey_scales or ())
    widest = max(profiles.values(), key=lambda profile: len(profile.limits), default=None)
    if widest and max(options.channels or [1]) > len(widest.limits):
        has = counted(len(widest.limits), "channel")
        raise InputError(
            f"These pictures have {has}, so there is no channel {max(options.channels or [1])}. "
            "Choose among those."
        )

    def limits_of(profile: Profile) -> Limits | None:
        if chosen := options.brightness_limits:
            return None if profile.has_own_white else (chosen,) * len(profile.limits)
        return None if profile.has_own_white or options.brightness == "each" else scales[profile.layout]

    seen = {
        item: pictures[item].seen_as(
            Rendering(limits_of(profile), options.channels, options.frame, profile.is_revised)
        )
        for item, profile in profiles.items()
    }
    if widest is None:
        return Scaled(dict(pictures), scales)
    remarks = Counter(remark for profile in profiles.values() for remark in profile.remarks)
    notes = [
        *_scale_notes({layout: scales[layout] for layout in by_layout}, options),
        *_channel_notes(widest, options),
        *(f"In {counted(count, 'picture')}, {remark}." for remark, count in remarks.items()),
    ]
    frames = max(profile.frames for profile in profiles.values())
    return Scaled({**pictures, **seen}, scales, notes, _settings(widest, frames, bool(by_layout), options))


def _profiles(pictures: Mapping[str, Picture], reading: Reading) -> dict[str, Profile]:
    """By id, of those that are not ordinary. Each file is measured once."""
    frame, revised = reading.options.frame, reading.options.follows(3)
    namespace = f"profile-{3 if revised else 2}/{frame}"
    maybe = {item: p for item, p in pictures.items() if p.sources or p.path.suffix.lower() not in NEVER_DEEP}
    distinct = {picture.content: picture for picture in maybe.values()}
    known = reading.cache.get(namespace, distinct)

    def measured(content: str) -> bytes | None:
        try:
            planes = distinct[content].planes(frame, revised=revised)
        except UnreadablePictureError:  # embedding says why, or Pillow can read it after all
            return None
        if planes is None:
            return b""
        is_set, names = (
            planes.white is not None,
            list(planes.names or (("red", "green", "blue") if planes.is_colour else ())),
        )
        profile = Profile(
            planes.layout,
            own_limits(planes),
            is_set,
            names,
            planes.frames,
            list(planes.remarks),
            "{2} × {1}".format(*planes.pixels.shape),
            planes.is_revised,
        )
        return json.dumps(astuple(profile)).encode()

    waiting = [content for content in distinct if content not in known]
    random.Random(0).shuffle(waiting)  # large and small files mixed, so that the progress is even
    with ThreadPoolExecutor(min(cores(), 4)) as pool:
        made: dict[str, bytes] = {}
        for start in range(0, len(waiting), BLOCK):
            reading.progress("Measuring the brightness", start, len(waiting))
            block = waiting[start : start + BLOCK]
            results = zip(block, pool.map(measured, block), strict=True)
            made |= {content: each for content, each in results if each is not None}  # a fault may pass
            if len(made) >= 30 * BLOCK or start + BLOCK >= len(waiting):
                reading.cache.put({namespace: made})
                known, made = known | made, {}
    return {item: Profile(*json.loads(known[p.content])) for item, p in maybe.items() if known.get(p.content)}


def _by_instrument(profiles: dict[str, Profile], kept: Mapping[str, Limits]) -> dict[str, Profile]:
    """Pictures of another size that would all be black are another instrument's, and get their own layout.

    Where the sizes are many, the pictures are crops of one instrument's.
    """
    brightest = defaultdict[str, dict[str, float]](dict)  # by layout and size
    for profile in profiles.values():
        sizes = brightest[profile.layout]
        sizes[profile.size] = max(sizes.get(profile.size, 0), *(high for _, high in profile.limits))

    def placed(profile: Profile) -> Profile:
        own, sizes = f"{profile.size}-pixel {profile.layout}", brightest[profile.layout]
        is_apart = len(sizes) <= MOST_INSTRUMENTS and sizes[profile.size] < BLACK * max(sizes.values())
        return (
            replace(profile, layout=own)
            if own in kept or (is_apart and profile.layout not in kept)
            else profile
        )

    return {item: placed(profile) for item, profile in profiles.items()}


def _scale_notes(scales: Mapping[str, Limits], options: Options) -> list[str]:
    if scales and options.brightness == "each":
        return ["Each picture has a grey scale of its own, so brightness cannot be compared between them."]
    notes = []
    for layout, limits in scales.items():
        shown = [options.brightness_limits] if options.brightness_limits else dict.fromkeys(limits)
        spans = listed(
            [f"{low if abs(low) > 1e-6 * abs(high) else 0:.5g} to {high:.5g}" for low, high in shown]
        )
        whose = ", channel by channel" if len(shown) > 1 else ""
        notes.append(f"All {layout} pictures share one grey scale, from black to white: {spans}{whose}.")
    return notes


def _channel_names(profile: Profile) -> list[str]:
    return profile.names or [f"channel {number}" for number in range(1, len(profile.limits) + 1)]


def _channel_notes(widest: Profile, options: Options) -> list[str]:
    every = _channel_names(widest)
    names = [every[number - 1] for number in options.channels or range(1, len(every) + 1)]
    if len(every) == 1 or (widest.layout.endswith("colour") and len(names) == 3):
        return []
    if len(names) == 1:
        return [f"Of {len(every)} channels, only {names[0]} counts."]
    if len(names) in COLOUR_NAMES and not widest.layout.endswith("colour"):
        names = [f"{name} in {colour}" for name, colour in zip(names, COLOUR_NAMES[len(names)], strict=True)]
    return [f"{len(names)} channels count, as one composite: {listed(names, 8)}."]


def _settings(widest: Profile, frames: int, has_scale: bool, options: Options) -> list[Setting]:
    settings, names = [], _channel_names(widest)
    if has_scale:
        choices = {"shared": "One scale for all", "each": "Each its own"}
        choices |= {str(options.brightness): str(options.brightness)} if options.brightness_limits else {}
        settings.append(
            Setting("brightness", "Brightness", options.brightness or "shared", tuple(choices.items()))
        )
    if len(names) > 1:
        numbered = tuple(enumerate(names, 1))
        settings.append(Setting("channels", "Channels", options.channels or tuple(dict(numbered)), numbered))
    if frames > 1:
        offered = sorted({*range(1, frames + 1, max(frames // MOST_OFFERED, 1)), options.frame or 1})
        each = ((None, "The usual one"), *((number, str(number)) for number in offered))
        settings.append(Setting("frame", "Time point or frame", options.frame, each))
    return settings
