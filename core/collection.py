"""The things on a map: their ids, their numbers, and what can be shown of them."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from .arrays import Features, Floats, Rows
from .errors import InputError
from .names import unique
from .options import Kind, Limits, Origin, Setting
from .pictures import Picture

if TYPE_CHECKING:
    from .encoders.images import ImageEncoder
    from .encoders.texts import TextEncoder

Value = TypeVar("Value")

ORIGINAL = "original"  # the batch of the items that a map began with


@dataclass(frozen=True)
class Columns:
    """The part that each column of a table plays, and the parts it could play."""

    all: tuple[str, ...]
    numeric: tuple[str, ...]  # those that could be features
    name: str | None  # gives the ids; None where the rows are numbered
    picture: str | None
    features: tuple[str, ...]
    # For features in words: each word's number.
    codes: dict[str, dict[str, float]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Collection:
    """Items with one row of numbers each. `open_collection` makes one."""

    name: str
    kind: Kind
    ids: list[str]
    values: Features  # float32, as embedded or measured; a table's gaps are filled, wild values clipped
    scale: Floats  # what each feature is divided by, so that features can be compared
    feature_names: list[str]
    metadata: pd.DataFrame  # indexed by `ids`, in their order
    notes: list[str] = field(default_factory=list)  # whatever was left out, filled in or assumed
    titles: Mapping[str, str] = field(default_factory=dict)  # by id, where the id is not the name to show
    texts: Mapping[str, str] = field(default_factory=dict)  # by id, for documents
    pictures: Mapping[str, Picture] = field(default_factory=dict)  # by id
    picture_urls: Mapping[str, str] = field(default_factory=dict)  # by id; only a browser fetches these
    columns: Columns | None = None  # for a table
    text_column: str | None = None  # for documents that came as a table
    image_encoder: ImageEncoder | None = None
    text_encoder: TextEncoder | None = None
    origin: Origin | None = None
    grey_scales: Mapping[str, Limits] = field(default_factory=dict)  # of deep pictures, by their layout
    settings: tuple[Setting, ...] = ()  # what was decided in reading it, and could be decided otherwise
    # Gives the metadata of items that are added, with what this one's pattern and tables say of them.
    describe: Callable[[Collection], pd.DataFrame] | None = None
    batch_column: str | None = None  # the column of `metadata` that Steermap added, once items came later

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Collection {self.name!r}: {self.kind}, {len(self)} items, {len(self.scale)} features>"

    @property
    def model(self) -> str | None:
        """The network or sentence model that gave the values, as `backbone=` takes it."""
        if self.image_encoder:
            return self.image_encoder.backbone.description
        return self.text_encoder.model if self.text_encoder else None

    @property
    def has_layers(self) -> bool:
        """Whether it is of pictures, seen by a network that can show where it looks and be fine-tuned."""
        return self.image_encoder is not None and not self.image_encoder.is_opaque

    @property
    def is_of_files(self) -> bool:
        """Whether each item is a picture or a document of its own, and not a row of a table."""
        return self.kind == "images" or (self.kind == "documents" and not self.text_column)

    @cached_property
    def features(self) -> Features:
        """The values, centred and scaled: what distances are measured on."""
        return self.scaled(self.values)

    def scaled(self, values: Features) -> Features:
        """`values`, such as those of a tuned network, less their own mean and divided by `scale`."""
        scaled = np.empty(values.shape, np.float32)  # filled in place: a large collection is half a gigabyte
        np.subtract(values, values.mean(axis=0, dtype=np.float64), out=scaled)
        return np.divide(scaled, self.scale, out=scaled)

    @cached_property
    def fingerprint(self) -> str:
        """Changes when an item, a feature, a number or a picture does."""
        digests = [picture.digest for picture in self.pictures.values()]
        digest = hashlib.sha256(repr((self.ids, self.feature_names, digests)).encode())
        digest.update(np.ascontiguousarray(self.values).data)
        return digest.hexdigest()[:24]

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each id's row in `values`."""
        return {item: row for row, item in enumerate(self.ids)}

    def rows(self, ids: Iterable[str]) -> Rows:
        """The rows of `ids`, in their order. An unknown id is an `InputError`."""
        try:
            return np.array([self.row_of[item] for item in ids], dtype=np.intp)
        except KeyError as error:
            raise InputError(
                f"“{self.name}” has no item {error.args[0]!r}. Its ids look like {self.ids[0]!r}."
            ) from None

    def title(self, item: str) -> str:
        """The name to show for an id."""
        return self.titles.get(item, item)

    def subset(self, ids: Iterable[str]) -> Collection:
        """Some of the items, on the same scale."""
        kept = list(ids)
        rows = self.rows(kept)

        def of_kept(by_id: Mapping[str, Value]) -> dict[str, Value]:
            return {item: by_id[item] for item in kept if item in by_id}

        return replace(
            self,
            ids=kept,
            values=self.values[rows],
            metadata=self.metadata.iloc[rows],
            titles=of_kept(self.titles),
            texts=of_kept(self.texts),
            pictures=of_kept(self.pictures),
            picture_urls=of_kept(self.picture_urls),
        )

    def renamed(self, ids: list[str]) -> Collection:
        """The same items under other ids, given in their order."""
        new = dict(zip(self.ids, ids, strict=True))
        parts: dict[str, Any] = {
            name: {new[item]: value for item, value in getattr(self, name).items()}
            for name in ("titles", "texts", "pictures", "picture_urls")
        }
        return replace(self, ids=ids, metadata=self.metadata.set_axis(pd.Index(ids, name="id")), **parts)

    def noting(self, *notes: str) -> Collection:
        """With these notes first. What has been computed from the values is shared, not computed again."""
        return self._with_same_values(notes=[*notes, *self.notes])

    def _with_same_values(self, **changes: Any) -> Collection:
        copy = replace(self, **changes)
        vars(copy).update({name: value for name, value in vars(self).items() if name not in vars(copy)})
        return copy

    @property
    def own_metadata(self) -> pd.DataFrame:
        """The metadata without the column of batches."""
        return self.metadata.drop(columns=self.batch_column) if self.batch_column else self.metadata

    def in_batches(self, batches: Iterable[str]) -> Collection:
        """Return a copy with each item's batch in the column `batch`, or `batch (2)` if that is taken."""
        own = self.own_metadata
        (name,) = unique(["batch"], taken=(str(header).casefold() for header in own))
        column = pd.Series(list(batches), own.index, dtype="str", name=name)
        return self._with_same_values(metadata=pd.concat([own, column], axis="columns"), batch_column=name)

    def described(self, more: Collection) -> Collection:
        """Return items that are being added, with the columns that this one's pattern and table give them."""
        more = replace(more, metadata=more.own_metadata, batch_column=None)
        return replace(more, metadata=self.describe(more)) if self.describe else more

    def extended(self, more: Collection) -> Collection:
        """These items and then `more`, as a batch, on the same scale. An id that is taken gets a number."""
        batches = self.metadata[self.batch_column].tolist() if self.batch_column else [ORIGINAL] * len(self)
        number = 1 + sum(str(batch).startswith("added") for batch in set(batches))
        more = self.described(more).renamed(unique(more.ids, taken=self.ids))
        values = pd.DataFrame(more.values, columns=more.feature_names).reindex(columns=self.feature_names)
        if values.isna().any(axis=None):  # the source has gained a column since `more` was added
            values = values.fillna(pd.Series(np.median(self.values, axis=0), self.feature_names))
        return replace(
            self,
            ids=[*self.ids, *more.ids],
            values=np.concatenate([self.values, values.to_numpy(np.float32)]),
            metadata=pd.concat([self.own_metadata, more.metadata]),
            batch_column=None,
            notes=[*self.notes, *more.notes],
            titles={**self.titles, **more.titles},
            texts={**self.texts, **more.texts},
            pictures={**self.pictures, **more.pictures},
            picture_urls={**self.picture_urls, **more.picture_urls},
        ).in_batches([*batches, *[f"added {number}"] * len(more)])
