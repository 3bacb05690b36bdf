import numpy as np
import pandas as pd
import pytest

from steermap.core import Exploration, open_collection

KINDS = ["cod", "eel", "ray"]


@pytest.fixture(scope="session")
def catch():
    """Makes a table of fish whose kinds overlap. `site` and `kind` are no features."""

    def catch(count=400, shares=(0.5, 0.3, 0.2), apart=2.5, seed=0, prefix="fish"):
        random = np.random.default_rng(seed)
        kinds = random.choice(3, count, p=shares)
        table = pd.DataFrame(random.normal(size=(count, 6)) + apart * np.eye(3, 6)[kinds]).add_prefix("m")
        table.insert(0, "name", [f"{prefix} {number}" for number in range(count)])
        is_north = random.random(count) < np.where(kinds == 0, 0.8, 0.2)
        return table.assign(kind=np.take(KINDS, kinds), site=np.where(is_north, "north", "south"))

    return catch


@pytest.fixture(scope="session")
def taught():
    """Gives an exploration with five examples of each kind, and the true kinds."""

    def taught(table):
        exploration, truth = Exploration(open_collection(table)), table.set_index("name")["kind"]
        exploration.set_groups(truth.groupby(truth).head(5).to_dict())
        return exploration, truth

    return taught
