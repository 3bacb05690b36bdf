"""Captions -> keywords -> a co-embedding of words and pictures (Xie et al. 2018), and queries on it.

`galaxy.Galaxy` runs the first three stages, in this order:

survey    the slow part. A `description` of each picture, from its `own_words` or else `generated` (by the
          `captioner` or one from the `hub`, and the classifier's `labels`); then `tokens`, the `lexicon`
          and two `tsne` maps
chart     the quick part, redone for the user's `choices`: `binding`, `forest`, `clusters` and `systems`
regions   a name for each galaxy
queries, selections, exports   ways to read the result
examples, training             how a captioner is made

The words are the paper's. A keyword on the map is a star, and its pictures are planets. An element's
constructor is the word that it is placed around. A root word with all that hangs from it is a system, and
systems of like meaning form a galaxy.
"""

from .choices import Choices, Thresholds
from .galaxy import Galaxy

__all__ = ["Choices", "Galaxy", "Thresholds"]
