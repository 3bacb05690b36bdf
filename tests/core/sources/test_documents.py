import json
import shutil

import numpy as np
import pandas as pd
import pytest

from steermap.core import InputError, open_collection
from steermap.core.encoders.texts import TextEncoder
from steermap.core.sources import Options, read_source

TITLE, ABSTRACT = "Gödel & the DNA of 5% café", "We prove a theorem. It is new."
LIBRARIES = {
    "library.bib": r"""
        @string{jml = "Journal of Logic"}
        @Article{a, Title = {G{\"o}del \& the {DNA} of 5% caf\'{e}}, journal = jml, year = 1931,
          author = {M{\"u}ller, Ann and {Smith and Sons}}, keywords = {logic, proof},
          abstract = {We prove a \emph{theorem}.
                      It is new.}}
        @book{b, title = "Bare title"}
    """,
    "library.ris": f"TY  - JOUR\r\nID  - a\r\nT1  - {TITLE}\r\nAU  - Müller, Ann\r\nAU  - Smith and Sons\r\n"
    "N2  - We prove a theorem.\r\nIt is new.\r\nPY  - 1931/01/01\r\nKW  - logic\r\nKW  - proof\r\n"
    "ER  -\r\n\r\nTY  - BOOK\r\nID  - b\r\nTI\xa0\xa0– Bare title",
    "library.json": json.dumps(
        [
            {"id": "a", "type": "article", "title": TITLE, "abstract": ABSTRACT, "keyword": "logic, proof"}
            | {"author": [{"family": "Müller", "given": "Ann"}, {"literal": "Smith and Sons"}]}
            | {"issued": {"date-parts": [[1931, 1]]}},
            {"id": "b", "type": "book", "title": "Bare title"},
        ]
    ),
    "zotero.csv": "Key,Item Type,Publication Year,Author,Title,Abstract Note,Manual Tags,Pages\n"
    f'a,article,1931,"Müller, Ann; Smith and Sons",{TITLE},{ABSTRACT},logic; proof,12\n'
    "b,book,,,Bare title,,,9\n",
    "mendeley.csv": "ID,Title,Authors,Year,Abstract,Tags\n"
    f'a,{TITLE},"Müller, Ann; Smith and Sons",1931,{ABSTRACT},logic; proof\nb,Bare title,,,,\n',
}


@pytest.fixture
def no_model(monkeypatch):
    """For tests of reading alone: the model would spend a minute on whole libraries."""
    monkeypatch.setattr(
        TextEncoder, "embed", lambda self, texts, progress: np.ones((len(texts), 2), "float32")
    )


def pdf(text):
    """A one-page PDF, without the index that readers rebuild anyway."""
    stream = f"BT /F1 12 Tf 20 100 Td ({text}) Tj ET" if text else "0 0 50 50 re f"
    font = "<</Font<</F1<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        f"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 200]/Contents 4 0 R/Resources{font}>>endobj\n"
        f"4 0 obj<</Length {len(stream)}>>stream\n{stream}\nendstream endobj\ntrailer<</Root 1 0 R>>\n%%EOF"
    )


@pytest.mark.parametrize("name", LIBRARIES)
def test_every_export_of_a_library_reads_alike(write, no_model, name):
    library = open_collection(write(name, LIBRARIES[name]))
    assert library.texts == {"a": f"{TITLE}\n\n{ABSTRACT}", "b": "Bare title"}
    assert library.titles == {"a": TITLE, "b": "Bare title"}
    details = library.metadata.rename(columns=str.lower).loc["a", ["authors", "year", "tags"]]
    assert details.tolist() == ["Müller, Ann; Smith and Sons", 1931, "logic; proof"]
    assert len(library.notes) == 1 and "title alone" in library.notes[0]


@pytest.mark.parametrize(("suffix", "count"), [("csv", 106), ("bib", 100), ("ris", 100), ("json", 134)])
def test_real_zotero_exports(shared_data, no_model, suffix, count):
    library = open_collection(shared_data / "bibliography" / f"zotero.{suffix}")
    assert (library.kind, len(library)) == ("documents", count)
    assert all(library.texts[item].split()[0] == library.titles[item].split()[0] for item in library.ids)
    assert not any("{" in title or "\\" in title for title in library.titles.values())
    assert library.metadata[["authors", "year"]].notna().mean().min() > 0.8


