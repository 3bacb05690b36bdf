"""`steermap galaxy`: words and pictures on one map, or the answer to a query, as CSV."""

from argparse import Namespace

from ...core import InputError
from ...core.galaxy import Galaxy, Thresholds
from ...core.galaxy.exports import scores
from ...core.galaxy.queries.search import answer
from ...core.wording import counted
from .terminal import check_writable, open_source, progress_bar, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    thresholds = Thresholds(arguments.min_simi, arguments.max_dist, arguments.min_conf)
    if arguments.top < 1:
        raise InputError(f"--top is {arguments.top}. Ask for 1 picture or more.")
    collection = open_source(arguments)
    with progress_bar() as progress:
        galaxy = Galaxy(
            collection,
            columns=[] if arguments.generate else arguments.words,
            captioner=arguments.captioner,
            thresholds=thresholds,
            seed=arguments.seed,
            progress=progress,
        )
    tell(galaxy.notes)
    if arguments.query is None:
        galaxies = counted(len(galaxy.clusters), "galaxy", "galaxies")
        tell([f"{counted(len(galaxy.words), 'word')} in {galaxies}."])
        write_csv(galaxy.layout, arguments.out)
    else:
        found = answer(galaxy.embeddings, arguments.query)
        tell([*found.notes, f"{counted(len(found.matches), 'good match', 'good matches')}."])
        write_csv(scores(galaxy.embeddings, found).head(arguments.top).to_frame(), arguments.out)
    if arguments.keywords_out:
        write_csv(galaxy.keywords, arguments.keywords_out)
    if arguments.captions_out:
        write_csv(galaxy.captions, arguments.captions_out)
