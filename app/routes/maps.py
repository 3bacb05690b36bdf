"""Looking after explorations: their names, copies, previews and guest links."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, abort, redirect, request
from werkzeug import Response as BaseResponse

from ...components.links import guest_link, page_link
from ...components.preview import preview_picture
from ...core.encoders.cache import FeatureCache
from ...core.encoders.thumbnails import thumbnails
from ...core.workspace import covers
from ..services import Services
from .fields import field
from .media import FOR_EVER


def blueprint(services: Services) -> Blueprint:
    maps = Blueprint("maps", __name__, url_prefix="/maps/<key>")
    workspace, sharing = services.workspace, services.sharing

    @maps.patch("")
    def rename(key: str) -> Response:
        workspace.rename(key, field("name", str))
        return Response(status=204)

    @maps.post("/copies")
    def duplicate(key: str) -> dict[str, str]:
        return {"address": page_link(services.root, workspace.duplicate(key).key)}

    @maps.post("/model")
    def download_model(key: str) -> BaseResponse:
        services.open(workspace.entry(key), may_download=True)
        return redirect(page_link(services.root, key), 303)

    @maps.delete("/opening")
    def stop_opening(key: str) -> Response:
        if job := services.opening(workspace.entry(key)):
            services.jobs.board.cancel(job.key)
            services.jobs.wait(job.key, 10)
        return Response(status=204)

    @maps.delete("")
    def delete(key: str) -> Response:
        stop_opening(key)
        workspace.delete(key)
        return Response(status=204)

    @maps.get("/news")
    def news(key: str) -> dict[str, Any]:
        """The steps after the first `known`, so that a page can tell of other people's."""
        steps = workspace.history(workspace.entry(key)).steps()
        fresh = steps[request.args.get("known", len(steps), type=int) :]
        return {"count": len(steps), "steps": [{"number": s.number, "summary": s.summary} for s in fresh]}

    @maps.get("/preview/<int:step>")
    def preview(key: str, step: int) -> Response:
        entry = workspace.entry(key)

        def draw() -> bytes:
            shown = covers.preview(entry, step, workspace.database, workspace.blobs) or abort(404)
            small = thumbnails(list(shown.pictures.values()), FeatureCache(workspace.folder / "cache"))
            return preview_picture(shown.layout, shown.groups, dict(zip(shown.pictures, small, strict=True)))

        return Response(services.cached(request.path, draw), headers=FOR_EVER, mimetype="image/webp")

    @maps.get("/links")
    def links(key: str) -> dict[str, Any]:
        listed = [
            asdict(link) | {"address": guest_link(services.root, link.token)} for link in sharing.links(key)
        ]
        return {"links": listed, "isLocked": services.settings.is_locked}

    @maps.post("/links")
    def invite(key: str) -> dict[str, Any]:
        sharing.invite(key, field("label", str))
        return links(key)

    @maps.delete("/links/<token>")
    def revoke(key: str, token: str) -> dict[str, Any]:
        sharing.revoke(token)
        return links(key)

    return maps
