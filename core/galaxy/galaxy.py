"""A collection of pictures laid out by its words. The page, the command line and Python all enter here."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from ..collection import Collection
from ..errors import InputError
from ..progress import Progress, silent
from ..wording import listed
from . import exports
from .choices import Choices, Thresholds
from .coembedding.layout import CoEmbedding, bound, co_embed, settled_stars
from .coembedding.naming import Cluster, named_clusters
from .coembedding.preprocessing import preprocess
from .queries.search import answer


class Galaxy:
    """Never changes: a refinement gives a new galaxy, at once, and the old one is the way back.

    Args:
        collection: Pictures, from `open_collection`.
        columns: The metadata columns with captions or tags. By default, those that look like it;
            `[]` generates words for every picture.
        captioner: A file from `train_captioner`, or a hub model's name or folder. By default, Steermap's own.
        thresholds: MinSimi, MaxDist and MinConf.
        seed: Of the two t-SNEs.
        progress: Hears how long work is going.
    """

    def __init__(
        self,
        collection: Collection,
        *,
        columns: Sequence[str] | None = None,
        captioner: str | None = None,
        thresholds: Thresholds | None = None,
        seed: int = 0,
        progress: Progress = silent,
    ) -> None:
        chosen = None if columns is None else (columns,) if isinstance(columns, str) else tuple(columns)
        self.collection = collection
        self.embeddings = preprocess(collection, chosen, captioner, seed, progress)
        self._settled = lru_cache(maxsize=4)(partial(settled_stars, self.embeddings))
        progress("Arranging the galaxy", 0, 0)
        self._follow(Choices(chosen, thresholds or Thresholds()))

    def _follow(self, choices: Choices) -> None:
        self.choices = choices
        self.coembedding: CoEmbedding = co_embed(self.embeddings, self._settled(choices.thresholds), choices)
        self.clusters: list[Cluster] = named_clusters(self.coembedding)

    # What it shows

    @property
    def words(self) -> list[str]:
        """The stars."""
        return self.coembedding.stars.names

    @property
    def notes(self) -> list[str]:
        """Sentences for the user: where the words came from, and what could not be done."""
        return self.embeddings.notes

    @property
    def layout(self) -> pd.DataFrame:
        """Columns kind (image or word), id, x, y, parent (the constructor) and galaxy (its name)."""
        return exports.layout(self.embeddings, self.coembedding, self.clusters)

    @property
    def keywords(self) -> pd.DataFrame:
        """A row for each word and each picture that is related to it."""
        return exports.keywords(self.embeddings, self.coembedding)

    @property
    def captions(self) -> pd.DataFrame:
        """By id: the caption, whether it was generated, the classifier's labels, and the keywords."""
        return exports.captions(self.embeddings)

    def query(self, query: str, top: int | None = None) -> pd.Series:
        """Scores from 0 to 1 by id, the best first, for a query such as `dog + beach - ball`.

        A picture's id can stand in for a word. `top` keeps only so many.
        """
        return exports.scores(self.embeddings, answer(self.embeddings, query)).iloc[:top]

    def name_for(self, word: str) -> str:
        """The spelling under which a word, with its inflections and synonyms, is or would be a star."""
        known = self.embeddings.lexicon.find(word)
        return " ".join(word.split()).lower() if known is None else self.embeddings.lexicon.names[known]

    def star(self, word: str) -> int:
        """The word's position in `words`."""
        if self.name_for(word) not in self.words:
            raise InputError(f"“{word}” is not among the words of this galaxy. Add it first.")
        return self.words.index(self.name_for(word))

    # Refinements

    def with_choices(self, choices: Choices) -> Galaxy:
        """`choices.columns` must be this galaxy's own: other words need other embeddings."""
        refined = copy.copy(self)
        refined._follow(choices)
        return refined

    def with_thresholds(self, thresholds: Thresholds) -> Galaxy:
        """The same words and refinements, bound and laid out under other thresholds."""
        return self.with_choices(replace(self.choices, thresholds=thresholds))

    def with_picture_under(self, item: str, constructor: str | None) -> Galaxy:
        """Moves the picture with the id `item` to a word. With None, it joins those that have no word."""
        self.collection.rows([item])
        of_pictures = {**self.choices.of_pictures, item: self._name(constructor)}
        return self.with_choices(replace(self.choices, of_pictures=of_pictures))

    def with_word_under(self, word: str, constructor: str | None) -> Galaxy:
        """The word's pictures and words follow it. With None it becomes a root, placed by its meaning."""
        name = self.words[self.star(word)]
        if self._name(constructor) == name:
            raise InputError(f"“{name}” cannot belong to itself. Choose another word, or none.")
        # Choices are replayed in order, so the newest must come last to win over any that it contradicts.
        earlier = {child: parent for child, parent in self.choices.of_words.items() if child != name}
        return self.with_choices(replace(self.choices, of_words={**earlier, name: self._name(constructor)}))

    def with_word(self, word: str) -> Galaxy:
        """Brings back a hidden star, or adds a new one, which gathers the pictures that it is related to."""
        name = self.name_for(word)
        if name in self.choices.hidden:
            hidden = tuple(other for other in self.choices.hidden if other != name)
            return self.with_choices(replace(self.choices, hidden=hidden))
        if name in self.words:
            raise InputError(f"“{name}” is among the words already.")
        if not name or not len(bound(self.embeddings, name, self.choices.thresholds).rows):
            nearest = [self.words[star] for star in self._stars_like(name)[:3]]
            remedy = (
                f"The nearest words are {listed(nearest)}." if nearest else "Give it as a tag or caption."
            )
            raise InputError(f"No picture is described by anything close enough to “{name}”. {remedy}")
        return self.with_choices(replace(self.choices, added=(*self.choices.added, name)))

    def without_word(self, word: str) -> Galaxy:
        """Hides a star. Its pictures go to their next best words."""
        return self.with_choices(
            replace(self.choices, hidden=(*self.choices.hidden, self.words[self.star(word)]))
        )

    def _stars_like(self, word: str) -> list[int]:
        """The stars, the most similar to `word` first."""
        return np.argsort(-self.embeddings.lexicon.similarity(word)[self.coembedding.stars.keywords]).tolist()

    def _name(self, word: str | None) -> str | None:
        return None if word is None else self.words[self.star(word)]
