"""Whether rows dragged together end up together, and rows pulled apart end up apart (Wang et al. 2021)."""

from itertools import combinations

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
JITTER = 0.012  # map units: about four pixels
LEADING = 4  # features, as many as the page names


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


def overlap(table: Collection, seed: int) -> float:
    """The share of leading features common to two tries at one pile, with other seeds and jitter."""
    random = np.random.default_rng(seed)
    items = random.permutation(table.ids)[: 2 + seed % 4]
    pile, leading = random.uniform(-0.05, 0.05, (len(items), 2)), []
    for again in range(4):
        exploration = Exploration(table, seed + again)
        exploration.teach(dict(zip(items, random.normal(pile, JITTER), strict=True)), "weights")
        leading.append(set(exploration.weights.nlargest(LEADING).index))
    return float(np.mean([len(a & b) / LEADING for a, b in combinations(leading, 2)]))


def main() -> None:
    arguments = parser(__doc__, repeats=200).parse_args()
    table = open_collection(arguments.data / "animal-attributes.csv")
    seeds = range(arguments.seed, arguments.seed + arguments.repeats)
    for name, (factor, are_neighbours) in DRAGS.items():
        changes = np.array([change(table, seed, factor, are_neighbours) for seed in seeds])
        print(f"| {name} | {np.mean((changes > 1) == (factor > 1)):.1%} | {np.median(changes):.2f} |")
    print(f"Leading features in common: {np.mean([overlap(table, seed) for seed in seeds]):.0%}")


if __name__ == "__main__":
    main()
