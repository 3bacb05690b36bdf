"""Simulated runs, boiled down."""

import pandas as pd

CURVE = ["backbone", "learner", "moves_per_class"]


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For each backbone, learner and number of moves, the `mean` and `std` of each measure.

    A run that is listed twice, as when a backbone is compared with itself, counts once.
    """
    runs = runs.drop_duplicates(runs.columns.drop("seconds").tolist())
    measures = [name for name in runs.columns if "score" in name or "accuracy" in name or name == "seconds"]
    table = runs.fillna({"backbone": ""}).astype(dict.fromkeys(measures, float))
    return table.groupby(CURVE, sort=False)[measures].agg(["mean", "std"])
