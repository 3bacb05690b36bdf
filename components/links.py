"""The addresses of an exploration's pages and pictures. `app/routes` answers them."""

from dataclasses import dataclass

from ..core import Collection
from ..core.explain.patches import Patch

THUMBNAILS_AT_ONCE = 64
SALIENCY_AT_ONCE = 12  # each runs the network


def page_link(root: str, key: str, page: str = "") -> str:
    return f"{root}e/{key}/{page}".rstrip("/")


@dataclass(frozen=True)
class Links:
    """An address names a step and a version of the items, so browsers may keep its answer."""

    root: str  # ends in "/"
    key: str
    collection: Collection
    step: int
    items_step: int  # the earliest step with these items: pictures keep one address from step to step

    def thumbnail(self, item: str) -> str | None:
        if item in self.collection.pictures:
            return self._media(self.items_step, f"thumbnail/{self._row(item)}")
        return self.collection.picture_urls.get(item)

    def picture(self, item: str, *, whole: bool = False) -> str | None:
        if item in self.collection.pictures:
            return self._media(self.items_step, f"{'picture' if whole else 'subject'}/{self._row(item)}")
        return self.collection.picture_urls.get(item)

    def saliency(self, item: str, method: str, model_step: int) -> str:
        return self._media(self.step, f"saliency/{method}/{model_step}/{self._row(item)}")

    def shift(self, item: str, method: str, before_step: int) -> str:
        return self._media(self.step, f"shift/{method}/{before_step}/{self._row(item)}")

    def patch(self, patch: Patch) -> str:
        return self._media(self.items_step, f"patch/{self._row(patch.item)}/{patch.x:.3f}/{patch.y:.3f}")

    def thumbnail_source(self, method: str | None = None) -> dict[str, object]:
        """A source for `assets/stage/thumbnails.js`: of the pictures, or of their saliency by `method`."""
        if method:
            return {"url": self._media(self.step, f"thumbnails/{method}"), "most": SALIENCY_AT_ONCE}
        return {"url": self._media(self.items_step, "thumbnails"), "most": THUMBNAILS_AT_ONCE}

    def thumbnail_template(self) -> str:
        """With `{row}` where a picture's row goes."""
        return self._media(self.items_step, "thumbnail/{row}")

    def values(self) -> str:
        return self._media(self.items_step, "values")

    def subject_template(self) -> str:
        """Like `thumbnail_template`, but larger."""
        return self._media(self.items_step, "subject/{row}")

    def _row(self, item: str) -> int:
        return self.collection.row_of[item]

    def _media(self, step: int, path: str) -> str:
        return f"{self.root}media/{self.key}/{step}/{path}?v={self.collection.fingerprint}"


def export_link(root: str, key: str, table: str) -> str:
    return f"{root}export/{key}/{table}.csv"


def exploration_file_link(root: str, key: str) -> str:
    return f"{root}export/{key}/exploration.steermap"


def preview_link(root: str, key: str, step: int) -> str:
    return f"{root}maps/{key}/preview/{step}"


def guest_link(root: str, token: str) -> str:
    return f"{root}guest/{token}"
