"""Texts -> a collection, from the rows of a table or from files."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..collection import Collection
from ..errors import InputError
from ..names import numbered_features
from ..wording import counted, listed
from .document_files import UnreadableDocumentError, read_document
from .folders import folder_column
from .grid import Grid
from .items import chosen_name, ids_from, metadata_from
from .models import text_encoder_for
from .options import Reading

TITLE_HEADERS = ("title", "article title", "document title", "headline", "subject")
TITLE_LENGTH = 90


def read_text_column(name: str, grid: Grid, header: str, reading: Reading) -> Collection:
    """One document for each row with text in the column `header`.

    A title goes before its text, unless the user chose the column: then it only stands in for none.
    """
    title_header = grid.find(*TITLE_HEADERS)
    others = replace(grid, cells=grid.cells if header == title_header else grid.cells.drop(columns=header))
    id_column = chosen_name(grid if reading.options.id_column else others, reading.options, prefer_id=True)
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
    return replace(collection, text_column=header)


def read_documents(name: str, files: Mapping[str, Path], reading: Reading) -> Collection:
    """`files` maps each id to its file. Those without text are skipped and noted."""
    documents, skipped = {}, {}
    for done, (item, path) in enumerate(files.items()):
        reading.progress("Opening the documents", done, len(files))
        try:
            documents[item] = read_document(path)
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
    encoder, of_model = text_encoder_for(list(texts.values()), reading)
    values = encoder.embed(list(texts.values()), reading.progress)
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
