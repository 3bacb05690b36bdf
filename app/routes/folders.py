"""The server's own folders, below the roots that the host allows."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flask import Blueprint, request

from ...components.links import page_link
from ...core import InputError
from ...core.sources.files import FORMATS
from ...core.workspace.guests import NotFoundError
from ...core.workspace.uploads import EXPLORATION_SUFFIX
from ..services import Services
from .fields import field

MAX_LISTED = 1000
OPENABLE = {*FORMATS, ".zip", ".gz", ".xml", EXPLORATION_SUFFIX}


def blueprint(services: Services) -> Blueprint:
    folders, roots = Blueprint("folders", __name__, url_prefix="/folders"), services.settings.roots

    @folders.get("")
    def listing() -> dict[str, Any]:
        if not (text := request.args.get("path")):
            return {"path": None, "parent": None, "entries": [_described(root, str(root)) for root in roots]}
        folder = checked_path(text, roots)
        try:
            shown = [path for path in folder.iterdir() if _is_offered(path) and _is_allowed(path, roots)]
        except OSError as error:
            raise InputError(f"{folder} cannot be read: {error.strerror}. Choose another.") from error
        shown.sort(key=lambda path: (not path.is_dir(), path.name.casefold()))
        return {
            "path": str(folder),
            "parent": str(folder.parent) if folder not in roots else "",
            "entries": [_described(path, path.name) for path in shown[:MAX_LISTED]],
            "more": max(len(shown) - MAX_LISTED, 0),
        }

    @folders.post("/map")
    def open_map() -> dict[str, str]:
        entry = services.workspace.entry_for(checked_path(field("path", str), roots))
        services.open(entry)
        return {"address": page_link(services.root, entry.key)}

    return folders


def checked_path(text: str, roots: Sequence[Path]) -> Path:
    path = Path(os.path.normpath(text))
    if "\0" in text or not _is_allowed(path, roots) or not os.path.exists(path):  # noqa: PTH110 - never raises
        raise NotFoundError(f"{text} is not among the folders that the host has opened to Steermap.")
    return path


def _is_allowed(path: Path, roots: Sequence[Path]) -> bool:
    # Checked as written before any link is followed: merely resolving a network path contacts its host.
    is_inside = any(path.is_relative_to(root) for root in roots)
    return is_inside and any(path.resolve().is_relative_to(root) for root in roots)


def _is_offered(path: Path) -> bool:
    return not path.name.startswith(".") and (path.suffix.lower() in OPENABLE or path.is_dir())


def _described(path: Path, name: str) -> dict[str, object]:
    return {"name": name, "path": str(path), "isFolder": path.is_dir()}
