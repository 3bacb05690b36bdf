"""Files to add to a map, streamed to the workspace one request each."""

import re
import shutil
from pathlib import Path

from flask import Blueprint, Response, request

from ...core import InputError, Workspace
from ..services import Services

MAX_UPLOAD_BYTES = 1024**3
MAX_NAME_BYTES = 240


def blueprint(services: Services) -> Blueprint:
    uploads = Blueprint("uploads", __name__)

    # PUT, because a page on another site cannot send one without the server's consent.
    @uploads.put("/upload/<key>/<batch>")
    def upload(key: str, batch: str) -> Response:
        name = request.args.get("name", "")
        if (
            not re.fullmatch(r"[^./\\\0:][^/\\\0]*", name)
            or len(name.encode()) > MAX_NAME_BYTES
            or name[1:2] == ":"
        ):
            raise InputError(f"{name!r} cannot be used as a file name. Rename the file and add it again.")
        if (request.content_length or 0) > MAX_UPLOAD_BYTES:
            raise InputError(f"{name} is larger than 1 GB. Add it in smaller parts.")
        folder = batch_folder(services.workspace, key, batch)
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            shutil.copyfileobj(request.stream, file)
        return Response(status=204)

    return uploads


def batch_folder(workspace: Workspace, key: str, batch: str) -> Path:
    """Where the files that were chosen together are kept."""
    if not re.fullmatch("[0-9a-f]{16}", batch):
        raise InputError(f"{batch!r} names no upload. Add the files again.")
    return workspace.folder / "uploads" / workspace.entry(key).key / batch / "upload"
