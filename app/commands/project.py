"""`steermap project`: a map as CSV, with no browser."""

from argparse import Namespace
from pathlib import Path

from ...core import Exploration
from ...core.learners import learner_for
from ...core.sources.moves import read_moves
from .terminal import check_writable, open_source, progress_bar, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    placements = read_moves(Path(arguments.moves)) if arguments.moves else None
    exploration = Exploration(open_source(arguments), arguments.seed, first_map=arguments.first_map)
    learner = learner_for(exploration.collection.kind, arguments.learner)
    if placements:
        tell(placements.notes)
        with progress_bar() as progress:
            step = exploration.teach(
                placements.moves,
                learner.name,
                groups=placements.groups,
                progress=progress,
                as_published=arguments.as_published,
            )
        stress = f"; stress {exploration.stress:.2f}" if exploration.snapshot().shows_distances else ""
        tell([f"{step.summary}{stress}.", step.remark])
    write_csv(exploration.export(), arguments.out)
    if arguments.weights_out:
        write_csv(exploration.weights.to_frame(), arguments.weights_out)
