"""The labels of another map of the same items, joined to this one's. Who said what is kept."""

from dataclasses import dataclass, replace

import pandas as pd

from ..errors import InputError
from ..identity import identities_of, match
from ..snapshot import Snapshot
from ..wording import counted
from .records import Records

HERE = "this map"  # stands for the author of a label that has none


@dataclass(frozen=True)
class Merged:
    groups: dict[str, str]
    records: Records
    remark: str


def merged(ours: Snapshot, theirs: Snapshot, name: str) -> Merged:
    """Where the two disagree, our label stays and the item is `disputed`. `name` is the other map's."""
    their_labels, our_labels = _decided(theirs), _decided(ours)
    labels = {theirs.collection.row_of[item]: label for item, label in their_labels.items()}
    found = match(identities_of(theirs.collection), identities_of(ours.collection), labels)
    # Between two maps, a name alone is no evidence: every camera has a DSC_0001.
    here = {
        theirs.collection.ids[old]: ours.collection.ids[new]
        for old, new in found.pairs.items()
        if old not in found.by_name
    }
    if not their_labels:
        raise InputError(f"“{name}” has no labels to merge. Choose a map that has been taught.")
    if not here.keys() & their_labels.keys():
        raise InputError(
            f"None of the labelled items of “{name}” is on this map. Choose a map of the same items."
        )

    def moved(by_id: dict[str, str]) -> dict[str, str]:
        return {here[item]: value for item, value in by_id.items() if item in here}

    arriving, records, other = moved(their_labels), ours.state.records, theirs.state.records
    conflicts = [item for item, label in arriving.items() if our_labels.get(item, label) != label]
    said = _said(ours, conflicts, HERE)
    in_conflict = set(conflicts)
    their_own = [
        item for item in their_labels if item in theirs.state.groups or here.get(item) in in_conflict
    ]
    for author, words in _said(theirs, their_own, name).items():
        mine, words = said.get(author, {}), moved(words)
        differs = any(mine.get(item, label) != label for item, label in words.items())
        signed = f"{author}, in {name}" if differs else author  # two laptops often have one login name
        said[signed] = said.get(signed, {}) | words

    def agreed(by_id: dict[str, str]) -> dict[str, str]:
        return {item: value for item, value in moved(by_id).items() if item not in in_conflict}

    records = replace(
        records,
        said=said,
        checks=agreed(other.checks) | records.checks,
        checkers=agreed(other.checkers) | records.checkers,
        disputed=list(dict.fromkeys([*records.disputed, *conflicts])),
    )
    new = len(arriving.keys() - our_labels.keys())
    remark = (
        f"{new:,} new, {len(arriving) - new - len(conflicts):,} the same, {len(conflicts):,} in conflict."
    )
    remark += " Those keep this map's label until someone decides." if conflicts else ""
    if strangers := len(their_labels) - len(arriving):
        remark += f" {counted(strangers, 'labelled item')} of “{name}” could not be found here."
    return Merged(ours.state.groups | agreed(theirs.state.groups) | ours.state.groups, records, remark)


def conflicts_in(snapshot: Snapshot) -> pd.DataFrame:
    """A row for each thing that was said of each disputed item: its `id`, the `group`, and `by` whom."""
    records = snapshot.state.records
    disputed = [item for item in records.disputed if item in snapshot.collection.row_of]
    rows = [
        (item, own[item], author) for item in disputed for author, own in records.said.items() if item in own
    ]
    return pd.DataFrame(rows, columns=["id", "group", "by"])


def _decided(snapshot: Snapshot) -> dict[str, str]:
    checks = snapshot.state.records.checks
    return {
        item: name for item, name in checks.items() if item in snapshot.collection.row_of
    } | snapshot.state.groups


def _said(snapshot: Snapshot, items: list[str], nobody: str) -> dict[str, dict[str, str]]:
    """Each author's labels. The `items` are sure to have an author, who is `nobody` failing a better."""
    records, labels = snapshot.state.records, _decided(snapshot)
    said, authors = {author: dict(own) for author, own in records.said.items()}, records.authors(labels)
    for item in items:
        if item not in authors:
            said.setdefault(records.checkers.get(item) or nobody, {})[item] = labels[item]
    return said
