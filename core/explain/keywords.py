"""The words that tell groups of documents apart, in any language."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Rows
from ..collection import Collection
from ..errors import InputError
from ..libraries import load_sklearn
from ..snapshot import SURE, Snapshot

if TYPE_CHECKING:
    from scipy import sparse

MAX_COUNTED = 2000  # documents whose words are counted
MAX_CHARACTERS = 50_000  # of each
DWELLING = 2  # the power to which it counts how often a document repeats a word
# Scripts with no spaces between words, and how many characters stand in for one.
UNSPACED = {
    "[\u3400-\u9fff]": 2,
    "[\u30a0-\u30ff]": 4,
    "[\u0e01-\u0e4e\u0e81-\u0edf\u1000-\u109f\u1780-\u17d3]": 4,
}
WORD = re.compile(r"(?:(?![\u0e00-\u109f\u1780-\u17ff\u3040-\u9fff])[^\W\d_]|[\u0300-\u036f\u0900-\u0dff])+")
# Chinese, and no part of a word.
PARTICLES = frozenset("的了在是和与也就都而及着或把被很这那个们我你他她它吗呢")
STEMMERS = {
    "en": "english",
    "de": "german",
    "fr": "french",
    "es": "spanish",
    "pt": "portuguese",
    "it": "italian",
}
STEMMERS |= {
    "nl": "dutch",
    "ru": "russian",
    "sv": "swedish",
    "da": "danish",
    "fi": "finnish",
    "tr": "turkish",
}
FREQUENT = 0.2  # the share of a text's words that are its own language's stop words, at least


def group_words(snapshot: Snapshot, count: int) -> dict[str, list[str]]:
    """For each group, by the documents that are given or surely guessed to be in it."""
    if snapshot.collection.kind != "documents":
        raise InputError(
            f"Only documents have words, and “{snapshot.collection.name}” holds {snapshot.collection.kind}."
        )
    table = snapshot.groups[snapshot.groups["confidence"] >= SURE]
    groups = {name: table.index[table["group"] == name].tolist() for name in snapshot.members}
    return distinguishing_terms(snapshot.collection, groups, count, snapshot.state.records.hidden_words)


def distinguishing_terms(
    collection: Collection, groups: Mapping[str, list[str]], count: int, hidden: Sequence[str] = ()
) -> dict[str, list[str]]:
    """For each group, the words that many of its documents use and few of the others do.

    Inflections count as one word. In a small group any filler can be common by chance, so words that the
    documents dwell on come before those that they mention in passing.
    """
    load_sklearn()
    from sklearn.feature_extraction.text import CountVectorizer

    sample = np.random.default_rng(0).permutation(len(collection))[:MAX_COUNTED]
    members = [item for items in groups.values() for item in items[:MAX_COUNTED]]
    ids = list(dict.fromkeys([*members, *(collection.ids[row] for row in sample)]))
    texts = [collection.texts[item][:MAX_CHARACTERS].lower() for item in ids]
    languages = _languages(texts)
    counter = CountVectorizer(analyzer=_tokeniser(frozenset().union(*map(_stop_words, languages))))
    try:
        written = counter.fit_transform(texts)
    except ValueError:  # no document has a word worth counting
        return {name: [] for name in groups}
    words = counter.get_feature_names_out()
    stem_of = np.unique([_stem(word, languages[0]) for word in words], return_inverse=True)[1]
    is_shown = ~np.isin(np.arange(stem_of.max() + 1), stem_of[np.isin(words, hidden)])
    mentions = written @ _indicator(stem_of)
    uses = mentions.sign()
    everywhere, terms = np.ravel(uses.sum(axis=0)), {}
    for name, items in groups.items():
        belongs = np.isin(ids, items)
        within = np.ravel(uses[belongs].sum(axis=0))
        inside, outside = within / belongs.sum(), (everywhere - within + 1) / ((~belongs).sum() + 1)
        dwelling = np.ravel(mentions[belongs].log1p().sum(axis=0)) / np.maximum(within, 1)
        is_shared = within >= min(2, belongs.sum())
        telling = is_shown * is_shared * inside * np.log((inside + 1e-6) / outside) * dwelling**DWELLING
        spelt = np.ravel(written[belongs].sum(axis=0))
        leading = [stem for stem in np.argsort(-telling, kind="stable")[: 4 * count] if telling[stem] > 0]
        terms[name] = _without_overlaps(
            [str(words[np.argmax(spelt * (stem_of == stem))]) for stem in leading]
        )[:count]
    return terms


def _languages(texts: Sequence[str]) -> list[str]:
    """Those in which a fair share of the texts are written, the commonest first, by their stop words."""
    import stopwordsiso

    votes: Counter[str] = Counter()
    for text in texts[:: len(texts) // 60 + 1]:
        words = WORD.findall(text[:1500]) + re.findall("[\u3400-\u9fff]", text[:300])
        hits = {
            code: sum(word in _stop_words(code) for word in words)
            for code in ["en", *sorted(stopwordsiso.langs())]
        }
        best = max(hits, key=hits.__getitem__)
        votes[best] += hits[best] >= max(FREQUENT * len(words), 1)
    return [code for code, count in votes.most_common() if count > votes.total() / 8] or ["en"]


@cache
def _stop_words(language: str) -> frozenset[str]:
    """The usual English list holds words such as "research", so a shorter one is used."""
    import stopwordsiso
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return frozenset(ENGLISH_STOP_WORDS if language == "en" else stopwordsiso.stopwords(language))


def _tokeniser(stop_words: frozenset[str]) -> Callable[[str], list[str]]:
    def words_in(text: str) -> list[str]:
        words = [word for word in WORD.findall(text) if len(word) > (2 if word[0] < "\u0900" else 1)]
        for letters, size in () if text.isascii() else UNSPACED.items():
            runs = re.findall(f"(?=({letters}{{{size}}}))", text)
            words += [run for run in runs if run[0].isalpha() and PARTICLES.isdisjoint(run)]
        return [word for word in words if word not in stop_words]

    return words_in


def _without_overlaps(words: list[str]) -> list[str]:
    """Runs of characters that are cut from one long word say the same thing."""
    kept: list[str] = []
    for word in words:
        is_run = not WORD.match(word) and len(word) > 2
        if not (is_run and any(word[1:] in other or word[:-1] in other for other in kept)):
            kept.append(word)
    return kept


@lru_cache(maxsize=100_000)
def _stem(word: str, language: str) -> str:
    """What `examined`, `examining` and `examination` have in common."""
    import snowballstemmer

    return snowballstemmer.stemmer(STEMMERS[language]).stemWord(word) if language in STEMMERS else word


def _indicator(column_of: Rows) -> "sparse.csr_array":
    """A matrix with one 1 in each row, in the column given."""
    from scipy import sparse

    return sparse.csr_array((np.ones(len(column_of)), (np.arange(len(column_of)), column_of)))
