"""What a reader is told besides the source itself."""

from dataclasses import dataclass

import pandas as pd

from ..encoders.cache import FeatureCache
from ..progress import Progress


@dataclass(frozen=True)
class Options:
    """The user's choices. Whatever is None is worked out from the source."""

    metadata: str | pd.DataFrame | None = None
    id_column: str | None = None
    text_column: str | None = None
    picture_column: str | None = None  # "" for none
    feature_columns: tuple[str, ...] | None = None
    backbone: str | None = None


@dataclass(frozen=True)
class Reading:
    options: Options
    cache: FeatureCache
    progress: Progress
