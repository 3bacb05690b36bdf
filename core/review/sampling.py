"""The random sample that is checked.

A draw puts the items that nobody has looked at in a random order, and is stored with its first answer. The
sample is the start of that order. So no item is picked or passed over for how it looks, and nothing that is
labelled, renamed or added later changes which items the sample stands for. To sharpen a comparison, each
subgroup is followed further down the same order. All questions about a collection share that order, so their
samples overlap as far as they can.
"""

import heapq
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask, Rows
from ..errors import InputError
from ..labels import random_order
from ..snapshot import Snapshot
from ._answers import Known, known_of, marked, places_of
from ._subgroups import Columns, named_columns, remaining_columns, subgroups_of
from .estimation import UNKNOWN
from .filters import MAX_VALUES, categories, question_of
from .records import Draw

ANSWERED = 0.5  # past a gap, at least this share of the items must have an answer to be in the sample
JOINING = 10  # first answers within so many places of an order's start are what several people give anyway


def _no_items() -> Mask:
    return np.empty(0, bool)


@dataclass(frozen=True, eq=False)
class Sample:
    """Each array has an entry for every item."""

    batch: Rows  # items with the same number had the same chance to be drawn
    is_sampled: Mask  # whether it was drawn and its group is known
    waiting: list[Rows]  # of each draw, the rows yet to check, in its order
    orders: list[Rows] = field(default_factory=list)  # of each draw, all its rows
    is_drawn: Mask = field(default_factory=_no_items)  # as `is_sampled`, with the skipped and the outdated
    in_frame: Mask = field(default_factory=_no_items)  # whether it is in any draw
    accepted_as: Rows = field(default_factory=lambda: np.empty(0, np.intp))  # see `_accepted_as`
    known: Known | None = None

    def next(self, count: int, part_of: Rows | None = None, sizes: Floats | None = None) -> Rows:
        """Return the rows to check next. Each draw gets its share of the sample, by its size.

        With `part_of`, which numbers each item's subgroup, only the items of those subgroups are offered,
        and each subgroup gets a share of the checks in proportion to its entry of `sizes`. Drawn items whose
        answer is missing or outdated always come first.
        """
        if not self.waiting:
            return np.empty(0, np.intp)
        turn = np.zeros(len(self.batch))
        for order in self.orders or self.waiting:
            parts = pd.Series(order).groupby(np.zeros(len(order)) if part_of is None else part_of[order])
            turn[order] = (parts.cumcount() + 0.5) / parts.transform("size")
        rows = np.concatenate(self.waiting)
        is_owed = self.is_drawn[rows] if self.orders else np.zeros(len(rows), bool)
        if part_of is not None and sizes is not None:
            items = np.bincount(part_of[self.in_frame & (part_of != UNKNOWN)], minlength=len(sizes))
            turn = np.where(part_of == UNKNOWN, np.inf, turn * (items / sizes)[part_of])
        ranked = rows[np.argsort(np.where(is_owed, -1, turn[rows]), kind="stable")]
        return ranked[: min(count, (is_owed | np.isfinite(turn[rows])).sum())]


