"""Keeps each map's `Register` up with its source, so that labels stay with their items."""

import json
from dataclasses import dataclass
from threading import Lock, RLock
from weakref import WeakKeyDictionary, ref

import pandas as pd
from cachetools import LRUCache

from ..collection import Collection
from ..identity import Identities, identities_of
from .blobs import Blobs
from .covers import cover_text
from .database import Database
from .entries import keys_of, map_key_of
from .register import Register
from .stored_history import StoredHistory
from .translation import Translation

REMEMBERED = 64  # maps


@dataclass(frozen=True)
class _Opened:
    collection: "ref[Collection]"
    translation: Translation | None
    news: str  # that this very opening brought
    batches: list[str] | None


class Registry:
    def __init__(self, database: Database, blobs: Blobs) -> None:
        self._database, self._blobs = database, blobs
        self._opened: LRUCache[str, _Opened] = LRUCache(REMEMBERED)
        self._identities: WeakKeyDictionary[Collection, Identities] = WeakKeyDictionary()
        self._lock, self._turn = Lock(), RLock()

    def has(self, key: str) -> bool:
        return self._text(key) is not None

    def register(self, key: str) -> Register | None:
        """None until the map has been opened whole."""
        text = self._text(key)
        return Register.load(text, self._blobs) if text else None

    def translation(self, key: str) -> Translation | None:
        """For the collection that was `registered` last."""
        with self._lock:
            opened = self._opened.get(key)
        return opened.translation if opened else None

    def registered(self, key: str, collection: Collection, *, same_order: bool = False) -> Collection:
        """The collection, once each item has its key; with a note if it is not what the map last saw."""
        with self._lock:
            opened = self._opened.get(key)
        if opened is None or opened.collection() is not collection:
            with self._turn:
                opened = self._reconciled(key, collection, same_order)
                with self._lock:
                    self._opened[key] = opened
        if opened.news or opened.batches:
            _ = collection.features, collection.fingerprint, collection.row_of  # for every copy to share
        collection = collection.in_batches(opened.batches) if opened.batches else collection
        return collection.noting(opened.news) if opened.news else collection

    def news(self, key: str) -> str:
        """What changed when the source was last read, until it is `dismiss`ed."""
        return json.loads(self._text(key) or "{}").get("news", "")

    def dismiss(self, key: str) -> None:
        self._database.write(
            "UPDATE explorations SET register = json_set(register, '$.news', '') WHERE key = ?", key
        )

    def leave(self, key: str, collection: Collection, step: int) -> None:
        """Remember that `step` was on show when the map stopped reading its source as `collection`."""
        patch = json.dumps({"left": {collection.fingerprint: step}})
        self._database.write(
            "UPDATE explorations SET register = json_patch(register, ?) WHERE key = ?", patch, key
        )

    def step_left(self, key: str, collection: Collection) -> int | None:
        """Return the step at which the map last read its source as `collection`, if it ever did."""
        return json.loads(self._text(key) or "{}").get("left", {}).get(collection.fingerprint)

    def questions(self, key: str) -> dict[str, list[str]]:
        """For each labelled item that could not be told for sure, the ids of those that it may be."""
        translation = self.translation(key)
        shown = translation.id_of if translation else str
        asked = json.loads(self._text(key) or "{}").get("questions", {})
        return {shown(item): list(map(shown, candidates)) for item, candidates in asked.items()}

    def forget_question(self, key: str, item: str) -> None:
        translation = self.translation(key)
        patch = json.dumps({"questions": {translation.key_of(item) if translation else item: None}})
        self._database.write(
            "UPDATE explorations SET register = json_patch(register, ?) WHERE key = ?", patch, key
        )

    def labels(self, key: str) -> pd.DataFrame:
        """Return what people said, by id, even if the files are gone.

        The columns are the `group`, its `source`, `by` whom, and each person's own word. With several
        questions, each has its rows, and a column names the `question`.
        """
        key = map_key_of(self._database, key)
        tables = {name: self._said(own) for name, own in keys_of(self._database, key).items()}
        table = pd.concat(
            each.assign(question=name) if len(tables) > 1 else each for name, each in tables.items()
        )
        translation = (register := self.register(key)) and register.translation()
        return table.rename(index=translation.id_of) if translation else table

    def _said(self, key: str) -> pd.DataFrame:
        history, rows, said = StoredHistory(key, self._database, self._blobs), [], {}
        if history.steps():
            given, records = history.log().at(len(history.log()))
            authors, said = records.authors(given), records.said
            rows += [(item, name, "given", authors.get(item)) for item, name in given.items()]
            checks = (each for each in records.checks.items() if each[0] not in given)
            rows += [(item, name, "checked", records.checkers.get(item)) for item, name in checks]
        table = pd.DataFrame(rows, columns=["id", "group", "source", "by"]).set_index("id")
        return table.assign(**{f"said by {person}": table.index.map(own) for person, own in said.items()})

    def _text(self, key: str) -> str | None:
        return next(
            (text for (text,) in self._database.read("SELECT register FROM explorations WHERE key = ?", key)),
            None,
        )

    def _reconciled(self, key: str, collection: Collection, same_order: bool) -> _Opened:
        items = self._identities.get(collection) or self._identities.setdefault(
            collection, identities_of(collection)
        )
        while True:
            text, news = self._text(key), ""
            register = before = Register.load(text, self._blobs) if text else None
            if before is None:
                register = Register.first(items)
            elif before.digest != items.digest:
                history = StoredHistory(key, self._database, self._blobs)
                others = (own for own in keys_of(self._database, key).values() if own != key)
                later = [StoredHistory(own, self._database, self._blobs) for own in others]
                register = before.updated(collection, items, history, same_order=same_order, later=later)
                news = "" if same_order else register.news
            assert register
            if register is before or self._replaced(key, text, register, collection):
                batches = register.batches("files" if collection.is_of_files else "rows")
                return _Opened(ref(collection), register.translation(), news, batches)

    def _replaced(self, key: str, text: str | None, register: Register, collection: Collection) -> bool:
        """False if another process was quicker, and the work must start from its register."""
        with self._database.transaction() as connection:
            row = connection.execute(
                "SELECT register, cover FROM explorations WHERE key = ?", [key]
            ).fetchone()
            if row is None or row["register"] != text:
                return row is None
            name = json.loads(row["cover"] or "{}").get("collection", collection.name)
            cover = cover_text(collection.renamed(register.keys[: register.present]), name, self._blobs)
            statement = "UPDATE explorations SET register = ?, cover = ? WHERE key = ?"
            connection.execute(statement, [register.save(self._blobs), cover, key])
        return True
