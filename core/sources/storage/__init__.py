"""Folders, archives and text encodings: from a path to files and their characters."""
