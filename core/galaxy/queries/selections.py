"""The sets of pictures that can be browsed, exported, or opened on a map of their own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Rows
from ...errors import InputError
from ..galaxy import Galaxy
from .search import Answer, answer


@dataclass(frozen=True, eq=False)
class Selection:
    title: str
    rows: Rows  # the most typical first
    answer: Answer | None = None


def select(galaxy: Galaxy, kind: str, value: Any) -> Selection:
    """The pictures of a `query`, a `word`, a `galaxy` by its number, or a `lasso` by their rows."""
    if kind == "query":
        found = answer(galaxy.embeddings, value)
        return Selection(" ".join(value.split()), found.matches, found)
    if kind == "word":
        return Selection(value, galaxy.coembedding.related(galaxy.star(value)))
    if kind == "lasso":
        return Selection("Lasso", np.intersect1d(value, np.arange(len(galaxy.collection))).astype(np.intp))
    for cluster in galaxy.clusters:
        if cluster.number == value:
            return Selection(cluster.name, cluster.rows)
    raise InputError("That galaxy has no pictures any more. Choose another.")


def members(galaxy: Galaxy, selection: Selection) -> pd.DataFrame:
    """By id: the captions and, for a query, the score."""
    table = galaxy.captions.iloc[selection.rows]
    if selection.answer:
        table.insert(0, "score", selection.answer.scores[: len(table)])
    return table
