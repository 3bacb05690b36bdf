"""Which item is which, when files are renamed and rows are sorted: by content first, and by name second."""

from .identities import Identities, identities_of
from .matching import Matching, match

__all__ = ["Identities", "Matching", "identities_of", "match"]
