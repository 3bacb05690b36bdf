"""Whether rows dragged together end up together, and rows pulled apart end up apart (Wang et al. 2021)."""

import numpy as np
import pandas as pd
from labelled import parser
from scipy.spatial.distance import pdist

from steermap.core import Collection, Exploration, open_collection

# The factor by which the items' distances are changed, and whether they start as nearest neighbours.
DRAGS = {
    "Random items, dragged together": (0.1, False),
    "Random items, pulled three times as far apart": (3, False),
    "Neighbours, pulled ten times as far apart": (10, True),
}


def change(table: Collection, seed: int, factor: float, are_neighbours: bool) -> float:
    exploration = Exploration(table, seed)
    before = exploration.layout
    order = before.sample(frac=1, random_state=seed)
    if are_neighbours:
        order = order.loc[((order - order.iloc[0]) ** 2).sum(axis=1).sort_values().index]
    moved = order.head(2 + seed % 4)
    dropped = moved.mean() + factor * (moved - moved.mean())
    exploration.teach(dict(zip(moved.index, dropped.to_numpy(), strict=True)), "weights")

    def spread(layout: pd.DataFrame) -> float:
        return pdist(layout.loc[moved.index]).mean() / pdist(layout).mean()

    return spread(exploration.layout) / spread(before)


def main() -> None:
    arguments = parser(__doc__, repeats=200).parse_args()
    table = open_collection(arguments.data / "animal-attributes.csv")
    for name, (factor, are_neighbours) in DRAGS.items():
        seeds = range(arguments.seed, arguments.seed + arguments.repeats)
        changes = np.array([change(table, seed, factor, are_neighbours) for seed in seeds])
        print(f"| {name} | {np.mean((changes > 1) == (factor > 1)):.1%} | {np.median(changes):.2f} |")


if __name__ == "__main__":
    main()
