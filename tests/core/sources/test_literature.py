"""Exports of literature databases, and documents in office and web formats."""

import io
import zipfile

import pandas as pd
import pytest

from steermap.core import Exploration, InputError, open_collection
from steermap.core.encoders.hub import HubModel, UnreachableHubError

PAPERS = [
    ("Lichens on old oaks", "Crusts were counted on sixty trunks."),
    ("Eels in a drained fen", "Traps caught few."),
]


def each(template, start="", end=""):
    return (
        start
        + "".join(
            template.format(title=t, abstract=a, n=n, wrapped=a.replace(" ", "\n      ", 1))
            for n, (t, a) in enumerate(PAPERS, 1)
        )
        + end
    )


EXPORTS = {
    "PubMed": each(
        "PMID- {n}\nOWN - NLM\nDP  - 2021 Mar\nTI  - {title}\nLID - S12 [pii]\nLID - 10.1000/{n} "
        "[doi]\nAB  - {wrapped}\nFAU - Ash, Ann\n\n"
    ),
    "PubMed XML": each(
        "<PubmedArticle><MedlineCitation><PMID>{n}</PMID><Article><Journal><JournalIssue><PubDate><Year>2021</Year></PubDate></JournalIssue></Journal><ArticleTitle>{title}</ArticleTitle><Abstract><AbstractText>{abstract}</AbstractText></Abstract></Article></MedlineCitation></PubmedArticle>",
        "<?xml version='1.0'?><PubmedArticleSet>",
        "</PubmedArticleSet>",
    ),
    "Web of Science": each(
        "PT J\nAU Ash, A\n   Elm, E\nTI {title}\nAB {wrapped}\nPY 2021\nER\n\n",
        "FN Clarivate\nVR 1.0\n",
        "EF",
    ),
    "Web of Science, tabs": each(
        "J\tAsh, A\t{title}\tFen\t{abstract}\t2021\t{n}7\t{n}0\t\n", "PT\tAU\tTI\tSO\tAB\tPY\tBP\tVL\n"
    ),
    "EndNote": each("%0 Journal Article\n%T {title}\n%A Ash, A\n%D 2021\n%X {abstract}\n\n"),
    "EndNote XML": each(
        "<record><titles><title><style>{title}</style></title></titles><dates><year>2021</year></dates><abstract>{abstract}</abstract></record>",
        "<xml><records>",
        "</records></xml>",
    ),
    "RefWorks": each("RT Journal Article\nA1 Ash,A.\nT1 {title}\nYR 2021\nAB {abstract}\n\n"),
    "RIS": each("DB  - Lab\nTI  - {title}\nAB  - {abstract}\nTY  - JOUR\nPY  - 2021\nER  - \n\n"),
    "BibTeX": each("@article{{k{n},\n title={{{title}}}, year=2021, abstract={{{abstract}}}}}\n"),
    "Zotero RDF": each(
        "<bib:Article><dc:title>{title}</dc:title><dc:date>2021-03</dc:date><dc:abstract>{abstract}</dc:abstract></bib:Article><bib:Attachment><dc:title>PDF</dc:title></bib:Attachment>",
        '<rdf:RDF xmlns:rdf="r" xmlns:dc="d" xmlns:bib="b">',
        "</rdf:RDF>",
    ),
    "Scopus": each(
        "Ash A.,5{n}; 77,{title},2021,10.1000/{n},{abstract}\n",
        "Authors,Author(s) ID,Title,Year,DOI,Abstract\n",
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_database_s_export_reads_alike_whatever_its_suffix(write, read, name, encoding):
    papers = read(write("savedrecs.txt", EXPORTS[name].replace("\n", "\r\n"), encoding))
    assert list(papers.texts.values()) == [f"{title}\n\n{abstract}" for title, abstract in PAPERS]
    assert papers.metadata.rename(columns=str.lower)["year"].tolist() == [2021, 2021]
    assert not any(";" in item for item in papers.ids)


def test_references_without_abstracts_are_not_mapped_by_their_numbers(write, read):
    papers = read(
        write(
            "scholar.csv",
            each("{n}4,Ash,{title},202{n},Fen,{n}1\n", "Cites,Authors,Title,Year,Source,Volume\n"),
        )
    )
    assert list(papers.texts.values()) == [title for title, _ in PAPERS]


def test_a_table_of_books_stays_a_table(write, read):
    assert (
        read(write("books.csv", "title,author,year,pages\nEmma,Austen,1815,474\nKim,Kipling,1901,368\n")).kind
        == "table"
    )


def test_several_exports_are_one_collection(write, read, tmp_path):
    for name, file in {"PubMed": "a.nbib", "Scopus": "b.csv", "Web of Science": "c.txt"}.items():
        write(file, EXPORTS[name])
    write("d.ris", "TY  - JOUR\nTI  - Another\nAB  - NA\nER  - \n")
    papers = read(tmp_path)
    assert papers.metadata["file"].tolist() == ["a.nbib; b.csv; c.txt"] * 2 + ["d.ris"]
    assert "merged 4 repeats" in papers.notes[0] and papers.texts["Another"] == "Another"


def test_a_bare_quote_inside_a_quoted_title(write, read):
    papers = read(
        write(
            "ieee.csv",
            '"Document Title","Abstract"\n"On "wet", cold fens","Reeds, mostly."\n"Dry ""heath""","Ling."\n',
        )
    )
    assert papers.ids == ['On "wet", cold fens', 'Dry "heath"']


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        ("from $5 to $10", "from $5 to $10"),
        (r"\$5 and $\alpha$", "$5 and α"),
        (r"$ \beta $ at $3", "β at $3"),
        ("$2x$, 5$ or 6$", "2x, 5$ or 6$"),
    ],
)
def test_prices_survive_and_mathematics_reads(write, read, latex, text):
    assert read(write("l.bib", f"@misc{{a, title={{{latex}}}}}")).texts["a"] == text


