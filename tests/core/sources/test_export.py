import csv
import io

import pandas as pd

from steermap.core import open_collection
from steermap.core.sources import as_csv, read_grid

IDS = [
    "=1+1",
    "+x",
    "-5",
    "@me",
    "\tx",
    " =y",
    "'=kept",
    "'plain",
    "007",
    "NA",
    "a;b",
    'say "hi", then',
    "猫",
]


def layout():
    return pd.DataFrame(
        {"x": [-(n**2) / 7 for n in range(len(IDS))], "y": 0.5, "=name": pd.Categorical(IDS[::-1])},
        index=pd.Index(IDS, name="id"),
    )


def test_no_text_starts_as_a_formula_and_numbers_stay_numbers():
    header, *rows = csv.reader(io.StringIO(as_csv(layout())))
    texts = [*header, *(row[0] for row in rows), *(row[3] for row in rows)]
    assert not any(text.startswith(("=", "+", "-", "@", "\t", "\r", " ")) for text in texts)
    assert [float(row[1]) for row in rows] == list(layout()["x"])


def test_an_export_reads_back_to_the_same_ids(write):
    path = write("layout.csv", as_csv(layout()))
    grid = read_grid(path)
    assert grid.headers == ["id", "x", "y", "=name"]
    assert list(grid.cells["id"]) == open_collection(path).ids == IDS
    assert list(grid.numbers("x").values) == list(layout()["x"])


def test_a_column_called_like_the_index_is_kept():
    frame = pd.DataFrame({"id": [7, None], "note": [None, "=x"]}, index=pd.Index(["a", "b"], name="id"))
    assert as_csv(frame) == "id,id (2),note\na,7.0,\nb,,'=x\n"


def test_a_carriage_return_starts_no_row():
    content = as_csv(pd.DataFrame({"note": ["seen\r=1+1"]}))
    assert list(csv.reader(io.StringIO(content, newline=None))) == [["note"], ["seen\n=1+1"]]
