"""Texts -> a collection, from the rows of a table or from files."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...collection import Collection
from ...errors import InputError
from ...names import numbered_features
from ...options import Setting
from ...wording import counted, listed
from ..columns import roles
from ..columns.items import chosen_name, ids_from, metadata_from
from ..literature.references import HEADERS
from ..prose.document_files import UnreadableDocumentError, read_document
from ..reading import Reading
from ..storage.folders import folder_column
from ..tabular.grid import Grid
from .models import text_encoder_for

TITLE_HEADERS = (*HEADERS["title"], "headline", "subject")
TITLE_LENGTH = 90
LONG_PDF = 200  # pages, from which one file has a progress bar of its own


def read_text_column(
    name: str, grid: Grid, header: str, reading: Reading, names: str | None = None
) -> Collection:
    """One document for each row with text in the column `header`.

    A title goes before its text, unless the user chose the column: then it only stands in for none.
    `names` is the column that gives the ids, unless the user chose one.
    """
    grid = grid.as_text()
    title_header = grid.find(*TITLE_HEADERS)
    others = replace(grid, cells=grid.cells if header == title_header else grid.cells.drop(columns=header))
    id_column = names
    if not names or reading.options.id_column is not None:
        id_column = chosen_name(
            grid if reading.options.id_column else others, reading.options, prefer_id=True
        )
    ids, id_notes = ids_from(grid, id_column)
    bodies = dict(zip(ids, grid.cells[header], strict=True))
    headings = dict(zip(ids, grid.cells[title_header] if title_header else [""] * len(ids), strict=True))
    texts = {
        item: body or headings[item] if reading.options.text_column else _headed(headings[item], body)
        for item, body in bodies.items()
    }
    kept = [item for item in ids if texts[item]]
    if not kept:
        raise InputError(f"{grid.name} has no text in {header}. Name another column with --text-column.")

    notes = [*grid.notes, *id_notes]
    if empty := [item for item in ids if not texts[item]]:
        notes.append(f"Skipped {counted(len(empty), 'row')} with no text: {listed(empty)}.")
    if short := sum(not bodies[item] for item in kept):
        notes.append(f"{counted(short, 'document')} with no {header} had to be placed by the title alone.")
    collection = _embedded(
        name,
        texts={item: texts[item] for item in kept},
        titles={item: " ".join(headings[item].split()) or _opening(texts[item]) for item in kept},
        metadata=metadata_from(others, ids, texts=[id_column]).loc[kept],
        notes=notes,
        reading=reading,
    )
    texts_among = tuple((h, h) for h in grid.headers if h == header or roles.objection(grid, h) == roles.TEXT)
    settings = (
        Setting(
            "id_column", "Names", id_column or "", (("", "Number the rows"), *((h, h) for h in grid.headers))
        ),
        Setting("text_column", "Mapped by", header, texts_among),
    )
    return replace(collection, text_column=header, settings=settings)


def read_documents(name: str, files: Mapping[str, Path], reading: Reading) -> Collection:
    """`files` maps each id to its file. Those without text are skipped and noted."""
    documents, skipped = {}, {}
    for done, (item, path) in enumerate(files.items()):
        reading.progress("Opening the documents", done, len(files))

        def turned(page: int, pages: int, item: str = item, done: int = done) -> None:
            is_long = pages > LONG_PDF
            reading.progress(
                *(
                    (f"Opening {item}", page, pages)
                    if is_long
                    else ("Opening the documents", done, len(files))
                )
            )

        try:
            documents[item] = read_document(path, turned)
        except UnreadableDocumentError as error:
            skipped[item] = error.reason
    if not documents:
        reasons = listed([f"{item}: {reason}" for item, reason in skipped.items()], 3)
        raise InputError(f"“{name}” holds no text that can be read ({reasons}). Add documents with text.")
    return _embedded(
        name,
        texts={item: document.text for item, document in documents.items()},
        titles={item: document.title for item, document in documents.items()},
        metadata=folder_column(list(documents)),
        notes=[
            *(f"Skipped {item}: {reason}." for item, reason in skipped.items()),
            *(note for document in documents.values() for note in document.notes),
        ],
        reading=reading,
    )


def _embedded(
    name: str,
    *,
    texts: dict[str, str],
    titles: dict[str, str],
    metadata: pd.DataFrame,
    notes: list[str],
    reading: Reading,
) -> Collection:
    encoder, of_model = text_encoder_for(list(texts.values()), reading) if reading.embeds else (None, [])
    values = (
        encoder.embed(list(texts.values()), reading.progress)
        if encoder
        else np.empty((len(texts), 0), np.float32)
    )
    return Collection(
        name=name,
        kind="documents",
        ids=list(texts),
        values=values,
        scale=np.ones(values.shape[1], np.float32),
        feature_names=numbered_features(values.shape[1]),
        metadata=metadata,
        notes=[*of_model, *notes],
        titles=titles,
        texts=texts,
        text_encoder=encoder,
    )


def _headed(title: str, body: str) -> str:
    return body if body.startswith(title) else f"{title}\n\n{body}".strip()


def _opening(text: str) -> str:
    """The first words of a text, to stand in for a title."""
    line = text.partition("\n")[0][: 2 * TITLE_LENGTH]
    shortened = textwrap.shorten(line, TITLE_LENGTH, placeholder="…")
    return shortened if shortened != "…" else line[:TITLE_LENGTH] + "…"
