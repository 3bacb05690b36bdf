from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steermap.components.results._question import EACH, Question
from steermap.components.results.wording import difference_in_words, suggestion
from steermap.core import Exploration, open_collection
from steermap.core._design import Design
from steermap.core.review._comparison import comparison
from steermap.core.review._subgroups import Subgroups
from steermap.core.review.estimation import Evidence, estimated

PLOTS = pd.DataFrame({"treatment": ["a"] * 3 + ["b"] * 3, "plot": list("123456")})


def compared(random, shares, checks, units=None, artefact=0.0):
    """Compares two treatments of 1,000 items, with a model that is right three times in four."""
    units = PLOTS if units is None else units
    unit = np.arange(2000) * len(units) // 2000
    arm, truth = unit * 2 // len(units), (random.random(2000) > shares[unit]).astype(int)
    chance = 1 / (1 + np.exp(-1.35 * (random.normal(size=2000) + 1.35 * (truth - 0.5) + artefact * arm)))
    chances, is_sampled = np.c_[1 - chance, chance], random.permutation(2000) < checks
    evidence = Evidence(chances, chances.max(axis=1), np.where(is_sampled, truth, -1), is_sampled, 0 * unit)
    arms, replicates = Subgroups(pd.DataFrame({"treatment": ["a", "b"]}), arm), Subgroups(units, unit)
    by_unit = estimated(evidence, unit, len(units), family_of=replicates.family_of)
    pair = (arms, estimated(evidence, arm, 2)), (replicates, by_unit)
    return comparison("treatment", "b", ["a"], Design("plot"), ["rust", "other"], *pair)


def test_a_difference_is_not_pulled_towards_zero_and_is_found():
    random, shares = np.random.default_rng(0), np.repeat([0.6, 0.2], 3)
    found = pd.DataFrame([compared(random, shares, 120).table.iloc[0] for _ in range(40)])
    assert abs(found["difference"].mean() - 0.4) < 0.04 and (found["p"] < 0.05).mean() >= 0.75


@pytest.mark.parametrize("artefact", [0, 1.5], ids=["plots that differ", "a model that one treatment fools"])
def test_few_findings_are_false(artefact):
    random = np.random.default_rng(1)
    trials = (compared(random, random.normal(0.4, 0.1, 6), 120, artefact=artefact) for _ in range(45))
    assert np.mean([each.table["p"][0] < 0.05 for each in trials]) <= 0.07


def test_replicates_with_hardly_a_check_each_still_give_the_whole_difference():
    random, pictures = np.random.default_rng(2), pd.DataFrame({"treatment": ["a"] * 200 + ["b"] * 200})
    pictures["plot"] = pictures.index.astype(str)
    trials = [compared(random, np.repeat([0.6, 0.2], 200), 200, pictures) for _ in range(12)]
    found = pd.DataFrame([each.table.iloc[0] for each in trials])
    assert (
        abs(found["difference"].mean() - 0.4) < 0.04
        and ((found["low"] < 0.4) & (found["high"] > 0.4)).mean() > 0.9
    )
    assert "fewer than 5 checks" in trials[0].notes[0]


def test_the_advised_checks_reach_the_margin_that_was_promised():
    random, shares = np.random.default_rng(3), np.repeat([0.6, 0.2], 3)
    more, target = compared(random, shares, 100).advice
    assert compared(random, shares, 100 + more).margin == pytest.approx(target, rel=0.2)


