"""Which of the items that are being added are on the map already."""

from collections import Counter

from ..collection import Collection
from ..errors import InputError
from ..wording import counted
from .literature.references import DOI, plain_letters

NOUNS = {"images": "picture", "documents": "document"}  # two rows of numbers may be equal by chance


def without_repeats(more: Collection, present: Collection) -> tuple[Collection, list[str]]:
    """The items of `more` that `present` lacks, and a note on the others. None new is an `InputError`."""
    if more.kind not in NOUNS:
        return more, []
    known = set().union(*_marks(present))
    new = [item for item, marks in zip(more.ids, _marks(more), strict=True) if not marks & known]
    repeats = len(more) - len(new)
    if not repeats:
        return more, []
    some, verb = counted(repeats, NOUNS[more.kind]), "is" if repeats == 1 else "are"
    if not new:
        raise InputError(f"Nothing in “{more.name}” is new: its {some} {verb} on the map already.")
    return more.subset(new), [f"Left out {some} that {verb} on the map already."]


def _marks(collection: Collection) -> list[set[str]]:
    """For each item, what it would be known by in another file."""
    if collection.kind == "images":
        return [{collection.pictures[item].content} for item in collection.ids]
    dois = _dois(collection)
    uses = Counter(dois)  # the chapters of a book, or the passages of a paper, may share one
    return [
        {f"{plain_letters(collection.title(item))}\n{plain_letters(collection.texts[item])}"}
        | ({doi} if doi and uses[doi] == 1 else set())
        for item, doi in zip(collection.ids, dois, strict=True)
    ]


def _dois(collection: Collection) -> list[str]:
    """For each item, its DOI without any prefix, or "". Each added file may spell the header its own way."""
    columns = [header for header in collection.metadata if str(header).casefold() == "doi"]
    found = (DOI.search(" ".join(map(str, cells))) for cells in collection.metadata[columns].to_numpy())
    return [match[0].casefold() if match else "" for match in found]
