"""Median seconds for one round, from the drags to the new map, on faces and on news. Use an idle machine."""

import time

import numpy as np
import pandas as pd
from labelled import NEWS, POSE, parser

from steermap.core import Collection, Exploration
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.history import Moves
from steermap.core.learners import LEARNERS, learners_for


def timed_round(collection: Collection, moves: Moves, learner: str, seed: int) -> dict[str, object]:
    exploration = Exploration(collection, seed)
    started = time.process_time()
    step = exploration.teach(moves, learner)
    return {
        "items": f"{len(collection)} {collection.kind}",
        "drags": len(moves),
        "learner": learner,
        "seconds": step.seconds,
        "processor seconds": time.process_time() - started,
    }


def main() -> None:
    options = parser(__doc__, repeats=5)
    options.add_argument("--learners", nargs="+", choices=LEARNERS, default=list(LEARNERS))
    arguments = options.parse_args()
    rounds = []
    for task in (POSE, NEWS):
        collection = task.open(arguments.data)
        labels = collection.metadata[task.label]
        seeds = range(arguments.seed, arguments.seed + arguments.repeats + 1)
        drags = {
            seed: analyst_moves(labels, task.moves_per_class, np.random.default_rng(seed)) for seed in seeds
        }
        for learner in learners_for(collection.kind):
            if learner.name in arguments.learners:
                timed = [timed_round(collection, moves, learner.name, seed) for seed, moves in drags.items()]
                rounds += timed[1:]  # the first also loads libraries
    table = pd.DataFrame(rounds).groupby(["items", "drags", "learner"], sort=False).median()
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
