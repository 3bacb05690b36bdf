"""What the commands share: reading flags, progress and notes on standard error, and writing results."""

import csv
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from ...core import Collection, Exploration, InputError, Workspace
from ...core.home import workspace_folder
from ...core.progress import Progress
from ...core.review.filters import QUESTION
from ...core.sources import Options, as_csv, enough_to_map, read_source
from ...core.wording import listed
from ...core.workspace import Entry

PASSED_ON = (
    "read_as",
    "sheet",
    "brightness",
    "frame",
    "keep_outliers",
    "every_row",
    "transpose",
    "logarithm",
    "every_file",
    "name_pattern",
    "join_column",
)
INPUTS = ("source", "exploration", "metadata", "moves", "hold_out", "backbone", "captioner")


def reading_options(arguments: Namespace) -> Options:
    """Paths are made absolute, because the workspace keeps them."""
    backbone, given = arguments.backbone, vars(arguments)
    if backbone:
        name, file, size = re.findall(r"^(.*=|)(.*?)(@\d+|)$", backbone, re.DOTALL)[0]
        is_path = Path(file).exists() and (Path(file).is_file() or any(Path(file).glob("*.json")))
        backbone = f"{name}{Path(file).resolve()}{size}" if is_path else backbone
    return Options(
        metadata=arguments.metadata and str(Path(arguments.metadata).expanduser().absolute()),
        id_column=arguments.id_column,
        text_column=arguments.text_column,
        picture_column=arguments.picture_column,
        feature_columns=_names(arguments.feature_columns),
        backbone=backbone,
        decimal=arguments.decimal,
        date_columns=_names(given.get("date_columns")),
        missing=()
        if given.get("missing") in ("none", "")
        else _numbers(given.get("missing"), float, "--missing"),
        channels=_numbers(given.get("channels"), int, "--channels"),
        **{name: given.get(name) for name in PASSED_ON},
    )


def _names(text: str | None) -> tuple[str, ...] | None:
    return tuple(name.strip() for name in next(csv.reader([text]))) if text else None


def _numbers(text: str | None, kind: Callable[[str], Any], flag: str) -> tuple[Any, ...] | None:
    try:
        return None if text is None else tuple(map(kind, text.split(",")))
    except ValueError:
        raise InputError(f"{flag} is {text!r}. Give numbers with commas between them.") from None


def open_source(arguments: Namespace) -> Collection:
    with progress_bar() as progress:
        workspace = workspace_folder(arguments.workspace)
        collection = enough_to_map(
            read_source(arguments.source, reading_options(arguments), workspace, progress)
        )
    tell(collection.notes)
    return collection


def tell(lines: Iterable[str]) -> None:
    for line in filter(None, lines):
        print(line, file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar per stage. A stage that is over in a moment shows none."""
    bars: dict[str, tqdm] = {}

    def progress(stage: str, done: int, total: int) -> None:
        if stage not in bars or bars[stage].total != total:
            while bars:
                bars.popitem()[1].close()
            bars[stage] = tqdm(
                desc=stage, total=total, delay=0.3, unit="", mininterval=0.1 if sys.stderr.isatty() else 2
            )
        bars[stage].update(done - bars[stage].n)

    try:
        yield progress
    finally:
        for bar in bars.values():
            bar.close()


def check_writable(arguments: Namespace) -> None:
    """Before the long work: each result has somewhere to go, and overwrites neither an input nor another."""
    given = {
        name: value for name, value in vars(arguments).items() if isinstance(value, str) and value != "-"
    }
    destinations = [value for name, value in given.items() if name.endswith("out") and name not in INPUTS]
    taken = {Path(value).resolve() for name, value in given.items() if name in INPUTS}
    taken |= {Path(value).resolve() for value in getattr(arguments, "compare_backbone", None) or []}
    for path in map(Path, destinations):
        if path.resolve() in taken:
            raise InputError(f"{path} is also read or written by this command. Give the result another name.")
        taken.add(path.resolve())
        if path.is_dir() or not path.absolute().parent.is_dir():
            raise InputError(f"{path} cannot be written. Give the name of a file in a folder that exists.")


def write_csv(table: pd.DataFrame, destination: str) -> None:
    content = as_csv(table)
    if destination == "-":
        sys.stdout.buffer.write(content.encode())
        sys.stdout.flush()
        return
    try:
        Path(destination).write_bytes(content.encode())
    except OSError as error:
        raise InputError(
            f"{destination} cannot be written: {error.strerror}. Choose another file."
        ) from error


def chosen_questions(exploration: Exploration, arguments: Namespace) -> list[Exploration]:
    """Return the question that `--question` names, or else all that have groups, or else the oldest."""
    names, wanted = exploration.questions, vars(arguments).get("question")
    if wanted and wanted not in names:
        raise InputError(f"This map has no question {wanted!r}. Choose from {listed(names, 30)}.")
    questions = [exploration.question(name) for name in ([wanted] if wanted else names)]
    return [each for each in questions if each.snapshot().state.groups] or questions[:1]


def counted_by(question: Exploration, arguments: Namespace) -> list[str]:
    """Return the columns of `--by` and `--and-by`, less one that names the `question` itself."""
    columns = set(map(str, question.collection.metadata.columns))
    names = filter(None, (arguments.by, vars(arguments).get("and_by")))
    return [name for name in names if name in columns or name.removesuffix(QUESTION) != question.name]


def saved_map(workspace: Workspace, wanted: str) -> Entry:
    entries = workspace.entries()
    for entry in entries:
        if wanted in (entry.key, entry.name, entry.source) or Path(wanted).resolve() == Path(entry.source):
            return entry
    known = (
        f"It holds {listed([f'{e.name} ({e.key})' for e in entries])}."
        if entries
        else "Teach one with steermap serve."
    )
    raise InputError(f"The workspace {workspace.folder} has no map {wanted!r}. {known}")