@pytest.fixture(scope="module")
def field():
    """Three treatments in four blocks, with plots of unequal size, and every item labelled."""
    random = np.random.default_rng(0)
    plot = random.choice(12, 360, p=random.dirichlet([8] * 12))
    is_rust = random.random(360) < 0.15 + 0.2 * (plot // 4) + 0.08 * (plot % 4)
    table = pd.DataFrame(random.normal(size=(360, 2)), columns=["m0", "m1"]).assign(
        kind=np.where(is_rust, "rust", "healthy"),
        treatment=np.take(["control", "low", "high"], plot // 4),
        plot=plot,
        block=np.take(list("ABCD"), plot % 4),
        batch=np.where(plot < 8, "May", "June"),
    )
    exploration = Exploration(open_collection(table, feature_columns=["m0", "m1"]))
    exploration.use_column("kind")
    return exploration, pd.Series(is_rust).groupby([table["treatment"], table["block"]]).mean()


@pytest.mark.parametrize("block", [None, "block"])
def test_with_every_item_labelled_the_test_is_scipys(field, block):
    exploration, shares = field
    pair = shares["low"], shares["control"]
    expected = stats.ttest_rel(*pair) if block else stats.ttest_ind(*pair, equal_var=False)
    found = exploration.results().difference("treatment", "low", "control", replicate="plot", block=block)
    assert list(found.columns) == ["group", "difference", "low", "high", "p"]
    wanted = [pair[0].mean() - pair[1].mean(), *expected.confidence_interval(), expected.pvalue]
    assert found.set_index("group").loc["rust"].tolist() == pytest.approx(wanted)


def test_several_treatments_allow_for_their_number(field):
    exploration, shares = field
    found = (
        exploration.results().against("treatment", "control", replicate="plot").set_index(["group", "value"])
    )
    for value in ("low", "high"):
        alone = stats.ttest_ind(shares[value], shares["control"], equal_var=False)
        wanted = [*alone.confidence_interval(0.95**0.5), 1 - (1 - alone.pvalue) ** 2]
        assert found.loc[("rust", value), ["low", "high", "p"]].tolist() == pytest.approx(wanted)


def test_what_cannot_be_concluded_is_said(field):
    results = field[0].results()
    lone = results.difference("plot", 0, 1, replicate="block")
    assert lone[["low", "high", "p"]].isna().all(axis=None) and "has 1 replicate," in lone.attrs["notes"][0]
    question = Question(results, "treatment", EACH, "control")
    assert "No batch has both “high” and “control”" in difference_in_words(question)
    assert "it takes replicates" in difference_in_words(question) and "“plot”" in suggestion(question)
    assert not suggestion(replace(question, by="kind"))


def test_the_wide_table_has_a_row_for_each_plot_with_its_design(field):
    exploration, shares = field
    table = exploration.results().wide("plot")
    assert list(table.columns[:6]) == ["plot", "treatment", "block", "batch", "items", "checked"]
    found = table.set_index(["treatment", "block"]).sort_index()
    assert (found["rust"] / found["items"]).tolist() == pytest.approx(shares.tolist())
    long = exploration.counts(["treatment", "plot"]).query("group == 'rust'").sort_values("plot")
    assert long["estimate"].tolist() == table["rust"].tolist()


def test_thousands_of_values_can_be_counted():
    random, picture = np.random.default_rng(0), np.arange(12_000) // 3
    truth, is_sampled = random.integers(3, size=12_000), random.permutation(12_000) < 100
    chances = random.dirichlet([1] * 3, 12_000) / 2 + np.eye(3)[truth] / 2
    evidence = Evidence(
        chances, chances.max(axis=1), np.where(is_sampled, truth, -1), is_sampled, 0 * picture
    )
    found, true = estimated(evidence, picture, 4000), np.eye(3)[truth].reshape(4000, 3, 3).sum(axis=1)
    assert (found.counts == true).mean() > 0.9 and (
        (found.bounds[0] <= true) & (true <= found.bounds[1])
    ).all()


def test_the_accuracy_on_the_map_holds_out_whole_replicates():
    """Each plant has a look of its own, and its kind has none."""
    random, plant = np.random.default_rng(0), np.arange(240) // 20
    table = pd.DataFrame(3 * random.normal(size=(12, 30))[plant] + random.normal(size=(240, 30))).add_prefix(
        "m"
    )
    exploration = Exploration(open_collection(table.assign(plant=[f"plant {each}" for each in plant])))
    exploration.set_groups(
        {exploration.collection.ids[row]: "ab"[plant[row] % 2] for row in range(0, 240, 5)}
    )
    assert exploration.verdict.startswith("More than 9 in 10")
    exploration.design = Design("plant")
    assert exploration.verdict.startswith("I can't tell") and "each plant held out" in exploration.verdict
