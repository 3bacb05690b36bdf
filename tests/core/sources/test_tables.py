import numpy as np
import pandas as pd
import pytest

from steermap.core import InputError, open_collection
from steermap.core.sources import Options, read_source

MIXED = """\
row,name,sampleID,size,mass,site,empty,colour,seen,zip
1,Ann,904,1.5,10,4,,red,2020-01-02,01234
2,NA,117,2.5,n/a,4,,blue,2020-02-03,02139
3,Cy,356,-,30,4,,red,2020-03-04,10001
4,Di,241,4.5,inf,4,,NA,2020-04-05,10001
5,Ed,733,9.5,50,4,,red,2020-05-06,94110
6,Flo,512,about 3,90,4,,blue,2020-06-07,60601
"""


@pytest.fixture
def mixed(write):
    return write("mixed.csv", MIXED)


def test_only_measurements_are_features_and_the_rest_are_named_with_the_reason(mixed):
    table = open_collection(mixed)
    assert table.feature_names == ["size", "mass"]
    assert table.notes[0] == (
        "Not used as features: row (row numbers); sampleID and zip (an id); site (constant); empty (empty); "
        "colour (text); seen (dates)."
    )
    assert table.columns.name == "name"
    assert table.columns.numeric == ("row", "sampleID", "size", "mass", "site", "colour", "zip")


def test_missing_values_get_the_median_and_are_counted(mixed):
    table = open_collection(mixed)
    assert table.values.T.tolist() == [[1.5, 2.5, 3.5, 4.5, 9.5, 3.5], [10, 40, 30, 40, 50, 90]]
    assert table.scale == pytest.approx(table.values.std(axis=0))
    assert "'about 3' in size" in table.notes[1]
    assert "4 missing values" in table.notes[2]


def test_metadata_holds_every_column_as_typed(mixed):
    table = open_collection(mixed)
    assert list(table.metadata.columns) == MIXED.split("\n")[0].split(",")
    assert list(table.metadata.index) == table.ids == ["Ann", "NA", "Cy", "Di", "Ed", "Flo"]
    assert table.metadata.loc["Ann", ["sampleID", "size", "zip"]].tolist() == [904, 1.5, "01234"]
    assert table.metadata.loc["Di", "colour"] == "NA"
    assert np.isnan(table.metadata.loc["NA", "mass"])


def test_the_user_can_change_the_choice(mixed):
    table = open_collection(mixed, id_column="sampleid", feature_columns=["site", "row", "size"])
    assert (table.ids[0], table.feature_names) == ("904", ["site", "row", "size"])
    assert table.scale[0] == 1
    assert open_collection(mixed, id_column="").ids[:2] == ["1", "2"]


def test_one_row_can_join_a_map_but_is_no_map(write, tmp_path):
    path = write("one.csv", "name,a,b\nx,1,\n")
    table = read_source(path, Options(feature_columns=("b", "a")), tmp_path)
    assert (table.ids, table.values.tolist()) == (["x"], [[0, 1]])
    with pytest.raises(InputError, match="only 1 usable item"):
        open_collection(path)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("name,a\nRex,1\nRex,5\nRex (2),2\n,7\n", ["Rex", "Rex (3)", "Rex (2)", "row 4"]),
        ("code,a\n007,1\n7,5\n", ["007", "7"]),
        ("a,b\n4,1\n2,5\n", ["1", "2"]),
        ("id,name,a\n11,x,1\n12,y,5\n", ["x", "y"]),
        ("kind,a\nx,1\nx,5\nx,2\ny,9\n", ["1", "2", "3", "4"]),
        (
            "name,a\n<img src=x onerror=alert(1)>,1\n<b>x</b>,5\n",
            ["<img src=x onerror=alert(1)>", "<b>x</b>"],
        ),
    ],
)
def test_names(write, content, ids):
    assert open_collection(write("t.csv", content)).ids == ids


def test_repeated_headers_are_made_unique(write):
    table = open_collection(write("t.csv", "name,a,a\nx,1,2\ny,5,3\n"))
    assert table.feature_names == ["a", "a (2)"]
    assert "a (2)" in table.notes[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"a": [3.0, 1.0, 2.0]},
        {"a": [1.0, 2.0, 1e30], "b": [3.0, 1.0, 2.0]},
        {"a": [0.1, 0.1, 0.1], "b": [2.0, 2.0, 2.0]},
        {"a": [True, False, True]},
    ],
    ids=["one column", "an extreme outlier", "identical rows", "true and false"],
)
def test_awkward_tables_give_finite_features(columns):
    table = open_collection(pd.DataFrame(columns))
    assert table.feature_names == list(columns)
    assert np.abs(table.features).max() < 2


def test_large_files_that_differ_in_one_middle_row_differ(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 3)), columns=["a", "b", "c"])
    frame.to_csv(tmp_path / "t.csv", index=False)
    before = open_collection(tmp_path / "t.csv")
    frame.loc[2500, "b"] += 1
    frame.to_csv(tmp_path / "t.csv", index=False)
    after = open_collection(tmp_path / "t.csv")
    assert before.fingerprint != after.fingerprint
    assert np.argwhere(before.values != after.values).tolist() == [[2500, 1]]


def test_pictures_come_only_from_inside_the_tables_folder(write, draw, tmp_path):
    inside, outside = draw("table/photos/a.png"), draw("b.png")
    (tmp_path / "table" / "link.png").symlink_to(outside)
    cells = [
        "photos\\a.png",
        inside,
        "https://example.invalid/c.jpg",
        "../b.png",
        outside,
        "link.png",
        "no.png",
    ]
    rows = "".join(f"n{number},{cell},{number**2}\n" for number, cell in enumerate(cells))
    path = write("table/t.csv", "name,photo,a\n" + rows)
    table = open_collection(path)
    assert {item: picture.path for item, picture in table.pictures.items()} == {"n0": inside, "n1": inside}
    assert table.picture_urls == {"n2": "https://example.invalid/c.jpg"}
    assert "4 pictures named in photo" in table.notes[0]
    assert open_collection(path, picture_column="").pictures == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"id_column": "nmae"}, "no column 'nmae'. Did you mean 'name'"),
        ({"text_column": "xyz"}, "no column 'xyz'. Choose among row, name"),
        ({"picture_column": "xyz"}, "no column 'xyz'"),
        ({"feature_columns": ["name"]}, "name holds text"),
        ({"feature_columns": []}, "at least one"),
        ({"decimal": ";"}, "no decimal mark"),
        ({"metadata": "absent.csv"}, "absent.csv: there is no such file"),
    ],
)
def test_a_wrong_option_is_explained(mixed, options, message):
    with pytest.raises(InputError, match=message):
        open_collection(mixed, **options)


def test_an_option_that_has_no_effect_is_noted(mixed):
    assert "--backbone was not used" in open_collection(mixed, backbone="resnet18").notes[-1]


def test_a_source_that_cannot_be_mapped_is_explained(write, tmp_path):
    for source, message in [
        (write("t.csv", "name,colour\nx,red\ny,red\n"), "no column of numbers.*--text-column"),
        (write("t.rds", "x"), "not in a format that Steermap reads"),
        (tmp_path / "absent", "no such file or folder"),
        (tmp_path / ("long" * 100), "cannot be a file or folder"),
        (42, "Give a path"),
    ]:
        with pytest.raises(InputError, match=message):
            open_collection(source)


def test_the_animal_table(shared_data):
    table = open_collection(shared_data / "animal-attributes.csv")
    assert (table.values.shape, table.ids[0], table.notes) == ((49, 36), "Grizzly Bear", [])
