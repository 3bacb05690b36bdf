"""The random sample that is checked.

Every item has a lot, drawn from its id and the map's seed, and items are checked in the order of their lots.
So asking again gives the same items, and no item is picked or passed over for how it looks.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from ..arrays import Mask, Rows
from ..labels import random_order
from ..snapshot import Snapshot
from .records import Draw

ANSWERED = 0.5  # the sample ends where fewer than this share of the drawn items have an answer


@dataclass(frozen=True, eq=False)
class Sample:
    """Each array has an entry for every item."""

    batch: Rows  # 0 for the items that were there at the first check
    is_sampled: Mask  # whether it was drawn and has an answer
    waiting: list[Rows]  # of each batch, the rows yet to check, in the order of their lots

    def next(self, count: int) -> Rows:
        """The rows to check next. Each batch gets its share of the sample, by its size."""
        answered = np.bincount(self.batch, self.is_sampled, len(self.waiting))
        turns = (
            zip(
                (done + 0.5 + np.arange(count)) / max(done + len(rows), 1),
                rows[:count].tolist(),
                strict=False,
            )
            for done, rows in zip(answered, self.waiting, strict=True)
        )
        return np.array([row for _, row in heapq.merge(*turns)][:count], np.intp)


def new_draws(snapshot: Snapshot, seed: int) -> list[Draw]:
    """Return the draws to store with the next answer: one of all the items that no stored draw holds."""
    drawn = {item for draw in snapshot.state.records.draws for item in draw.items}
    items = [item for item in snapshot.collection.ids if item not in drawn]
    return [Draw([items[index] for index in random_order(items, seed)])] if items else []


def sample_of(snapshot: Snapshot, seed: int) -> Sample:
    """An item that is labelled after its check stays in the sample, or those found wrong would drop out."""
    records, ids = snapshot.state.records, snapshot.collection.metadata.index
    is_checked, is_given = ids.isin(list(records.checks)), ids.isin(list(snapshot.state.groups))
    batch, is_sampled, waiting = np.zeros(len(ids), np.intp), np.zeros(len(ids), bool), []
    for number, draw in enumerate([*records.draws, *new_draws(snapshot, seed)]):
        order = (order := ids.get_indexer(draw.items))[order >= 0]
        batch[order] = number
        rows = order[(is_checked | ~is_given)[order]]
        is_dense = is_checked[rows].cumsum() >= ANSWERED * np.arange(1, len(rows) + 1)
        drawn = rows[: np.flatnonzero(is_dense & is_checked[rows]).max(initial=-1) + 1]
        is_sampled[drawn] = is_checked[drawn]
        waiting.append(rows[~is_checked[rows]])
    return Sample(batch, is_sampled, waiting)
