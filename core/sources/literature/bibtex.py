"""BibTeX and BibLaTeX."""

import logging
import re
from functools import cache
from pathlib import Path
from typing import Any

from ...wording import counted, listed
from ..storage.decoding import read_text
from ..tabular.grid import Grid
from .references import Reference, grid_of_references, year_in

# Both log what they cannot parse; that reaches the user as a note instead.
for library in ("bibtexparser", "pylatexenc"):
    logging.getLogger(library).setLevel(logging.CRITICAL)

# Mathematics has no space inside its dollars and no digit after them, as in Pandoc. Other dollars are prices.
MATHS_OR_SIGN = re.compile(
    r"\\.|\$\$[^$]+\$\$|\$[^\s$](?:[^$]{0,300}[^\s$])?\$(?!\d)|\$(?=[^$]{0,300}[\\^_]|[^\w$]+\$)(?!\d)[^$]{1,300}\$|[%&#$]"
)
PUBLICATION_FIELDS = ("journal", "journaltitle", "booktitle", "school", "institution", "publisher")


def read_bibtex(path: Path) -> Grid:
    """One row for each entry, with LaTeX decoded. Entries that cannot be parsed are listed in a note."""
    import bibtexparser
    from bibtexparser.model import Entry, ParsingFailedBlock

    decoded = read_text(path)
    library = bibtexparser.parse_string(decoded.text)
    macros = {string.key: string.value for string in library.strings}
    references, broken = [], []
    for block in library.blocks:
        if isinstance(block, Entry):
            references.append(_reference(block, {field.key: str(field.value) for field in block.fields}))
        elif isinstance(block, ParsingFailedBlock):
            # A repeated key or field is an error to LaTeX, but the entry is whole.
            if isinstance(entry := block.ignore_error_block, Entry):
                raw = {field.key: str(field.value) for field in entry.fields}
                values = {key: macros.get(value, value).strip('"') for key, value in raw.items()}
                references.append(_reference(entry, values))
            elif entry is None:
                broken.append(str((block.start_line or 0) + 1))
    grid = grid_of_references(path.name, references).noting(*decoded.notes)
    note = f"Skipped {counted(len(broken), 'entry', 'entries')} with broken syntax, at line {listed(broken)}."
    return grid.noting(note) if broken else grid


def _reference(entry: Any, values: dict[str, str]) -> Reference:
    from bibtexparser.middlewares.names import split_multiple_persons_names

    fields = {key.lower(): value for key, value in values.items()}

    def first(*keys: str) -> str:
        return next((fields[key] for key in keys if fields.get(key)), "")

    people = split_multiple_persons_names(re.sub(r"^\{([^{}]*)\}$", r"\1", first("author", "editor")))
    tags = re.split("[,;]", _decoded(first("keywords", "mendeley-tags")))
    return Reference(
        key=entry.key,
        title=_decoded(first("title")),
        abstract=_decoded(first("abstract")),
        authors="; ".join(map(_decoded, people)),
        year=year_in(first("year", "date")),
        type=entry.entry_type,
        publication=_decoded(first(*PUBLICATION_FIELDS)),
        tags="; ".join(filter(None, map(str.strip, tags))),
        doi=re.sub(r"[\\{}]", "", first("doi")),
        url=re.sub(r"[\\{}]", "", first("url")),
    )


def _decoded(latex: str) -> str:
    """LaTeX as plain text. Exports leave % and & bare, and LaTeX would drop the line after a %."""
    if re.search(r"[\\{}$~]|--|``|''", latex):
        escaped = MATHS_OR_SIGN.sub(lambda found: found[0] if len(found[0]) > 1 else f"\\{found[0]}", latex)
        try:
            latex = _converter().latex_to_text(escaped)
        except (
            IndexError,
            KeyError,
            TypeError,
            ValueError,
            AttributeError,
            RecursionError,
        ):  # a macro short of arguments
            latex = re.sub(r"[{}]", "", latex)
    return " ".join(latex.split())


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text, MacroTextSpec, get_default_latex_context_db

    signs = {"textless": "<", "textgreater": ">", "textbar": "|", "LaTeX": "LaTeX", "TeX": "TeX"}
    context = get_default_latex_context_db()
    macros = [MacroTextSpec(name, sign) for name, sign in signs.items()]
    kept = [MacroTextSpec(name, discard=False) for name in ("texttt", "textsf", "mbox")]
    context.add_context_category("bibliography", macros=[*macros, *kept], prepend=True)
    return LatexNodes2Text(context)
