"""What a reader is told besides the source itself."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..collection import Collection
from ..encoders.cache import FeatureCache
from ..errors import InputError
from ..progress import Progress

MAX_ITEMS = 500_000


def check_count(name: str, items: int) -> None:
    """Called before the long work of embedding, so that the refusal is quick."""
    if items > MAX_ITEMS:
        raise InputError(f"“{name}” holds {items:,} items, and a map takes {MAX_ITEMS:,}. Open a part of it.")


@dataclass(frozen=True)
class Options:
    """The user's choices. Whatever is None is worked out from the source."""

    metadata: str | pd.DataFrame | None = None
    id_column: str | None = None  # "" to number the rows
    text_column: str | None = None
    picture_column: str | None = None  # "" for none
    feature_columns: tuple[str, ...] | None = None
    backbone: str | None = None
    decimal: str | None = None  # "." or ",": settles numbers such as 1,234

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is no decimal mark. Give '.' or ','.")


@dataclass(frozen=True)
class Origin:
    """How a collection was read, so that more items can be read in the same way."""

    options: Options
    workspace: Path


@dataclass(frozen=True)
class Reading:
    """All that a reader needs besides the source."""

    options: Options
    cache: FeatureCache
    progress: Progress
    early: Callable[[Collection], None] | None = None  # is handed a sample, where the whole will take long
    usual_backbone: str | None = None  # for pictures, where the options name none
