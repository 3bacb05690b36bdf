"""Giving a saved map of pictures another backbone."""

import json
from dataclasses import replace

from ..encoders.backbones import Backbone
from ..errors import InputError
from ..exploration import Exploration
from ..history import State
from ..learners import Model
from ..progress import Progress, silent
from ..sources.builders.images import embedded_by
from .catalogue import Workspace
from .entries import MAX_NAME, rows_of, unshare
from .guests import team_only
from .states import load_state, save_drawing
from .stored_history import StoredHistory


def use_backbone(workspace: Workspace, key: str, backbone: str, progress: Progress = silent) -> Exploration:
    """The map `key`, with its pictures embedded by `backbone` and its last round learned again.

    Every step keeps its layout, drags and groups. The weights and tuned layers of those steps mean nothing to
    another network, so they are kept in a copy of the map as it was.
    """
    team_only()
    asked, key = key, workspace.entry(key).map_key
    before, entry = workspace.exploration(key, progress), workspace.entry(key)
    if before.collection.image_encoder is None:
        raise InputError(f"“{entry.name}” holds no pictures, so it has no image network to change.")
    if workspace.is_partial(entry):
        raise InputError(f"“{entry.name}” is still being read. Try again when all of its pictures are there.")
    old, new = before.collection.image_encoder, Backbone.named(backbone).pinned(progress)
    if new.key == old.backbone.key:
        return workspace.exploration(asked)
    encoder = replace(old, backbone=new)
    names = workspace.collection(replace(entry, model=new.description), progress).feature_names

    def converted(state: State, progress: Progress = silent) -> State:
        additions = tuple(embedded_by(encoder, each, progress) for each in state.additions)
        return replace(state, feature_names=names, model=Model.untaught(len(names)), additions=additions)

    history = StoredHistory(key, workspace.database, workspace.blobs)
    for step in history.steps():  # the slow part comes before the lock, and can be cancelled
        if step.action == "add":
            converted(history.state(step.number), progress)
    copy = workspace.duplicate(key).key
    workspace.rename(copy, f"{entry.name}, with {old.backbone.name}"[:MAX_NAME])
    with workspace.database.transaction() as connection:
        for own in rows_of(connection, key):
            unshare(connection, own)
            query = "SELECT number, state FROM steps WHERE exploration = ? AND state != '{}'"
            for number, text in connection.execute(query, [own]).fetchall():
                state = converted(load_state(json.loads(text), workspace.blobs))
                connection.execute(
                    "UPDATE steps SET state = ? WHERE exploration = ? AND number = ?",
                    [json.dumps(save_drawing(state, workspace.blobs)), own, number],
                )
        connection.execute("UPDATE explorations SET model = ? WHERE key = ?", [new.description, key])
    remark = f"The map as it was is kept as “{workspace.entry(copy).name}”."
    for own in dict.fromkeys([key, *workspace.questions(key).values()]):
        workspace.exploration(own).learn_again(f"Looked again with {new.name}", remark)
    return workspace.exploration(asked)
