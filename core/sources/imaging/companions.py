"""Picture files that are no items of their own: a RAW beside its JPEG, masks, and what tools made of them."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

import numpy as np

from ...pictures import Picture, UnreadablePictureError
from ...pixels.raw import RAW_SUFFIXES
from ...wording import counted, listed
from ..columns._names import GUID

Files = Mapping[str, Path]  # by id

MASK_WORD = (
    r"masks?|labels?|label_?ids|instance_?ids|seg|segs|segmentation\w*|gt|gtfine|ground_?truth|"
    r"annotations?|trimaps?|outlines?"
)
MASK_FOLDER = re.compile(rf"(?i)(?<![a-z])({MASK_WORD})(?![a-z])")
MASK_ENDING = re.compile(rf"(?i)([-_. ](cp_)?({MASK_WORD}))+$")
# What ilastik, Cellpose, Weka and their like put after the name of the picture that they worked on.
OUTPUT_ENDING = re.compile(
    r"(?i)[-_. ]+((simple|multicut|binary)[ _]segmentation|"
    r"(object[ _])?(probabilities|predictions?|identities)|"
    r"probability([ _]maps?)?|probs?|pred|uncertainty|classified([ _]image)?|"
    r"(cp|stardist)_\w+|flows?|dp|cellprob|"
    r"outlines?|overlay)([ _]stage[ _]\d)?([-_ ]?\d{1,3})?$"
)
THUMBNAIL = re.compile(r"(?i)[-_. ]?(?<![a-z])(thumb(nail)?s?|previews?)(?![a-z])[-_ ]?")
MIRRORED = 0.8  # the share of a set of masks that must have a picture of the same name
FLAT = 0.8  # the share of a mask's pixels that equal their neighbour; a photo has far fewer


def without_companions(files: Files, *, revised: bool = True) -> tuple[dict[str, Path], list[str]]:
    """Return the other files, and notes. Without `revised`, the rules before edition 3 hold."""
    notes = []
    for noun, find in (("thumbnail", _thumbnails), ("segmenter's output", _outputs)) if revised else ():
        if found := find(files):
            notes.append(
                f"Left out {counted(len(found), noun)} of the other pictures: {listed(sorted(found), 2)}."
            )
            files = {item: path for item, path in files.items() if item not in found}
    raws, masks = _doubled_raws(files), _masks(files)
    if raws:
        notes.append(
            f"Left out {counted(len(raws), 'RAW file')}: each is the same shot as a picture of its name."
        )
    if masks:
        notes.append(
            f"Left out {counted(len(masks), 'mask')} of the other pictures: {listed(sorted(masks), 2)}."
        )
    kept = {item: path for item, path in files.items() if item not in raws and item not in masks}
    if lone := sum(path.suffix.lower() in RAW_SUFFIXES for path in kept.values()):
        notes.append(f"{counted(lone, 'RAW file')} could only be seen by the camera's own preview.")
    return kept, notes


def flatness(path: Path) -> float:
    """The share of pixels that equal the next one."""
    try:
        pixels = np.asarray(Picture(path, "").load(512))
    except UnreadablePictureError:
        return 0
    return float((pixels[:, 1:] == pixels[:, :-1]).all(axis=2).mean()) if pixels.shape[1] > 1 else 0


def _outputs(files: Files) -> set[str]:
    """Return the files that are named as another picture is, with a segmenter's ending."""
    stems = {item: PurePosixPath(item).stem.casefold() for item in files}
    marked = {item: OUTPUT_ENDING.sub("", stem) for item, stem in stems.items() if OUTPUT_ENDING.search(stem)}
    originals = {
        name
        for item in (files.keys() - marked.keys() if marked else ())
        for name in (stems[item], stems[item].removesuffix(".ome"), PurePosixPath(item).name.casefold())
    }
    return {item for item, original in marked.items() if original in originals}


def _thumbnails(files: Files) -> set[str]:
    """Return the files that are named as thumbnails of others and are smaller; a class may be "thumb"."""

    def bare(item: str) -> str:
        return THUMBNAIL.sub("", GUID.sub("", item)).rpartition(".")[0].rpartition("/")[2].casefold()

    def area(item: str) -> int:
        try:
            return math.prod(Picture(files[item], "").load(10**6).size)
        except UnreadablePictureError:
            return 0

    marked = {item for item in files if THUMBNAIL.search(GUID.sub("", item))}
    originals = {bare(item): item for item in files if item not in marked} if marked else {}
    pairs = [(item, originals[bare(item)]) for item in sorted(marked) if bare(item) in originals]
    sample = pairs[:: len(pairs) // 4 + 1]
    return (
        {item for item, _ in pairs} if all(2 * area(small) <= area(big) for small, big in sample) else set()
    )


def _doubled_raws(files: Files) -> set[str]:
    """The two may also lie in folders called RAW and JPG."""
    raws = {item for item, path in files.items() if path.suffix.lower() in RAW_SUFFIXES}

    def shot(item: str) -> str:
        return re.sub(
            r"(^|/)(raws?|jpe?gs?|nef|cr[23]|arw|dng)(?=/)", "", item.casefold().rpartition(".")[0]
        ).lstrip("/")

    developed = {shot(item) for item in files if item not in raws} if raws else set()
    return {item for item in raws if shot(item) in developed}


def _masks(files: Files) -> set[str]:
    """Named as masks, mirroring other pictures, and looking like masks: a class may be called "mask" too."""
    sets: dict[str, dict[str, str]] = defaultdict(dict)  # by what marks them: the name of each one's picture
    others = set()
    for item in files:
        folder, _, name = item.rpartition("/")
        stem = name.rpartition(".")[0] or name
        if mark := MASK_ENDING.search(stem) or MASK_FOLDER.search(folder):
            sets[mark[0].casefold()][item] = MASK_ENDING.sub("", stem).casefold()
        else:
            others.add(stem.casefold())
    others |= {
        re.sub(r"[-_. ](img|image|raw|orig|original|leftimg8bit)$", "", stem) for stem in others if sets
    }

    def mirrors(item: str, stem: str) -> bool:  # one picture may have a folder of masks, one for each object
        return stem in others or "".join(PurePosixPath(item).parts[-3:-2]).casefold() in others

    return {
        item
        for members in sets.values()
        if np.mean([mirrors(*member) for member in members.items()]) >= MIRRORED
        and np.median([flatness(files[item]) for item in list(members)[:5]]) >= FLAT
        for item in members
    }
