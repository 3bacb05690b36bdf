"""Do suggested drags teach more than random ones?

A third of the items is held out. From the rest, two per class are dragged; then, twice, as many more as there
are classes, either suggested or picked at random. Both are scored on the same held-out items.
"""

import numpy as np
import pandas as pd
from labelled import TASKS, parser

from steermap.core import Collection, Exploration
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.simulation import measured
from steermap.core.learners import learners_for
from steermap.core.learners.unmoved.suggestion import suggest

ROUNDS = 2


def trial(collection: Collection, labels: pd.Series, learner: str, seed: int) -> dict[str, dict]:
    random = np.random.default_rng(seed)
    held = [item for _, members in labels.groupby(labels) for item in random.permutation(members.index)[::3]]
    free = labels.drop(held)
    opening, rows = analyst_moves(free, 2, random), collection.rows(free.index)
    spots = {labels[item]: spot for item, spot in opening.items()}
    exploration = Exploration(collection, seed)
    start = exploration.teach(opening, learner).number
    results = {}
    for picker in ("random", "suggested"):
        exploration.go_to(start)
        moves = dict(opening)
        for _ in range(ROUNDS):
            now, taught = exploration.snapshot(), free.index.get_indexer(list(moves))
            picks = suggest(now.features[rows], now.layout[rows], now.model, taught, len(spots))
            if picker == "random" or not len(picks):
                picks = random.permutation(np.setdiff1d(np.arange(len(free)), taught))[: len(spots)]
            moves |= {item: spots[name] for item, name in free.iloc[picks].items()}
            exploration.teach(moves, learner, groups=labels[list(moves)].to_dict())
        results[picker] = measured(exploration.layout, labels[[*held, *moves]], moves)
    return results


def main() -> None:
    options = parser(__doc__, repeats=15)
    options.add_argument("--learners", nargs="+", default=["weights", "contrastive"])
    arguments = options.parse_args()
    runs = []
    for task in TASKS:
        collection = task.open(arguments.data)
        chosen = [learner for learner in learners_for(collection.kind) if learner.name in arguments.learners]
        for learner in chosen:
            for repeat in range(arguments.repeats):
                found = trial(
                    collection, collection.metadata[task.label], learner.name, arguments.seed + repeat
                )
                random, suggested = (pd.Series(found[picker]) for picker in ("random", "suggested"))
                gain = (suggested - random)[["score_unmoved", "accuracy_unmoved"]].add_prefix("gain in ")
                runs.append(
                    {"learner": learner.name, "task": task.name, "random": random["accuracy_unmoved"], **gain}
                )
    table = pd.DataFrame(runs)
    for keys in (["learner", "task"], ["task"], ["learner"]):
        print(
            table.groupby(keys)[list(table.columns[2:])].agg(["mean", "sem"]).round(3).to_string(), end="\n\n"
        )
    print(table.iloc[:, 2:].agg(["mean", "sem"]).round(3).to_string())


if __name__ == "__main__":
    main()
