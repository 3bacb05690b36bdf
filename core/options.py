"""The choices in reading a source: those that the user makes, and those that a reader offers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from .errors import InputError
from .pixels.levels import Limits as Limits
from .wording import listed

Kind = Literal["images", "table", "vectors", "documents"]

# The rules of reading are numbered. A change that gives a source other items, numbers or columns goes
# behind `options.follows(EDITION)`, written with the number, and the first after a release raises it.
EDITION = 3
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


@dataclass(frozen=True)
class Options:
    """Whatever is None is worked out from the source. `open_collection` says what each means."""

    metadata: str | pd.DataFrame | None = None
    id_column: str | None = None  # "" to number the rows
    text_column: str | None = None
    picture_column: str | None = None  # "" for none
    feature_columns: tuple[str, ...] | None = None
    backbone: str | None = None
    decimal: str | None = None  # "." or ",": settles numbers such as 1,234
    read_as: Kind | None = None
    sheet: str | None = None
    missing: tuple[float, ...] | None = None
    date_columns: tuple[str, ...] | None = None
    keep_outliers: bool | None = None
    transpose: bool | None = None
    logarithm: bool | None = None
    brightness: str | None = None
    channels: tuple[int, ...] | None = None  # from 1
    frame: int | None = None  # from 1
    every_file: bool | None = None
    # A saved map sets the next four, so that it goes on being read as it was made.
    grey_scales: tuple[tuple[str, Limits], ...] | None = None  # by the layout of the pixels
    legacy: bool | None = None  # the rules of edition 1, whatever `edition` says
    edition: int | None = None  # of the rules of reading; None for the newest
    compared_with: int | None = None  # the newest edition that was found to read the source differently
    every_row: bool | None = None  # of a REDCap export
    name_pattern: str | None = None
    join_column: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is no decimal mark. Give '.' or ','.")
        if self.read_as not in (None, *get_args(Kind)):
            raise InputError(
                f"A source cannot be read as {self.read_as!r}. The kinds are {listed(get_args(Kind))}."
            )
        if self.brightness not in (None, "shared", "each") and not self.brightness_limits:
            raise InputError(
                f"The brightness is {self.brightness!r}. Give shared, each, or the values for black "
                "and white, "
                "such as 100-4000."
            )
        counts = [*(self.channels or ()), *([] if self.frame is None else [self.frame])]
        if self.channels == () or not all(isinstance(count, int) and count >= 1 for count in counts):
            raise InputError("Channels and frames are numbered from 1. Choose at least one.")
        if not all(isinstance(text, str | None) for text in (self.name_pattern, self.join_column)):
            raise InputError("A pattern of names and a column to join by are text, such as '{plot}_{leaf}'.")
        if self.edition is not None and not isinstance(self.edition, int):
            raise InputError(f"The edition of the rules of reading is {self.edition!r}. Give a whole number.")
        if not all(isinstance(code, int | float) for code in self.missing or ()):
            raise InputError(
                f"The codes for missing values are {self.missing!r}. Give numbers, such as -999."
            )

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Options":
        """From JSON or keywords, in which a tuple may be a list."""
        if unknown := sorted(values.keys() - {each.name for each in fields(cls)}):
            raise InputError(f"There is no way of reading called {listed(unknown)}.")
        return cls(**{name: frozen(value) for name, value in values.items()})

    @property
    def given(self) -> dict[str, Any]:
        """The choices that were made."""
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def brightness_limits(self) -> tuple[float, float] | None:
        found = re.fullmatch(rf"({NUMBER})\s*[-–,:]\s*({NUMBER})", str(self.brightness).strip())
        return (float(found[1]), float(found[2])) if found and float(found[1]) < float(found[2]) else None

    def follows(self, edition: int) -> bool:
        """Return whether the rules that came with this edition apply. An older saved map keeps its own."""
        return (1 if self.legacy else self.edition or EDITION) >= edition

    def by_newest_rules(self) -> "Options":
        """Return the same choices without any older edition of the rules."""
        return replace(self, legacy=None, edition=None, compared_with=None)

    def overlaid(self, other: "Options") -> "Options":
        return replace(self, **other.given)


@dataclass(frozen=True)
class Origin:
    """How a collection was read, so that more items can be read in the same way."""

    options: Options
    workspace: Path
    stamps: Mapping[str, tuple[int, int]] = field(default_factory=dict, compare=False)  # see `stamps_of`


@dataclass(frozen=True)
class Setting:
    """One decision of a reader, and what else it could have been."""

    option: str  # the field of `Options` that changes it
    label: str
    value: object  # a tuple where several of the choices hold at once
    choices: tuple[tuple[object, str], ...]  # each value, and its words
    is_advised: bool = False  # whether the source suggests a change


def switch(option: str, label: str, value: bool | None, *, is_advised: bool = False) -> Setting:
    return Setting(option, label, bool(value), (), is_advised and not value)


def frozen(value: Any) -> Any:
    """With tuples for the lists of JSON."""
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value
