"""`steermap simulate`: how well each learner recovers a known label from a few drags."""

from argparse import Namespace

import pandas as pd

from ...core import InputError
from ...core.evaluation.simulation import simulate
from ...core.evaluation.summary import summary
from ...core.learners import learners_for
from .terminal import check_writable, open_source, progress_bar, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    backbones = dict.fromkeys([arguments.backbone, *(arguments.compare_backbone or [])])
    collections = [open_source(Namespace(**vars(arguments) | {"backbone": each})) for each in backbones]
    if len(collections) > 1 and collections[0].kind not in ("images", "documents"):
        raise InputError(f"{collections[0].name} is mapped without a network. Leave out --compare-backbone.")
    tables = []
    for collection in collections:
        with progress_bar() as progress:
            tables.append(
                simulate(
                    collection,
                    arguments.label,
                    learners=arguments.learner or [each.name for each in learners_for(collection.kind)],
                    moves_per_class=arguments.moves_per_class,
                    repeats=arguments.repeats,
                    first_label=arguments.first_label,
                    seed=arguments.seed,
                    progress=progress,
                    as_published=arguments.as_published,
                    first_map=arguments.first_map,
                )
            )
    runs = pd.concat(tables, ignore_index=True)
    write_csv(runs, arguments.out)
    tell(
        [
            summary(runs)[["score_unmoved", "accuracy_unmoved", "accuracy_untaught"]].round(2).to_string(),
            *runs["note"].unique(),
        ]
    )
