"""Looking after explorations: their names, copies, previews and guest links."""

import time
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, abort, redirect, request
from werkzeug import Response as BaseResponse

from ...components.links import guest_link, page_link
from ...components.preview import preview_picture
from ...core.encoders.cache import FeatureCache
from ...core.encoders.thumbnails import thumbnails
from ...core.workspace import Entry, covers, rereading
from ...core.workspace.guests import current_guest
from ..services import Services
from .fields import field
from .media import FOR_EVER

FILES_A_SECOND = 2000  # that are looked at for changes, at most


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
        """The steps after the first `known`, so that a page can tell of other people's; and of its source."""
        entry = workspace.entry(key)
        steps = workspace.history(entry).steps()
        fresh = steps[request.args.get("known", len(steps), type=int) :]
        told = [{"number": step.number, "summary": step.summary} for step in fresh]
        return {
            "count": len(steps),
            "steps": told,
            "source": None if current_guest() else _source_news(services, entry),
        }

    @maps.post("/trash")
    def restore(key: str) -> Response:
        workspace.trash.restore(key)
        return Response(status=204)

    @maps.delete("/trash")
    def delete_for_good(key: str) -> Response:
        workspace.trash.remove(key)
        return Response(status=204)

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


def _source_news(services: Services, entry: Entry) -> dict[str, object] | None:
    workspace = services.workspace
    if not workspace.is_open(entry) or workspace.is_partial(entry):
        return None
    period = int(time.time() / max(len(workspace.collection(entry)) / FILES_A_SECOND, 2))
    (changes,) = services.cached(
        f"changes {entry.key} {entry.revision} {period}", lambda: [workspace.changes(entry)]
    )
    asked = workspace.registry.questions(entry.key) and rereading.open_questions(workspace, entry.key)
    return {"changes": changes, "news": workspace.registry.news(entry.key), "questions": len(asked)}
