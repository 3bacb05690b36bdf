"""The Galaxy page."""
