"""Finds the files that are the planes of one picture, by the parts of their names that vary together."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import product

from ..columns._names import GUID, WELL

Stack = list[str]  # the ids of one channel's files, through the depth
Channels = dict[str, dict[str, tuple[str, str]]]  # by channel and by name: the text before and after it
Mark = tuple[re.Pattern[str], bool]  # how a channel is named, and whether only deep pixels make that sure

STAINS = (
    r"dapi|hoechst|e?gfp|[rcyb]fp|fitc|tritc|cy[357]|mcherry|txred|texasred|phalloidin|actin|tubulin|"
    r"brightfield|bf|dic|phase|trans|red|green|blue"
)
# In the order in which they are tried. Bare letters also number wells and weeks, so they need deep pixels.
CHANNEL_MARKS: tuple[Mark, ...] = (
    (re.compile(r"(?i)(?<![a-z])(ch|channel)[-_ ]?\d{1,2}(?!\d)"), False),
    (re.compile(rf"(?i)(?<![a-z])({STAINS})(?![a-z])"), False),
    (re.compile(r"(?i)(?<![a-z])w\d(?=\D|[0-9a-f]{8}-)[^/]*?(?=(_[st]\d+)*\.\w+$)"), True),
    (re.compile(r"(?<![A-Za-z])(c0?\d|(?<=\d)[dC]0?\d)(?=\.\w+$|_ORG)|(?<![^/])C\d(?=-)"), True),
)
DYES = (
    rf"{STAINS}|(alexa|af|atto|dylight)[-_ ]?(fluor)?[-_ ]?\d{{3}}|"
    r"(405|445|488|514|555|561|568|594|633|640|647)"
    r"(?!\d)|[3-9]\d\d ?(?-i:nm)|"
    r"texas red|bright field|dsred|tdtomato|mscarlet|venus|draq5|syto|wga|calcein|rhodamine|"
    r"mitotracker|agp|pi|tl|uv|chlorophyll|nir|rededge"
)
# Folders of these names are as often classes, so they count only in a file's own name.
ORGANELLES = r"(mito|nuc(lei|leus|lear)?|cyto(plasm)?|membrane|dna|rna|er)(?=[^/]*$)"
MORE_MARKS: tuple[Mark, ...] = (
    (re.compile(r"(?i)(?<![a-z])(wv|wave(length)?|chan|band)[-_ ]?[^/().]+"), True),
    (re.compile(rf"(?i)(?<![a-z\d])({DYES}|{ORGANELLES})(?![a-z])"), True),
    (re.compile(r"(?<![A-Za-z])c0{0,3}\d(?=(?i:_?(t|s|m|x|y|xy)\d[\d-]*)*\.\w+$)"), True),
    (re.compile(r"(?<![A-Za-z])(C=\d|(?<=--)C0\d|(?<=[\ds]_)C00\d|(?i:channel)0\d\d)"), True),
    (re.compile(r"(?<=[A-P]\d\d_s\d_)w\d(?=\.\w+$)"), False),  # after a well and a site, it is no week
    (re.compile(r"(?<=img_\d{9}_)[^/]+(?=\.\w+$)"), True),  # Micro-Manager's, under any name
)
COUNTERSTAIN = re.compile(r"(?i)dapi|hoechst")
STAIN_WORD = re.compile(r"(?i)(?<![^\W_])(?!merge|overlay|composite|mask)[^\W\d_][^\W_]*(-[^\W_]+)?")
DEPTH = re.compile(
    r"(?i)[-_ ]?(?<![a-z])(z|zs|zstep|zslice|zplane|plane)[-_ =]?\d+|(?:(?<=f\d\d)|(?<=f\d{3}))p\d+(?=-ch)"
)
BARE_DEPTH = re.compile(r"(img_\d{9}_[^/]+)_\d{3}(?=\.\w+$)")  # Micro-Manager's
BETWEEN_AXES = re.compile(r"(?<=_Z)(\d+_)C(?=\d+_T\d)")  # elsewhere, C1 may be a well or a control
MOST_CHANNELS = 8
COMPLETE = 0.5  # the share of the files that must belong to a full set of channels
SAMPLE = 200  # names, which show whether a mark is worth looking for in all
TOKEN = re.compile(r"\d+|[^\W\d_]+")
STAMP = 6  # digits, from which a number that no two files share is a time or a counter


def stacks_of(ids: Iterable[str]) -> dict[str, Stack]:
    """Return the files by their name without its depth and without any GUID."""
    stacks = defaultdict(list)
    for item in ids:
        name = BETWEEN_AXES.sub(r"\1c", BARE_DEPTH.sub(r"\1", GUID.sub("", item)))
        stacks[DEPTH.sub("", name)].append(item)
    return stacks


def channel_sets(
    names: list[str], fit: Callable[[list[str], bool], bool], least: int
) -> list[dict[str, str]]:
    """Return, for each picture, the name of each of its channels' files.

    Args:
        names: The files' paths.
        fit: Tells whether some files can be one picture's channels, given whether they must be deep.
        least: How many pictures it takes to believe the names.
    """
    sample = random.Random(0).sample(names, min(len(names), SAMPLE))
    marks = [
        (mark, needs_depth)
        for mark, needs_depth in (*CHANNEL_MARKS, *MORE_MARKS)
        if sum(bool(mark.search(name)) for name in sample) >= len(sample) / (MOST_CHANNELS + 2)
    ]
    ways = ((_marked, _as_written), (_marked, _what_varies), (_with_other_stains, _as_written))
    best: list[dict[str, str]] = []
    for (find, key), (mark, needs_depth) in product(ways, marks):
        sets: dict[object, dict[str, str]] = defaultdict(dict)
        for channel, rests in find(names, mark).items():
            for name, rest in key(rests).items():
                sets[rest][channel] = name
        counts = Counter(frozenset(each) for each in sets.values() if len(each) > 1)
        usual = max(counts, key=lambda each: counts[each] * len(each), default=frozenset())
        full = [dict(sorted(each.items())) for each in sets.values() if each.keys() == usual]
        covered = len(full) * len(usual)
        if (
            len(full) >= least
            and len(usual) <= MOST_CHANNELS
            and covered >= COMPLETE * len(names)
            and covered > sum(map(len, best))
            and all(fit(list(each.values()), needs_depth or key is _what_varies) for each in full[:2])
        ):
            best = full
            if covered == len(names):
                break
    return best


def _marked(names: list[str], mark: re.Pattern[str]) -> Channels:
    """Return the names by the channel that the last match of `mark` in each spells."""
    channels: Channels = defaultdict(dict)
    for name in names:
        if found := [*mark.finditer(name)][-1:]:
            channels[found[0][0]][name] = name[: found[0].start()], name[found[0].end() :]
    return channels


def _with_other_stains(names: list[str], mark: re.Pattern[str]) -> Channels:
    """Return the marked names, and those with another word, such as an antibody, in the mark's place.

    `GFP_1` and `WT_1` are two samples, so this takes a counterstain or three channels that are known.
    """
    channels = _marked(names, mark)
    if len(channels) < 3 and not any(map(COUNTERSTAIN.fullmatch, channels)):
        return {}
    frames = {rest for rests in channels.values() for rest in rests.values()}
    for name in (name for name in names if not mark.search(name)):
        for word in STAIN_WORD.finditer(name):
            if (rest := (name[: word.start()], name[word.end() :])) in frames:
                channels[word[0]][name] = rest
    return channels


def _as_written(rests: Mapping[str, tuple[str, str]]) -> Mapping[str, object]:
    return rests


def _what_varies(rests: Mapping[str, tuple[str, str]]) -> Mapping[str, object]:
    """Return what tells one channel's files apart, given the text before and after the channel in each.

    Whatever is the same in all of them, such as the light that goes with a filter, belongs to the channel.
    So does a time stamp. The folder, the first word and a well may be the sample's, and always count.
    """
    tokens = {}
    for name, (before, after) in rests.items():
        folder, _, own = before.rpartition("/")
        words = TOKEN.findall(own)
        start = len(TOKEN.findall(re.split(r"[_ ]", own)[0]))
        around = [*enumerate(words[start:], start - len(words)), *enumerate(TOKEN.findall(after))]
        tokens[name] = (folder, *words[:start], *WELL.findall(own)[:1]), around
    uses = Counter(token for _, around in tokens.values() for token in around)

    def tells(token: tuple[int, str], stamps_count: bool) -> bool:
        return uses[token] < len(rests) and (stamps_count or len(token[1]) < STAMP or not token[1].isdigit())

    for stamps_count in (False, True):
        keys = {
            name: (first, tuple(token[1] for token in around if tells(token, stamps_count)))
            for name, (first, around) in tokens.items()
        }
        if len(set(keys.values())) == len(keys):
            return keys
    return rests
