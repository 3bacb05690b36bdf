"""Files from the browser: announced, sent in pieces (`assets/sending.js`), then opened or added to a map."""

from flask import Blueprint, Response, request

from ...components.links import page_link
from ..services import Services
from .fields import field


def blueprint(services: Services) -> Blueprint:
    uploads, workspace = Blueprint("uploads", __name__, url_prefix="/uploads"), services.workspace

    @uploads.post("")
    def begin() -> dict[str, str]:
        workspace.drop_unused_uploads()
        size, files = field("bytes", int), field("files", int)
        return {"upload": workspace.uploads.begin(size, files, services.settings.max_upload_bytes)}

    @uploads.put("/<upload>")
    def receive(upload: str) -> Response:
        name, offset = request.args.get("name", ""), request.args.get("offset", 0, type=int)
        workspace.uploads.receive(upload, name, offset, request.stream, request.content_length or 0)
        return Response(status=204)

    @uploads.delete("/<upload>")
    def give_up(upload: str) -> Response:
        workspace.drop_unused_uploads(also=upload)
        return Response(status=204)

    @uploads.post("/<upload>/map")
    def open_map(upload: str) -> dict[str, str]:
        entry = workspace.entry_for_upload(upload)
        services.open(entry)
        return {"address": page_link(services.root, entry.key)}

    return uploads
