"""Work out what the drops meant, learn that, and keep the drops where they are.

Piles become groups. Drops along a line are an order, and any others a free placement. The grades of a
declared scale are groups that lie in order.
"""

from dataclasses import replace

import numpy as np

from ..arrays import EPSILON, Floats, Points, Rows, Weights
from ..guessing import GradedBelief, guess_positions, numbered
from ..guessing.positions import axes_of
from ..projection import stress_of
from .drags.piles import are_piles, centres_of
from .grouping._line import in_bands, lined_up
from .grouping.gathering import STRANGER, gathered
from .grouping.membership import lands_on_groups, memberships, new_groups_remark
from .grouping.pca import principal_plane
from .grouping.places import places_of
from .protocol import Drawing, Feedback, Model, Outcome, Task

# How many times the error of groups a scale may have, and still be what was meant: on a line, and on a grid.
ON_A_LINE, ON_A_GRID = 4.0, 0.75
SPARSE = 3  # examples a pile, up to which a grid of piles may be better learned as two traits
BAND = 0.17  # map units: the spread of the items across an order
MEASURED = 2000  # items from which the features' weights are taken


def learn(task: Task) -> Outcome:
    task.progress("Learning", 0, 0)
    placed = np.union1d(task.placed, task.feedback.rows).astype(np.intp)
    if not task.groups:  # the drops of earlier rounds are part of the same arrangement
        earlier = np.setdiff1d(task.placed, task.feedback.rows)
        rows = np.concatenate([earlier, task.feedback.rows]).astype(np.intp)
        task = replace(task, feedback=Feedback(task.feedback.learner, rows, task.arranged[rows]))
    if are_piles(task.feedback.positions) or lands_on_groups(task):
        return _by_groups(task, placed)
    return _by_positions(task, task.feedback.rows if task.drawn_by == "piles" else placed)


def _by_groups(task: Task, placed: Rows) -> Outcome:
    groups = memberships(task)
    members = np.array(sorted(groups), np.intp)
    group_of, names = numbered([groups[row] for row in members], task.first_names)
    belief = task.guesses(members, group_of, names).of_all
    places, is_placed = places_of(task, members, group_of), np.isin(members, placed)
    remark = new_groups_remark(task, groups)
    is_graded = isinstance(belief, GradedBelief)
    if not is_graded and _is_a_scale(
        task, members[is_placed], group_of[is_placed], belief.chances, places.centres
    ):
        return replace(_by_positions(task, members[is_placed]), groups=groups, remark=remark)

    places = lined_up(task, places, members, group_of, names)
    layout = gathered(task, belief, members, group_of, places)
    if isinstance(belief, GradedBelief):
        familiar = np.setdiff1d(np.flatnonzero(belief.familiarity > STRANGER[0]), members)
        layout = in_bands(task, layout, belief, task.steps(names), places, familiar)
    at_home = (
        np.linalg.norm(task.arranged[members] - places.centres[group_of], axis=1) <= places.radii[group_of]
    )
    kept = members[np.isin(members, task.feedback.rows) | (is_placed & at_home)]
    layout[kept] = task.arranged[kept]
    chances = belief.chances.copy()
    chances[members] = np.eye(len(places.centres))[group_of]
    return replace(_outcome(task, layout, chances, "piles", kept), groups=groups, remark=remark)


def _is_a_scale(task: Task, rows: Rows, group_of: Rows, chances: Floats, centres: Points) -> bool:
    """Whether the piles of the placed `rows` are better learned as levels of one or two traits."""
    pile_of = np.unique(group_of, return_inverse=True)[1]
    if len(rows) < 6 or pile_of.max() < 2:
        return False
    drops = task.arranged[rows]
    is_line = len(axes_of(centres_of(drops, pile_of))) == 1
    if len(centres) > pile_of.max() + 1 or not (is_line or np.median(np.bincount(pile_of)) <= SPARSE):
        return False
    as_groups = ((chances[rows] @ centres - drops) ** 2).sum(axis=1).mean()
    error = guess_positions(task.views, rows, drops).error
    return bool(error < (ON_A_LINE if is_line else ON_A_GRID) * as_groups)


def _by_positions(task: Task, placed: Rows) -> Outcome:
    placed = np.sort(placed)
    placement = guess_positions(task.views, placed, task.arranged[placed])
    layout = placement.centre + placement.of_all @ placement.axes
    if len(placement.axes) == 1:  # like stays by like across the line, in whatever the order leaves unsaid
        along, across = placement.of_all[:, 0], principal_plane(task.collection.features)
        along = along - along.mean()
        across = across - np.outer(along, along @ across / (along @ along + EPSILON))
        widest = across[:, across.var(axis=0).argmax()]
        normal = placement.axes[0, ::-1] * (-1, 1)
        layout += np.outer(BAND * widest / (widest.std() + EPSILON), normal)
    layout[placed] = task.arranged[placed]
    return _outcome(task, layout, placement.of_all, "placement", placed)


def _outcome(task: Task, layout: Points, targets: Floats, drawn_by: Drawing, placed: Rows) -> Outcome:
    features = task.collection.features
    weights = _telling(features, targets)
    return Outcome(
        Model(weights), layout, stress_of(features, weights, layout), drawn_by=drawn_by, placed=placed
    )


def _telling(features: Floats, targets: Floats) -> Weights:
    """Each feature's share in following the (items, any) `targets`: its squared correlations with them."""
    rows = slice(None, None, max(len(features) // MEASURED, 1))
    seen, wanted = (each[rows] - each[rows].mean(axis=0) for each in (features, targets))
    shares = ((wanted.T.astype(np.float32) @ seen) ** 2).sum(axis=0) / (seen.var(axis=0) + EPSILON)
    return (shares.astype(float) + EPSILON) / (shares.astype(float) + EPSILON).sum()
