"""`steermap export`: a taught map's labels, counts, charts and report, into a new folder."""

from argparse import Namespace
from pathlib import Path

from ...components.results._question import EACH, Question
from ...core import Exploration, InputError, Workspace
from ...core._design import Design
from ...core.home import drafted
from ...core.progress import Progress
from ...core.review._subgroups import remaining_columns
from ...core.review.filters import other_questions
from ...core.takeaway.folders import copy_pictures, file_names
from ...core.takeaway.tables import by_question
from ..takeaway import content_of, files_for
from .terminal import chosen_questions, counted_by, progress_bar, saved_map, tell, write_csv


def run(arguments: Namespace) -> None:
    folder, workspace = Path(arguments.folder), Workspace(arguments.workspace)
    if folder.exists():
        raise InputError(
            f"{folder} exists already. Give the name of a new folder, so that nothing is overwritten."
        )
    entry = saved_map(workspace, arguments.exploration)
    if folder.resolve().is_relative_to(Path(entry.source).resolve()):
        raise InputError(
            f"{folder} is inside the map's own source, whose next reading would take it in. Choose another."
        )
    if entry.is_lost:
        folder.mkdir(parents=True)
        said = {name: workspace.registry.labels(key) for name, key in workspace.questions(entry.key).items()}
        write_csv(
            by_question(said) if len(said) > 1 else next(iter(said.values())), str(folder / "labels.csv")
        )
        tell(
            [
                f"{entry.source} is no longer there, so only what people said was written: "
                f"{folder / 'labels.csv'}"
            ]
        )
        return
    try:
        with progress_bar() as progress, drafted(folder) as draft:
            chosen = chosen_questions(workspace.exploration(entry.key, progress), arguments)
            first, *others = (_question(each, arguments) for each in chosen)
            gone = [
                name
                for name in vars(chosen[0].design).values()
                if name and not remaining_columns(first.results.now, [name])
            ]
            _write(draft, entry.name, first, others, progress)
            for name, other in zip(file_names(each.name for each in chosen[1:]), others, strict=True):
                _write(draft / "questions" / name, entry.name, other, None, progress)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from error
    notes = [f"The map no longer has the column {name!r}, so no test is made by it." for name in gone]
    tell([*notes, f"Open {folder / 'report.html'}"])


def _write(
    folder: Path, name: str, question: Question, others: list[Question] | None, progress: Progress
) -> None:
    """Write one question's files into a new folder. Given a list of `others`, add the report of all."""
    files = [*([] if others is None else ["report.html"]), *files_for(question)]
    folder.mkdir(parents=True)
    for file in [*files, *(f"{chart}.{kind}" for chart in question.charts for kind in ("png", "svg"))]:
        if file == "pictures.zip":
            copy_pictures(question.results.now, folder / "pictures", progress)
        else:
            (folder / file).write_bytes(b"".join(content_of(file, name, question, others=others or ())))


def _stored_design(exploration: Exploration) -> Design:
    """Return the map's design, without any column that has gone. Blocks go with their replicates."""
    design = exploration.design
    kept = remaining_columns(exploration.snapshot(), vars(design).values())
    if design.replicate and design.replicate not in kept:
        return Design()
    return Design(design.replicate, design.block if design.block in kept else None)


def _question(exploration: Exploration, arguments: Namespace) -> Question:
    also, control, replicate, block = map(vars(arguments).get, ("and_by", "control", "replicate", "block"))
    if (control or also) and not arguments.by:
        raise InputError("--control and --and-by need --by, which names the column of the treatments.")
    results, columns = exploration.results(), counted_by(exploration, arguments)
    design = Design(replicate, block) if replicate or block else _stored_design(exploration)
    by, also = [*columns, None, None][:2]
    control, across = control if by == arguments.by else None, next(iter(other_questions(results.now)), None)
    return Question(results, by, control and EACH, control, also, design, across)
