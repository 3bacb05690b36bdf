import pandas as pd
import pytest

from steermap.core import Exploration, InputError, open_collection

PAPERS = pd.DataFrame(
    [
        ("A1", "Bees", "How bees find flowers.", "10.1000/BEES"),
        ("B2", "Café ants", "Ants – and their “trails”.", ""),
        ("C3", "Moths", "Why moths seek lamps.", "10.1000/book"),
        ("D4", "Wasps", "Where wasps nest.", "10.1000/book"),
    ],
    columns=["id", "title", "abstract", "doi"],
)


@pytest.fixture
def library():
    return Exploration(open_collection(PAPERS))


def test_of_a_grown_library_only_the_new_papers_are_added(library):
    grown = pd.DataFrame(
        [
            ("w", "Bees", "An abstract that was corrected.", "https://doi.org/10.1000/bees"),
            ("x", "Cafe Ants", 'Ants -- and their "trails".', ""),
            ("y", "Flies", "Another chapter of the book.", "10.1000/book"),
            ("z", "Moths", "Another paper of the same title.", ""),
        ],
        columns=["id", "title", "abstract", "DOI"],
    )
    assert library.add(grown) == ["y", "z"]
    assert library.step.remark.startswith("Left out 2 documents that are on the map already.")
    with pytest.raises(InputError, match="its 4 documents are on the map already"):
        library.add(grown)
    assert len(library.steps) == 2 and len(library.apply(grown)) == 4


def test_a_picture_is_known_by_its_content(pods, tmp_path):
    exploration = Exploration(pods.subset(pods.ids[:5]))
    for name, item in {"old.jpg": pods.ids[0], "new.jpg": pods.ids[5]}.items():
        (tmp_path / name).write_bytes(pods.pictures[item].path.read_bytes())
    assert exploration.add(tmp_path) == ["new.jpg"]
    assert "1 picture that is on the map" in exploration.step.remark


def test_a_name_that_could_be_read_as_a_word_is_quoted(write):
    with pytest.raises(InputError, match="“one” holds only 1 usable item"):
        open_collection(write("one.csv", "title,abstract\nBees,How bees find flowers.\n"))


def test_another_kind_is_refused_in_plain_words(library, pods):
    with pytest.raises(InputError, match=r"map of documents, so it cannot take the pictures in .*same kind"):
        library.add(pods)


def test_an_export_gives_the_titles(library):
    assert library.export()["title"].tolist() == PAPERS["title"].tolist()
    assert list(library.export().columns) == ["x", "y", "title"]
