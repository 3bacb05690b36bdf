"""Pixels or text -> features, computed once."""
