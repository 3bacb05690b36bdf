"""Pictures that are spread over several files: an OME series, or one file for each channel."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...names import unique
from ...pictures import MAKERS_SUFFIXES, Picture, UnreadablePictureError
from ...pixels._stacks import PROJECTED
from ...pixels.planes import Source
from ...wording import counted, listed
from ..columns._names import GUID
from ._plane_names import CHANNEL_MARKS, MOST_CHANNELS, Stack, channel_sets, stacks_of
from ._plane_names import STAINS as STAINS

Files = Mapping[str, Path]  # by id
Series = dict[str, tuple[Source, ...]]  # by the id of the first file

OME_NAME = re.compile(r"(?i)\.ome\.(tiff?|btf)$")
COMPLETE = 0.9  # before edition 3, the share of the files that must belong to a full set of channels


def in_series(
    files: Files, frame: int | None, *, revised: bool = True, least: int = 2
) -> tuple[dict[str, Path], Series, list[str]]:
    """Return the first file of each picture, the sources of those that have several, and notes.

    Args:
        files: The picture files, by id.
        frame: The time point, from 1.
        revised: False keeps the rules of reading before edition 3.
        least: How many pictures it takes to believe that names stand for channels or depths.
    """
    series, members, notes = _ome_series(files, frame)
    rest = {item: path for item, path in files.items() if item not in members}
    sets = (
        _plane_sets(rest, least)
        if revised
        else [{name: [item] for name, item in each.items()} for each in _channel_sets(rest)]
    )
    for each in sets:
        parts = [(name, item) for name, stack in each.items() for item in stack]
        series[parts[0][1]] = tuple(Source(name, files[item]) for name, item in parts)
        members |= {item for _, item in parts}
    if sets:
        notes += _set_notes(sets, [item for item in rest if item not in members])
    kept = {item: path for item, path in files.items() if item in series or item not in members}
    return kept, series, notes


def _set_notes(sets: list[dict[str, Stack]], alone: list[str]) -> list[str]:
    depths = [len(stack) for each in sets for stack in each.values()]
    channels = [f"the channels ({listed(list(sets[0]), MOST_CHANNELS)})"] if len(sets[0]) > 1 else []
    what = listed([*channels, *(["the planes"] if max(depths) > 1 else [])])
    how = f"; {PROJECTED}" if max(depths) > 1 else ""
    return [
        f"{counted(sum(depths), 'file')} are {what} of {counted(len(sets), 'picture')}{how}.",
        *(
            [f"{counted(len(alone), 'file')} made no full set, and so each is an item: {listed(alone, 3)}."]
            if alone
            else []
        ),
    ]


def _plane_sets(files: Files, least: int) -> list[dict[str, Stack]]:
    """Return, for each picture, the ids of each channel's files."""

    def fit(items: list[str], needs_depth: bool) -> bool:
        return _are_channels([files[item] for item in items], needs_depth)

    stacks = stacks_of(files)
    deep = [stack for stack in stacks.values() if len(stack) > 1]
    is_stacked = (
        len(deep) >= least
        and all(len({GUID.sub("", item) for item in stack}) == len(stack) for stack in deep)
        and all(fit(stack[:2], True) for stack in deep[:2])
    )
    if deep and not is_stacked:
        names = [GUID.sub("", item) for item in files]
        stacks = {
            name: [item]
            for name, item in zip(names if len(set(names)) == len(names) else files, files, strict=True)
        }
    sets = channel_sets(
        list(stacks), lambda names, deep: fit([stacks[name][0] for name in names], deep), least
    )
    if sets:
        return [{channel: stacks[name] for channel, name in each.items()} for each in sets]
    return [{"grey": stack} for stack in deep] if is_stacked else []


def by_position(files: Files, series: Series) -> tuple[dict[str, Path], Series, list[str]]:
    """Give each stage position or series of a microscope's file an id of its own, such as `a.lif/Series 2`.

    Returns:
        The file of each picture, `series` with the sources of those that are positions, and notes.
    """
    pictures, series, split = dict[str, Path](), dict(series), 0
    for item, path in files.items():
        names = []
        if item not in series and (path.suffix.lower() in MAKERS_SUFFIXES or OME_NAME.search(item)):
            with suppress(UnreadablePictureError):  # reading the picture says what is wrong with it
                names = Picture(path, "").positions()
        if len(names) < 2:
            pictures[item] = path
            continue
        split += 1
        own = unique(name.replace("/", "-") or f"position {at}" for at, name in enumerate(names, 1))
        for at, name in enumerate(own):
            pictures[f"{item}/{name}"], series[f"{item}/{name}"] = path, (Source("", path, at),)
    count = len(pictures) - len(files) + split
    note = f"Each position or series is an item: {counted(split, 'file')} gave {counted(count, 'picture')}."
    return pictures, series, [note] if split else []


