"""Keeps a long filter on the server, because gunicorn refuses an address of more than 4,094 bytes."""

import hashlib
from urllib.parse import quote_plus

from ..core import InputError, Workspace
from ..core.encoders.cache import FeatureCache

LONGEST = 1000  # bytes of a filter in an address
NAMESPACE, KEPT = "filters-1", "kept-"


def for_address(workspace: Workspace, text: str | None) -> str | None:
    """Return the filter `text` if it is short, and otherwise a short name under which it is now kept."""
    if text is None or len(quote_plus(text, errors="replace")) <= LONGEST:
        return text
    name = KEPT + hashlib.sha256(content := text.encode(errors="replace")).hexdigest()[:32]
    FeatureCache(workspace.folder / "cache").put({NAMESPACE: {name: content}})
    return name


def from_address(workspace: Workspace, text: str | None) -> str | None:
    """Return the filter for which `for_address` gave `text`.

    Raises:
        InputError: If the cache that kept it has been deleted since.
    """
    if text is None or not text.startswith(KEPT):
        return text
    if content := FeatureCache(workspace.folder / "cache").get(NAMESPACE, [text]).get(text):
        return content.decode()
    raise InputError("The filter of this link is no longer known. Reload the Results page, and try again.")
