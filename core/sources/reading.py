"""What a reader is told besides the source itself."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..collection import Collection
from ..encoders.cache import FeatureCache
from ..options import Options
from ..progress import Progress


@dataclass(frozen=True)
class Reading:
    options: Options
    cache: FeatureCache
    progress: Progress
    early: Callable[[Collection], None] | None = None  # is handed a sample, where the whole will take long
    usual_backbone: str | None = None  # for pictures, where the options name none
    embeds: bool = True  # without it, pictures and documents get no features, which is quick
    like: Collection | None = None  # the map that the items are to join

    @property
    def unpacked(self) -> Path:
        """The workspace's folder for what is taken out of archives."""
        return self.cache.folder.parent / "unpacked"
