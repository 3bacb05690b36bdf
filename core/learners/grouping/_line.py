"""The map of a scale: its grades side by side on a line, from the lowest to the highest."""

from collections.abc import Sequence

import numpy as np

from ...arrays import EPSILON, Floats, Mask, Points, Rows
from ...guessing import GradedBelief
from ...guessing.positions import axes_of
from ..protocol import Task
from .pca import principal_plane
from .places import MAX_RADIUS, Places, places_at

LENGTH = 2.0  # map units from the lowest grade to the highest, unless the user has placed them
ASIDE = 1.0  # map units from the line to the groups that are no grades
FILL = 0.42  # the share of the way to the next grade that a grade's items take up
HALF_HEIGHT = 0.9 * MAX_RADIUS  # of a grade's band, so that a drop anywhere on it joins the grade


def lined_up(task: Task, places: Places, members: Rows, group_of: Rows, names: Sequence[str]) -> Places:
    """Return `places` with the grades that the user has not piled up put in their order.

    They go between and beyond the user's piles, or from left to right. Nothing changes if the groups are no
    scale, or if the user's piles are not in order on a line.
    """
    steps = task.steps(names)
    is_graded, centres = np.isfinite(steps), places.centres.copy()
    dropped = np.bincount(group_of, np.isin(members, [*task.placed, *task.feedback.rows]))
    is_piled = dropped >= np.minimum(np.bincount(group_of), 2)
    fixed = _in_order(steps, is_piled)
    if not _are_distinct(steps[is_graded]) or (len(fixed) > 1 and not _is_line(centres[fixed])):
        return places

    stride = np.array([LENGTH / np.ptp(steps[is_graded]), 0])
    if len(fixed) > 1:
        stride = (centres[fixed[-1]] - centres[fixed[0]]) / np.ptp(steps[fixed])
    middle = (np.nanmin(steps) + np.nanmax(steps)) / 2
    known, spots = (steps[fixed], centres[fixed]) if len(fixed) else (np.array([middle]), np.zeros((1, 2)))
    wanted = steps[is_graded]
    between = np.column_stack([np.interp(wanted, known, axis) for axis in spots.T])
    centres[is_graded] = between + np.outer(wanted - wanted.clip(known[0], known[-1]), stride)

    aside, along = ~is_graded & ~is_piled, stride / (np.linalg.norm(stride) + EPSILON)
    offsets = 2 * MAX_RADIUS * (np.arange(aside.sum()) - (aside.sum() - 1) / 2)
    centres[aside] = centres[is_graded].mean(axis=0) - ASIDE * _normal(along) + np.outer(offsets, along)
    return places_at(centres)


def in_bands(
    task: Task, layout: Points, belief: GradedBelief, steps: Floats, places: Places, rows: Rows
) -> Points:
    """Return `layout` with the `rows` that are guessed to have a grade spread out in a band for each.

    Along the line they lie by their expected grade, and across it like by like. Nothing changes unless the
    grades lie in order on a line.
    """
    graded, layout = _in_order(steps, np.ones(len(steps), bool)), layout.copy()
    if not _is_line(centres := places.centres[graded]):
        return layout
    along = (centres[-1] - centres[0]) / np.linalg.norm(centres[-1] - centres[0])
    gaps = np.diff(centres @ along)
    for group, centre, before, after in zip(
        graded, centres, [gaps[0], *gaps], [*gaps, gaps[-1]], strict=True
    ):
        own = rows[belief.best[rows] == group]
        if len(own) > 2:
            forward = FILL * np.interp(_evenly(belief.expected[own]), (-1, 0, 1), (-before, 0, after))
            across = HALF_HEIGHT * _evenly(principal_plane(task.collection.features, own)[:, 0])
            layout[own] = centre + np.outer(forward, along) + np.outer(across, _normal(along))
    return layout


def _in_order(steps: Floats, among: Mask) -> Rows:
    """Return the groups `among` these that are grades, from the lowest up."""
    groups = np.flatnonzero(among & np.isfinite(steps))
    return groups[np.argsort(steps[groups])]


def _are_distinct(steps: Floats) -> bool:
    """Return whether there are two or more `steps`, none of them shared as by the names "1" and "1.0"."""
    return len(np.unique(steps)) == len(steps) > 1


def _is_line(centres: Points) -> bool:
    """Return whether each of the `centres` lies beyond the one before it, on a nearly straight line."""
    return len(axes_of(centres)) == 1 and bool((np.diff(centres @ (centres[-1] - centres[0])) > 0).all())


def _normal(along: Floats) -> Floats:
    return along[::-1] * (-1, 1)


def _evenly(values: Floats) -> Floats:
    """Return the ranks of `values`, spread evenly between -1 and 1."""
    return (2 * values.argsort(kind="stable").argsort() + 1) / len(values) - 1
