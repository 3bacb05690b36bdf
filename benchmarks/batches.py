"""The study of Belcaid et al. 2022, with a simulated reader: five batches of ten documents.

The map starts with two documents. Each batch is added and placed by what was taught so far. The reader drags
every document that is predicted in the wrong group, or has no group to go to yet, and accepts the others.
"""

import numpy as np
import pandas as pd
from labelled import NEWS, parser

from steermap.core import Exploration, open_collection
from steermap.core.evaluation.analyst import analyst_moves

OPENING, BATCHES, BATCH = 2, 5, 10


def corrections(articles: pd.DataFrame, seed: int) -> list[int]:
    random, labels = np.random.default_rng(seed), articles.set_index("id")[NEWS.label]
    spots = {labels[item]: spot for item, spot in analyst_moves(labels, 1, random).items()}
    shuffled = articles.sample(frac=1, random_state=random)
    exploration = Exploration(open_collection(shuffled[:OPENING], id_column="id", text_column="text"), seed)
    opening, counts = labels[exploration.collection.ids].to_dict(), []
    exploration.teach({item: spots[name] for item, name in opening.items()}, groups=opening)
    for start in range(OPENING, OPENING + BATCHES * BATCH, BATCH):
        batch = exploration.add(
            open_collection(shuffled[start : start + BATCH], id_column="id", text_column="text")
        )
        predicted = exploration.groups["group"]
        wrong = [item for item in batch if predicted[item] != labels[item]]
        counts.append(len(wrong))
        exploration.teach({item: spots[labels[item]] for item in wrong}, groups=labels[batch].to_dict())
    return counts


def main() -> None:
    arguments = parser(__doc__, repeats=40).parse_args()
    articles = pd.read_csv(arguments.data / NEWS.source)
    seeds = range(arguments.seed, arguments.seed + arguments.repeats)
    counts = [corrections(articles, seed) for seed in seeds]
    table = pd.DataFrame(counts, columns=pd.RangeIndex(1, BATCHES + 1, name="batch"))
    print(table.agg(["mean", "sem"]).round(2).to_string())


if __name__ == "__main__":
    main()
