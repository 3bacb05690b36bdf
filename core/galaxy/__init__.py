"""Captions -> keywords -> a co-embedding of words and pictures (Xie et al. 2018), and queries on it."""

from .choices import Choices, Thresholds
from .galaxy import Galaxy

__all__ = ["Choices", "Galaxy", "Thresholds"]
