"""What a team needs to label one map: blind second labels, and a tally of who has said what."""

import math
from collections import Counter
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from ..arrays import Rows
from ..errors import InputError
from ..labels import Ledger, Log, Said, random_order, spelling_of
from ..snapshot import Snapshot
from ..wording import as_text

COLUMN_AUTHOR = "column "  # starts the name that signs labels which were taken from a column


def to_label_again(now: Snapshot, seed: int, person: str, share: float) -> Rows:
    """Return the rows that `person` has yet to label blind, of a random `share` of the others' labels."""
    if not isinstance(share, Real) or not 0 < share <= 1:
        raise InputError(f"The share to label again is {share!r}. Give one above 0, and at most 1.")
    records, row_of = now.state.records, now.collection.row_of
    deciders = records.checkers | {item: given.by for item, given in records.given.items()}
    theirs = [item for item, by in deciders.items() if by != person and item in row_of]
    # Another seed than the check's, whose first items would otherwise come first here too.
    drawn = random_order(theirs, seed + 1)[: math.ceil(share * len(theirs))]
    own = records.said.get(person, {})
    return np.array([row_of[theirs[index]] for index in drawn if theirs[index] not in own], np.intp)


def said_by_people(ledger: Ledger) -> set[str]:
    """Return the items whose label or check came from a person, and not from a column."""
    return {item for item, given in ledger.given.items() if given.how != "column"} | ledger.checks.keys()


def column_against_people(now: Snapshot, cells: pd.Series) -> dict[str, int]:
    """Return how many items a column `labels`, and on how many of them it `differs` from what people said."""
    records, column = now.state.records, as_text(cells).dropna()
    said = records.checks | {
        item: name for item, name in now.state.groups.items() if records.given[item].how != "column"
    }
    theirs = column.reindex(list(said)).dropna()
    differs = sum(spelling_of(name) != spelling_of(said[item]) for item, name in theirs.items())
    return {"labels": len(column), "people": len(theirs), "differs": differs}


def left_behind(log: Log) -> list[Said]:
    """Return the last thing said, on any branch that was left, of each item that has no label now."""
    ledger, found = log.ledger(), []
    seen = ledger.labels.keys() | ledger.checks.keys()
    for said in reversed(log.left_behind()):
        labels = {item: group for item, group in said.labels.items() if group and item not in seen}
        found += [replace(said, labels=labels, disputes=[])] if labels else []
        seen.update(said.labels)
    return found[::-1]


def tally(now: Snapshot) -> dict[str, int]:
    """Return how many items each person has labelled or checked, the busiest first."""
    said = now.state.records.said
    return dict(
        Counter({by: len(own) for by, own in said.items() if not by.startswith(COLUMN_AUTHOR)}).most_common()
    )
