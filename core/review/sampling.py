"""The random sample that is checked.

Every item has a lot, drawn from its id and the map's seed, and items are checked in the order of their lots.
So asking again gives the same items, and no item is picked or passed over for how it looks.
"""

import hashlib
import heapq
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ..snapshot import Snapshot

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


def sample_of(snapshot: Snapshot, seed: int) -> Sample:
    """An item that is labelled after its check stays in the sample, or those found wrong would drop out."""
    records, ids = snapshot.state.records, snapshot.collection.metadata.index
    key = hashlib.sha256(str(seed).encode()).hexdigest()[:16]
    plain = np.array([item.encode(errors="replace") for item in snapshot.collection.ids], object)
    order = np.argsort(pd.util.hash_array(plain, hash_key=key, categorize=False), kind="stable")
    batch = np.zeros(len(ids), np.intp)
    for number, items in enumerate(records.arrivals, 1):
        batch[ids.isin(items)] = number
    is_checked, is_given = ids.isin(list(records.checks)), ids.isin(list(snapshot.state.groups))

    is_sampled, waiting = np.zeros(len(ids), bool), []
    for number in range(len(records.arrivals) + 1):
        rows = order[(batch[order] == number) & (is_checked | ~is_given)[order]]
        is_dense = is_checked[rows].cumsum() >= ANSWERED * np.arange(1, len(rows) + 1)
        drawn = rows[: np.flatnonzero(is_dense & is_checked[rows]).max(initial=-1) + 1]
        is_sampled[drawn] = is_checked[drawn]
        waiting.append(rows[~is_checked[rows]])
    return Sample(batch, is_sampled, waiting)
