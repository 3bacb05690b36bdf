"""Seconds for one round, from the drags to the new map, with ten drags per class. Use an idle machine."""

import time

import numpy as np
import pandas as pd
from labelled import NEWS, POSE, parser

from steermap.core import Exploration
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.learners import learners_for


def main() -> None:
    arguments = parser(__doc__, repeats=5).parse_args()
    runs = []
    for task in (POSE, NEWS):
        collection = task.open(arguments.data)
        for learner in learners_for(collection.kind):
            for repeat in range(arguments.repeats + 1):
                random = np.random.default_rng(arguments.seed + repeat)
                moves = analyst_moves(collection.metadata[task.label], task.moves_per_class, random)
                exploration, started = Exploration(collection, repeat), time.process_time()
                seconds = {
                    "wall": exploration.teach(moves, learner.name).seconds,
                    "processor": time.process_time() - started,
                }
                if repeat:  # the first round also loads libraries
                    runs.append(
                        {"items": f"{len(collection)} {collection.kind}", "learner": learner.name} | seconds
                    )
    print(pd.DataFrame(runs).groupby(["items", "learner"], sort=False).median().round(2).to_string())


if __name__ == "__main__":
    main()
