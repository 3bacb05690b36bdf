"""Opening a CSV file, beside pandas' `read_csv` in the same run: python benchmarks/tables.py"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from steermap.core import open_collection

SHAPES = [(100_000, 50), (50, 6000), (50, 20_000)]


def table(rows: int, columns: int) -> pd.DataFrame:
    """Names, measurements, some counts, a few gaps and a class."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(50, 10, (rows, columns)).round(4)).add_prefix("m")
    frame.iloc[:, ::10] = frame.iloc[:, ::10].round()
    frame.iloc[::40, 1] = np.nan
    others = {"name": [f"item {row}" for row in range(rows)], "class": random.choice(list("abc"), rows)}
    return pd.concat([pd.DataFrame(others), frame], axis="columns")


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for rows, columns in SHAPES:
            path = Path(folder, "table.csv")
            table(rows, columns).to_csv(path, index=False, float_format="%.7g")
            works = partial(open_collection, path, workspace=folder), partial(pd.read_csv, path)
            ours, peer = np.median([[seconds(work) for work in works] for _ in range(3)], axis=0)
            print(f"{rows:,} by {columns:,}: {ours:.2f} s; pandas {peer:.2f} s; {ours / peer:.1f} times")


if __name__ == "__main__":
    main()
