"""The table of contents of a `.steermap` file: these classes, as JSON. docs/hosting.md describes the file.

Files of every released version must go on opening. A new field needs a default, or else a new `VERSION`.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

from .._design import Design
from .._questions import Question
from ..collection import Columns
from ..galaxy.choices import Choices
from ..history import Cursor, Step

MANIFEST = "steermap-exploration.json"
VERSION = 4  # before 4, each step held its labels; in version 1, every network was given 224 pixels
TRAVELLING = frozenset(
    {"missing", "keep_outliers", "logarithm", "brightness", "channels", "frame", "grey_scales", "legacy"}
    | {"edition", "every_row", "name_pattern"}
)


@dataclass(frozen=True)
class ModelName:
    """The backbone or the text model. Its weights never travel, and a path means nothing elsewhere."""

    name: str | None  # of the architecture, or on a hub
    file: str | None  # the bare name of the file or folder that held the weights, if one did
    side: int | None = None  # in pixels, where the pictures' size was chosen


@dataclass(frozen=True)
class SavedStep:
    step: Step
    state: dict[str, Any]  # as `save_drawing` gives it; empty for a step that shares an earlier one


@dataclass(frozen=True)
class GalaxyStep:
    summary: str
    choices: Choices
    undone: bool


@dataclass(frozen=True)
class SavedQuestion:
    """One question's history. The first question's stands in the `Manifest` itself."""

    question: Question
    cursor: Cursor
    steps: list[SavedStep]
    log: list[dict[str, Any]]


@dataclass(frozen=True)
class Manifest:
    format: Literal["steermap-exploration"]
    version: int
    seed: int
    items: str  # the blob that `save_items` wrote
    columns: Columns | None
    text_column: str | None
    model: ModelName | None  # None for a table or vectors
    cursor: Cursor
    steps: list[SavedStep]
    galaxy: list[GalaxyStep]
    reading: dict[str, Any] = field(default_factory=dict)  # the `Options` by which added items are read
    log: list[dict[str, Any]] = field(default_factory=list)  # the label log, as `entry_record` gives it
    design: Design = field(default_factory=Design)
    question: Question = field(default_factory=Question)
    is_first_deleted: bool = False  # its steps travel all the same, since they hold the added items
    later_questions: list[SavedQuestion] = field(default_factory=list)
