"""A step's `State` as a small record that points at blobs, and back. No pickle."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ..collection import Collection
from ..history import State
from ..learners import Model
from ..pictures import Picture
from .blobs import Blobs


def save_state(state: State, blobs: Blobs) -> dict[str, Any]:
    model = state.model
    return {
        "ids": blobs.put_json(state.ids),
        "feature_names": blobs.put_json(state.feature_names),
        "arrays": blobs.put_tensors({"layout": state.layout, "weights": model.weights}),
        "tail": model.tail and blobs.put_tensors(model.tail),
        "head": model.head and blobs.put_tensors(model.head),
        "stress": state.stress,
        "groups": state.groups,
        "additions": [save_items(addition, blobs) for addition in state.additions],
    }


def load_state(record: dict[str, Any], blobs: Blobs) -> State:
    arrays = blobs.tensors(record["arrays"])
    tail, head = (record[part] and blobs.tensors(record[part]) for part in ("tail", "head"))
    return State(
        ids=blobs.json(record["ids"]),
        feature_names=blobs.json(record["feature_names"]),
        layout=arrays["layout"],
        stress=record["stress"],
        model=Model(arrays["weights"], tail, head),
        groups=record["groups"],
        additions=tuple(load_items(name, blobs) for name in record["additions"]),
    )


def save_items(items: Collection, blobs: Blobs) -> str:
    """Added items are kept whole, since they may have come from a DataFrame or a file that is now gone."""
    return blobs.put_json(
        {
            "name": items.name,
            "kind": items.kind,
            "ids": items.ids,
            "arrays": blobs.put_tensors({"values": items.values, "scale": items.scale}),
            "feature_names": items.feature_names,
            "metadata": {
                column: json.loads(cells.to_json(orient="values", date_format="iso", double_precision=15))
                for column, cells in items.metadata.items()
            },
            "notes": items.notes,
            "titles": dict(items.titles),
            "texts": dict(items.texts),
            "pictures": {item: [portable(p.path, blobs), p.digest] for item, p in items.pictures.items()},
            "picture_urls": dict(items.picture_urls),
        }
    )


def load_items(name: str, blobs: Blobs) -> Collection:
    record = blobs.json(name)
    arrays = blobs.tensors(record.pop("arrays"))
    record["metadata"] = pd.DataFrame(record["metadata"], index=pd.Index(record["ids"], name="id"))
    record["pictures"] = {
        item: Picture(blobs.folder.parent / path, digest)
        for item, (path, digest) in record["pictures"].items()
    }
    return Collection(**record, values=arrays["values"], scale=arrays["scale"])


def portable(path: Path, blobs: Blobs) -> str:
    """Files inside the workspace are named relative to it, so that the folder can be moved."""
    workspace = blobs.folder.parent
    return str(path.relative_to(workspace) if path.is_relative_to(workspace) else path)