def test_word_files_and_web_pages_without_their_furniture(write, read, tmp_path):
    body = (
        "<w:p><w:r><w:t>Peat</w:t><w:tab/><w:t>forms "
        "</w:t></w:r><w:r><w:delText>fast</w:delText><w:t>slowly.</w:t></w:r></w:p>"
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(
            "word/document.xml",
            f'<w:document xmlns:w="w">{body}<w:p><w:r><w:t>It burns.</w:t></w:r></w:p></w:document>',
        )
    write("a.docx", buffer.getvalue())
    write(
        "b.html",
        "<title>Bogs</title><nav>Home</nav><script>x()</script><p>They are <b>w</b>et.</p><footer>©</footer>",
    )
    assert dict(read(tmp_path).texts) == {
        "a.docx": "Peat forms slowly.\n\nIt burns.",
        "b.html": "Bogs\n\nThey are wet.",
    }


def test_xml_that_would_multiply_is_refused(write, read):
    with pytest.raises(InputError, match=r"l\.xml defines XML entities"):
        read(write("l.xml", '<!DOCTYPE x [<!ENTITY a "aa">]><xml><records>&a;</records></xml>'))


def test_without_the_multilingual_model_texts_are_mapped_by_their_letters(monkeypatch):
    def unreachable(*_):
        raise UnreachableHubError("No network.")

    monkeypatch.setattr(HubModel, "fetch", unreachable)
    texts = ["แมวสีดำนอนหลับอยู่บนหลังคาบ้าน", "แมวสีขาวนอนหลับอยู่ใต้โต๊ะในบ้าน", "ฝนตกหนักทำให้ถนนในเมืองน้ำท่วม"]
    notes = open_collection(pd.DataFrame({"text": texts}))
    assert (
        notes.values[0] @ notes.values[1] > 2 * notes.values[0] @ notes.values[2]
        and "runs of letters" in notes.notes[0]
    )


@pytest.mark.parametrize(
    ("first", "second", "word"),
    [
        (
            ["Le lapin court dans le pré", "Un lapin mange dans le jardin"],
            ["La barque est sur la rivière", "Une barque passe sous un pont"],
            "lapin",
        ),
        (["兔子在草地上跑步。", "白色的兔子吃萝卜。"], ["小船停在河边。", "渔民的小船回来了。"], "兔子"),
    ],
)
def test_a_group_s_words_in_any_language_can_be_hidden(first, second, word):
    exploration = Exploration(open_collection(pd.DataFrame({"text": first + second}), backbone="ngrams"))
    exploration.set_groups({"1": "a", "2": "a", "3": "b", "4": "b"})
    assert exploration.keywords().query("group == 'a'")["word"].tolist() == [word]
    exploration.hide_words([word])
    assert exploration.keywords()["group"].tolist() == ["b"]
