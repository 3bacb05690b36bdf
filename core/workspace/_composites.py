"""Keeps a label when the file that it was given to becomes one plane or channel of a composite."""

from collections.abc import Container, Sequence
from dataclasses import replace

from ..collection import Collection
from ..identity import Matching


def with_labelled_parts(
    found: Matching, collection: Collection, former: Sequence[str], labelled: Container[int]
) -> Matching:
    """Pair each composite with a labelled former item among its files, unless it has a label already.

    Args:
        found: The pairs of former and present rows.
        collection: The present items.
        former: The ids of the items that the source had, by row.
        labelled: The former rows that have a label.
    """
    lost = {item: row for row, item in enumerate(former) if row in labelled and row not in found.pairs}
    old_of = {new: old for old, new in found.pairs.items()}
    for item, picture in collection.pictures.items() if lost else ():
        new, depth = collection.row_of[item], item.count("/") + 1
        parts = ["/".join(path.parts[-depth:]) for path in picture.files[1:]]
        if old_of.get(new, -1) not in labelled and (part := next(filter(lost.__contains__, parts), None)):
            old_of[new] = lost.pop(part)
    return replace(found, pairs={old: new for new, old in old_of.items()})
