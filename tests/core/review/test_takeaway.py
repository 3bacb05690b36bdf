import io
import shutil
import subprocess
import zipfile
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from PIL import Image

from steermap.app.takeaway import content_of
from steermap.components.results.charts import Question
from steermap.core import Exploration, open_collection
from steermap.core._design import Design
from steermap.core.review.filters import Condition
from steermap.core.takeaway.folders import file_names

ODD = {"cod": "=SUM(A1)", "eel": "<b>../$x$</b>", "ray": "{=1+1} Größe"}


def file(name, exploration, *asked):
    return b"".join(content_of(name, "<i>fish</i>", Question(exploration.results(), *asked)))


@pytest.fixture(scope="module")
def odd(catch, taught):
    table = catch(150)
    exploration, truth = taught(table.assign(kind=table["kind"].map(ODD)))
    exploration.check(truth[exploration.to_check(30)].to_dict())
    return exploration


def test_tables_keep_given_checked_and_guessed_apart_and_text_as_text(odd):
    labels = pd.read_csv(io.BytesIO(file("labels.csv", odd)))
    assert labels["source"].value_counts().to_dict() == {"guessed": 105, "checked": 30, "given": 15}
    assert labels[["given", "checked"]].count().tolist() == [15, 30]
    assert not labels["group"].str.startswith("=").any()
    book = openpyxl.load_workbook(io.BytesIO(file("labels.xlsx", odd, "site")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert book.sheetnames == ["Labels", "Counts", "Counts by column", "Methods"]
    assert set(ODD.values()) <= {cell.value for cell in cells} and "f" not in {
        cell.data_type for cell in cells
    }


@pytest.mark.parametrize("chart", ["counts", "difference", "confusion", "map"])
def test_charts_name_the_groups_as_they_were_typed(odd, chart):
    asked = odd, "site", "north", "south"
    words = " ".join(ElementTree.fromstring(file(f"{chart}.svg", *asked)).itertext())
    assert all(name in words for name in ODD.values())
    assert Image.open(io.BytesIO(file(f"{chart}.png", *asked))).width >= 1800


def test_the_report_stands_alone(odd):
    report = file("report.html", odd).decode()
    assert "&lt;b&gt;../$x$&lt;/b&gt;" in report and "<i>" not in report and "<script" not in report
    assert "http" not in report.replace("http-equiv", "")
    assert str(odd.results().accuracy) in report and "Labels were given for 15" in report


def test_an_order_gets_its_distribution(catch):
    table = catch(200).assign(m1=lambda each: 10 * each["m0"], m2=lambda each: -each["m0"])
    exploration, ranked = Exploration(open_collection(table)), table.sort_values("m0")["name"].iloc[::14]
    exploration.teach({item: (step / 7 - 1, 0) for step, item in enumerate(ranked)}, learner="auto")
    places = exploration.results().order()["place"]
    assert places.corr(table.set_index("name")["m0"], method="spearman") > 0.9
    assert b"<svg" in file("order.svg", exploration, "site")


def test_pictures_are_copied_by_group(pods):
    exploration = Exploration(pods)
    exploration.set_groups({pods.ids[0]: "../up", pods.ids[1]: "CON"})
    with zipfile.ZipFile(io.BytesIO(file("pictures.zip", exploration))) as archive:
        assert len(archive.namelist()) == len(pods)
        assert {name.split("/")[0] for name in archive.namelist()} == {"_up", "_CON"}
        assert archive.read(f"_up/given/{pods.ids[0]}") == pods.pictures[pods.ids[0]].path.read_bytes()


def test_file_names_differ_on_every_system():
    assert file_names(["Rust", "rust", "a/b", "..", "x" * 300]) == ["Rust", "rust (2)", "a_b", "_", "x" * 120]


@pytest.mark.parametrize("kind", ["ris", "bib"])
def test_references_are_read_back_as_they_were(tmp_path, kind):
    titles = [f"Yield & {topic} at 5% of C_4 plants" for topic in ("rain", "drought", "frost", "heat")]
    library = pd.DataFrame({"Title": titles, "Abstract": [f"{title}. " * 12 for title in titles]})
    library.assign(Authors="Müller, A.; Lee, B.", Year=2020).to_csv(tmp_path / "library.csv", index=False)
    exploration = Exploration(open_collection(tmp_path / "library.csv"))
    exploration.set_groups(dict.fromkeys(exploration.collection.ids, "keep"))
    with zipfile.ZipFile(io.BytesIO(file(f"{kind}.zip", exploration))) as archive:
        again = open_collection(archive.extract(f"keep/given.{kind}", tmp_path))
    assert [again.title(item) for item in again.ids] == titles
    assert again.metadata.astype(str).map(lambda cell: "Müller" in str(cell)).any(axis=None)


def test_differences_and_the_filter_are_in_the_workbook_and_the_report(odd):
    results = odd.results([Condition("column:m0", low=-1)])
    question = Question(results, "site", "north", "south", design=Design("kind"))
    book = pd.read_excel(
        io.BytesIO(b"".join(content_of("labels.xlsx", "fish", question))), None, engine="openpyxl"
    )
    wanted = results.difference("site", "north", "south", replicate="kind")
    pd.testing.assert_frame_equal(book["Differences"][wanted.columns], wanted, check_dtype=False)
    assert len(book["Table for R"]) == 6 and book["Table for R"]["items"].sum() == results.shown.sum()
    methods = book["Methods"].iloc[0, 0]
    assert "For each site, the count was corrected again" in methods
    assert "m0: from -1" in methods and "Welch" in methods and "north: n = 3" in methods
    assert f"<td>{wanted['p'][0]:.3f}</td>" in b"".join(content_of("report.html", "fish", question)).decode()


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_reads_the_same_counts_and_runs_no_formula(odd, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(file("labels.xlsx", odd))
    every_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", every_sheet, "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "book-Counts.csv"), odd.counts(), check_dtype=False)


def test_charts_draw_chinese_and_japanese_names(catch, taught):
    """A letter that no font has is drawn as a box, which is the same for every letter of its script."""
    exploration, _ = taught(catch(60))
    pictures = set()
    for old, new in pairwise(["cod", "锈病", "健康", "さび", "かび"]):
        exploration.rename_group(old, new)
        pictures.add(file("counts.png", exploration))
    assert len(pictures) == 4
