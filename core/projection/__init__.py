"""Features -> positions on the map, and in `inverse` positions -> weights. Knows only arrays."""

from .alignment import align, normalised
from .wmds import Projection, place_among, project, stress_of

__all__ = ["Projection", "align", "normalised", "place_among", "project", "stress_of"]