def test_bibtex_keeps_repeated_keys_and_lists_broken_entries(write, no_model):
    text = (
        "@book{a, title={One}}\n@book{b, title={Never closed\n@book{a, title={Two}, author={A, B and C, D}}\n"
    )
    library = open_collection(write("l.bib", text))
    assert library.titles == {"a": "One", "a (2)": "Two"}
    assert library.metadata.loc["a (2)", "authors"] == "A, B; C, D"
    assert "1 entry with broken syntax, at line 2" in library.notes[0]


@pytest.mark.parametrize("name", ["l.bib", "l.ris"])
def test_a_bibliography_without_entries_is_explained(write, name):
    with pytest.raises(InputError, match=f"{name} holds no entry"):
        open_collection(write(name, "Nothing here"))


def test_real_news_is_recognised_as_documents(shared_data, no_model):
    news = open_collection(shared_data / "news.csv")
    assert (news.kind, len(news), list(news.metadata)) == ("documents", 500, ["id", "category"])
    assert news.title("n000") == "Egypt to sell off state-owned bank"


def test_long_text_outweighs_a_rating_but_a_remark_does_not_outweigh_measurements(no_model):
    review = "The soup was cold and the waiter was rude, so we will not be coming back to this place again"
    frame = pd.DataFrame({"stars": [1, 5, 2], "review": [review, review + "!", ""]})
    reviews = open_collection(frame)
    assert (reviews.kind, reviews.ids) == ("documents", ["1", "2"])
    assert "Skipped 1 row with no text: 3." in reviews.notes
    assert open_collection(frame, feature_columns=["stars"]).kind == "table"

    measured = frame.assign(a=[1, 7, 3], b=[2, 9, 4], c=[8, 2, 5])
    assert open_collection(measured).kind == "table"
    assert open_collection(measured, text_column="review").kind == "documents"


def test_a_folder_of_documents_is_placed_by_meaning(write, tmp_path):
    write("notes/pets/dog.txt", "The puppy barked and chased a ball.", "utf-16")
    write("notes/pets/cat.md", "--- \ntags: x\n---\n# Our cat\nThe kitten [purrs](https://example.invalid).")
    write("notes/bank.pdf", pdf("Shares fell as the bank raised interest rates."))
    write("notes/scan.pdf", pdf("")), write("notes/cut.pdf", "%PDF-1.4"), write("notes/blank.txt", " \n")
    write("notes/labels.csv", "file,read\ndog,yes\ncat,no\nbank,no\n")
    notes = open_collection(tmp_path / "notes")

    assert notes.titles == {"bank.pdf": "bank", "pets/cat.md": "Our cat", "pets/dog.txt": "dog"}
    assert notes.texts["pets/cat.md"] == "Our cat\nThe kitten purrs."
    assert notes.texts["bank.pdf"] == "Shares fell as the bank raised interest rates."
    assert notes.metadata["read"].tolist() == ["no", "no", "yes"]
    assert [note.partition(":")[0] for note in notes.notes] == [
        f"Skipped {name}" for name in ("blank.txt", "cut.pdf", "scan.pdf")
    ]
    assert "scan" in notes.notes[2].partition(":")[2]
    bank, cat, dog = notes.values
    assert cat @ dog > max(cat @ bank, dog @ bank) + 0.1
    assert notes.text_encoder.embed(["finance"])[0] @ (bank - dog) > 0.1

    zipped = shutil.make_archive(tmp_path / "notes", "zip", tmp_path, "notes")
    assert open_collection(zipped).fingerprint == notes.fingerprint


def test_a_single_document_can_join_a_map(write, no_model, tmp_path):
    assert read_source(write("new.txt", "Dear all,\nhello"), Options(), tmp_path).ids == ["new.txt"]
    assert read_source(write("new.csv", "id,text\nn1,Hello\n"), Options(), tmp_path).texts == {"n1": "Hello"}
