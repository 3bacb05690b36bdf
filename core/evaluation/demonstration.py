"""A round of drags that is worth watching, and the check that follows it."""

import numpy as np
import pandas as pd

from ..arrays import Rows
from ..exploration import Exploration
from ..history import Moves
from ..labels import is_automatic
from ..libraries import load_sklearn
from ..snapshot import Snapshot
from .analyst import ring
from .simulation import measured

DRAGS = 10  # about this many in all, and at least three a class
CHECKS = 30
REACH = np.array([1.25, 0.95])  # screens are wider than they are high
PILE_RADIUS = 0.16  # how far the members of a pile lie from its centre, so that each can be seen


def demonstration(snapshot: Snapshot, labels: pd.Series) -> Moves:
    """Varied members of each class, piled on the side of the map where the class already leans."""
    load_sklearn()
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    classes = [snapshot.collection.rows(members.index) for _, members in labels.dropna().groupby(labels)]
    leanings = np.stack([snapshot.layout[rows].mean(axis=0) for rows in classes])
    spots = REACH * ring(len(classes))
    spots = spots[linear_sum_assignment(cdist(leanings, spots))[1]]
    moves = {}
    for rows, spot in zip(classes, spots, strict=True):
        chosen = _representatives(snapshot, rows, max(DRAGS // len(classes), 3))
        for row, (x, y) in zip(chosen, spot + PILE_RADIUS * ring(len(chosen)), strict=True):
            moves[snapshot.collection.ids[row]] = (float(x), float(y))
    return moves


def outcome(exploration: Exploration, labels: pd.Series, column: str) -> str:
    """What the last round did, measured against the true `labels`, whether or not it helped."""
    moves, layouts = exploration.last_round.moves, (exploration.before.positions(), exploration.layout)
    before, after = (f"{measured(each, labels, moves)['accuracy_unmoved']:.0%}" for each in layouts)
    change = "as before" if before == after else f"against {before} before"
    return (
        f"The {len(moves)} examples were picked by their true {column}, which the colours now show. "
        f"Of the other items, {after} lie nearest to an example of their own kind, {change}."
    )


def _representatives(snapshot: Snapshot, rows: Rows, count: int) -> Rows:
    """One from each of the class's own clusters, as a thoughtful person would pick."""
    from sklearn.cluster import KMeans

    clusters = KMeans(min(count, len(rows)), n_init=3, random_state=0)
    return rows[np.unique(clusters.fit_transform(snapshot.features[rows]).argmin(axis=0))]


def was_demonstrated(exploration: Exploration, labels: pd.Series) -> bool:
    """Return whether a round has been taught, and each group holds just one of the true `labels`."""
    groups, moved = pd.Series(exploration.snapshot().state.groups, dtype=object), exploration.last_round.moves
    return bool(moved) and bool((labels[groups.index].groupby(groups).nunique() == 1).all())


def checked_by_known(exploration: Exploration, labels: pd.Series, column: str) -> None:
    """Name the piles, and answer a random check, as a person who knew the true `labels` would."""
    exploration.author, known = f"column {column}", labels.dropna()
    for name, members in exploration.snapshot().members.items():
        if is_automatic(name) and len(true := known.reindex(members).dropna().unique()) == 1:
            exploration.rename_group(name, true[0])  # so that it keeps its colour
    given = exploration.snapshot().state.groups
    examples = known.reindex(list({*given, *exploration.last_round.moves})).dropna().sort_index()
    if unnamed := {item: name for item, name in examples.items() if given.get(item) != name}:
        exploration.set_groups(unnamed)  # a learner that makes no groups leaves them all
    if due := exploration.to_check(max(CHECKS - len(exploration.snapshot().state.records.checks), 0)):
        exploration.check(labels[due].to_dict())
