"""The design of a study: which columns name its replicates and its blocks."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """Each field is the name of a metadata column, or None if the study has no such thing."""

    replicate: str | None = None
    block: str | None = None
