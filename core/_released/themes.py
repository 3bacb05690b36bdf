"""The galaxy's clusters were once named after a fixed list of themes."""

from typing import Any

from ..galaxy.captioning.lexicon import unit
from ..galaxy.coembedding.naming import named_clusters

THEMES: tuple[str, ...] = (
    *("animals", "dogs", "birds", "insects", "plants", "food", "people", "children", "clothing", "colours"),
    *("ball sports", "water", "winter", "cycling", "skating"),
    *("vehicles", "music", "city", "buildings", "home"),
    *("nature", "mountains", "playground", "sports", "art", "technology", "tools", "celebration", "sky"),
)
LEAST_THEME_FIT, ANCHORING_WORDS, LEAST_ANCHOR = 0.33, 3, 0.55
RULING_SHARE, SECOND_SHARE = 0.6, 0.35


def theme_of(vectors: Any, weights: Any, themes: Any) -> str | None:
    """Return the one of `THEMES` that sums up these words, if any does. The weightiest words come first."""
    if not len(themes):
        return None
    centre = themes.mean(axis=0)
    fits = unit(themes - centre) @ unit(weights @ vectors / weights.sum() - centre)
    fits[(vectors[:ANCHORING_WORDS] @ themes.T).max(axis=0) < LEAST_ANCHOR] = 0
    return THEMES[fits.argmax()] if fits.max() >= LEAST_THEME_FIT else None


def regions(survey: Any, chart: Any) -> Any:
    """Return the named clusters of the co-embedding `chart`."""
    return named_clusters(chart)
