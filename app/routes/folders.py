"""The server's own folders, below the roots that the host allows."""

import os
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
OPENABLE = {*FORMATS, ".zip", EXPLORATION_SUFFIX}


def blueprint(services: Services) -> Blueprint:
    folders, roots = Blueprint("folders", __name__, url_prefix="/folders"), services.settings.roots

    def is_allowed(path: Path) -> bool:
        # Checked as written before any link is followed: merely resolving a network path contacts its host.
        is_inside = any(path.is_relative_to(root) for root in roots)
        return is_inside and any(path.resolve().is_relative_to(root) for root in roots)

    def allowed(text: str) -> Path:
        path = Path(os.path.normpath(text))
        if "\0" in text or not is_allowed(path) or not os.path.exists(path):  # noqa: PTH110 - never raises
            raise NotFoundError(f"{text} is not among the folders that the host has opened to Steermap.")
        return path

    @folders.get("")
    def listing() -> dict[str, Any]:
        if not (text := request.args.get("path")):
            return {"path": None, "parent": None, "entries": [_described(root, str(root)) for root in roots]}
        folder = allowed(text)
        try:
            shown = [path for path in folder.iterdir() if _is_offered(path) and is_allowed(path)]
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
        entry = services.workspace.entry_for(allowed(field("path", str)))
        services.open(entry)
        return {"address": page_link(services.root, entry.key)}

    return folders


def _is_offered(path: Path) -> bool:
    return not path.name.startswith(".") and (path.suffix.lower() in OPENABLE or path.is_dir())


def _described(path: Path, name: str) -> dict[str, object]:
    return {"name": name, "path": str(path), "isFolder": path.is_dir()}
