"""Merging two snapshots without a history, as it was offered before labels were kept in a log."""

from dataclasses import dataclass, replace

from ..labels import Draft, Entry, Log, write_differences
from ..review.merging import Merger
from ..review.records import Records
from ..snapshot import Snapshot


@dataclass(frozen=True)
class Merged:
    """The labels of both maps together, and a remark on how many were new and how many in conflict."""

    groups: dict[str, str]
    records: Records
    remark: str


def merged(ours: Snapshot, theirs: Snapshot, name: str) -> Merged:
    """Return both maps' labels. Where the two disagree, ours stays and the item is `disputed`."""
    log, state = Log(), ours.state
    draft = Draft(log, Entry(step=0))
    write_differences(draft, ({}, Records()), (state.groups, state.records), ("group", ""), state.ids, list)
    log.extend(draft.entries, 0)
    draft = Draft(log, Entry(step=1))
    remark = Merger.of(
        Snapshot(ours.collection, replace(state, records=log.at(len(log))[1])), theirs, name
    ).write(draft, 0)
    log.extend(draft.entries, len(log))
    return Merged(*log.at(len(log)), remark)
