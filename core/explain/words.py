"""What a table's map has learned, in sentences."""

import math
from collections import Counter

import numpy as np

from ..collection import Collection
from ..history import Step
from ..learners.drags.piles import piles
from ..snapshot import Snapshot
from ..wording import listed

MAX_NAMED = 4
MAX_PILES = 4
NOTABLE = 0.4  # standard deviations from the average row


def round_in_words(snapshot: Snapshot, last_round: Step, is_chance: bool = False) -> list[str]:
    """Which features now matter, and how the piles that the user made stand on them.

    `is_chance`: held-out examples show that the piles cannot be told apart.
    """
    if is_chance:
        return [
            "No column tells your examples apart yet.",
            "The weights below may be chance. Drag more rows.",
        ]
    names, weights = snapshot.collection.feature_names, snapshot.weights
    leading = [int(i) for i in np.argsort(-weights)[:MAX_NAMED] if weights[i] > 1.15 / len(weights)]
    if not leading:
        return ["Every column counts about equally."]
    opening = "What goes most with your arrangement" if snapshot.is_steered else "What counts most now"
    sentences = [f"{opening}: {listed([f'{names[i]} ({weights[i]:.0%})' for i in leading])}."]
    if snapshot.placement:
        return sentences
    made = _piles_made(snapshot, last_round)
    for label, items in list(made.items())[:MAX_PILES]:
        sentences.append(f"{label}: {_standing(snapshot, items, leading)}.")
    return sentences + ([] if snapshot.is_steered else _caveats(snapshot, list(made.values()), leading))


def traits(snapshot: Snapshot, items: list[str]) -> str:
    """The features on which `items` differ most from the average row, with their values."""
    offsets = snapshot.features[snapshot.collection.rows(items)].mean(axis=0)
    leading = [int(i) for i in np.argsort(-np.abs(offsets))[:MAX_NAMED]]
    return _standing(snapshot, items, leading)


def figure(value: float) -> str:
    """Three significant digits, without an exponent for everyday sizes."""
    return f"{value:,.0f}" if 1000 <= abs(value) + 0.5 < 1e9 else f"{value:.3g}"


def shown_value(collection: Collection, feature: str, value: float) -> str:
    """The word that a number stands for, in a column of answers or categories; else its `figure`."""
    codes = collection.columns.codes.get(feature, {}) if collection.columns else {}
    return next((word for word, number in codes.items() if number == value), None) or figure(value)


def _piles_made(snapshot: Snapshot, last_round: Step) -> dict[str, list[str]]:
    """The ids in each pile that `last_round` made, the largest first, under a label that names some."""
    collection, made = snapshot.collection, dict[str, list[str]]()
    if snapshot.model.head is not None or snapshot.state.drawn_by == "piles":
        return snapshot.members
    moved = [item for item in last_round.moves if item in collection.row_of]
    pile_of = piles(np.array([last_round.moves[item] for item in moved]))
    for pile in np.argsort(-np.bincount(pile_of), kind="stable"):
        items = [item for item, own in zip(moved, pile_of, strict=True) if own == pile]
        made[listed([collection.title(item) for item in items], 3)] = items
    return made


def _caveats(snapshot: Snapshot, made: list[list[str]], leading: list[int]) -> list[str]:
    """What a reader might otherwise take for more than it is."""
    sentences, count = [], sum(map(len, made))
    if len(made) == 1:
        offsets = snapshot.features[snapshot.collection.rows(made[0])][:, leading].mean(axis=0)
        if (offsets < -NOTABLE).mean() > 0.5:
            sentences.append("They are alike mostly in what they have little of.")
    # Each pair of rows gives one distance, and each column has a weight to be found.
    if 0 < math.comb(count, 2) < len(snapshot.weights):
        sentences.append(f"With only {count} rows to go on, other columns may fit too. Drag more to be sure.")
    return sentences


def _standing(snapshot: Snapshot, items: list[str], features: list[int]) -> str:
    """Such as "high in size (80) and speed (12); low in fur (3)"."""
    collection, rows = snapshot.collection, snapshot.collection.rows(items)
    levels: dict[str, list[str]] = {"high": [], "low": [], "near the average": []}
    answers = []
    for index in features:
        offset = snapshot.features[rows, index].mean()
        level = "high" if offset > NOTABLE else "low" if offset < -NOTABLE else "near the average"
        name, values = collection.feature_names[index], collection.values[rows, index]
        if collection.columns and name in collection.columns.codes:
            usual, count = Counter(values.tolist()).most_common(1)[0]
            answers.append(f"{name}: {shown_value(collection, name, usual)} ({count} of {len(rows)})")
        else:
            levels[level].append(f"{name} ({figure(values.mean())})")
    return "; ".join([*(f"{level} in {listed(names)}" for level, names in levels.items() if names), *answers])
