"""One round of fine-tuning, whatever the loss (Lin et al. 2024).

rounds             the drags so far -> an `arrangement` for each sizeable round
goals, replay      each arrangement -> what is wanted of a pool of pictures, and how much that still counts
losses, training   the miss, and the loop that lowers it
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Rows
from ..inference import features_of
from ..protocol import Model, Outcome, PreviewCallback, Task
from ..redraw import redraw
from ..tail import encoder_of, trunk_outputs
from .arrangement import Arrangement
from .goals import regularised
from .losses import Loss
from .replay import goals_for
from .training import train_tail

POOL = 400  # unmoved items that may be guessed for; a round could not look at more
LONG_WAIT = 1000  # pictures; with more, those in view are shown first
IN_VIEW, ELSEWHERE = 300, 100  # pictures on that first, provisional map


def tune(task: Task, wanted: Sequence[Arrangement], sampled: Rows, loss: Loss) -> Outcome:
    """Train the tail with `loss` and redraw the map. `wanted` and `sampled` come from `arrangements`."""
    collection = task.collection
    encoder_of(collection).require_layers("fine-tuning")
    taught = np.concatenate([arrangement.rows for arrangement in wanted])
    pool = np.union1d(taught, task.random.permutation(len(collection))[:POOL])
    trunks = trunk_outputs(collection, pool, task.progress)
    goals = goals_for(wanted, pool, None if task.as_published else task.guesses)
    if len(sampled):
        goals[0] = regularised(goals[0], task.layout[pool], np.isin(pool, task.feedback.rows))
    network = encoder_of(collection).network
    tail = train_tail(
        network, task.model.tail, trunks, collection.scale, goals, loss, task.random, task.progress
    )
    model = Model(Model.untaught(len(collection.scale)).weights, tail)
    if task.preview and len(collection) > LONG_WAIT:
        _preview(task, task.preview, model)
    features = features_of(collection, model, task.progress)
    projection = redraw(features, model.weights, task.arranged, task.feedback.rows)
    remark = _remark(task, overruled=len(goals) < len(wanted))
    return Outcome(model, projection.points, projection.stress, remark, sampled)


def _preview(task: Task, preview: PreviewCallback, model: Model) -> None:
    """Map the items in view, with a few from elsewhere so that the map has about its final shape."""
    collection, moved = task.collection, task.feedback.rows
    spread = np.linspace(0, len(collection) - 1, ELSEWHERE, dtype=np.intp)
    rows = np.unique(np.concatenate([collection.rows(preview.ids[:IN_VIEW]), moved, spread]))
    few = collection.subset(collection.ids[row] for row in rows)
    features = features_of(few, model, task.progress)
    points = redraw(features, model.weights, task.arranged[rows], np.searchsorted(rows, moved)).points
    preview.show({item: (x, y) for item, (x, y) in zip(few.ids, points.tolist(), strict=True)})


def _remark(task: Task, *, overruled: bool) -> str:
    sentences = []
    if task.model.head is not None or task.drawn_by == "piles":
        sentences.append(
            "The map is drawn from the network again, so groups may move. Their members are kept."
        )
    elif np.ptp(task.model.weights) > 0:
        sentences.append("Feature weights are even again, and the network learned from your drags instead.")
    elif task.earlier and task.earlier[-1].learner != task.feedback.learner:
        sentences.append("Fine-tuning went on from where the last round left the network.")
    if overruled:
        sentences.append("Earlier drags that sorted the pictures another way were set aside.")
    return " ".join(sentences)
