import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from steermap.core import Exploration, open_collection


def measured(rows=40):
    return pd.DataFrame(np.random.default_rng(0).normal(175, 10, (rows, 2)), columns=["height", "span"])


def likeness(one, other):
    return np.corrcoef(pdist(one), pdist(other))[0, 1]


@pytest.mark.parametrize("slips", [[1750], [1e30], [-9876, -9876], [-9876, 17500]])
def test_the_other_rows_keep_their_map_and_the_wild_ones_stay_outermost(slips):
    clean, wild = measured(), measured()
    wild.loc[: len(slips) - 1, "height"] = slips
    table = open_collection(wild)
    layout, expected = Exploration(table).layout, Exploration(open_collection(clean)).layout
    assert likeness(layout[len(slips) :], expected[len(slips) :]) > 0.93
    heights = table.features[:, 0]
    assert heights[len(slips) :].std() > 0.6
    assert np.abs(heights[: len(slips)]).min() > np.abs(heights[len(slips) :]).max()
    assert table.metadata["height"].iloc[0] == slips[0]
    assert f"1 in height (as {table.values[0, 0]:.6g})" in table.notes[0]


@pytest.mark.parametrize(
    "column",
    [
        np.geomspace(1, 1e6, 40),
        [0] * 39 + [1],
        [*np.linspace(0, 1, 30), *np.linspace(500, 501, 10)],
        [1, 2.5, 2, 12],
    ],
    ids=["a long tail", "a rare trait", "two groups", "a few rows"],
)
def test_what_is_merely_uneven_is_left_as_it_is(column):
    table = open_collection(pd.DataFrame({"a": column}))
    assert (table.values[:, 0].tolist(), table.notes) == (np.float32(column).tolist(), [])


def test_added_rows_are_judged_by_the_map_and_not_by_each_other():
    exploration = Exploration(open_collection(measured()))
    exploration.add(pd.DataFrame({"height": [175, 175.001, 175.002, 190], "span": [170, 181, 1e9, 178]}))
    added = exploration.collection.values[-4:]
    assert added[3].tolist() == [190, 178] and 220 < added[2, 1] < 400
    assert "3 in span" in exploration.step.remark and "in height" not in exploration.step.remark
