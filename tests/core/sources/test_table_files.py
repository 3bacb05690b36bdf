"""The same table, saved in every ordinary way."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from steermap.core import InputError, open_collection
from steermap.core.sources import read_grid
from steermap.core.sources.moves import read_moves

IDS = ["Zoë", "Smith, J", "NA", "two\nlines", "007"]
VALUES = [[1.75, 1234.5], [-1.6, 2200.25], [1.825, 980], [1.55, 15000.75], [1.9, 3100]]
FRAME = pd.DataFrame(VALUES, columns=["height", "weight"]).assign(name=IDS)[["name", "height", "weight"]]
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = FRAME.to_csv(index=False, sep=";", decimal=",")
TABS = FRAME.to_csv(index=False, sep="\t")


def assert_is_the_table(table):
    assert (table.kind, table.ids, table.feature_names) == ("table", IDS, ["height", "weight"])
    np.testing.assert_array_equal(table.values, np.float32(VALUES))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(write, encoding):
    table = open_collection(write("t.csv", CLEAN, encoding))
    assert_is_the_table(table)
    assert bool(table.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Москва столица", "cp1251"),
        ("Αθήνα Πάτρα", "cp1253"),
        ("東京のまち 大阪", "cp932"),
        ("カナダ ブラジル", "cp932"),
        ("北京 上海", "gbk"),
        ("张三 李四", "gbk"),
        ("男 女", "gbk"),
        ("台北 高雄", "big5"),
        ("서울 부산", "cp949"),
        ("été Pää", "cp1252"),
        ("°C µm", "cp1252"),
    ],
)
def test_the_code_page_of_a_short_file_is_guessed_with_a_note(write, names, encoding):
    path = write("t.csv", "id,x,y\n{},-1,0\n{},1,5\n".format(*names.split()), encoding)
    table, placements = open_collection(path), read_moves(path)
    assert table.ids == list(placements.moves) == names.split()
    assert "t.csv is not UTF-8" in table.notes[0] and placements.notes == (table.notes[0],)


def test_one_stray_byte_does_not_spoil_the_rest_of_utf8(write):
    content = "name,a\nZoë,1\n猫,3\n".encode() + "Björn,5\n".encode("cp1252")
    assert open_collection(write("t.csv", content)).ids == ["Zoë", "猫", "Björn"]


SAME = {
    "tabs.tsv": TABS,
    "tabs.txt": TABS,
    "commas.txt": CLEAN,
    "ruled.csv": f"{HEADER}\n---,---:,:---:\n{BODY}",
    "semicolons.CSV": SEMICOLONS,
    "declared.csv": "sep=;\n" + SEMICOLONS,
    "crlf.csv": CLEAN.replace("\n", "\r\n"),
    "cr.csv": CLEAN.replace("\n", "\r"),
    "quoted.csv": FRAME.to_csv(index=False, quoting=1),
    "indexed.csv": FRAME.to_csv(),
    "spaces.csv": FRAME.to_csv(index=False, sep="|").replace("|", " , ").replace("Smith, J", '"Smith, J"'),
    "gaps.csv": "\n,,,\n" + FRAME.assign(gap="").rename(columns={"gap": ""}).to_csv(index=False) + ",,,\n\n",
    "decomposed.csv": CLEAN.replace("ë", "e\u0308"),
    "records.jsonl": FRAME.to_json(orient="records", lines=True),
    "records.json": json.dumps({"rows": FRAME.to_dict("records")}),
}
SAME_WITH_A_NOTE = {
    "title.csv": "Survey of 2024\n\n" + CLEAN,
    "title-with-comma.csv": "Survey, spring\n" + SEMICOLONS,
    "details.csv": "Exported by,Ann\nRows,5\n\n" + CLEAN,
    "groups.csv": ",body,body\n" + CLEAN,
    "units.csv": f"{HEADER}\n,m,g\n{BODY}",
    "total.csv": CLEAN + "Total,5.425,22515.5\n",
    "footnote.csv": CLEAN + "\nSource: our own work\n",
    "header-again.csv": CLEAN.replace("NA,", f"{HEADER}\nNA,"),
}


@pytest.mark.parametrize("name", SAME | SAME_WITH_A_NOTE)
def test_ways_to_save_a_table(write, name):
    table = open_collection(write(name, (SAME | SAME_WITH_A_NOTE)[name]))
    assert_is_the_table(table)
    assert any("Left out" in note for note in table.notes) == (name in SAME_WITH_A_NOTE)


def test_parquet_and_dataframes(tmp_path):
    FRAME.set_index("name").to_parquet(tmp_path / "t.parquet")
    typed = [FRAME.convert_dtypes(dtype_backend=backend) for backend in ("numpy_nullable", "pyarrow")]
    stacked = FRAME.set_axis([0, 1, 2, 0, 1])
    for source in (tmp_path / "t.parquet", FRAME, FRAME.set_index("name"), stacked, *typed):
        assert_is_the_table(open_collection(source))


def test_a_workbook_with_a_cover_sheet_a_title_and_a_padded_id(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = "Read me"
    sheet = workbook.create_sheet("Data")
    for row in (["Survey"], [], list(FRAME.columns), *FRAME.to_numpy().tolist()):
        sheet.append([None, *row])
    sheet["B8"].value, sheet["B8"].number_format = 7, "000"
    workbook.save(tmp_path / "t.xlsx")
    table = open_collection(tmp_path / "t.xlsx")
    assert_is_the_table(table)
    assert any("Read the sheet Data" in note for note in table.notes)


def test_a_first_row_of_data_is_kept(write):
    table = open_collection(write("t.csv", "5.1,3.5,1.4\n4.9,3.0,1.5\n6.2,2.9,4.3\n"))
    assert table.values.shape == (3, 3)
    assert table.feature_names == ["column 1", "column 2", "column 3"]


@pytest.mark.parametrize("header", ["country,2019,2020", "dose,0.5,10", ",0,1"])
def test_numbers_can_name_columns(write, header):
    table = open_collection(write("t.csv", f"{header}\na,5,1\nb,3,4\nc,9,2\n"))
    assert (table.ids, table.feature_names) == (["a", "b", "c"], header.split(",")[1:])


def test_an_item_called_total_stays_if_it_is_no_sum(write):
    assert open_collection(write("t.csv", "name,a\nShell,30\nBP,20\nTotal,17\n")).ids[-1] == "Total"


def test_row_names_without_a_header_as_r_writes_them(write):
    table = open_collection(write("t.tsv", "a\tb\nx\t1\t5\ny\t3\t2\n"))
    assert (table.ids, table.feature_names) == (["x", "y"], ["a", "b"])


def test_one_column_with_decimal_commas(write):
    assert open_collection(write("t.csv", "weight\n1,5\n2,25\n4\n")).values.ravel().tolist() == [1.5, 2.25, 4]


def test_bare_quotes_in_a_tsv_swallow_no_rows(write):
    assert open_collection(write("t.tsv", 'name\ta\n"Big Al\t1\nBo\t5\nCy\t2\n')).ids == [
        '"Big Al',
        "Bo",
        "Cy",
    ]


def test_other_columns_settle_the_decimal_mark(write):
    table = open_collection(write("t.csv", "a;b\n1,234;0,5\n980;2,25\n"))
    assert table.values[:, 0] == pytest.approx([1.234, 980])
    assert table.notes == []


def test_a_number_with_two_readings_is_named_with_the_option_that_settles_it(write):
    path = write("t.tsv", "name\ta\nx\t1,234\ny\t980\n")
    guessed, told = open_collection(path), open_collection(path, decimal=",")
    assert guessed.values[0, 0] == 1234
    assert "1,234" in guessed.notes[0] and "--decimal ','" in guessed.notes[0]
    assert (told.values[0, 0], told.notes) == (pytest.approx(1.234), [])


def test_stored_numbers_are_not_mistaken_for_thousands():
    frame = pd.DataFrame({"a": [1.234, 2.345, 980], "b": ["1,5", "2,5", "4,5"]})
    assert open_collection(frame).values[0] == pytest.approx([1.234, 1.5])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.csv", "", "is empty"),
        ("t.csv", "name,a\n", "no rows"),
        ("t.csv", "name,a,b\nx,1,2\nSmith, J,3,4\ny,5,6\n", "Smith, J.* has 4 cells"),
        ("t.csv", "name,a\nx,1,5\ny,2,5\n", "has 3 cells"),
        ("t.csv", 'name,a\nx,1\n"y, z,2\nw,3\n', "line 3: a cell opens a quote"),
        ("t.csv", bytes(range(256)) * 4, "not a text file"),
        ("t.xlsx", b"PK\x03\x04" + bytes(range(256)), "cannot be read as a workbook"),
        ("t.parquet", b"PAR1" + bytes(range(256)), "not a whole Parquet file"),
        ("t.jsonl", '{"a": 1}\n{"a": \n', "line 3: this is not JSON"),
        ("t.json", "[1, 2]", "not a table"),
        pytest.param("t.json", "[" * 100_000, "nested too deeply", id="deep"),
        ("t.json", FRAME.to_json(), 'orient="records"'),
        ("t.json", FRAME.to_json(orient="split"), 'orient="records"'),
    ],
)
def test_a_broken_file_is_named_with_the_cause(write, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_grid(write(name, content))
