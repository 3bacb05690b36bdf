"""The contrastive learner beside UMAP, on the same features and drags. Needs the `benchmarks` extra."""

import numpy as np
import pandas as pd
from labelled import NEWS, parser
from umap import UMAP

from steermap.core import Exploration
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.simulation import measured


def main() -> None:
    arguments = parser(__doc__, repeats=10).parse_args()
    collection = NEWS.open(arguments.data)
    labels, values = collection.metadata[NEWS.label], collection.values
    classes = pd.factorize(labels)[0]
    runs = []
    for seed in range(arguments.seed, arguments.seed + arguments.repeats):
        moves = analyst_moves(labels, NEWS.moves_per_class, np.random.default_rng(seed))
        moved = labels.index.isin(list(moves))
        exploration = Exploration(collection, seed)
        exploration.teach(moves, "contrastive")
        fitted, partial = (
            UMAP(metric="cosine", random_state=seed, n_jobs=1, compatibility_layout=True) for _ in range(2)
        )
        fitted.fit(values[moved], classes[moved])
        placed = np.empty((len(values), 2))
        placed[moved], placed[~moved] = fitted.embedding_, fitted.transform(values[~moved])
        layouts = {
            "contrastive": exploration.layout.to_numpy(),
            "UMAP, fitted on the moved items": placed,
            "UMAP, semi-supervised": partial.fit_transform(values, np.where(moved, classes, -1)),
        }
        for method, points in layouts.items():
            runs.append({"method": method} | measured(pd.DataFrame(points, labels.index), labels, moves))
    table = pd.DataFrame(runs).groupby("method")[["score_unmoved", "accuracy_unmoved"]]
    print(table.agg(["mean", "std", "min"]).round(3).to_string())


if __name__ == "__main__":
    main()
