"""Features -> positions on the map. Knows only arrays."""

from .alignment import align, normalised
from .wmds import Projection, place_among, project, stress_of

__all__ = ["Projection", "align", "normalised", "place_among", "project", "stress_of"]
