"""Everything that a user has decided about a galaxy. It names words and pictures, so it outlives a layout."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError

RANGES = {"min_simi": (0.3, 1.0), "max_dist": (0.02, 1.0), "min_conf": (0.0, 1.0)}


@dataclass(frozen=True)
class Thresholds:
    min_simi: float = 0.8  # how similar a picture's word must be to a star, for the two to be related
    max_dist: float = 0.2  # how far a picture may be from its star, as a share of the t-SNE's width
    min_conf: float = 0.8  # the share of a word's pictures that its constructor must also have

    def __post_init__(self) -> None:
        for name, (least, most) in RANGES.items():
            if not least <= getattr(self, name) <= most:
                option = name.replace("_", "-")
                raise InputError(f"--{option} is {getattr(self, name)}. Use a number from {least} to {most}.")


@dataclass(frozen=True)
class Choices:
    columns: tuple[str, ...] | None = None  # of words; None: those that look right; (): generate all
    thresholds: Thresholds = field(default_factory=Thresholds)
    added: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    of_pictures: Mapping[str, str | None] = field(default_factory=dict)  # constructors, by id
    of_words: Mapping[str, str | None] = field(default_factory=dict)  # constructors, by word

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Choices:
        """The inverse of `dataclasses.asdict` and `json.dumps`."""
        return cls(
            columns=None if saved["columns"] is None else tuple(saved["columns"]),
            thresholds=Thresholds(**saved["thresholds"]),
            added=tuple(saved["added"]),
            hidden=tuple(saved["hidden"]),
            of_pictures=saved["of_pictures"],
            of_words=saved["of_words"],
        )
