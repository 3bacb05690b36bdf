"""A step's `State` as a small record that points at blobs, and back. No pickle."""

from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..collection import Collection
from ..history import State
from ..learners import Model
from ..options import frozen
from ..pictures import Picture
from ..pixels.levels import Rendering
from ..pixels.planes import Source
from ..review.records import Records
from .blobs import Blobs

_COPIED_RECORDS = ("said", "checks", "checkers", "arrivals", "away", "disputed", "hidden_words")


def save_state(state: State, blobs: Blobs) -> dict[str, Any]:
    """Return `save_drawing`'s record with a whole copy of the labels, as steps had it before schema 4."""
    records = {name: getattr(state.records, name) for name in _COPIED_RECORDS}
    return save_drawing(state, blobs) | {"groups": state.groups, "records": blobs.put_json(records)}


def save_drawing(state: State, blobs: Blobs) -> dict[str, Any]:
    """Write the layout and the model as blobs, and return a record for JSON that names them."""
    model = state.model
    return {
        "ids": blobs.put_json(state.ids),
        "feature_names": blobs.put_json(state.feature_names),
        "arrays": blobs.put_tensors({"layout": state.layout, "weights": model.weights}),
        "tail": model.tail and blobs.put_tensors(model.tail),
        "head": model.head and blobs.put_tensors(model.head),
        "stress": state.stress,
        "additions": [save_items(addition, blobs) for addition in state.additions],
        "drawn_by": state.drawn_by,
        "placed": state.placed,
        "settled": state.settled,
    }


def load_state(record: dict[str, Any], blobs: Blobs) -> State:
    """The inverse of `save_state` and of `save_drawing`."""
    arrays = blobs.tensors(record["arrays"])
    tail, head = (record[part] and blobs.tensors(record[part]) for part in ("tail", "head"))
    return State(
        ids=blobs.json(record["ids"]),
        feature_names=blobs.json(record["feature_names"]),
        layout=arrays["layout"],
        stress=record["stress"],
        model=Model(arrays["weights"], tail, head),
        groups=record.get("groups", {}),
        additions=tuple(load_items(name, blobs) for name in record["additions"]),
        drawn_by=record.get("drawn_by", "distances"),
        placed=tuple(record.get("placed", ())),
        settled=record.get("settled"),
        records=Records(**blobs.json(record["records"])) if "records" in record else Records(),
    )


def save_items(items: Collection, blobs: Blobs) -> str:
    """Writes all but the pictures' files, as the source may not last. Gives the blob's name."""
    return blobs.put_json(
        {
            "name": items.name,
            "kind": items.kind,
            "ids": items.ids,
            "arrays": blobs.put_tensors({"values": items.values, "scale": items.scale}),
            "feature_names": items.feature_names,
            "metadata": {column: list(map(_plain, cells)) for column, cells in items.metadata.items()},
            "notes": items.notes,
            "titles": dict(items.titles),
            "texts": dict(items.texts),
            "pictures": save_pictures(items.pictures, blobs),
            "picture_urls": dict(items.picture_urls),
            "text_column": items.text_column,
            **({"batch_column": items.batch_column} if items.batch_column else {}),
        }
    )


def load_items(name: str, blobs: Blobs) -> Collection:
    """The inverse of `save_items`. The collection has no encoder and no origin."""
    record = blobs.json(name)
    arrays = blobs.tensors(record["arrays"])
    return Collection(
        name=record["name"],
        kind=record["kind"],
        ids=record["ids"],
        values=arrays["values"],
        scale=arrays["scale"],
        feature_names=record["feature_names"],
        metadata=pd.DataFrame(record["metadata"], index=pd.Index(record["ids"], name="id")),
        notes=record["notes"],
        titles=record["titles"],
        texts=record["texts"],
        pictures=load_pictures(record["pictures"], blobs),
        picture_urls=record["picture_urls"],
        text_column=record.get("text_column"),
        batch_column=record["batch_column"] if record.get("batch_column") in record["metadata"] else None,
    )


def save_pictures(pictures: Mapping[str, Picture], blobs: Blobs) -> dict[str, list[Any]]:
    """By id: the path, the digest, and whatever else it has.

    A path inside the workspace is relative, so that the folder can be moved.
    """

    def portable(path: Path) -> str:
        workspace = blobs.folder.parent
        return (path.relative_to(workspace) if path.is_relative_to(workspace) else path).as_posix()

    def rest(picture: Picture) -> list[Any]:
        sources = [[channel, portable(path), page] for channel, path, page in picture.sources]
        return (
            [picture.original, picture.rendering and astuple(picture.rendering), sources]
            if picture.original
            else []
        )

    return {item: [portable(p.path), p.digest, *rest(p)] for item, p in pictures.items()}


def load_pictures(record: Mapping[str, list[Any]], blobs: Blobs) -> dict[str, Picture]:
    """The inverse of `save_pictures`."""

    def picture(
        path: str, digest: str, original: str | None = None, seen: Any = None, parts: Any = ()
    ) -> Picture:
        sources = tuple(Source(channel, blobs.folder.parent / file, page) for channel, file, page in parts)
        return Picture(
            blobs.folder.parent / path, digest, seen and Rendering(*frozen(seen)), sources, original
        )

    return {item: picture(*saved) for item, saved in record.items()}


def _plain(cell: object) -> object:
    """As JSON can hold it. pandas' own writer would round a small number such as a p-value."""
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, np.number | np.bool_):
        return cell.item()
    return cell if isinstance(cell, str | int | float) else str(cell)
