"""Counts, their `charts`, the Results `page`, and the `report`."""
