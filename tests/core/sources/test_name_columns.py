"""Columns from the parts of names, and from tables that are joined by them."""

import pandas as pd
import pytest

from steermap.components.reading import reading_details
from steermap.core import InputError
from steermap.core.sources.columns._names import NamePattern, plate_columns, split_names

TRIAL = ["control_P1_L001", "control_P2_L001", "sprayed_P3_L001", "sprayed_P3_L002"]


@pytest.fixture
def trial(draw, tmp_path):
    for seed, name in enumerate(TRIAL):
        draw(f"trial/{name}.jpg", seed)
    return tmp_path / "trial"


@pytest.fixture
def plate(draw, tmp_path):
    for seed, name in enumerate(["1/A01_s1", "1/A02_s1", "1/B01_s1", "1/B01_s2", "2/A01_s1"]):
        draw(f"plates/plate{name}.png", seed)
    return tmp_path / "plates"


@pytest.mark.parametrize(
    ("pattern", "names", "cells"),
    [
        ("{treatment}_{plot}_{leaf}.jpg", ["old/control_P1_L002"], [("control", "P1", "L002")]),
        ("{site}/{plot}/*", ["2024/north/P1/IMG_0001", "loose"], [("north", "P1"), None]),
        ("{row}{column}_s{site}_{}", ["B03_s2_w1"], [("B", "03", "2")]),
        ("r{row}c{column}f{field}*", ["r02c11f01p01-ch1"], [("02", "11", "01")]),
        ("{day}_{dose} mM", ["2024-05-01_0.5 mM"], [("2024-05-01", "0.5")]),
        (
            "{drug}_{plot}_{leaf}",
            ["none_P1_L1", "drug_A_P2_L1"],
            [("none", "P1", "L1"), ("drug_A", "P2", "L1")],
        ),
        ("{a}_{b}", ["x_y", "p_q_r"], [("x", "y"), None]),
        ("{a}_{rest}", ["x_y_z"], [("x", "y_z")]),
        ("{处理}_{plot no.}", ["对照_1"], [("对照", "1")]),
    ],
)
def test_a_pattern_cuts_names(pattern, names, cells):
    assert NamePattern(pattern).cut(names) == cells


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("plot", "no pattern"), ("{a}_{b", "no pattern"), ("{a}_{a}", "called a"), ("{a}-{b}", "No name")],
)
def test_a_bad_pattern_is_explained(read, trial, pattern, cause):
    with pytest.raises(InputError, match=cause):
        read(trial, name_pattern=pattern)


def test_a_pattern_gives_columns_and_names_what_does_not_fit(read, trial, draw, write):
    draw("trial/overview.jpg", 9)
    leaves = read(trial, name_pattern="{treatment}_P{plot}_{}")
    assert leaves.metadata.dropna().to_dict("list") == {
        "treatment": ["control", "control", "sprayed", "sprayed"],
        "plot": [1, 2, 3, 3],
    }
    assert "overview.jpg" in leaves.notes[0]
    samples = write("t.csv", "name,a,b\nwt_1,1.5,2\nwt_2,2.5,1\nko_1,0.5,7\n")
    assert read(samples, name_pattern="{line}_{}").metadata["line"].tolist() == ["wt", "wt", "ko"]


@pytest.mark.parametrize(
    "names", [TRIAL, ["a/2024-05-01_x", "b/2024-05-02_y"], ["B - 02(fld 1)", "B - 03(fld 2)"], ["a-1", "b-2"]]
)
def test_the_pattern_that_the_page_builds_gives_the_parts_that_it_shows(names):
    split = split_names(names)
    pattern = (
        "".join(f"{each}{{c{at}}}" for at, each in enumerate(split.separators[:-1])) + split.separators[-1]
    )
    assert len(split.parts) > 1
    assert NamePattern(pattern).cut(names) == list(zip(*split.parts, strict=True))


def test_the_page_is_told_each_part_s_name(read, trial):
    shown = reading_details(read(trial, name_pattern="{treatment}_{}_{leaf}"), [], may_change=True)
    assert [(part["name"], part["count"]) for part in shown["names"]["parts"]] == [
        ("treatment", 2),
        ("", 3),
        ("leaf", 2),
    ]
    assert reading_details(read(trial), [], may_change=False)["names"] is None


