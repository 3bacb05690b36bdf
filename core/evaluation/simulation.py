"""Measure learners with the simulated analyst (Han et al. 2023, section 6; Lin et al. 2024, section 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import PurePath

import numpy as np
import pandas as pd

from ..collection import Collection
from ..errors import InputError
from ..exploration import Exploration
from ..history import MemoryHistory, Moves, State, Step
from ..learners import Learner, learner_for
from ..learners.protocol import FirstMap
from ..progress import Progress, silent
from ..wording import counted, listed
from .analyst import analyst_moves
from .scores import mutual_accuracy, neighbour_accuracy, separation

MAX_CLASSES = 20  # more spots than this touch each other on the circle
MEASURES = ["score_unmoved", "accuracy_unmoved", "score_moved", "accuracy_moved"]

Run = dict[str, object]  # a row of the result, by column


@dataclass(frozen=True, eq=False)
class _Task:
    """What all runs of one simulation share."""

    collection: Collection
    labels: pd.Series
    first_labels: pd.Series | None
    sizes: list[int]
    seed: int
    as_published: bool
    first_map: State

    def start(self) -> MemoryHistory:
        history = MemoryHistory()
        history.append(Step("start", "The first map"), self.first_map)
        return history


def simulate(
    collection: Collection,
    label: str,
    *,
    learners: Sequence[str],
    moves_per_class: Sequence[int] = (3, 5, 10),
    repeats: int = 10,
    first_label: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
    as_published: bool = False,
    first_map: FirstMap = "distances",
) -> pd.DataFrame:
    """One row for each learner, number of moves per class and repeat. All learners get the same drags.

    Args:
        label: The metadata column to organise by. Items with no value in it are neither moved nor scored.
        moves_per_class: The map before the drags is added as 0; its accuracy is measured against the
            examples of the smallest number, left where they lie.
        first_label: A column to organise by beforehand, with the largest number of moves. It adds
            `first_score_unmoved` and `first_accuracy_unmoved`, which say what is left of that order.
        as_published: Runs the papers' learners without Steermap's additions. `auto` runs as it is.

    Returns:
        Columns `backbone`, `label`, `learner`, `moves_per_class`, `repeat`, `score_unmoved`,
        `accuracy_unmoved`, `score_moved`, `accuracy_moved`, `seconds` and `note`. Where a learner refuses
        the drags, the measures are missing and the note says why. Last come `accuracy_untaught`, of the map
        before the drags with the same examples, `accuracy_by_chance` and `as_published`.
    """
    chosen = [learner_for(collection.kind, name) for name in dict.fromkeys(learners)]
    sizes = sorted(set(moves_per_class) - {0})
    if not chosen:
        raise InputError("No learner was chosen. Choose at least one.")
    if not sizes or sizes[0] < 0 or repeats < 1 or seed < 0:
        raise InputError("The moves per class and the repeats must be 1 or more, and the seed 0 or more.")
    if first_label == label:
        raise InputError(f"{label!r} is both the first label and the second. Choose two different columns.")
    first_labels = None if first_label is None else _labels(collection, first_label, sizes[-1])
    labels = _labels(collection, label, sizes[-1])
    untaught = Exploration(collection, seed, first_map=first_map).snapshot().state
    task = _Task(collection, labels, first_labels, sizes, seed, as_published, untaught)

    rows: list[Run] = []
    planned = len(chosen) * repeats * (len(sizes) + 1)

    def report(stage: str, done: int, total: int) -> None:
        """Counts runs, yet is heard at each step within one, so that cancelling is prompt."""
        progress("Simulating", len(rows), planned)

    for learner, repeat in product(chosen, range(repeats)):
        for run in _runs(task, learner, repeat, report):
            rows.append({"backbone": _backbone(collection), "label": label, "learner": learner.name} | run)
    progress("Simulating", planned, planned)
    first = [] if first_label is None else ["first_score_unmoved", "first_accuracy_unmoved"]
    columns = [
        "backbone",
        "label",
        "learner",
        "moves_per_class",
        "repeat",
        *MEASURES,
        *first,
        "seconds",
        "note",
        "accuracy_untaught",
        "accuracy_by_chance",
        "as_published",
    ]
    return pd.DataFrame(rows, columns=columns)


def measured(layout: pd.DataFrame, labels: pd.Series, moved: Moves, also_moved: Moves | None = None) -> Run:
    """The `MEASURES` of a layout. The `moved` items are the examples; neither lot counts as unmoved."""
    examples = list(moved)
    unmoved = labels.dropna().index.difference([*examples, *(also_moved or {})], sort=False)
    points, example_points = layout.loc[unmoved].to_numpy(), layout.loc[examples].to_numpy()
    values = (
        separation(points, labels[unmoved]),
        neighbour_accuracy(points, labels[unmoved], example_points, labels[examples]),
        separation(example_points, labels[examples]),
        mutual_accuracy(example_points, labels[examples]),
    )
    return dict(zip(MEASURES, values, strict=True))


def _runs(task: _Task, learner: Learner, repeat: int, progress: Progress) -> Iterator[Run]:
    """One repeat: the map before the drags, then one run for each size, all from the same start."""

    def drags(labels: pd.Series, size: int, stage: int) -> Moves:
        return analyst_moves(labels, size, np.random.default_rng([task.seed, repeat, stage]))

    def teach(moves: Moves, labels: pd.Series, before: Moves) -> float:
        progress("", 0, 0)
        # The analyst names the piles where that counts, and dissolves those of the first label.
        names = dict.fromkeys(before, "") | labels[list(moves)].to_dict() if learner.uses_groups else None
        return exploration.teach(
            moves, learner.name, groups=names, progress=progress, as_published=as_published
        ).seconds

    as_published = task.as_published and learner.name != "auto"
    exploration = Exploration(task.collection, task.seed + repeat, history=task.start())
    first: Moves = {}
    if task.first_labels is not None:
        first = drags(task.first_labels, task.sizes[-1], stage=1)
        teach(first, task.first_labels, {})
    start = exploration.step.number
    for size in (0, *task.sizes):
        run: Run = {"moves_per_class": size, "repeat": repeat, "note": ""}
        moves = drags(task.labels, size or task.sizes[0], stage=0)
        exploration.go_to(start)
        run |= {
            "accuracy_untaught": measured(exploration.layout, task.labels, moves, first)["accuracy_unmoved"],
            "accuracy_by_chance": 1 / task.labels.nunique(),
            "as_published": as_published,
        }
        try:
            run["seconds"] = teach(moves, task.labels, first) if size else 0.0
        except InputError as error:
            yield run | {"note": str(error)}
            continue
        run |= measured(exploration.layout, task.labels, moves, first)
        if task.first_labels is not None:
            left = measured(exploration.layout, task.first_labels, first, moves)
            run |= {f"first_{name}": value for name, value in left.items()}
        yield run if size else run | {"score_moved": np.nan, "accuracy_moved": np.nan}


def _labels(collection: Collection, column: str, most_moves: int) -> pd.Series:
    """The column as text, missing where blank."""
    columns = [str(name) for name in collection.metadata.columns]
    if column not in collection.metadata:
        remedy = f"Choose from {listed(columns, 12)}." if columns else "Add labels with --metadata."
        raise InputError(f"“{collection.name}” has no column {column!r}. {remedy}")
    labels = collection.metadata[column].astype(object).map(str, na_action="ignore")
    labels = labels.where(labels.fillna("").astype(str).str.strip() != "")
    sizes = labels.value_counts()
    if not 2 <= len(sizes) <= MAX_CLASSES:
        raise InputError(
            f"The column {column!r} of “{collection.name}” has {counted(len(sizes), 'different value')}. "
            f"Choose one that sorts the items into 2 to {MAX_CLASSES} classes."
        )
    spare = sizes.iloc[1] - 2  # two classes need two unmoved items each to be scored
    if most_moves > spare:
        remedy = f"Move at most {spare} per class." if spare > 0 else "Choose a column with larger classes."
        raise InputError(
            f"Moving {most_moves} per class leaves too few items to score: the second largest class of "
            f"{column!r} has {sizes.iloc[1]}. {remedy}"
        )
    return labels


def _backbone(collection: Collection) -> str:
    """A name for the network. Weights from a file or folder add part of their digest, since names recur."""
    if collection.kind == "images" and collection.image_encoder:
        backbone = collection.image_encoder.backbone
        name, key = (
            backbone.name,
            backbone.key if backbone.weights and not backbone.is_lite0 else backbone.name,
        )
        key = key if key == name else key.partition("@")[0]
    elif collection.text_encoder:
        name, key = collection.text_encoder.model, collection.text_encoder.key
    else:
        return ""
    return PurePath(name).name + ("" if key == name else f" ({key[-6:]})")