def sample_of(snapshot: Snapshot, seed: int) -> Sample:
    """Return the sample of the stored draws, and of the one that the next answer would store."""
    known, count, records = known_of(snapshot), len(snapshot.collection), snapshot.state.records
    draws, splits = [*records.draws, *_draw_of_the_rest(snapshot, seed, known)], []
    # If a column has gone, the extra checks are a sample as far as the other columns account for them.
    for columns in {tuple(remaining_columns(snapshot, draw.columns)) for draw in draws} - {()}:
        with suppress(InputError):  # the column has become a measurement
            splits.append(subgroups_of(snapshot, columns).part_of)
    is_true = known.truth.notna().to_numpy()

    batch, accepted_as, orders = np.full(count, UNKNOWN), np.full(count, UNKNOWN), []
    is_drawn = np.zeros(count, bool)
    for draw in draws:
        # An item belongs to the first draw that has it, and to none that was made after it was labelled.
        earlier = (item for item, given in records.given.items() if given.position < draw.position)
        is_out = (batch != UNKNOWN) | (marked(snapshot, earlier) & is_true & ~known.is_answered)
        places = places_of(snapshot, draw.items)
        is_here = (places != UNKNOWN) & ~is_out[places] & ~pd.Index(places).duplicated()
        if not len(rows := places[is_here]):
            continue
        depths = _depths(known.is_answered[rows], is_true[rows], [part_of[rows] for part_of in splits])
        is_drawn[rows] = np.arange(len(rows)) < depths
        batch[rows] = batch.max() + 1 + np.unique(depths, return_inverse=True)[1]
        accepted_as[rows] = _accepted_as(snapshot, draw)[is_here]
        orders.append(rows)
    is_due = ~is_true & (~known.is_answered | known.is_outdated)
    waiting, in_frame = [rows[is_due[rows]] for rows in orders], batch != UNKNOWN
    return Sample(batch.clip(0), is_drawn & is_true, waiting, orders, is_drawn, in_frame, accepted_as, known)


def rows_to_check(
    snapshot: Snapshot, seed: int, count: int, by: Columns = None, values: Sequence[str] = ()
) -> Rows:
    """Return the rows to check next.

    With columns `by`, such as a treatment and its plots, each value of the first gets as many checks, which
    its subgroups share equally. `values` of that first column limits the checks to those.
    """
    sample, columns = sample_of(snapshot, seed), _followed(snapshot, by)
    if not columns:
        return sample.next(count)
    subgroups = subgroups_of(snapshot, columns)
    arm, values = subgroups.values.iloc[:, 0], values if columns[0] == named_columns(by)[0] else ()
    is_wanted = arm.isin(categories(pd.Series(list(values), dtype=object))) if len(values) else arm.notna()
    part_of = np.where(is_wanted.to_numpy()[subgroups.part_of], subgroups.part_of, UNKNOWN)
    return sample.next(count, part_of, 1 / arm.map(arm.value_counts()).to_numpy(float))


def in_one_queue(snapshot: Snapshot, seed: int, queues: Sequence[Sequence[str]]) -> list[str]:
    """Merge the ids that several questions would check next, so that each question keeps its own order."""
    ids = snapshot.collection.ids
    place = np.argsort(_shared_order(snapshot, ids, seed))
    return list(dict.fromkeys(heapq.merge(*queues, key=lambda item: place[snapshot.collection.row_of[item]])))


def new_draws(
    snapshot: Snapshot, seed: int, by: Columns = None, answered: Collection[str] = ()
) -> list[Draw]:
    """Return the draws to store with the next answers, which were asked for by the columns `by`."""
    columns, draws = _followed(snapshot, by), _draw_of_the_rest(snapshot, seed, known_of(snapshot))
    draws = [_joining(snapshot, draw, answered) for draw in draws]
    is_new = columns and all(draw.columns != columns for draw in snapshot.state.records.draws)
    return [*draws, Draw([], columns=columns)] if is_new else draws


def _draw_of_the_rest(snapshot: Snapshot, seed: int, known: Known) -> list[Draw]:
    """Return a draw of the items that are in none and that nobody has looked at, if there are any."""
    records, ids = snapshot.state.records, snapshot.collection.ids
    is_free = ~marked(snapshot, chain.from_iterable(draw.items for draw in records.draws))
    rows = np.flatnonzero(is_free & (known.truth.isna().to_numpy() | known.is_answered))
    rows = rows[_shared_order(snapshot, [ids[row] for row in rows], seed)] if len(rows) else rows
    items, id_of = [ids[row] for row in rows], {group.name: group.id for group in records.groups}
    accepted = [
        id_of.get(snapshot.state.groups[item], "") if is_accepted else ""
        for item, is_accepted in zip(items, known.is_accepted[rows], strict=True)
    ]
    return [Draw(items, accepted=accepted if any(accepted) else [])] if items else []


