"""Captions -> keywords -> a co-embedding of words and pictures (Xie et al. 2018), and queries on it.

galaxy         `Galaxy`, the way in
captioning/    pictures -> captions and keywords (the paper's section 4.1)
coembedding/   keywords and features -> a place for each word and picture, in named clusters (4.2)
queries/       words and example pictures -> the pictures that fit (5.2)
choices        the user's thresholds and refinements
exports        the result as tables

The words are the paper's. A keyword on the map is a star, and its pictures are planets. An element's
constructor is the word that it is placed around. A root word with all that hangs from it is a system, and a
cluster of systems is a galaxy.
"""

from .choices import Choices, Thresholds
from .galaxy import Galaxy

__all__ = ["Choices", "Galaxy", "Thresholds"]
