"""Reads an unpacked exploration file. It is a stranger's word, so every part is checked before it is kept."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter
from safetensors import SafetensorError

from .._questions import MAX_QUESTIONS, question_name
from ..collection import Collection, Kind
from ..encoders.backbones import Backbone
from ..encoders.cache import FeatureCache
from ..encoders.hub import HubModel
from ..encoders.images import ImageEncoder
from ..encoders.ngrams import NGRAMS, text_encoder_named
from ..encoders.texts import DEFAULT_MODEL, MULTILINGUAL_MODEL
from ..errors import InputError
from ..options import Limits, Options, Origin
from ..pictures import Picture
from ..progress import Progress, silent
from ..sources.builders.images import embedded_by
from ._checking import checked_history, require
from .blobs import Blobs, MissingBlobError
from .database import Database
from .entries import insert_question
from .manifest import MANIFEST, TRAVELLING, VERSION, Manifest, SavedQuestion
from .states import load_items, load_state, save_drawing
from .stored_history import insert_entries, insert_record, insert_step, move_cursor

# A file may name these, which are fetched when they are needed. For any other on the hub, the user is asked.
TRUSTED = {
    "images": r"[\w.]+",
    "documents": f"{re.escape(DEFAULT_MODEL)}|{re.escape(MULTILINGUAL_MODEL)}|{NGRAMS}",
}
TRUSTED_IN_VERSION_1 = r"sentence-transformers/[\w.-]+"

# The types of the parts that come from blobs, in the order in which they are checked below.
_ITEMS = TypeAdapter(tuple[str, Kind, list[str], list[str], list[str], list[dict[str, str]]])
_SCALES = TypeAdapter(tuple[tuple[str, Limits], ...])


def is_exploration(folder: Path) -> bool:
    """Whether `folder` is an unpacked `.steermap` file."""
    return (folder / MANIFEST).is_file()


def awaited_model(folder: Path) -> HubModel | None:
    """The model that the file names, if that is on the hub and the user has yet to agree to its download."""
    with _naming_damage(folder):
        manifest = _manifest(folder)
        return _awaited(manifest, Blobs(folder / "blobs").json(manifest.items)["kind"])


def read_collection(
    folder: Path, workspace: Path, progress: Progress, model: str | None = None
) -> Collection:
    """The file's items, with an encoder for any that are added later.

    Where the map has since been given another `model`, by name, the pictures are embedded anew.
    """
    with _naming_damage(folder):
        manifest = _manifest(folder)
        items = _checked_items(load_items(manifest.items, Blobs(folder / "blobs")), folder, progress)
        items = replace(items, columns=manifest.columns, text_column=manifest.text_column)
        require(not items.columns or list(items.columns.features) == items.feature_names, "its columns")
        items = _with_model(items, manifest, workspace)
        require(manifest.reading.keys() <= TRAVELLING and items.origin, "the way it was read")
        backbone = items.origin and items.origin.options.backbone
        # Files name their edition of the rules of reading from the third on.
        options = Options.of({"backbone": backbone, "edition": 2, **manifest.reading})
        _SCALES.validate_python(options.grey_scales or ())
        items = replace(items, origin=Origin(options, workspace), grey_scales=dict(options.grey_scales or ()))
    if (
        items.image_encoder
        and model
        and model != items.model
        and not Path(model.rpartition("=")[2]).is_absolute()
    ):
        return embedded_by(replace(items.image_encoder, backbone=Backbone.named(model)), items, progress)
    return items


def restore(folder: Path, key: str, items: Collection, database: Database, blobs: Blobs) -> None:
    """Gives the exploration `key` all of the file's steps, or none."""
    with _naming_damage(folder):
        manifest = _manifest(folder)
        first = SavedQuestion(manifest.question, manifest.cursor, manifest.steps, manifest.log)
        questions, theirs = [first, *manifest.later_questions], Blobs(folder / "blobs")
        names = [question_name(each.question.name) for each in questions[manifest.is_first_deleted :]]
        require(0 < len(set(names)) == len(names) <= MAX_QUESTIONS, "its questions")
        for name in {
            name for each in questions for saved in each.steps for name in saved.state.get("additions", ())
        }:
            more = _checked_items(load_items(name, theirs), folder, silent)
            require(more.kind == items.kind, "the added items")
        logs = [checked_history(each, manifest.version, theirs, items) for each in questions]
    with database.transaction() as connection:
        if connection.execute("SELECT 1 FROM all_steps WHERE exploration = ?", [key]).fetchone():
            return  # someone else has just opened it too
        for asked, entries in zip(questions, logs, strict=True):
            own = key if asked is first else insert_question(connection, key, asked.question)
            for saved in asked.steps:
                state = load_state(saved.state, theirs) if saved.step.drawn is None else None
                if state and manifest.version < 4:
                    insert_step(connection, own, saved.step, state, blobs)
                else:
                    insert_record(connection, own, saved.step, save_drawing(state, blobs) if state else {})
            insert_entries(connection, own, entries, 0)
            move_cursor(connection, own, asked.cursor)
        for number, each in enumerate(manifest.galaxy, 1):
            connection.execute(
                "INSERT INTO galaxy_steps (exploration, number, summary, choices, undone)"
                " VALUES (?, ?, ?, ?, ?)",
                [key, number, each.summary, json.dumps(asdict(each.choices)), each.undone],
            )
        question, shelved = vars(manifest.question).values(), 0 if manifest.is_first_deleted else None
        connection.execute(
            "UPDATE explorations SET seed = ?, design = ?, question = ?, ordered = ?, shelved = ?"
            " WHERE key = ?",
            [manifest.seed, json.dumps(vars(manifest.design)), *question, shelved, key],
        )


