"""Whatever is done after a check, an interval holds or says why not. See benchmarks/counting.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from steermap.components.results.wording import standing
from steermap.core import Workspace
from steermap.core.review.filters import Condition
from steermap.core.takeaway.methods import methods_paragraph

studies = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "studies.py")))
WIDEST = {"splits_a_group": 0.9, "filters_by_group": 0.4, "skips_one_kind": 0.45}


@pytest.fixture(scope="module")
def leaves():
    return studies.started(studies.trial(0, items=400))


@pytest.fixture
def fresh(leaves):
    return studies.copied(leaves[0], 0), leaves[1]


@pytest.mark.parametrize("work", studies.ORDERS_OF_WORK, ids=lambda work: work.__name__)
def test_the_intervals_hold_after(leaves, work):
    """A few samples say little of how often an interval holds, but much of how far off it is."""
    errors, widths = [], []
    for seed in range(6):
        results, truth = work(studies.copied(leaves[0], seed), leaves[1])
        counts = results.counts().set_index("group")
        true, width = (
            truth[results.shown].value_counts().reindex(counts.index, fill_value=0),
            counts["high"] - counts["low"],
        )
        errors.extend((2 * true - counts["low"] - counts["high"]) / (width + 1))  # 1 at the interval's end
        widths.extend(width / counts["items"])
    assert np.sqrt(np.mean(np.square(errors))) < 0.9  # about 0.5 for an exact 95% interval
    assert np.mean(widths) <= WIDEST.get(work.__name__, 0.33)


def test_confirming_one_group_does_not_inflate_it(leaves):
    errors = []
    for seed in range(8):
        results, truth = studies.confirms_one_group(studies.copied(leaves[0], seed), leaves[1])
        errors.append(results.counts().set_index("group")["estimate"]["healthy"] - (truth == "healthy").sum())
    assert abs(np.mean(errors)) < 0.035 * len(truth)


def test_a_split_asks_again_for_the_answers_of_the_group_that_was_split(fresh):
    results, truth = studies.splits_a_group(*fresh)
    asked = fresh[0].to_check(results.tally.outdated)
    sample = truth[results.sample.is_drawn]
    assert set(sample.index[sample != "rust"]) <= set(asked) < set(sample.index)
    assert set(results.counts()["basis"]) == {"needs checking again"} and "“miner”" in standing(results)[1]
    fresh[0].check(truth[asked].to_dict())
    assert set(fresh[0].counts()["basis"]) == {"checked sample"} and fresh[0].results().accuracy.checked == 60


def test_a_group_that_is_met_in_the_check_outdates_no_answer(fresh):
    exploration, truth = fresh
    studies.check(exploration, truth, 20)
    exploration.check({exploration.to_check(1)[0]: "scorch"})
    exploration.set_groups({truth.index[-1]: "scorch"})
    assert set(exploration.counts()["basis"]) == {"checked sample"}


def test_guesses_accepted_unseen_are_not_exact(fresh):
    exploration, truth = fresh
    exploration.accept(list(exploration.labels.query("source == 'guessed'").index))
    assert set(exploration.counts()["basis"]) == {"unchecked guesses"}
    assert "Accepted guesses (385)" in standing(exploration.results())[1]
    sample, accepted = exploration.to_check(60), exploration.groups["group"]
    exploration.check(truth[sample].to_dict())
    assert exploration.results().accuracy.right == (accepted == truth)[sample].sum() < 55
    assert exploration.labels["group"][sample].tolist() == truth[sample].tolist()


def test_skips_are_reported_and_not_asked_again(fresh):
    exploration, truth = fresh
    skipped = exploration.to_check(6)
    exploration.skip(skipped)
    studies.check(exploration, truth)
    results = exploration.results()
    assert not set(skipped) & set(exploration.to_check(600)) and results.accuracy.checked == 60
    assert "skipped (6)" in standing(results)[1] and "skipped (6)" in methods_paragraph(results)


def test_added_items_leave_the_earlier_intervals_as_they_were(fresh):
    exploration, truth = fresh
    studies.check(exploration, truth)
    before = exploration.counts()
    exploration.add(studies.trial(1, (0.9, 0.9), 200).assign(plot="new"))
    earlier = Condition("column:plot", tuple(f"P{number}" for number in range(1, 7)))
    pd.testing.assert_frame_equal(exploration.results().covered.counts(), before)
    pd.testing.assert_frame_equal(exploration.results([earlier]).counts(), before)


def test_the_check_outlasts_sorting_the_table_and_removing_rows(tmp_path):
    table, path = studies.trial(0, items=200).drop(columns="name"), tmp_path / "leaves.csv"
    table.to_csv(path, index=False)
    exploration = Workspace(tmp_path / "home").explore(path)
    truth = exploration.collection.metadata["kind"]
    exploration.set_groups(truth.groupby(truth).head(5).to_dict())
    studies.check(exploration, truth, 40)
    is_kept = ~truth.index.isin(exploration.labels.query("source == 'checked'").index[:3])
    table[is_kept].sort_values("m0").to_csv(path, index=False)
    results = Workspace(tmp_path / "home").explore(path).results()
    assert set(results.counts()["basis"]) == {"checked sample"}
    assert results.accuracy.checked == 37 and not results.tally.skipped


def test_checks_go_where_the_comparison_needs_them_and_do_not_bias_the_totals(leaves):
    errors = []
    for seed in range(6):
        exploration, truth = studies.copied(leaves[0], seed), leaves[1]
        studies.check(exploration, truth, 30)
        sample = exploration.to_check(80, by="plot", values=["P1", "P2"])
        exploration.check(truth[sample].to_dict())
        results = exploration.results()
        checked = results.wide("plot").set_index("plot")["checked"]
        assert checked.sum() == 110 and abs(checked["P1"] - checked["P2"]) <= 1 and checked["P1"] > 40
        assert not results.tally.skipped
        errors.append(results.counts().set_index("group")["estimate"]["rust"] - (truth == "rust").sum())
    assert abs(np.mean(errors)) < 0.04 * len(truth)


def test_a_table_of_pictures_keeps_the_difference_between_their_treatments():
    table = studies.trial(0, items=600)
    exploration, truth = studies.started(
        table.assign(picture=table["plot"] + (table.index // 30).astype(str))
    )
    studies.check(exploration, truth, 100)
    results = exploration.results()
    sums = results.wide("picture").groupby("treatment")[["rust", "items"]].sum()
    gap = results.difference("treatment", "sprayed", "control").set_index("group")["difference"]["rust"]
    assert gap < -0.3 and (sums["rust"] / sums["items"]).diff().iloc[-1] == pytest.approx(gap, abs=0.03)
