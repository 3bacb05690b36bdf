"""Tables as instruments, survey tools and statistics programs write them."""

import gzip
import io
import zipfile
import zlib

import inflate64
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap.core import Exploration, InputError, open_collection
from steermap.core.sources.storage.folders import files_below, unpacked
from steermap.core.sources.tabular import regular

RANDOM = np.random.default_rng(0)
PLANTS = pd.DataFrame(
    {
        "name": list("abcdefghijkl"),
        "height": RANDOM.uniform(1, 9, 12).round(2),
        "mass": RANDOM.uniform(1, 9, 12).round(1),
    }
)
TURNS = np.arange(12) % 3 + 1


@pytest.mark.parametrize(
    "others",
    [
        ["ImageNumber", "ObjectNumber", "Metadata_Plate", "Location_Center_X", "Parent_Nuclei"],
        ["Plot", "rep", "block no", "Row"],
        ["object_id", "img_file_name", "object_lat", "object_depth_min", "sample_volume"],
        ["Geneid", "Start", "End", "Length"],
    ],
)
def test_bookkeeping_is_no_feature(read, others):
    table = read(PLANTS.assign(**dict.fromkeys(others, TURNS), seed_number=TURNS, range=TURNS * 70))
    assert table.feature_names == ["height", "mass", "seed_number", "range"]
    assert all(name in table.notes[0] and name in table.metadata for name in others)


def test_genes_in_rows_can_be_turned_and_taken_by_their_logarithms(read):
    counts = pd.DataFrame(
        {"gene_id": list("pqrs"), "cold": [0, 3, 1023, 7], "warm": [1, 7, 255, 0], "hot": [3, 0, 63, 1]}
    )
    assert {setting.option for setting in read(counts).settings if setting.is_advised} == {
        "transpose",
        "logarithm",
    }
    samples = read(counts, transpose=True, logarithm=True)
    assert (samples.ids, samples.feature_names) == (["cold", "warm", "hot"], list("pqrs"))
    assert samples.values[0].tolist() == [0, 2, 10, 3]


ANSWERS = "".join(f"R_{n},{n * 37 % 90},{n % 5 + 1},{n * n % 4 + 1}\n" for n in range(12))
HEADERS = {
    "ResponseId,Duration (in seconds),Q1,Q2\n"
    'Response ID,Duration (in seconds),Is it warm,Is it dry\n"{""ImportId"":""a""}",{},{},{}\n': [
        "Is it warm",
        "Is it dry",
    ],
    "id,Q0,Q1,Q2\nWho you are,How long it took,Is it warm,Is it dry\n": [
        "How long it took",
        "Is it warm",
        "Is it dry",
    ],
    "name,Leaf,,Root\n,length,width,length\n": ["Leaf length", "Leaf width", "Root length"],
    "name,a,b,c\nstring,continuous,c,c\nmeta,,,class\n": ["a", "b"],
    "name,a,b,c\n[t],[f],[f],[f]\n": ["a", "b", "c"],
}


@pytest.mark.parametrize("header", HEADERS)
def test_a_header_of_several_rows(write, read, header):
    survey = read(write("survey.csv", header + ANSWERS))
    assert (len(survey), survey.feature_names) == (12, HEADERS[header])


def test_ordered_answers_are_numbers_also_in_rows_that_are_added():
    answers = {
        "It is fair": ["Agree", "strongly disagree", "Neutral", "Disagree", "Don't know"],
        "Again?": ["Yes", "No", "No", "Yes", "Yes"],
    }
    survey = open_collection(pd.DataFrame(answers | {"label": ["yes", "no"] * 2 + ["no"]}))
    assert survey.values.T.tolist() == [[4, 1, 3, 2, 2.5], [1, 0, 0, 1, 1]]
    assert survey.metadata["It is fair"].iloc[0] == "Agree"
    exploration = Exploration(survey)
    exploration.add(pd.DataFrame({"It is fair": ["Neutral"], "Again?": ["Yes"]}))
    assert exploration.collection.values[-1].tolist() == [3, 1]


def test_categories_have_one_slider_a_column_and_those_that_go_together_are_near(read):
    fungi = read(
        pd.DataFrame(
            {"cap": ["bell", "flat", "cone", "dome"] * 3, "smell": ["none", "fish", "none", "fish"] * 3}
        )
    )
    order = fungi.columns.codes["cap"]
    assert fungi.feature_names == ["cap", "smell"] and abs(order["bell"] - order["cone"]) == 1 == abs(
        order["flat"] - order["dome"]
    )


def test_a_code_for_no_value_is_missing_unless_told_otherwise(read):
    table = PLANTS.assign(height=[-999, -999, *PLANTS["height"][2:]], price=[999, *range(900, 1010, 10)])
    usual = read(table)
    assert usual.values[0, [0, 2]] == pytest.approx(
        [PLANTS["height"][2:].median(), 999]
    ) and "-999 in height" in " ".join(usual.notes)
    assert read(table, missing=[], keep_outliers=True).values[0, 0] == -999


def test_a_date_that_was_saved_as_a_number(read):
    table = PLANTS.assign(seen=45355 + TURNS * 9)
    assert "seen looks like a date" in read(table).notes[-1]
    told = read(table, date_columns=["seen"])
    assert (
        told.feature_names == ["height", "mass"] and str(told.metadata["seen"].iloc[0].date()) == "2024-03-13"
    )


def test_one_long_comment_leaves_it_a_table(read):
    assert read(PLANTS.assign(comment=["word " * 400] + [""] * 11)).kind == "table"


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()


def open_document(frame):
    def cell(value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in [frame.columns, *frame.to_numpy()]
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="s">'
            f"{rows}</table:table></office:document-content>",
        )
    return buffer.getvalue()


