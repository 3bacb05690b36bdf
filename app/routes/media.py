"""Pictures and numbers of one step of one exploration. Items are named by row, never by path."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from flask import Blueprint, Response, abort, request
from PIL import Image

from ...components.heatmaps import patch_picture, saliency_picture, shift_picture
from ...components.links import THUMBNAILS_AT_ONCE
from ...core import Collection, Exploration
from ...core.encoders.cache import FeatureCache
from ...core.encoders.thumbnails import thumbnail_jpegs, thumbnails
from ...core.explain.saliency import Method, attention_shift, saliency_maps
from ...core.pictures import as_jpeg, subject
from ...core.snapshot import Snapshot
from ..services import Services

PANEL_SIDE = 360
FULL_SIDE = 2400
METHOD = "<any(backprop, gradcam):method>"
JPEG = {"Content-Type": "image/jpeg"}
FOR_EVER = {"Cache-Control": "private, max-age=31536000, immutable"}

Answer = tuple[bytes, dict[str, str]]  # a body and its headers
Keep = Callable[[str, Callable[[], Answer]], Answer]


def blueprint(services: Services) -> Blueprint:
    media = Blueprint("media", __name__, url_prefix="/media/<key>/<int:step>")
    stored = FeatureCache(services.workspace.folder / "cache")

    def route(rule: str, keep: Keep | None = services.cached) -> Callable[[Callable[..., Answer]], object]:
        """Hands the view its exploration and snapshot, and has `keep` remember the answer."""

        def register(view: Callable[..., Answer]) -> object:
            @wraps(view)
            def respond(key: str, step: int, **arguments: Any) -> Response:
                exploration = services.workspace.exploration(key)
                snapshot = exploration.snapshot(step)
                name = f"{request.full_path} {snapshot.collection.fingerprint}"

                def answer() -> Answer:
                    return view(exploration, snapshot, **arguments)

                body, headers = keep(name, answer) if keep else answer()
                # The source may have changed since the page was given this address.
                is_as_named = request.args.get("v") == snapshot.collection.fingerprint
                return Response(body, headers=headers | FOR_EVER if is_as_named else headers)

            return media.get(rule)(respond)

        return register

    @route("/thumbnail/<int:row>", keep=None)
    def thumbnail(_: Exploration, now: Snapshot, row: int) -> Answer:
        return thumbnail_jpegs([now.collection.pictures[_pictured(now.collection, row)]], stored)[0], JPEG

    @route("/picture/<int:row>", keep=None)
    def picture(_: Exploration, now: Snapshot, row: int) -> Answer:
        image = now.collection.pictures[_pictured(now.collection, row)].load(FULL_SIDE)
        image.thumbnail((FULL_SIDE, FULL_SIDE))
        return _jpeg(image)

    @route("/subject/<int:row>")
    def its_subject(_: Exploration, now: Snapshot, row: int) -> Answer:
        return _jpeg(_subject(now.collection, row))

    @route("/patch/<int:row>/<float:x>/<float:y>")
    def patch(_: Exploration, now: Snapshot, row: int, x: float, y: float) -> Answer:
        return _jpeg(patch_picture(_subject(now.collection, row), x, y))

    @route(f"/saliency/{METHOD}/<int:model_step>/<int:row>", services.explained)
    def saliency(
        exploration: Exploration, now: Snapshot, method: Method, model_step: int, row: int
    ) -> Answer:
        then = now.under(exploration.snapshot(model_step))
        (heat,) = saliency_maps(then, [_pictured(now.collection, row)], method)
        return _jpeg(saliency_picture(_subject(now.collection, row), heat))

    @route(f"/shift/{METHOD}/<int:before_step>/<int:row>", services.explained)
    def shift(exploration: Exploration, now: Snapshot, method: Method, before_step: int, row: int) -> Answer:
        items, then = [_pictured(now.collection, row)], now.under(exploration.snapshot(before_step))
        change = attention_shift(saliency_maps(then, items, method)[0], saliency_maps(now, items, method)[0])
        return _jpeg(shift_picture(_subject(now.collection, row), change))

    @route("/thumbnails", keep=None)
    def many_thumbnails(_: Exploration, now: Snapshot) -> Answer:
        items, pictures = _asked_for(now.collection), now.collection.pictures
        small = iter(thumbnail_jpegs([pictures[item] for item in items if item in pictures], stored))
        return _jpegs([next(small) if item in pictures else b"" for item in items])

    @route(f"/thumbnails/{METHOD}", services.explained)
    def saliency_thumbnails(_: Exploration, now: Snapshot, method: Method) -> Answer:
        items = _asked_for(now.collection)
        heats = saliency_maps(now, items, method) if items else []
        small = thumbnails([now.collection.pictures[item] for item in items], stored)
        return _jpegs([as_jpeg(saliency_picture(*pair)) for pair in zip(small, heats, strict=True)])

    @route("/values", keep=None)
    def values(_: Exploration, now: Snapshot) -> Answer:
        """Feature by feature, so that each is one run of bytes."""
        return np.asarray(now.collection.values.T, "<f4").tobytes(), {
            "Content-Type": "application/octet-stream"
        }

    return media


def _pictured(collection: Collection, row: int) -> str:
    if row >= len(collection) or collection.ids[row] not in collection.pictures:
        abort(404)
    return collection.ids[row]


def _asked_for(collection: Collection) -> list[str]:
    """The items of `?rows=3,1,4`."""
    rows = [row for row in request.args.get("rows", "").split(",") if row]
    are_known = all(row.isdecimal() and len(row) < 10 and int(row) < len(collection) for row in rows)
    if len(rows) > THUMBNAILS_AT_ONCE or not are_known:
        abort(404)
    return [collection.ids[int(row)] for row in rows]


def _subject(collection: Collection, row: int) -> Image.Image:
    image = subject(collection.pictures[_pictured(collection, row)].load(PANEL_SIDE))
    scale = PANEL_SIDE / max(image.size)
    return image.resize((max(round(image.width * scale), 1), max(round(image.height * scale), 1)))


def _jpeg(image: Image.Image) -> Answer:
    return as_jpeg(image), JPEG


def _jpegs(parts: list[bytes]) -> Answer:
    """One after another. A header gives their lengths: 0 for an item that has no picture."""
    lengths = json.dumps([len(part) for part in parts])
    return b"".join(parts), {"Content-Type": "application/octet-stream", "Picture-Lengths": lengths}
