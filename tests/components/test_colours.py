import numpy as np
import pandas as pd
import pytest

from steermap.components.colours import NEUTRAL, colour_options, colouring
from steermap.components.figure import map_figure
from steermap.core import Exploration, open_collection


@pytest.fixture(scope="module")
def snapshot():
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.normal(size=(60, 2)), columns=["wild", "calm"])
    table.loc[7, "wild"] = 1e7
    table["when"] = pd.date_range("2024-01-01", periods=60).strftime("%Y-%m-%d")
    table["kind"] = [None, *random.choice(list("abcdefghijkl"), 59)]
    table["address"] = [f"https://example.org/{number % 55}" for number in range(60)]
    return Exploration(open_collection(table, id_column="")).snapshot()


def test_an_outlier_is_noted_and_does_not_take_the_whole_ramp(snapshot):
    assert any("8 in wild" in note for note in snapshot.collection.notes)
    assert len(set(colouring(snapshot, "column:wild").index)) > 15


def test_dates_run_along_a_ramp(snapshot):
    colours = colouring(snapshot, "column:when")
    assert (np.diff(colours.index) >= 0).all() and len(set(colours.index)) > 15
    bar = map_figure(snapshot.layout, colours)["data"][0]["marker"]["colorbar"]
    assert bar["ticktext"] == ["2024-01-02", "2024-02-28"]


def test_rare_and_blank_classes_share_a_neutral_colour(snapshot):
    colours = colouring(snapshot, "column:kind")
    assert len(colours.names) == 11 and colours.names[-1] == "other"
    assert colours.palette[colours.index[0]] == NEUTRAL


def test_a_column_in_which_every_item_differs_is_not_offered_unless_it_has_an_order(snapshot):
    offered = {option["label"] for option in colour_options(snapshot)[0]}
    assert offered == {"Nothing", "My groups", "wild", "calm", "when", "kind"}
