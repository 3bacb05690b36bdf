"""Pictures that are spread over several files: an OME series, or one file for each channel."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...pictures import Picture, UnreadablePictureError
from ...pixels.planes import Source
from ...wording import counted, listed

Files = Mapping[str, Path]  # by id
Series = dict[str, tuple[Source, ...]]  # by the id of the first file

STAINS = (
    r"dapi|hoechst|e?gfp|[rcyb]fp|fitc|tritc|cy[357]|mcherry|txred|texasred|phalloidin|actin|tubulin|"
    r"brightfield|bf|dic|phase|trans|red|green|blue"
)
# In the order in which they are tried. Bare letters also number wells and weeks, so they need deep pixels.
CHANNEL_MARKS = (
    (re.compile(r"(?i)(?<![a-z])(ch|channel)[-_ ]?\d{1,2}(?!\d)"), False),
    (re.compile(rf"(?i)(?<![a-z])({STAINS})(?![a-z])"), False),
    (re.compile(r"(?i)(?<![a-z])w\d(?=\D|[0-9a-f]{8}-)[^/]*?(?=(_[st]\d+)*\.\w+$)"), True),
    (re.compile(r"(?<![A-Za-z])(c0?\d|(?<=\d)[dC]0?\d)(?=\.\w+$|_ORG)|(?<![^/])C\d(?=-)"), True),
)
MOST_CHANNELS = 8
COMPLETE = 0.9  # the share of the files that must belong to a full set of channels


def in_series(files: Files, frame: int | None) -> tuple[dict[str, Path], Series, list[str]]:
    """The first file of each picture; the sources of those that have several; and notes."""
    series, members, notes = _ome_series(files, frame)
    rest = {item: path for item, path in files.items() if item not in members}
    sets = _channel_sets(rest)
    for each in sets:
        series[next(iter(each.values()))] = tuple(Source(name, files[item]) for name, item in each.items())
        members |= set(each.values())
    if sets:
        joined = counted(sum(map(len, sets)), "file")
        notes.append(
            f"{joined} are the channels ({listed(list(sets[0]), MOST_CHANNELS)}) of "
            f"{counted(len(sets), 'picture')}."
        )
    return (
        {item: path for item, path in files.items() if item in series or item not in members},
        series,
        notes,
    )


def _ome_series(files: Files, frame: int | None) -> tuple[Series, set[str], list[str]]:
    """Also the ids of all their files. Only files of the same folder are followed."""
    series: Series = {}
    members, left = set[str](), Counter[str]()
    for item, path in files.items():
        if item in members or not re.search(r"(?i)\.ome\.(tiff?|btf)$", item):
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
    """For each picture, the id of each channel's file."""
    for mark, needs_depth in CHANNEL_MARKS:
        sets: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for item in files:
            if found := [*mark.finditer(item)][-1:]:
                name = re.sub(r"(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", "", found[0][0])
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
