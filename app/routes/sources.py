"""A map and its source: how that is read, what has changed in it, where it went, and other maps of it."""

from contextlib import nullcontext
from typing import Any

from flask import Blueprint, Response

from ...components.reading import previewed, reading_details
from ...core import Collection, InputError
from ...core.encoders.cache import FeatureCache
from ...core.encoders.thumbnails import thumbnail_jpegs
from ...core.progress import Progress
from ...core.sources import absolute_path, enough_to_map
from ...core.workspace import Entry, covers, entries, rereading
from ...core.workspace._visiting import visiting
from ...core.workspace.entries import UPLOADED
from ...core.workspace.guests import current_guest
from ...core.workspace.moving import relocate
from ..access.author import author_of_request, hand_of_request, signed
from ..jobs import Work
from ..services import Services
from .fields import field
from .folders import checked_path

PATIENCE = 0.6  # seconds that a question about a job waits for its end


def blueprint(services: Services) -> Blueprint:
    sources, workspace = Blueprint("sources", __name__), services.workspace

    @sources.url_value_preprocessor
    def of_the_whole_map(_: str | None, values: dict[str, Any] | None) -> None:
        """Its questions share a source. This runs before the guard, so it says nothing of a wrong key."""
        if values and "key" in values:
            values["key"] = entries.map_key_of(workspace.database, values["key"])

    def started(stage: str, work: Work) -> dict[str, Any]:
        return job_state(services.jobs.start(stage, work))

    def details(entry: Entry, collection: Collection) -> dict[str, Any]:
        pictures = [
            collection.pictures[item] for item in previewed(collection) if collection.kind == "images"
        ]
        jpegs = thumbnail_jpegs(pictures, FeatureCache(workspace.folder / "cache"))
        is_fixed = current_guest() or services.settings.in_notebook or workspace.is_partial(entry)
        return reading_details(collection, jpegs, may_change=not is_fixed)

    @sources.get("/jobs/<job>")
    def job_state(job: str) -> dict[str, Any]:
        return vars(services.jobs.wait(job, PATIENCE))

    @sources.delete("/jobs/<job>")
    def cancel(job: str) -> Response:
        services.jobs.board.cancel(job)
        return Response(status=204)

    @sources.get("/maps/<key>/reading")
    def reading(key: str) -> dict[str, Any]:
        return details(workspace.entry(key), workspace.exploration(key).collection)

    @sources.post("/maps/<key>/reading")
    def preview(key: str) -> dict[str, Any]:
        entry = rereading.read_otherwise(workspace.entry(key), field("changes", dict))
        return started(
            "Reading", lambda progress: details(entry, enough_to_map(workspace.glance(entry, progress)))
        )

    @sources.put("/maps/<key>/reading")
    def change_reading(key: str) -> dict[str, Any]:
        changes = field("changes", dict)
        return started(
            "Reading", lambda progress: rereading.reread(workspace, key, changes, progress).step.number
        )

    @sources.post("/maps/<key>/source")
    def take_in_changes(key: str) -> dict[str, Any]:
        workspace.refresh(key)
        return job_state(services.open(workspace.entry(key)))

    @sources.put("/maps/<key>/source")
    def locate(key: str) -> dict[str, Any]:
        entry, place = workspace.entry(key), field("place", str).strip()
        if not entry.is_lost:
            raise InputError(f"The source of “{entry.name}” is where it was. Reload the page.")
        if not place.startswith(UPLOADED):
            roots = services.settings.roots
            place = str(checked_path(place, roots) if services.settings.is_locked else absolute_path(place))
        return started("Reading", lambda progress: relocate(workspace, entry, place, progress))

    @sources.delete("/maps/<key>/news")
    def dismiss_news(key: str) -> Response:
        workspace.registry.dismiss(workspace.entry(key).key)
        return Response(status=204)

    @sources.get("/maps/<key>/questions")
    def questions(key: str) -> list[dict[str, Any]]:
        exploration = workspace.exploration(key)
        collection, links = exploration.collection, services.links(key, exploration)

        def candidate(item: str) -> dict[str, object]:
            cells = collection.metadata.loc[item].dropna().head(6) if collection.kind != "images" else {}
            facts = ", ".join(f"{name}: {str(cell)[:40]}" for name, cell in cells.items())
            return {
                "id": item,
                "title": collection.title(item),
                "picture": links.thumbnail(item),
                "facts": facts,
            }

        return [
            {"item": item, "group": group, "candidates": list(map(candidate, candidates))}
            for item, group, candidates in rereading.open_questions(workspace, key)
        ]

    @sources.post("/maps/<key>/questions")
    def answer(key: str) -> Response:
        author = author_of_request(services.settings)
        rereading.answer(workspace, key, field("item", str), field("chosen", str) or None, author)
        return Response(status=204)

    @sources.get("/maps/<key>/merge")
    def mergeable(key: str) -> list[dict[str, str]]:
        """The taught maps of the same kind, guests' copies among them."""
        kind = workspace.entry(key).kind
        return [
            {"key": card.entry.key, "name": card.entry.name + (f" ({card.guest})" if card.guest else "")}
            for card in covers.cards(workspace.database)
            if card.steps and card.entry.kind == kind and card.entry.key != key
        ]

    @sources.post("/maps/<key>/merge")
    def merge(key: str) -> dict[str, Any]:
        wanted = field("other", str)
        source = (
            visiting(workspace, wanted.removeprefix(UPLOADED))
            if wanted.startswith(UPLOADED)
            else nullcontext(workspace.entry(wanted))
        )
        hand = hand_of_request(services.settings, key)

        def work(progress: Progress) -> dict[str, object]:
            with source as other:
                theirs, guest = (
                    workspace.exploration(other.key, progress),
                    services.sharing.copy_for(other.key),
                )
                ours = signed(workspace.exploration(key, progress), hand)
                merged = ours.merge_all(theirs, other.name + (f" ({guest})" if guest else ""))
            remarks = [f"{name}: " * (len(merged) > 1) + step.remark for name, step in merged.items()]
            keys = workspace.questions(key)
            disputed = [keys[name] for name in merged if len(ours.question(name).conflicts())]
            return {"remark": " ".join(remarks), "conflicts": bool(disputed), "question": [*disputed, key][0]}

        return started("Merging", work)

    return sources
