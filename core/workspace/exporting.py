"""An exploration as one file: a zip of JSON, safetensors and pictures. docs/hosting.md describes it."""

import hashlib
import json
import re
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..collection import Collection
from ..errors import InputError
from ..history import State, journal_of
from ..home import naming_a_full_disk, write_atomically
from ..labels import entry_record
from ..options import EDITION, Options
from ..pictures import Picture, as_png
from ..takeaway.archive import zipped
from .blobs import Blobs
from .catalogue import Workspace
from .galaxies import saved_choices
from .manifest import MANIFEST, TRAVELLING, VERSION, GalaxyStep, Manifest, ModelName, SavedQuestion, SavedStep
from .states import save_drawing, save_items


def exported(workspace: Workspace, key: str) -> Iterator[bytes]:
    """The file's bytes, piece by piece. It holds the items too, so it opens without their source."""
    entry = workspace.entry(key := workspace.entry(key).map_key)
    if workspace.is_partial(entry):
        raise InputError(f"“{entry.name}” is still being read. Export it when all of its pictures are there.")
    workspace.exploration(key)  # draws the first map, if nobody has yet
    collection, history = workspace.collection(entry), journal_of(workspace.history(entry))
    with naming_a_full_disk(Path(tempfile.gettempdir())), tempfile.TemporaryDirectory() as scratch:
        register = workspace.registry.register(key)
        if batches := register and register.batches():
            collection = collection.in_batches(batches)
        packing = _Packing(Path(scratch), collection)
        keys = workspace.questions(key).values()
        first, *later = (_saved(workspace, each, packing) for each in dict.fromkeys([key, *keys]))
        manifest = Manifest(
            format="steermap-exploration",
            version=VERSION,
            seed=workspace.entry(key).seed,  # an imported map has its own only once it has been opened
            items=packing.items(collection),
            columns=collection.columns,
            text_column=collection.text_column,
            model=_model_name(collection),
            cursor=first.cursor,
            steps=first.steps,
            galaxy=_galaxy_steps(workspace, key),
            reading=_reading(collection),
            log=first.log,
            design=history.design,
            question=first.question,
            is_first_deleted=key not in keys,
            later_questions=later,
        )
        yield from zipped({MANIFEST: json.dumps(asdict(manifest))}, packing.files())


def _saved(workspace: Workspace, key: str, packing: "_Packing") -> SavedQuestion:
    history = journal_of(workspace.history(workspace.entry(key)))
    history.steps()  # any conversion comes before the lock
    with workspace.database.transaction():  # so that the three are of one moment, whoever labels meanwhile
        cursor, steps, entries = history.cursor, history.steps(), list(history.log().entries)
    saved = [
        SavedStep(step, packing.state(history.drawing(step.number)) if step.drawn is None else {})
        for step in steps
    ]
    return SavedQuestion(history.question, cursor, saved, list(map(entry_record, entries)))


class _Packing:
    """Gathers what goes into the zip. Blobs are written to `scratch`; pictures are read where they lie."""

    def __init__(self, scratch: Path, base: Collection) -> None:
        self._base = base
        self._scratch, self._blobs = scratch, Blobs(scratch / "blobs")
        self._pictures: dict[str, Path] = {}
        self._drawings: dict[str, Picture] = {}

    def items(self, items: Collection) -> str:
        return save_items(self._moved_in(items), self._blobs)

    def state(self, state: State) -> dict[str, Any]:
        additions = (self._moved_in(self._base.described(more)) for more in state.additions)
        return save_drawing(replace(state, additions=tuple(additions)), self._blobs)

    def files(self) -> dict[str, Path]:
        """All that was gathered, by its path in the zip."""
        return self._pictures | {f"blobs/{path.name}": path for path in sorted(self._blobs.folder.iterdir())}

    def _moved_in(self, items: Collection) -> Collection:
        """The same items, with the paths that their pictures have in the zip."""
        pictures = {}
        for item, picture in items.pictures.items():
            if picture.rendering:  # it travels as it is seen, without the tags of a DICOM file
                pictures[item] = self._drawn(picture)
                continue
            name = f"pictures/{picture.digest}{_suffix(picture.path)}"
            if name not in self._pictures:
                self._pictures[name] = _unchanged(picture)
            pictures[item] = Picture(self._scratch / name, picture.digest, original=picture.original)
        return replace(items, pictures=pictures)

    def _drawn(self, picture: Picture) -> Picture:
        if picture.digest not in self._drawings:
            content = as_png(picture)
            digest = hashlib.sha256(content).hexdigest()
            path = self._pictures[f"pictures/{digest}.png"] = self._scratch / "pictures" / f"{digest}.png"
            write_atomically(path, content)
            self._drawings[picture.digest] = Picture(path, digest, original=picture.content)
        return self._drawings[picture.digest]


def _reading(collection: Collection) -> dict[str, Any]:
    options = collection.origin.options if collection.origin else Options()
    options = replace(options, grey_scales=tuple(collection.grey_scales.items()) or None)
    options = replace(options, edition=options.edition or EDITION)
    return {name: value for name, value in options.given.items() if name in TRAVELLING}


def _galaxy_steps(workspace: Workspace, key: str) -> list[GalaxyStep]:
    query = "SELECT summary, choices, undone FROM galaxy_steps WHERE exploration = ? ORDER BY number"
    return [
        GalaxyStep(summary, saved_choices(workspace, key, choices), bool(undone))
        for summary, choices, undone in workspace.database.read(query, key)
    ]


def _model_name(collection: Collection) -> ModelName | None:
    if collection.image_encoder:
        backbone = collection.image_encoder.backbone
        file = backbone.weights.name if backbone.weights and not backbone.is_lite0 else None
        return ModelName(
            backbone.architecture or (str(backbone.hub) if backbone.hub else None), file, backbone.side
        )
    if collection.text_encoder:
        model = collection.text_encoder.model
        return ModelName(None, Path(model).name) if Path(model).is_dir() else ModelName(model, None)
    return None


def _unchanged(picture: Picture) -> Path:
    if not picture.path.is_file() or Picture.at(picture.path).digest != picture.digest:
        raise InputError(
            f"{picture.path} has changed or gone since the map was opened. Put it back, or restart Steermap."
        )
    return picture.path


def _suffix(path: Path) -> str:
    return path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]{1,5}", path.suffix) else ""
