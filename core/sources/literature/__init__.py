"""Exports of reference managers and databases -> a `Grid` of references."""
