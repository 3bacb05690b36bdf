"""Counts across two questions, and a scale's mean grade, against a known truth."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steermap.app.takeaway import content_of, of_the_others
from steermap.components.colours import all_colours, colouring
from steermap.components.results.charts import Question, colours_of
from steermap.core import Exploration, InputError, Workspace, open_collection
from steermap.core._design import Design
from steermap.core.review.filters import Condition
from steermap.core.review.queues import Wanted, joint_check

RUSTY = [Condition("column:stress (question)", ("rust",))]


def leaves(seed=0, count=500):
    """Rusty leaves are worse. The features show the stress fairly well, and the grade hardly."""
    random = np.random.default_rng(seed)
    stress = random.choice(3, count, p=(0.5, 0.3, 0.2))
    grade = random.binomial(2, np.where(stress == 0, 0.8, 0.15))
    features = random.normal(size=(count, 6)) + 2 * np.eye(3, 6)[stress] + 0.3 * np.eye(6)[3] * grade[:, None]
    table = pd.DataFrame(features, [f"leaf {number}" for number in range(count)]).add_prefix("m")
    plot = random.integers(6, size=count)
    return table.rename_axis("name").assign(
        stress=np.take(["rust", "miner", "spot"], stress),
        severity=np.take(["low", "mid", "top"], grade),
        grade=np.take(["0", "1", "2"], grade),
        plot=[f"plot {each}" for each in plot],
        arm=np.where(plot < 3, "control", "sprayed"),
    )


def asked(table, seed=0):
    features = [name for name in table if name.startswith("m")]
    stress = Exploration(open_collection(table.reset_index(), feature_columns=features), seed)
    stress.name = "stress"
    severity = stress.question("severity", ordered=True)
    stress.set_groups(table["stress"].groupby(table["stress"]).head(5).to_dict())
    severity.set_groups(table["grade"][::-1].groupby(table["grade"]).head(5).to_dict())
    return stress, severity


def check(question, table, items):
    items = question.to_check(items) if isinstance(items, int) else items
    question.check(table["stress" if question.name == "stress" else "grade"][items].to_dict())


def same_ids(stress, severity, table):
    items = stress.to_check(60)
    check(stress, table, items)
    check(severity, table, items)


def separately(stress, severity, table, more=0):
    check(stress, table, 60 + more)
    check(severity, table, 60)


def unevenly(stress, severity, table):
    separately(stress, severity, table, 200)


def joining_later(stress, severity, table):
    check(stress, table, 100)
    same_ids(stress, severity, table)


@pytest.mark.parametrize("work", [same_ids, separately, unevenly, joining_later])
def test_the_cells_hold_the_truth_however_the_checks_were_made(work):
    held, widths = [], []
    for seed in range(4):
        table = leaves(seed)
        stress, severity = asked(table, seed)
        work(stress, severity, table)
        found = stress.crosstab(severity)
        cells = found.set_index(["group", "other"])
        true = table.value_counts(["stress", "grade"]).reindex(cells.index, fill_value=0)
        held += true.between(cells["low"], cells["high"]).tolist()
        widths += ((cells["high"] - cells["low"]) / len(table)).tolist()
        assert found.attrs["checked"] >= 55
        for column, question in (("group", stress), ("other", severity)):
            totals = question.counts().set_index("group")["estimate"]
            assert found.groupby(column)["estimate"].sum().to_dict() == totals.to_dict()
    # Of 36 intervals that each hold 95% of the time, more than five fail once in a hundred.
    assert sum(held) >= 31 and np.mean(widths) < 0.14


def test_every_way_of_asking_gives_the_cross_table():
    table = leaves()
    stress, severity = asked(table)
    separately(stress, severity, table)
    numbers = ["estimate", "low", "high"]
    cells = stress.crosstab("severity").set_index(["group", "other"])
    assert cells.equals(
        severity.crosstab(stress)
        .set_index(["other", "group"])
        .loc[cells.index]
        .rename_axis(["group", "other"])
    )
    by = severity.counts("stress (question)").set_index(["stress (question)", "group"])
    assert (by.loc[cells.index, numbers].to_numpy() == cells.to_numpy()).all()
    assert (severity.results(RUSTY).counts()[numbers].to_numpy() == cells.loc["rust"].to_numpy()).all()
    # The column of the same name stays the column.
    assert severity.counts("stress").groupby("stress")["items"].first().to_dict() == dict(
        table["stress"].value_counts()
    )


def test_one_questions_checks_do_not_vouch_for_the_others_guesses():
    table = leaves()
    _, severity = asked(table)
    check(severity, table, 200)
    counts = severity.results(RUSTY).counts()
    assert (counts["high"] - counts["low"]).min() > 0.4 * len(table) and "checked sample" not in set(
        counts["basis"]
    )
    found = severity.results().difference("stress (question)", "rust", "miner")
    assert (found["low"] < -0.5).all() and (found["high"] > 0.5).all()


def test_a_difference_between_another_questions_groups_has_its_true_size():
    table = leaves()
    stress, severity = asked(table)
    check(stress, table, 150)
    check(severity, table, 150)
    means = table["grade"].astype(int).groupby(table["stress"]).mean()
    (row,) = severity.results().grade_difference("stress (question)", "rust", "miner").itertuples()
    assert means["rust"] - means["miner"] - 0.5 < row.low < means["rust"] - means["miner"] < row.high
    assert row.difference == pytest.approx(means["rust"] - means["miner"], abs=0.15)


def test_with_every_label_the_mean_grades_are_tested_as_scipy_does():
    table = leaves()
    stress, severity = asked(table)
    severity.set_groups(table["grade"].to_dict() | {"leaf 0": "torn"})
    grades = table["grade"].astype(int).drop("leaf 0")
    found = severity.results().mean_grade("arm")
    for column in ("mean", "low", "high"):
        assert found[column].tolist() == pytest.approx(grades.groupby(table["arm"]).mean().tolist())
    plots = grades.groupby(table["plot"]).mean()
    test = stats.ttest_ind(plots[:3], plots[3:], equal_var=False)
    (row,) = severity.results().grade_difference("arm", "control", "sprayed", replicate="plot").itertuples()
    assert (row.low, row.high, row.p) == pytest.approx((*test.confidence_interval(), test.pvalue))
    with pytest.raises(InputError, match="needs a scale"):
        stress.results().mean_grade()


def test_the_share_within_one_grade_is_that_of_the_confusion():
    table = leaves()
    _, severity = asked(table)
    check(severity, table, 60)
    results = severity.results()
    confusion = results.confusion().to_numpy()
    assert results.names == ["0", "1", "2"] and colours_of(results) == [*all_colours(results.now).values()]
    assert results.accuracy.on_scale.within_one == 60 - confusion[0, 2] - confusion[2, 0] < 60


def test_guesses_are_never_taken_as_labels_or_replicates():
    stress, severity = asked(leaves())
    with pytest.raises(InputError, match="is a question"):
        severity.use_column("stress (question)")
    with pytest.raises(InputError, match="is a question"):
        severity.design = Design("stress (question)")
    for other in (stress, "nothing", asked(leaves(1))[1]):
        with pytest.raises(InputError, match="no other question"):
            stress.crosstab(other)
    colours = colouring(severity.snapshot(), "column:stress (question)")
    assert (colours.index == colours.names.index("rust")).sum() == 5 and "rust, guessed" in colours.names


def test_a_later_question_follows_the_order_drawn_before_the_items_were_renamed(tmp_path):
    table, path, workspace = leaves(count=200), tmp_path / "leaves.csv", Workspace(tmp_path / "home")
    table.to_csv(path)
    stress = workspace.explore(path)
    stress.name = "stress"
    stress.set_groups(table["stress"].groupby(table["stress"]).head(5).to_dict())
    check(stress, table, 40)
    table.rename(index=lambda name: f"new {name}").to_csv(path)
    stress = Workspace(tmp_path / "home").explore(path)
    checked = set(stress.labels["checked"].dropna().index)
    assert len(checked) == 40 and all(item.startswith("new") for item in checked)
    assert checked <= set(stress.question("severity").to_check(55))


def test_the_joint_check_asks_only_what_an_item_lacks():
    table = leaves()
    stress, severity = asked(table)
    check(stress, table, 10)
    now, questions = stress.snapshot(), {each.name: each.snapshot() for each in (stress, severity)}
    needs = joint_check(Wanted(now, 0, np.ones(len(table), bool)), questions)
    for each in (stress, severity):
        own = [item for item, names in needs.items() if each.name in names]
        assert own[:100] == each.to_check(100)
    assert next(iter(needs.values())) == ["severity"]


def test_the_workbook_and_the_report_have_every_question():
    table = leaves(count=200)
    stress, severity = asked(table)
    separately(stress, severity, table)
    question = Question(severity.results(), "arm", "sprayed", "control", None, Design("plot"), "stress")
    others = of_the_others(severity, question)
    sheets = pd.read_excel(
        io.BytesIO(b"".join(content_of("labels.xlsx", "leaves", question, others=others))),
        None,
        engine="openpyxl",
    )
    assert sheets["Cross-tables"]["estimate"].tolist() == severity.crosstab(stress)["estimate"].tolist()
    assert sheets["Labels"][["stress: given", "stress: checked"]].count().tolist() == [15, 60]
    assert set(sheets["Other questions"]["question"]) == {"stress"} and len(sheets["Mean grades"]) == 2
    report = b"".join(content_of("report.html", "leaves", question, others=others)).decode()
    assert report.count("<h2>Methods") == 2 and report.count("an answer to both questions") == 1
