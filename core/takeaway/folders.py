"""Copies of the pictures, in a folder for each group. The originals are only read."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from ..arrays import Mask
from ..errors import InputError
from ..progress import Progress, silent
from ..snapshot import SURE, Snapshot

MAX_NAME_BYTES = 120
RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows


def file_names(texts: Iterable[str], suffixes: Iterable[str] | None = None) -> list[str]:
    """Names that every system allows, that lead nowhere else, and that differ in more than their case."""
    names, taken, texts = [], set[str](), list(texts)
    for text, suffix in zip(texts, suffixes or [""] * len(texts), strict=True):
        stem = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]', "_", text).encode(errors="replace")[:MAX_NAME_BYTES]
        plain = stem.decode(errors="ignore").strip(" .") or "_"
        plain = f"_{plain}" if RESERVED.fullmatch(plain) else plain
        name, number = plain + suffix, 1
        while name.casefold() in taken:
            name = f"{plain} ({(number := number + 1)}){suffix}"
        taken.add(name.casefold())
        names.append(name)
    return names


def by_group(snapshot: Snapshot, shown: Mask | None = None) -> dict[str, list[str]]:
    """The ids for each `GROUP/SOURCE`, so that what a person said is never mixed with a guess."""
    labels = snapshot.labels if shown is None else snapshot.labels[shown]
    if snapshot.guesses is None:
        raise InputError("There are no groups yet. Sort a few items into piles, or label some.")
    groups = list(dict.fromkeys([*snapshot.members, *labels["group"]]))
    folders = labels["group"].map(dict(zip(groups, file_names(groups), strict=True)))
    sources = labels["source"].where(labels["confidence"] >= SURE, "guessed, not sure")
    return {
        f"{folder}/{source}": list(part.index)
        for (folder, source), part in labels.groupby([folders, sources])
    }


def pictures_by_group(snapshot: Snapshot, shown: Mask | None = None) -> dict[str, Path]:
    """Each picture's file, by the path that its copy gets."""
    pictures, files = snapshot.collection.pictures, dict[str, Path]()
    for folder, items in by_group(snapshot, shown).items():
        paths = {  # a picture may have a file for each channel
            f"{item}/{path.name}" if number else item: path
            for item in items
            if item in pictures
            for number, path in enumerate(pictures[item].files)
        }
        suffixes = [path.suffix if re.fullmatch(r"\.\w{1,5}", path.suffix) else "" for path in paths.values()]
        stems = (
            PurePosixPath(item).name.removesuffix(suffix)
            for item, suffix in zip(paths, suffixes, strict=True)
        )
        files |= {
            f"{folder}/{name}": path
            for name, path in zip(file_names(stems, suffixes), paths.values(), strict=True)
        }
    if gone := next((path for path in files.values() if not path.is_file()), None):
        raise InputError(f"{gone.name} has gone since the map was opened. Put it back, or restart Steermap.")
    return files


def copy_pictures(snapshot: Snapshot, folder: Path, progress: Progress = silent) -> None:
    """Into `folder`, which must not exist yet."""
    files = pictures_by_group(snapshot)
    folder.mkdir(parents=True)
    for done, (name, path) in enumerate(files.items()):
        progress("Copying the pictures", done, len(files))
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, folder / name)