BY_NAME = PLANTS.set_index("name")
SAVED = {
    "r.txt": BY_NAME.to_csv(sep=" ", index_label=False, quoting=2),
    "r.csv": BY_NAME.to_csv(index_label=False),
    "aligned.dat": PLANTS.to_string(index=False),
    "t.csv.gz": gzip.compress(PLANTS.to_csv(index=False).encode()),
    "workbook.csv": workbook(only=PLANTS),
    "text.xls": PLANTS.to_csv(index=False, sep="\t"),
    "web.xls": PLANTS.to_html(index=False),
    "t.ods": open_document(PLANTS),
    "no suffix": PLANTS.to_parquet(),
    "json.txt": PLANTS.to_json(orient="records"),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_content_decides_the_format(write, read, name):
    table = read(write(name, SAVED[name]))
    assert (table.ids, table.feature_names) == (list(BY_NAME.index), ["height", "mass"])
    assert table.values == pytest.approx(BY_NAME.to_numpy())


def test_a_sheet_is_chosen_and_its_text_reads_as_in_a_csv(write, read):
    typed = pd.DataFrame(
        {
            "name": ["a_x000D_\nb", "NA"],
            "weight": ["1.345", "2.125"],
            "height": ["12,5", "3,25"],
            "stored": [1.345, 2.125],
        }
    )
    path = write("book.xlsx", workbook(plants=PLANTS, typed=typed))
    table = read(path, sheet="Typed")
    assert table.ids == ["a\nb", "NA"] and table.values[0] == pytest.approx([1345, 12.5, 1.345])
    with pytest.raises(InputError, match=r"no sheet 'x'.*plants and typed"):
        read(path, sheet="x")


@pytest.mark.parametrize("content", [b"", workbook(only=pd.DataFrame())])
def test_an_empty_workbook_is_called_empty(write, read, content):
    with pytest.raises(InputError, match=r"t\.xlsx is empty"):
        read(write("t.xlsx", content))


def test_vectors_as_bare_numbers_and_as_text(write, read, tmp_path):
    vectors = RANDOM.normal(size=(3, 10)).round(3)
    write("projector/vectors.tsv", "\n".join("\t".join(map(str, row)) for row in vectors))
    write("projector/metadata.tsv", "otter\nwren\neel\n")
    np.savetxt(tmp_path / "numpy.txt", vectors)
    listed = write(
        "t.csv", pd.DataFrame({"name": list("abc"), "e": list(map(str, vectors))}).to_csv(index=False)
    )
    for source in (tmp_path / "projector", tmp_path / "numpy.txt", listed):
        assert read(source).kind == "vectors" and read(source).values == pytest.approx(vectors)
    assert read(tmp_path / "projector").ids == ["otter", "wren", "eel"]


def test_types_are_kept_and_a_partitioned_folder_is_one_table(read, tmp_path):
    typed = PLANTS.assign(
        barcode_id=pd.array([2**60 + 1] * 11 + [None]), day=pd.Timestamp("2024-03-04"), is_dry=TURNS == 1
    )
    typed.assign(site=TURNS).to_parquet(tmp_path / "parts", partition_cols=["site"])
    for table in (read(typed), read(tmp_path / "parts")):
        assert table.metadata.loc["a", ["barcode_id", "day", "is_dry"]].tolist() == [
            2**60 + 1,
            pd.Timestamp("2024-03-04"),
            True,
        ]
        assert len(table) == 12
    assert table.metadata.loc["b", "site"] == 2


@pytest.mark.parametrize("seed", range(6))
def test_the_quick_way_through_a_large_file_gives_what_the_slow_one_does(write, read, monkeypatch, seed):
    random, rows = np.random.default_rng(seed), 400
    table = pd.DataFrame(random.normal(size=(rows, 8)).round(3), columns=list("abcdefgh")).astype(str)
    table.insert(0, "name", [f"n {row}" for row in range(rows)])
    table = table.assign(
        count=random.integers(0, 99, rows).astype(str), kind=random.choice(["x, y", "z"], rows)
    )
    for cell in ["", "NA", "007", "1e3", " 4", "n.d.", "-", "12345678901234567", "inf", "+2"]:
        table.iloc[random.integers(rows), random.integers(1, 10)] = cell
    path, taken = write("t.csv", table.to_csv(index=False, sep=",;\t"[seed % 3])), []
    monkeypatch.setattr(
        regular, "_parsed", lambda *given, real=regular._parsed: taken.append(1) or real(*given)
    )
    quick = read(path)
    monkeypatch.setattr(regular, "FEWEST_CHARACTERS", 10**9)
    slow = read(path)
    assert taken == [1] and (quick.ids, quick.feature_names, quick.notes) == (
        slow.ids,
        slow.feature_names,
        slow.notes,
    )
    assert np.array_equal(quick.values, slow.values)
    assert_frame_equal(quick.metadata, slow.metadata)


@pytest.mark.parametrize(("name", "code_page"), [("Größe Søen.txt", "cp850"), ("Образец листа.txt", "cp866")])
def test_a_zip_from_windows_explorer(tmp_path, name, code_page):
    content, deflater, path = b"leaf " * 50_000, inflate64.Deflater(), tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x" * len(name), deflater.deflate(content) + deflater.flush())
        member = archive.infolist()[0]
        member.compress_type, member.file_size, member.CRC = 9, len(content), zlib.crc32(content)
    path.write_bytes(path.read_bytes().replace(b"x" * len(name), name.encode(code_page)))
    assert files_below(unpacked(path, tmp_path / "out"))[name].read_bytes() == content
