"""An exploration as one file: a zip of JSON, safetensors and pictures. docs/hosting.md describes it."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..collection import Collection
from ..encoders.backbones import DEFAULT_BACKBONE
from ..errors import InputError
from ..home import naming_a_full_disk
from ..pictures import Picture
from .blobs import Blobs
from .catalogue import Workspace
from .importing import FORMAT, MANIFEST, VERSION
from .states import save_items, save_state

PIECE = 2**20


def exported(workspace: Workspace, key: str) -> Iterator[bytes]:
    """The file's bytes, piece by piece. It holds the items too, so it opens without their source."""
    entry = workspace.entry(key)
    if workspace.is_partial(entry):
        raise InputError(f"{entry.name} is still being read. Export it when all of its pictures are there.")
    collection, history = workspace.collection(entry), workspace.history(entry)
    workspace.exploration(key)  # draws the first map, if nobody has yet
    with naming_a_full_disk(workspace.folder), tempfile.TemporaryDirectory() as scratch:
        blobs, files = Blobs(Path(scratch) / "blobs"), dict[str, Path]()

        def packed(items: Collection) -> Collection:
            """Of its own items only: a subset still knows the pictures and texts of the whole."""
            pictures = {}
            for item, picture in _own(items.pictures, items).items():
                name = f"pictures/{picture.digest}{_suffix(picture.path)}"
                if name not in files:
                    files[name] = _unchanged(picture)
                pictures[item] = Picture(Path(scratch) / name, picture.digest)
            titles, texts, urls = (
                _own(part, items) for part in (items.titles, items.texts, items.picture_urls)
            )
            return replace(items, pictures=pictures, titles=titles, texts=texts, picture_urls=urls)

        cursor, steps = history.cursor, []
        for step in history.steps():
            state = history.state(step.number)
            state = replace(state, additions=tuple(map(packed, state.additions)))
            steps.append({"step": asdict(step), "state": save_state(state, blobs)})
        query = "SELECT summary, choices, undone FROM galaxy_steps WHERE exploration = ? ORDER BY number"
        manifest = {
            "format": FORMAT,
            "version": VERSION,
            "seed": entry.seed,
            "items": save_items(packed(collection), blobs),
            "columns": collection.columns and asdict(collection.columns),
            "text_column": collection.text_column,
            "model": _model(collection),
            "cursor": asdict(cursor),
            "steps": steps,
            "galaxy": [
                {"summary": summary, "choices": json.loads(choices), "undone": bool(undone)}
                for summary, choices, undone in workspace.database.read(query, key)
            ],
        }
        files |= {f"blobs/{path.name}": path for path in blobs.folder.iterdir()}
        yield from _zipped(json.dumps(manifest), files)


def _own(values: Mapping[str, Any], items: Collection) -> dict[str, Any]:
    return {item: value for item, value in values.items() if item in items.row_of}


def _unchanged(picture: Picture) -> Path:
    if not picture.path.is_file() or Picture.at(picture.path) != picture:
        raise InputError(
            f"{picture.path} has changed or gone since the map was opened. Put it back, or restart Steermap."
        )
    return picture.path


def _suffix(path: Path) -> str:
    return path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]{1,5}", path.suffix) else ""


def _model(collection: Collection) -> dict[str, str | None] | None:
    """By name alone. Paths mean nothing on another machine."""
    if collection.image_encoder:
        backbone = collection.image_encoder.backbone
        file = backbone.weights.name if backbone.weights and backbone.key != DEFAULT_BACKBONE else None
        return {"name": backbone.architecture, "file": file}
    if collection.text_encoder:
        model = collection.text_encoder.model
        return (
            {"name": None, "file": Path(model).name}
            if Path(model).is_dir()
            else {"name": model, "file": None}
        )
    return None


class _Pipe(io.RawIOBase):
    """Holds what `zipfile` writes until it is taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        taken, self._pieces = b"".join(self._pieces), []
        return taken


def _zipped(manifest: str, files: Mapping[str, Path]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        archive.writestr(MANIFEST, manifest, zipfile.ZIP_DEFLATED)
        for name, path in files.items():
            member = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
            member.compress_type = zipfile.ZIP_DEFLATED if name.startswith("blobs") else zipfile.ZIP_STORED
            with path.open("rb") as source, archive.open(member, "w") as target:
                while piece := source.read(PIECE):
                    target.write(piece)
                    yield pipe.take()
    yield pipe.take()