def _shared_order(snapshot: Snapshot, ids: Sequence[str], seed: int) -> Rows:
    """Return the indices of `ids` in random order. Those that a question has drawn keep the draw's order.

    The random order goes by the ids, so it is only after files were renamed that a draw differs from it.
    """
    order, index = random_order(ids, seed), pd.Index(ids, dtype=object)
    for question in [snapshot, *reversed(snapshot.others().values())]:
        for draw in question.state.records.draws:
            places = pd.unique(index.get_indexer(pd.Index(draw.items, dtype=object)))
            order[np.isin(order, places)] = places[places != UNKNOWN]
    return order


def _joining(snapshot: Snapshot, draw: Draw, answered: Collection[str]) -> Draw:
    """Return `draw`, begun where another question's check stands, if that is where the first answers are.

    A random order is as random from there as from its start, and the two checks then go on together.
    """
    start = next((place for place, item in enumerate(draw.items) if item in answered), 0)
    for other in snapshot.others().values() if start > JOINING else ():
        said = {*other.state.groups, *(answer.item for answer in other.state.records.answers)}
        ahead = {answer.item for answer in other.state.records.answers} - {*draw.items[:start], *answered}
        if said.issuperset(draw.items[:start]) and ahead.isdisjoint(draw.items[start + 2 * len(answered) :]):
            items, accepted = ([*each[start:], *each[:start]] for each in (draw.items, draw.accepted))
            return Draw(items, accepted=accepted)
    return draw


def _accepted_as(snapshot: Snapshot, draw: Draw) -> Rows:
    """Return the group in which each item stood accepted at the draw, as an index into `Records.groups`."""
    ids = pd.Index([group.id for group in snapshot.state.records.groups], dtype=object)
    is_whole = len(draw.accepted) == len(draw.items)
    return ids.get_indexer(draw.accepted) if is_whole else np.full(len(draw.items), UNKNOWN)


def _followed(snapshot: Snapshot, by: Columns) -> list[str]:
    """Return the first of the columns `by` that make few enough subgroups for each to get checks.

    Another question is not followed, since its guesses change, and with them each item's chance to be drawn.
    """
    columns = [name for name in named_columns(by) if question_of(snapshot, name) is None]
    while columns and len(subgroups_of(snapshot, columns)) > MAX_VALUES:
        columns.pop()
    return columns


def _depths(is_answered: Mask, is_true: Mask, splits: list[Rows]) -> Rows:
    """Return how far down a draw's order the sample reaches in each item's subgroup.

    The arrays are in that order. An item that was labelled after the draw needs no answer. An answer far past
    the others was picked by hand, and is no part of the sample.
    """
    place, is_settled = np.arange(len(is_answered)), is_answered | is_true

    def unbroken(part_of: Rows) -> Rows:
        """Return the end of the run of settled items in each item's subgroup, up to its last answer."""
        stops, ends = np.full(part_of.max() + 1, len(place)), np.zeros(part_of.max() + 1, np.intp)
        np.minimum.at(stops, part_of[~is_settled], place[~is_settled])
        np.maximum.at(ends, part_of, (place + 1) * (is_answered & (place < stops[part_of])))
        return ends[part_of]

    depths = np.max([unbroken(part_of) for part_of in [np.zeros_like(place), *splits]], axis=0)
    # Past a gap, the sample goes on for as long as answers outweigh gaps, which then count as skips.
    is_stray = is_answered & (place >= depths)
    lead = ((1 - ANSWERED) * is_stray - ANSWERED * ~is_settled).cumsum()
    ends = place[is_stray & (lead >= lead[is_stray].max(initial=0))]
    return np.maximum(depths, ends.max(initial=-1) + 1)
