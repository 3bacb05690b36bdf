"""Moves, groups and shares as a user gives them, checked and made whole."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import get_args

import pandas as pd

from .errors import InputError
from .history import Moves
from .learners.protocol import FirstMap
from .wording import listed

MAX_MOVED = 1000
FARTHEST = 1e6  # map units; the map itself spans about [-1, 1]


def checked_moves(moves: Mapping[str, Sequence[float]] | pd.DataFrame) -> Moves:
    """From a mapping of ids to (x, y), or a table like `Exploration.layout`."""
    if isinstance(moves, pd.DataFrame):
        moves = dict(zip(moves.index, moves.reindex(columns=["x", "y"]).to_numpy().tolist(), strict=True))
    if not hasattr(moves, "items"):
        raise InputError(f"The moves are a {type(moves).__name__}. Give a dict from ids to (x, y).")
    if len(moves) > MAX_MOVED:
        raise InputError(
            f"{len(moves):,} items were moved; one round takes {MAX_MOVED:,}. A few dozen are plenty."
        )
    checked = {}
    for item, position in moves.items():
        try:
            x, y = (float(coordinate) for coordinate in position)
        except (TypeError, ValueError):
            x = y = math.nan
        if not math.hypot(x, y) < FARTHEST:
            raise InputError(
                f"{item!r} was moved to {position!r}. Give two numbers, x and y, in about [-1, 1]."
            )
        checked[str(item)] = (x, y)
    return checked


def checked_first_map(name: str) -> FirstMap:
    for known in get_args(FirstMap):
        if name == known:
            return known
    raise InputError(f"There is no first map called {name!r}. Use {listed(get_args(FirstMap))}.")


def checked_count(count: int, plural: str) -> int:
    if not isinstance(count, Integral) or count < 0:
        raise InputError(f"{count} {plural} were asked for. Ask for 0 or more.")
    return int(count)


def group_names(groups: Mapping[str, object] | pd.Series) -> dict[str, str]:
    """As text, by id; empty where an item is to have no group."""
    return {str(item): "" if pd.isna(name) else str(name).strip() for item, name in groups.items()}


def reweighed(weights: pd.Series, shares: Mapping[str, float]) -> pd.Series:
    """`weights` by feature, with `shares` set and the others scaled so that all sum to 1."""
    for name, share in shares.items():
        if name not in weights.index:
            raise InputError(f"There is no feature {name!r}. The features are {listed(list(weights.index))}.")
        if not isinstance(share, Real) or not 0 <= float(share) <= 1:
            raise InputError(f"{name!r} was given a share of {share}. Give one from 0 to 1.")
    others = weights.drop(list(shares))
    others = others if others.any() else others + 1  # with no proportions to keep, they share evenly
    rest = others / others.sum() * max(1 - sum(shares.values()), 0)
    changed = pd.Series({**rest, **shares}, dtype=float)[weights.index]
    if not shares or not changed.any():
        raise InputError("At least one feature must count. Give one a share above 0.")
    return changed / changed.sum()
