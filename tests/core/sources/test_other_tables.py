"""Tables as other programs write them: codes, places, bookkeeping, rows of types, and binary formats."""

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest
from scipy import sparse

from steermap import Exploration, InputError, open_collection
from steermap.core import limits
from steermap.core.sources.tabular import _anndata, delimited

ROWS = 40


def measured(*headers, rows=ROWS):
    values = np.random.default_rng(0).normal(50, 9, (rows, len(headers))).round(2)
    return pd.DataFrame(values, columns=list(headers))


def ratings(codes, low=1, high=5):
    answers = np.random.default_rng(0).integers(low, high + 1, (ROWS, 4))
    for column in range(4):
        answers[6 * column : 6 * column + 6, column] = np.resize(codes, 6)
    return pd.DataFrame(answers, columns=["q1", "q2", "q3", "q4"])


@pytest.mark.parametrize(
    ("codes", "low", "high"),
    [
        ((77, 88, 99), 1, 5),
        ((97, 98, 99), 0, 10),
        ((66, 77), 1, 7),
        ((997, 998), 18, 90),
        ((-77, -88, -99), -2, 2),
        ((-8, -9), 1, 5),
        ((-1, -2), 1, 5),
        ((7, 8, 9), 1, 4),
        ((9,), 1, 7),
        ((89, 90), 1, 5),
        ((-818, -121), 1, 5),
        ((-1, -3), 0, 4),
        ((77, 88, 99), 0, 30),
    ],
)
def test_codes_for_no_answer_count_as_missing(read, codes, low, high):
    table = ratings(codes, low, high)
    answers = table.mask(table.isin(codes))
    assert np.array_equal(read(table).values, answers.fillna(answers.median()))
    assert np.array_equal(read(table, missing=[], keep_outliers=True).values, table)


@pytest.mark.parametrize(
    ("codes", "low", "high"),
    [((77, 88, 99), 20, 95), ((97, 98, 99), 0, 90), ((8, 9), 0, 7), ((-1, -2), 0, 2), ((-1, -2), 1, 2)],
)
def test_the_same_numbers_among_the_answers_are_answers(read, codes, low, high):
    table = ratings(codes, low, high)
    assert np.array_equal(read(table).values, table)


@pytest.mark.parametrize(
    "cells",
    [
        [*np.resize(range(94, 100), ROWS - 2), 92, 93],
        [*np.resize(range(95, 100), ROWS - 2), 70, 71],
        [*np.resize(range(6), ROWS - 1), 77],
        np.resize([0, 1, 2, 5, 10, 95], ROWS),
    ],
    ids=["oxygen", "oxygen with two low", "one high count", "percent cover"],
)
def test_measurements_that_resemble_codes_are_kept(read, cells):
    table = measured("mass", "height").assign(reading=cells)
    assert read(table, keep_outliers=True).values[:, 2].tolist() == list(cells)


def test_counts_with_long_tails_hold_no_codes(read):
    counts = np.random.default_rng(0).poisson(1, (ROWS, 30))
    counts[np.arange(30), np.arange(30)] = np.arange(60, 90)
    assert np.array_equal(read(pd.DataFrame(counts).add_prefix("g"), keep_outliers=True).values, counts)


def test_one_added_row_has_its_codes_judged_by_the_map():
    exploration = Exploration(open_collection(ratings((77, 99))))
    exploration.add(pd.DataFrame({"q1": [77], "q2": [88], "q3": [2], "q4": [5]}))
    assert exploration.collection.values[-1].max() == 5


@pytest.mark.parametrize(
    "places",
    [
        ("Centroid X µm", "Centroid Y µm"),
        ("X", "Y", "XM", "YM", "BX", "BY", "FeretX", "FeretY"),
        ("centroid-0", "centroid-1", "bbox-0", "bbox-1", "bbox-2", "bbox-3"),
        ("XMin", "XMax", "YMin", "YMax"),
        ("Cell X Position", "Cell Y Position"),
        ("POSITION_X", "POSITION_Y", "POSITION_Z"),
        ("CenterX_global_px", "CenterY_global_px"),
        ("pxl_row_in_fullres", "pxl_col_in_fullres", "imagerow", "imagecol"),
        ("min_x", "max_x", "min_y", "max_y"),
        ("Capture X", "Capture Y", "x:x", "y:y"),
    ],
)
def test_places_on_a_slide_are_no_features(read, places):
    table = measured(*places, "Area", "Feret")
    assert read(table).feature_names == ["Area", "Feret"]
    assert read(table, edition=2).feature_names == list(table)


