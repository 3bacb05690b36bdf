"""Libraries in XML: EndNote's, PubMed's and Zotero's RDF."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from ..storage.decoding import read_text
from ..storage.markup import parse_xml, text_in
from ..tabular.grid import Grid
from .references import Reference, grid_of_references, reference_from

NAME_PARTS = ("surname", "givenName", "givenname", "LastName", "ForeName")
NO_REFERENCES = {"Attachment", "Memo", "Collection", "Journal", "Periodical", "Series"}  # in Zotero's RDF


@dataclass(frozen=True)
class Library:
    records: Callable[[Element], Iterable[Element]]
    paths: dict[str, str]  # for each field of `Reference`, where it may be, the best place first

    def __call__(self, path: Path) -> Grid:
        decoded = read_text(path)
        records = self.records(parse_xml(path.name, decoded.text))
        return grid_of_references(path.name, list(map(self._reference, records))).noting(*decoded.notes)

    def _reference(self, record: Element) -> Reference:
        def values(field: str) -> list[str]:
            places = (
                [_text(each) for each in record.iterfind(path)] for path in self.paths.get(field, "").split()
            )
            found = ([v for v in each if v and (field != "doi" or "10." in v)] for each in places)
            return next(filter(None, found), [])

        return reference_from(values)


def _text(element: Element) -> str:
    names = [text_in(part) for part in element if part.tag in NAME_PARTS]
    return ", ".join(names) or element.get("name") or text_in(element)


read_endnote_xml = Library(
    lambda root: root.iter("record"),
    {
        "key": "label",
        "title": "titles/title",
        "abstract": "abstract",
        "authors": "contributors/authors/author",
    }
    | {
        "year": "dates/year",
        "type": "ref-type",
        "publication": "titles/secondary-title periodical/full-title",
    }
    | {"tags": "keywords/keyword", "doi": "electronic-resource-num", "url": "urls/related-urls/url"},
)
read_pubmed_xml = Library(
    lambda root: root.iter("PubmedArticle"),
    {"key": "MedlineCitation/PMID", "title": ".//ArticleTitle", "abstract": ".//Abstract/AbstractText"}
    | {"authors": ".//AuthorList/Author", "year": ".//PubDate", "type": ".//PublicationType"}
    | {"publication": ".//Journal/Title", "tags": ".//Keyword .//DescriptorName"}
    | {"doi": ".//ELocationID PubmedData/ArticleIdList/ArticleId"},
)
read_zotero_rdf = Library(
    lambda root: (each for each in root if each.tag not in NO_REFERENCES and each.find("title") is not None),
    {"title": "title", "abstract": "abstract", "authors": "authors//Person editors//Person", "year": "date"}
    | {
        "type": "itemType",
        "publication": "isPartOf/*/title",
        "tags": "subject",
        "url": "identifier/URI/value",
    }
    | {"doi": "identifier isPartOf/*/identifier"},
)
