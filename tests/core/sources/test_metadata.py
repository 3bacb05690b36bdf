import pandas as pd
import pytest

from steermap.core import InputError, open_collection


@pytest.fixture
def photos(draw, tmp_path):
    for name in ("cats/1.png", "dogs/1.png", "dogs/rex.png"):
        draw(f"photos/{name}")
    return tmp_path / "photos"


@pytest.mark.parametrize(
    "cell",
    ["dogs/rex.png", "rex.png", "rex", "dogs/rex", "REX.PNG", "D:\\old\\dogs\\rex.png", "moved/rex.jpg"],
)
def test_a_row_finds_its_picture_by_path_name_or_stem(photos, write, cell):
    write("photos/labels.csv", f"age,file\n3,{cell}\n5,cats/1.png\n8,dogs/1.png\n")
    collection = open_collection(photos)
    assert collection.metadata.to_dict("list") == {"folder": ["cats", "dogs", "dogs"], "age": [5, 8, 3]}
    assert collection.notes == []


def test_rows_and_pictures_without_a_partner_are_counted(photos):
    labels = pd.DataFrame({"file": ["rex.png", "1.png", "birds/1.png"], "age": [3, 4, 5]})
    collection = open_collection(photos, metadata=labels)
    assert collection.metadata["age"].dropna().to_dict() == {"dogs/rex.png": 3}
    assert "2 rows" in collection.notes[0] and "2 items" in collection.notes[1]


def test_several_rows_for_one_picture_are_all_kept(photos, write):
    path = write("captions.csv", "file,caption,split\nrex.png,A dog,test\nrex.png,It runs,test\n")
    metadata = open_collection(photos, metadata=path).metadata
    assert metadata.loc["dogs/rex.png", ["caption", "split"]].tolist() == ["A dog\nIt runs", "test"]
    assert len(metadata) == 3


def test_row_numbers_that_match_stems_by_chance_lose_to_file_names(draw, write, tmp_path):
    for number in (1, 2, 3):
        draw(f"{number}.png")
    write("labels.csv", "n,file,kind\n1,3.png,c\n2,1.png,a\n3,gone.png,z\n")
    assert open_collection(tmp_path).metadata["kind"].dropna().to_dict() == {"1.png": "a", "3.png": "c"}


def test_an_unrelated_table_is_a_note_if_found_and_an_error_if_given(photos, write):
    path = write("photos/budget.csv", "item,cost\nlens,300\n")
    assert "budget.csv names none of the items" in open_collection(photos).notes[0]
    with pytest.raises(InputError, match=r"budget\.csv names none of the items"):
        open_collection(photos, metadata=path)


def test_of_two_fitting_tables_neither_is_chosen_silently(photos, write):
    write("photos/a.csv", "file,age\nrex,3\n"), write("photos/b.csv", "file,age\nrex,4\n")
    collection = open_collection(photos)
    assert "age" not in collection.metadata
    assert "a.csv and b.csv" in collection.notes[0] and "--metadata" in collection.notes[0]


@pytest.mark.parametrize(
    ("folder", "item", "column", "lines"),
    [("faces", "000.png", "pose", 1), ("flickr8k", "images/1000268201_693b08cb0e.jpg", "caption", 5)],
)
def test_real_labels_and_captions(shared_data, draw, tmp_path, folder, item, column, lines):
    draw(item), draw("other.png")
    (table,) = (shared_data / folder).glob("*.csv")
    assert len(open_collection(tmp_path, metadata=table).metadata.loc[item, column].split("\n")) == lines