def test_axes_that_are_no_places_stay_features(read):
    table = measured("x", "y", "z", "velocity x", "velocity y", "centroid size", "position")
    table = table.join(measured("spectral_centroid_0", "spectral_centroid_1"))
    assert read(table).feature_names == list(table)


def test_object_numbers_under_a_header_of_two_rows_are_no_features(write, read):
    table = measured(*"abcd").assign(image=np.arange(ROWS) // 10 + 1, number=np.arange(ROWS) % 10 + 1)
    header = "Nuclei,Cells,Nuclei,Nuclei,Image,Nuclei\n"
    header += "Area,Area,Location_Center_X,Children_Count,ImageNumber,ObjectNumber\n"
    found = read(write("cells.csv", header + table.to_csv(header=False, index=False)))
    assert found.feature_names == ["Nuclei Area", "Cells Area", "Nuclei Children_Count"]


REDCAP = """study_no,redcap_repeat_instrument,redcap_repeat_instance,age,a_complete,pulse,mood,b_complete
11,,,32,0,,,
11,visit,1,,,60,Agree,0
11,visit,2,,,70,Disagree,2
14,,,47,2,,,
14,visit,1,,,80,Agree,1
19,,,58,2,,,
"""


def test_redcap_gives_an_item_for_each_person_or_each_visit(write, read):
    people, visits = (read(write("study.csv", REDCAP), every_row=each) for each in (None, True))
    assert people.ids == ["11", "14", "19"] and people.feature_names == ["age", "pulse", "mood"]
    assert people.values[:2].tolist() == [[32, 65, 1], [47, 80, 2]]
    assert visits.ids == ["11 visit 1", "11 visit 2", "14 visit 1", "19"]
    assert visits.feature_names == people.feature_names
    assert visits.values[:, :2].tolist() == [[32, 60], [32, 70], [47, 80], [58, 70]]
    assert len(read(write("study.csv", REDCAP), edition=2)) == 6
    tidied = pd.read_csv(write("study.csv", REDCAP.replace("study_no", "record_id"))).iloc[:, ::-1]
    tidied = read(tidied.rename(columns=lambda header: header.replace("_", " ").title()))
    assert tidied.ids == people.ids and np.array_equal(tidied.values[:, ::-1], people.values)


@pytest.mark.parametrize("rows", [2, ROWS, 900])
@pytest.mark.parametrize("texts", [1, 45])
@pytest.mark.parametrize("types", [("[t]", "[t]", "[f]"), ("#q2:types", "categorical", "numeric")])
def test_a_row_of_types_is_no_item(write, read, rows, texts, types):
    words = {"name": [f"n{row}" for row in range(rows)]} | {f"t{n}": "same" for n in range(texts)}
    table = pd.concat([pd.DataFrame(words), measured("area", "length", rows=rows)], axis="columns")
    top, body = table.to_csv(sep="\t", index=False).split("\n", 1)
    second = "\t".join([types[0], *[types[1]] * texts, types[2], types[2]])
    found = read(write("export.tsv", f"{top}\n{second}\n{body}"))
    assert found.ids == words["name"] and found.feature_names == ["area", "length"]


def test_a_cell_that_says_there_is_no_text_is_no_document(write, read):
    texts = [f"the leaves of plant {n} turned yellow early" for n in range(6)]
    path = write(
        "notes.csv", "id,text\n" + "".join(f"r{n},{t}\n" for n, t in enumerate([*texts, "NA", "n/a"]))
    )
    assert list(read(path).texts.values()) == texts and "Skipped 2 rows" in " ".join(read(path).notes)
    assert len(read(path, edition=2)) == 8


@pytest.mark.parametrize("title", ["Title Primary", "ArticleTitle", "primary_title"])
def test_a_reference_without_an_abstract_is_placed_by_its_title(read, title):
    table = pd.DataFrame(
        {"Authors, Primary": "Author, A.", title: ["Bees", "Moths", "Limes"], "Periodical Full": "Notes"}
    ).assign(
        Abstract=["We counted wild bees along old hedges.", "", "We sampled leaves beside a salted road."]
    )
    found = read(table)
    assert [text[:4] for text in found.texts.values()] == ["Bees", "Moth", "Lime"]


def test_a_screening_decision_in_the_notes_becomes_a_column(write, read):
    notes = ["ASReview_relevant", "ASReview_irrelevant", "ASReview_not_seen"]
    notes += ['RAYYAN-INCLUSION: {"a"=>"Included", "b"=>"%s"}' % each for each in ("Included", "Excluded")]  # noqa: UP031
    entries = (
        f"TY  - JOUR\nTI  - Paper {n}\nN1  - Cited by: {n}\nN1  - {note}\nER  - \n"
        for n, note in enumerate(notes)
    )
    path = write("screened.ris", "".join(entries))
    decisions = read(path).metadata["decision"].fillna("").tolist()
    assert decisions == ["relevant", "irrelevant", "", "included", "conflict"]
    assert "decision" not in read(path, edition=2).metadata


@pytest.mark.parametrize("cell", ["a", '"two\nlines"'])
def test_the_refusal_of_a_long_table_gives_its_length(write, read, monkeypatch, cell):
    for module in (limits, delimited):
        monkeypatch.setattr(module, "MAX_ITEMS", 1000)
    with pytest.raises(InputError, match="holds 4,000 items"):
        read(write("long.csv", "name,size\n" + f"{cell},1.5\n\n" * 4000))


@pytest.mark.parametrize("writer", ["dta", "sav"])
def test_stata_and_spss_files_keep_their_value_labels(tmp_path, read, writer):
    scale = {1: "nie", 2: "manchmal", 3: "immer", 9: "Don't know"}
    table = measured("income", rows=8).assign(
        tenure=[1, 2] * 4, q1=[1, 2, 3, 9] * 2, q2=[3, 3, 1, 2] * 2, trust=[0, 4, 10, 11, 6, 2, 4, 5]
    )
    labels = {
        "tenure": {1: "owner", 2: "tenant"},
        "q1": scale,
        "q2": scale,
        "trust": {0: "none", 11: "Refused"},
    }
    getattr(pyreadstat, f"write_{writer}")(
        table, path := tmp_path / "export.bin", variable_value_labels=labels
    )
    found = read(path)
    assert found.feature_names == ["income", "q1", "q2", "trust"]
    assert found.values[:4, 1:].T.tolist() == [[1, 2, 3, 2], [3, 3, 1, 2], [0, 4, 10, 4]]
    assert found.metadata[["tenure", "q1"]].to_numpy()[1].tolist() == ["tenant", "manchmal"]


def anndata_file(path, counts, layout=None):
    with h5py.File(path, "w") as file:
        file.attrs["encoding-type"] = "anndata"
        for part, letter, length in zip(("obs", "var"), "cg", counts.shape, strict=True):
            file[f"{part}/_index"] = [f"{letter}{n}" for n in range(length)]
            file[part].attrs.update({"_index": "_index", "column-order": ["type", "total"] * (part == "obs")})
        file["obs/type/categories"], file["obs/type/codes"] = ["B", "T"], np.arange(len(counts)) % 2
        file["obs/total"] = counts.sum(axis=1)
        if layout:
            for name in ("data", "indices", "indptr"):
                file[f"X/{name}"] = getattr(sparse.coo_array(counts).asformat(layout), name)
            file["X"].attrs["encoding-type"] = f"{layout}_matrix"
        else:
            file["X"] = counts
    return path


@pytest.mark.parametrize("layout", [None, "csr", "csc"])
def test_anndata_is_mapped_by_its_genes(tmp_path, read, monkeypatch, layout):
    counts = np.random.default_rng(0).poisson([2, 900, 2, 900, 2], (12, 5))
    path = anndata_file(tmp_path / "cells.h5ad", counts, layout)
    found = read(path)
    assert found.ids[:2] == ["c0", "c1"] and np.array_equal(found.values, counts)
    assert found.metadata["type"].tolist() == ["B", "T"] * 6
    monkeypatch.setattr(_anndata, "MOST_GENES", 3)
    assert read(path).feature_names == ["g0", "g2", "g4"]


def test_anndata_that_points_into_another_file_is_refused(tmp_path, read):
    other, path = (anndata_file(tmp_path / f"{name}.h5ad", np.eye(4)) for name in ("other", "cells"))
    with h5py.File(path, "a") as file:
        del file["X"]
        file["X"] = h5py.ExternalLink(other, "X")
    with pytest.raises(InputError, match="in other files"):
        read(path)


@pytest.mark.parametrize("name", ["cut.dta", "cut.sav", "cut.h5ad"])
def test_a_damaged_binary_table_is_named(write, read, name):
    with pytest.raises(InputError, match=name):
        read(write(name, b"\0\1\2\3" * 100))
