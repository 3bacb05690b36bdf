"""Sentences -> words, and words -> the keys under which their inflections are merged."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache

# scikit-learn's stop words include these, but in a caption they say what is in the picture.
PICTURABLE = {"bill", "empty", "fire", "full", "mill", "thick", "thin"}
FILLER = {
    *("image", "photo", "photograph", "picture", "background", "foreground", "look", "wear", "like", "try"),
    *("near", "nearby", "inside", "outside", "atop", "underneath", "away", "past", "seven", "just", "whilst"),
}


def tokens(text: str) -> list[str]:
    """Runs of letters and digits, in lower case."""
    return re.findall(r"[^\W_]+", text.casefold())


def content_words(text: str) -> list[str]:
    """The words of a sentence, less stop words, lone letters and numbers."""
    return [token for token in tokens(text) if _is_content(token)]


@lru_cache(maxsize=100_000)
def term(phrase: str) -> str:
    """What `Running`, `runs` and `ran` have in common. The dictionary knows the irregular forms."""
    import snowballstemmer

    stems = snowballstemmer.stemmer("english").stemWords([_lemma(token) for token in tokens(phrase)])
    return " ".join(stems) or phrase.strip()


def spellings(words: Iterable[str]) -> dict[str, str]:
    """The commonest way of writing each term among `words`."""
    return {term(word): word for word, _ in reversed(Counter(words).most_common())}


def _lemma(token: str) -> str:
    import simplemma

    return simplemma.lemmatize(token, lang="en").casefold()


@lru_cache(maxsize=100_000)
def _is_content(token: str) -> bool:
    is_letter = len(token) == 1 and token.isascii()
    return not (is_letter or token.isdigit() or token in _stop_words() or _lemma(token) in _stop_words())


@cache
def _stop_words() -> frozenset[str]:
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return (ENGLISH_STOP_WORDS | FILLER) - PICTURABLE