def test_wells_sites_and_times_are_found_but_a_plot_is_no_well():
    assert plate_columns(["r02c03f01-ch1sk1", "r03c11f02-ch1sk2"], is_instrument=True) == {
        "well": ["B03", "C11"],
        "site": ["1", "2"],
        "time": ["1", "2"],
    }
    assert plate_columns(["B03_s2_t1"], is_instrument=True, wanted={"site"}) == {
        "well": ["B03"],
        "site": ["2"],
    }
    assert plate_columns(["F1_brain", "M1_brain"], is_instrument=True) == {}
    assert plate_columns(["WellB02", "C_03_fld"], is_instrument=True) == {"well": ["B02", "C03"]}
    assert plate_columns(["P01_B3_s1", "P01_C4_s1"], is_instrument=False) == {"well": ["B03", "C04"]}
    assert plate_columns(TRIAL, is_instrument=False) == {}
    assert plate_columns(["control_P01_a", "control_P02_b"], is_instrument=True) == {}


@pytest.mark.parametrize("pattern", [None, "{}_{plot}_{}"])
def test_a_table_of_plots_is_joined_whether_or_not_the_part_is_named(read, trial, write, pattern):
    table = write("plots.csv", "row,plot,soil\n1,p01,clay\n2,P3,sand\n3,P9,loam\n")
    leaves = read(trial, metadata=str(table), name_pattern=pattern)
    assert leaves.metadata["soil"].fillna("").tolist() == ["clay", "", "sand", "sand"]
    assert "P9" in " ".join(leaves.notes) and "control_P2_L001.jpg" in " ".join(leaves.notes)


def test_numbers_join_only_a_named_part_and_rows_must_not_disagree(read, trial):
    table = pd.DataFrame({"plot": [1, 2, 3], "block": ["I", "II", "I"]})
    assert read(trial, metadata=table, name_pattern="{}_P{plot}_{}").metadata["block"].tolist() == [
        "I",
        "II",
        "I",
        "I",
    ]
    with pytest.raises(InputError, match="names none"):
        read(trial, metadata=table)
    with pytest.raises(InputError, match="several different rows for one plot"):
        read(trial, metadata=pd.DataFrame({"plot": ["P1", "P1"], "soil": ["clay", "sand"]}))


def test_an_attached_table_joins_by_a_column_of_the_folder_s_own(read, trial, write):
    write(
        "trial/photos.csv", "file,bed\n" + "".join(f"{name}.jpg,{n // 2}\n" for n, name in enumerate(TRIAL))
    )
    leaves = read(trial, metadata=pd.DataFrame({"bed": [1, 0], "shade": ["yes", "no"]}))
    assert leaves.metadata["shade"].tolist() == ["no", "no", "yes", "yes"]


@pytest.mark.parametrize(
    ("text", "drugs"),
    [
        ("Well,drug\nA1,x\nA2,y\nB1,z\n", "xyzzx"),
        ("Row,Column,drug\nA,1,x\nA,2,y\nB,1,z\n", "xyzzx"),
        ("Row;Col;drug\n1;1;x\n1;2;y\n2;1;z\n", "xyzzx"),
        (",1,2,3\nA,x,y,\nB,z,,\n", "xyzzx"),
        ("dose,1,2,3\nA,1,2,3\nB,4,5,6\n,,,\ndrug,1,2,3\nA,x,y,y\nB,z,y,y\n", "xyzzx"),
        ("plate,well,drug\nplate1,A01,x\nplate1,A02,y\nplate1,B01,z\nplate2,A01,q\n", "xyzzq"),
        ("plate,well,drug\nplate1,A01,x\nplate1,A02,y\nplate1,B01,z\n", "xyzz-"),
        ("Plate,well,drug\n1,A01,x\n1,A02,y\n1,B01,z\n2,A01,q\n", "xyzzq"),
        ("Plate,well,drug\n1,A01,x\n1,A02,y\n1,B01,z\n", "xyzz-"),
    ],
)
def test_plate_maps_in_any_layout(read, plate, write, text, drugs):
    write("plates/drug.csv", text)
    write("plates/scores.csv", "file,score\nplate2/A01_s1.png,4\n")
    found = read(plate).metadata
    assert "".join(found["drug"].fillna("-")) == drugs and found["score"].count() == 1


def test_each_plate_takes_the_map_in_its_own_folder(read, plate, write):
    for number, drug in ((1, "x"), (2, "q")):
        write(f"plates/plate{number}/map.csv", f"well,drug\nA01,{drug}\nA02,y\nB01,z\n")
    assert "".join(read(plate).metadata["drug"]) == "xyzzq"
