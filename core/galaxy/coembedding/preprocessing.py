"""Words for the pictures, and the two t-SNEs (Xie et al. 2018, section 4.2). No refinement changes them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Features, Points
from ...collection import Collection
from ...encoders.texts import TextEncoder
from ...errors import InputError
from ...libraries import load_sklearn
from ...progress import Progress
from ...wording import counted, listed
from ..captioning.description import Description
from ..captioning.generated import cache_of, generated_words
from ..captioning.lexicon import Lexicon, build_lexicon, unit
from ..captioning.own_words import OwnWords, own_words
from .tsne import tsne

MOST_STARS = 600
PICTURES_PER_MENTION = 1500  # a star needs one mention for every so many pictures
LOOKS_WEIGHT = 0.9  # of its pictures, against the word itself, in placing a word
WORDS_WEIGHT = 0.8  # of its words, against its looks, in placing a picture
PICTURE_PERPLEXITY, WORD_PERPLEXITY = 30, 12


@dataclass(frozen=True, eq=False)
class Embeddings:
    """The pictures and the words, each embedded by themselves."""

    collection: Collection
    descriptions: list[Description]
    lexicon: Lexicon
    visual: Points  # the pictures' t-SNE
    word_features: Features  # of the lexicon's first words, which are the stars
    semantic: Points  # the t-SNE of `word_features`
    notes: list[str]


def preprocess(
    collection: Collection,
    columns: Sequence[str] | None,
    captioner: str | None,
    seed: int,
    progress: Progress,
) -> Embeddings:
    """The arguments are `Galaxy`'s. Captions, word vectors and t-SNEs are cached."""
    if seed < 0:
        raise InputError(f"The seed {seed} is negative. Use 0 or more.")
    cache = cache_of(collection)
    progress("Reading the captions", 0, 0)
    load_sklearn()  # for every later stage too
    own = own_words(collection, columns)
    bare = [row for row, is_described in enumerate(own.is_described) if not is_described]
    made = generated_words(collection.subset(collection.ids[row] for row in bare), captioner, cache, progress)
    descriptions = list(own.descriptions)
    for row, description in zip(bare, made, strict=True):
        descriptions[row] = descriptions[row].joined(description)

    progress("Finding the keywords", 0, 0)
    lexicon, notes = build_lexicon(descriptions, own.rivals, TextEncoder.named(None, cache), progress)
    mentions = np.diff(lexicon.occurrences.indptr)
    stars = min(np.count_nonzero(mentions > len(collection) / PICTURES_PER_MENTION), MOST_STARS)
    # The look of a word's pictures settles its sense: whether a wave is of the sea or of a hand.
    looks = unit(lexicon.occurrences[:, :stars].T @ collection.features)
    word_features = np.hstack([lexicon.vectors[:stars], LOOKS_WEIGHT * looks]).astype(np.float32)
    pictures = np.hstack([unit(collection.features), WORDS_WEIGHT * lexicon.caption_vectors]).astype(
        np.float32
    )
    return Embeddings(
        collection=collection,
        descriptions=descriptions,
        lexicon=lexicon,
        visual=tsne(pictures, PICTURE_PERPLEXITY, seed, cache, "Placing the pictures", progress),
        word_features=word_features,
        semantic=tsne(word_features, WORD_PERPLEXITY, seed, cache, "Placing the words", progress),
        notes=[*_origins(own, made), *notes],
    )


def _origins(own: OwnWords, made: list[Description]) -> list[str]:
    """Where the words came from."""
    notes = [f"Words come from {listed([f'“{header}”' for header in own.columns])}."] if own.columns else []
    if captioned := sum(bool(description.generated) for description in made):
        notes.append(f"Captions for {counted(captioned, 'picture')} were generated, and may be wrong.")
    if withheld := len(made) - captioned:
        notes.append(
            f"No caption was generated for {counted(withheld, 'picture')}, because the captioner does not "
            "know such scenes."
        )
    if guessed := sum(bool(description.labels) and not description.generated for description in made):
        notes.append(f"The objects named in {guessed:,} of them are the image network's guesses.")
    return notes
