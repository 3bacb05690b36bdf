"""Off the straight path, the page, the files and the methods paragraph say what really happened."""

import io
import runpy
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from steermap.app.cli import main
from steermap.app.takeaway import content_of
from steermap.components import ids
from steermap.components.results._across import grade_differences
from steermap.components.results._question import Question
from steermap.components.results.page import results_page
from steermap.components.results.wording import count_notes, standing
from steermap.core import Workspace
from steermap.core._design import Design
from steermap.core.review.filters import Condition
from steermap.core.takeaway.methods import methods_paragraph
from steermap.core.workspace.rereading import attached, reread

studies = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "studies.py")))
GRADES = {"healthy": "0", "miner": "1", "rust": "2"}


@pytest.fixture(scope="module")
def leaves():
    return studies.started(studies.trial(0, items=180))


@pytest.fixture
def fresh(leaves):
    return studies.copied(leaves[0], 0), leaves[1]


def graded(exploration, truth):
    severity, grades = exploration.question("severity", ordered=True), truth.map(GRADES)
    severity.set_groups(grades.groupby(grades).tail(5).to_dict())
    return severity, grades


def test_items_that_someone_left_unanswered_are_not_called_skipped(fresh):
    exploration, truth = fresh
    sample = exploration.to_check(40)
    exploration.check(truth[sample[:10] + sample[14:]].to_dict())
    words, methods = standing(exploration.results())[1], methods_paragraph(exploration.results())
    assert "not answered yet (4)" in words and "left unanswered (4)" in methods
    assert "skipped" not in words + methods and exploration.to_check(4) == sample[10:14]


def test_skips_alone_are_no_checked_sample(fresh):
    fresh[0].skip(fresh[0].to_check(5))
    assert set(fresh[0].counts()["basis"]) == {"unchecked guesses"}


def test_the_headline_counts_the_items_outside_a_check_of_one_treatment(fresh):
    exploration, truth = fresh
    exploration.check(truth[exploration.to_check(20, by="treatment", values=["sprayed"])].to_dict())
    headline, more = standing(exploration.results())
    assert 70 < int(headline.split()[0]) < 90 and "of 20 randomly checked" in more


@pytest.mark.parametrize("skips", [0, 6])
def test_the_margin_that_is_named_is_the_one_that_the_table_shows(fresh, skips):
    exploration, truth = fresh
    sample = exploration.to_check(40)
    exploration.skip(sample[:skips])
    exploration.check(truth[sample[skips:]].to_dict())
    found = exploration.results().comparison("treatment", "control", ["sprayed"], Design())
    reaches = found.table[["low", "high"]].sub(found.table["difference"], axis=0).abs()
    assert found.margin == pytest.approx(reaches.max(axis=None))


def test_answers_outside_the_sample_and_unsettled_labels_are_reported(fresh):
    exploration, truth = fresh
    studies.check(exploration, truth, 20)
    exploration.check(truth[exploration.to_check(100)[-3:]].to_dict())
    exploration.author = "second"
    exploration.label_again(dict.fromkeys(exploration.snapshot().members["rust"][:2], "miner"))
    for words in (standing(exploration.results())[1], methods_paragraph(exploration.results())):
        assert "sample (3)" in words and " on 2 " in words


def test_a_filter_by_group_says_that_it_misses_members(fresh):
    assert "missed" in count_notes(Question(fresh[0].results([Condition("group", ("rust",))])))[0]
    assert not count_notes(Question(fresh[0].results()))


def test_a_cross_table_is_unchecked_while_one_question_is(fresh):
    exploration, truth = fresh
    studies.check(exploration, truth)
    severity, grades = graded(*fresh)
    assert exploration.crosstab(severity).attrs["checked"]  # some of its examples are in the sample
    assert exploration.crosstab(severity).attrs["basis"] == "unchecked guesses"
    studies.check(severity, grades)
    assert exploration.crosstab(severity).attrs["basis"] == "checked sample"


def test_a_difference_in_grades_is_a_guess_until_checked_and_is_in_the_files(fresh):
    severity, grades = graded(*fresh)

    def asked():
        return Question(severity.results(), "treatment", "sprayed", "control", design=Design("plot"))

    assert grade_differences(asked())[0].endswith("(an unchecked guess).")
    severity.set_groups(grades.to_dict())
    table = pd.read_csv(io.BytesIO(b"".join(content_of("differences.csv", "leaves", asked()))))
    means = grades.astype(int).groupby(severity.collection.metadata["treatment"]).mean()
    assert table.set_index("group")["difference"]["mean grade"] == pytest.approx(means.diff().iloc[-1])
    assert "and the mean grade in each plot" in methods_paragraph(severity.results(), [], asked().comparison)


def test_a_choice_of_column_is_forgotten_when_the_choices_change(fresh):
    def remembered_as():
        return results_page(fresh[0].snapshot(), "key")[ids.BY].persistence

    before = remembered_as()
    graded(*fresh)
    assert remembered_as() != before


def test_checks_and_export_outlast_the_column_of_replicates(tmp_path, capsys):
    table, workspace = studies.trial(0, items=180), Workspace(tmp_path / "home")
    for name, columns in (("leaves", "m0 m1 m2 m3"), ("plots", "treatment plot"), ("arms", "treatment")):
        table[["name", *columns.split()]].to_csv(tmp_path / f"{name}.csv", index=False)
    key, truth = workspace.entry_for(tmp_path / "leaves.csv").key, table.set_index("name")["kind"]
    exploration = reread(workspace, key, {"metadata": attached(workspace, tmp_path / "plots.csv")})
    exploration.set_groups(truth.groupby(truth).head(5).to_dict())
    exploration.design = Design("plot")
    exploration.check(truth[exploration.to_check(60, by=["treatment", "plot"], values=["sprayed"])].to_dict())
    results = reread(workspace, key, {"metadata": attached(workspace, tmp_path / "arms.csv")}).results()
    assert results.accuracy.checked > 45 and "stratified by treatment," in methods_paragraph(results)
    assert main(["export", key, str(tmp_path / "out"), "--workspace", str(tmp_path / "home")]) == 0
    assert "no longer has the column 'plot'" in capsys.readouterr().err