def _ome_series(files: Files, frame: int | None) -> tuple[Series, set[str], list[str]]:
    """Also the ids of all their files. Only files of the same folder are followed."""
    series: Series = {}
    members, left = set[str](), Counter[str]()
    for item, path in files.items():
        if item in members or not OME_NAME.search(item):
            continue
        folder = item[: item.rfind("/") + 1]
        for pixels in _described(path):
            planes = [
                (
                    int(data.get("FirstT", 0)),
                    int(data.get("FirstC", 0)),
                    folder + name,
                    int(data.get("IFD", 0)),
                    int(data.get("PlaneCount", 1)),
                )
                for data in pixels.iterfind("{*}TiffData")
                for name in (each.get("FileName", "") for each in data.iterfind("{*}UUID"))
                if "/" not in name and folder + name in files
            ]
            parts = {part for _, _, part, _, _ in planes}
            if len(parts) < 2 or parts & members:
                continue
            times = sorted({time for time, *_ in planes})
            shown = times[min(frame or 1, len(times)) - 1]
            names = [each.get("Name") for each in pixels.iterfind("{*}Channel")]
            labels = dict(enumerate(names)) if all(names) and len(set(names)) == len(names) else {}
            sources = tuple(
                Source(
                    labels.get(channel) or f"channel {channel + 1}", files[part], page if count == 1 else None
                )
                for time, channel, part, page, count in sorted(planes)
                if time == shown
            )
            series[min(parts)], members = sources, members | parts
            left["depth was flattened by a maximum projection"] += len(sources) > len(
                {s.channel for s in sources}
            )
            left[f"only time point {times.index(shown) + 1} was used"] += len(times) > 1
    how = "".join(f"; {remark}" for remark, count in left.items() if count)
    note = f"{counted(len(members), 'file')} of OME series make {counted(len(series), 'picture')}{how}."
    return series, members, [note] if series else []


def _described(path: Path) -> list[ElementTree.Element]:
    """The `Pixels` of each image that the file describes."""
    from ...pixels.tiff import opened

    try:
        with opened(path) as tiff:
            found = ElementTree.fromstring(tiff.ome_metadata).findall(".//{*}Pixels")
        numbers = (
            data.get(name, "0")
            for each in found
            for data in each
            for name in ("FirstT", "FirstC", "IFD", "PlaneCount")
        )
        return found if all(map(str.isdecimal, numbers)) else []
    except Exception:  # reading the picture says what is wrong with it
        return []


def _channel_sets(files: Files) -> list[dict[str, str]]:
    """Return, for each picture, the id of each channel's file, by the rules before edition 3."""
    for mark, needs_depth in CHANNEL_MARKS:
        sets: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for item in files:
            if found := [*mark.finditer(item)][-1:]:
                name = GUID.sub("", found[0][0])
                sets[item[: found[0].start()], item[found[0].end() :]][name] = item
        usual, _ = max(
            Counter(map(frozenset, sets.values())).items(), key=lambda each: each[1], default=((), 0)
        )
        full = [dict(sorted(each.items())) for each in sets.values() if each.keys() == usual]
        is_complete = len(full) > 1 and len(full) * len(usual) >= COMPLETE * len(files)
        samples = ([files[item] for item in each.values()] for each in full[:2])
        if (
            is_complete
            and 1 < len(usual) <= MOST_CHANNELS
            and all(_are_channels(paths, needs_depth) for paths in samples)
        ):
            return full
    return []


def _are_channels(paths: list[Path], needs_depth: bool) -> bool:
    """Whether they are of one size, and each of one colour. Folders called red and green may be classes."""
    sizes = set()
    for picture in (Picture(path, "") for path in paths):
        try:
            planes = picture.planes()
            pixels = planes.pixels if planes else np.moveaxis(np.asarray(picture.load(10**6)), 2, 0)
        except UnreadablePictureError:
            return False
        lit = [band for band in pixels if band.any()]
        is_deep = planes or picture.path.suffix.lower() in (".tif", ".tiff")
        if (needs_depth and not is_deep) or not all(np.array_equal(band, lit[0]) for band in lit[1:]):
            return False
        sizes.add(pixels.shape[1:])
    return len(sizes) == 1
