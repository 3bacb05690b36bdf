"""Looking after explorations: their names, copies, previews and guest links."""

import time
from dataclasses import asdict
from typing import Any, cast
from urllib.parse import parse_qsl, urlencode

from flask import Blueprint, Response, abort, redirect, request
from werkzeug import Response as BaseResponse

from ...components.links import guest_link, page_link
from ...components.preview import preview_picture
from ...core import Exploration
from ...core.encoders.cache import FeatureCache
from ...core.encoders.thumbnails import thumbnails
from ...core.workspace import Entry, covers, rereading
from ...core.workspace.guests import LinkKind, current_guest
from ..access.author import hand_of_request, signed
from ..access.policy import GUEST_PAGES
from ..services import Services
from .fields import field, optional
from .media import FOR_EVER

FILES_A_SECOND = 2000  # that are looked at for changes, at most
MAX_PAGE = 2000  # characters of the address at which a link opens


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
        history = workspace.history(entry)
        latest, steps = history.cursor.head, history.steps()
        fresh = steps[request.args.get("known", len(steps), type=int) :]
        return {
            "count": len(steps),
            "steps": [{"number": step.number, "summary": step.summary, "by": step.by} for step in fresh],
            "latest": latest,
            "drawing": steps[latest].drawing if steps else 0,
            "source": None if current_guest() else _source_news(services, workspace.entry(entry.map_key)),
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
        labelled: dict[str, tuple[str, int]] = {}
        for question in _labelled_by_guests(services, key):
            for link, (name, count) in question.guests_labels().items():
                labelled[link] = name, count + labelled.get(link, (name, 0))[1]
        return {
            "links": listed,
            "labelled": [
                {"link": link, "name": name, "count": count} for link, (name, count) in labelled.items()
            ],
            "isLocked": services.settings.is_locked,
        }

    @maps.post("/links")
    def invite(key: str) -> dict[str, Any]:
        kind = cast(LinkKind, optional("kind", "copy"))
        sharing.invite(key, field("label", str), kind, _opening_page(kind, optional("page", "")))
        return links(key)

    @maps.delete("/labels/<token>")
    def take_out(key: str, token: str) -> dict[str, Any]:
        for question in _labelled_by_guests(services, key):
            if token in question.guests_labels():
                signed(question, hand_of_request(services.settings, key)).take_out(token)
        return links(key)

    @maps.delete("/links/<token>")
    def revoke(key: str, token: str) -> dict[str, Any]:
        sharing.revoke(token)
        return links(key)

    return maps


def _labelled_by_guests(services: Services, key: str) -> list[Exploration]:
    """Return the map's questions that have a guest's steps. The others need not be opened."""
    workspace = services.workspace
    entries = map(workspace.entry, workspace.questions(key).values())
    return [
        workspace.exploration(entry.key)
        for entry in entries
        if any(step.link for step in workspace.history(entry).steps())
    ]


def _opening_page(kind: LinkKind, shared_from: str) -> str:
    """Return where a new link opens. It names no step, so that it always shows the latest."""
    slug, _, query = shared_from[:MAX_PAGE].partition("?")
    if kind == "copy" or slug not in GUEST_PAGES or (kind == "label" and slug != "gallery"):
        return "gallery" if kind == "label" else ""
    query = urlencode([(name, value) for name, value in parse_qsl(query) if name != "step"])
    return f"{slug}?{query}" if slug and query else slug


def _source_news(services: Services, entry: Entry) -> dict[str, object] | None:
    workspace = services.workspace
    if entry.is_lost:
        return {"changes": "", "news": "", "questions": 0, "isLost": True}
    if not workspace.is_open(entry) or workspace.is_partial(entry):
        return None
    period = int(time.time() / max(len(workspace.collection(entry)) / FILES_A_SECOND, 2))
    (changes,) = services.cached(
        f"changes {entry.key} {entry.revision} {period}", lambda: [workspace.changes(entry)]
    )
    asked = workspace.registry.questions(entry.key) and rereading.open_questions(workspace, entry.key)
    return {"changes": changes, "news": workspace.registry.news(entry.key), "questions": len(asked)}