@contextmanager
def _naming_damage(folder: Path) -> Iterator[None]:
    """Whatever a missing or ill-typed part raises becomes one message."""
    try:
        yield
    except MissingBlobError as error:
        raise InputError(
            f"{folder.name}.steermap is damaged (a part is missing). Export it again."
        ) from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, SafetensorError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{folder.name}.steermap is damaged ({cause}). Export it again.") from error


def _manifest(folder: Path) -> Manifest:
    raw = json.loads((folder / MANIFEST).read_bytes())
    if raw["version"] > VERSION:
        raise InputError(f"{folder.name}.steermap was written by a newer Steermap. Upgrade to open it.")
    manifest = TypeAdapter(Manifest).validate_python(raw)
    require(0 <= manifest.seed < 2**63, "its seed")
    return manifest


def _checked_items(items: Collection, folder: Path, progress: Progress) -> Collection:
    words = [items.titles, items.texts, items.picture_urls]
    _ITEMS.validate_python((items.name, items.kind, items.ids, items.feature_names, items.notes, words))
    shape = len(set(items.ids)), len(set(items.feature_names))
    require(items.values.shape == shape == (len(items), len(items.feature_names)), "the number of items")
    require(items.scale.shape == shape[1:] and (items.scale > 0).all(), "the features' scale")
    require(np.isfinite(items.values).all(), "a feature's value")
    require(all(re.match("https?://", url, re.I) for url in items.picture_urls.values()), "an address")
    described = {"images": items.pictures, "documents": items.texts}.get(items.kind, items.row_of)
    require(described.keys() == items.row_of.keys(), "the list of items")
    for done, picture in enumerate(items.pictures.values()):
        progress("Finding the pictures", done, len(items.pictures))
        require(picture.path.parent == folder / "pictures", "a picture's path")
        # Features and thumbnails are cached by digest, so a false one would reach other collections.
        is_true = picture.path.is_file() and Picture.at(picture.path) == replace(picture, original=None)
        require(is_true and isinstance(picture.content, str), "a picture")
    return items


def _is_trusted(name: str, kind: Kind, version: int) -> bool:
    is_first = version == 1 and kind == "documents"
    return bool(re.fullmatch(TRUSTED_IN_VERSION_1 if is_first else TRUSTED[kind], name))


def _awaited(manifest: Manifest, kind: Kind) -> HubModel | None:
    model = manifest.model
    if (
        kind not in TRUSTED
        or model is None
        or model.file
        or _is_trusted(model.name or "", kind, manifest.version)
    ):
        return None
    hub = _on_hub(model.name or "")
    return hub if hub and not hub.cached() else None


def _on_hub(name: str) -> HubModel | None:
    """A name that is also a path here is a stranger's way to a folder that the host did not offer."""
    if Path(name).exists():
        return None
    return HubModel(name) if re.fullmatch(r"\w[\w.-]*", name) else HubModel.named(name)


def _with_model(items: Collection, manifest: Manifest, workspace: Path) -> Collection:
    """Weights that came from a file are looked for in the workspace's `models`."""
    if items.kind not in TRUSTED:
        return replace(items, origin=Origin(Options(), workspace))
    if manifest.model is None:
        raise ValueError("it names no model")
    name, file = manifest.model.name or "", manifest.model.file
    if awaited := _awaited(manifest, items.kind):
        raise InputError(
            f"This map was made with the model {awaited.repository}, which is not on this machine. To "
            f"download it from huggingface.co, run: steermap fetch {awaited}"
        )
    if file is None and (_is_trusted(name, items.kind, manifest.version) or _on_hub(name)):
        description = name
    else:
        path = workspace / "models" / Path(file or name).name
        if path.name in ("models", "..") or not path.exists():
            raise InputError(
                f"This map was made with the model {file or name}, which is not on this machine. "
                f"Ask the host to put it in {workspace / 'models'}, then try again."
            )
        description = f"{name}={path}" if name and items.kind == "images" else str(path)
    cache = FeatureCache(workspace / "cache")
    items = replace(items, origin=Origin(Options(backbone=description), workspace))
    if items.kind == "documents":
        return replace(items, text_encoder=text_encoder_named(description, cache))
    side = 224 if manifest.version == 1 else manifest.model.side
    backbone = Backbone.named(f"{description}@{side}" if side else description)
    return replace(items, image_encoder=ImageEncoder(backbone, cache))
