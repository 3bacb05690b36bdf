"""Why the model of the groups, or of a placement, says what it does."""

import numpy as np

from ..arrays import Floats
from ..guessing import Guesses, Placement
from ..guessing.verdict import is_told_apart
from ..guessing.views import OWN
from ..snapshot import Snapshot
from ..wording import listed
from .words import figure

VIEW_WORDS = {
    "whole": "the overall look",
    "fine": "fine texture",
    "coarse": "coarse texture",
    "parts": "shapes",
    "details": "telling details",
    "centre": "the middle of the picture",
    "layout": "where things lie",
    "colour": "colour",
}
NOTABLE = 1.5  # times an even share, from which a view is named
MAX_TRIED = 200  # columns of a wide table: those that count most


def model_of(snapshot: Snapshot) -> Guesses | Placement | None:
    """The one that drew the map, if `auto` did."""
    return (snapshot.placement or snapshot.guesses) if snapshot.is_steered else None


def is_learned(model: Guesses | Placement) -> bool:
    return model.is_learned if isinstance(model, Placement) else is_told_apart(model)


def view_shares(model: Guesses | Placement) -> dict[str, float]:
    """How much each view of the pictures counts in their likeness, by its words, the largest first."""
    counts = model.weights * model.views[model.examples[:100]].var(axis=0)
    shares = {name: float(counts[part].sum() / counts.sum()) for name, part in model.views.columns.items()}
    ranked = sorted(shares.keys() & VIEW_WORDS.keys(), key=lambda name: -shares[name])
    return {VIEW_WORDS[name]: shares[name] for name in ranked}


def views_in_words(model: Guesses | Placement) -> str:
    shares = view_shares(model)
    if not is_learned(model):
        return "Nothing that it can see tells your examples apart yet."
    leading = [words for words, share in shares.items() if share * len(shares) > NOTABLE][:2]
    return f"Mostly {listed(leading)}." if leading else "A little of everything: no one view stands out."


def direction_for(snapshot: Snapshot, item: str) -> Floats:
    """(columns of the views,): what speaks for the item's group, or for its side of the placement."""
    (row,), model = snapshot.collection.rows([item]), model_of(snapshot)
    assert model is not None, "only a map that `auto` drew has reasons"
    if isinstance(model, Placement):
        return model.slopes @ ((snapshot.layout[row] - model.centre) @ model.axes.T)
    return model.direction(snapshot.names.index(snapshot.groups["group"].iloc[row]))


def resembled(snapshot: Snapshot, item: str, count: int) -> list[str]:
    """The user's examples that `item` is most like, in the views that count."""
    model, rows = model_of(snapshot), snapshot.collection.rows([item])
    assert model is not None, "only a map that `auto` drew has reasons"
    examples = model.examples[model.examples != rows[0]]
    examples = examples[:: len(examples) // 2000 + 1]
    likeness = model.views[examples] @ (model.weights * model.views[rows][0])
    return [snapshot.collection.ids[row] for row in examples[np.argsort(-likeness)[:count]]]


def telling_columns(snapshot: Snapshot, item: str, count: int) -> list[str]:
    """The row's values that speak most for where it is: those that would cost most if they were average."""
    collection, views = snapshot.collection, snapshot.views
    own, average = collection.values[collection.row_of[item]], views.standardisers[OWN].centre
    tried = np.argsort(-snapshot.weights)[:MAX_TRIED]
    changed = np.tile(own, (len(tried) + 1, 1))
    changed[np.arange(len(tried)), tried] = average[tried]
    scores = views.encoded({OWN: changed}) @ direction_for(snapshot, item)
    losses = scores[-1] - scores[:-1]
    leading = [tried[rank] for rank in np.argsort(-losses)[:count] if losses[rank] > 0.1 * losses.max() > 0]
    return [
        f"{collection.feature_names[column]} is {'high' if own[column] > average[column] else 'low'}: "
        f"{figure(own[column])}, against an average of {figure(average[column])}"
        for column in leading
    ]
