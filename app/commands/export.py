"""`steermap export`: a taught map's labels, counts, charts and report, into a new folder."""

from argparse import Namespace
from pathlib import Path

from ...components.results._question import EACH, Question
from ...core import Exploration, InputError, Workspace
from ...core._design import Design
from ...core.home import drafted
from ...core.takeaway.folders import copy_pictures
from ..takeaway import content_of, files_for
from .terminal import progress_bar, saved_map, tell, write_csv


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
        write_csv(workspace.registry.labels(entry.key), str(folder / "labels.csv"))
        tell(
            [
                f"{entry.source} is no longer there, so only what people said was written: "
                f"{folder / 'labels.csv'}"
            ]
        )
        return
    try:
        with progress_bar() as progress, drafted(folder) as draft:
            question = _question(workspace.exploration(entry.key, progress), arguments)
            files = ["report.html", *files_for(question)]
            draft.mkdir()
            for file in [*files, *(f"{name}.{kind}" for name in question.charts for kind in ("png", "svg"))]:
                if file == "pictures.zip":
                    copy_pictures(question.results.now, draft / "pictures", progress)
                else:
                    (draft / file).write_bytes(b"".join(content_of(file, entry.name, question)))
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from error
    tell([f"Open {folder / 'report.html'}"])


def _question(exploration: Exploration, arguments: Namespace) -> Question:
    also, control, replicate, block = map(vars(arguments).get, ("and_by", "control", "replicate", "block"))
    if (control or also) and not arguments.by:
        raise InputError("--control and --and-by need --by, which names the column of the treatments.")
    design = Design(replicate, block) if replicate or block else exploration.design
    return Question(exploration.results(), arguments.by, control and EACH, control, also, design)
