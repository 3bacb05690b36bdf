"""Whether texts are English, which decides the model that reads them."""

import re
from collections.abc import Sequence

SAMPLED, OPENING = 200, 600  # texts, and characters of each
WORD = re.compile(r"[^\W\d_]{2,}")
FEWEST_LETTERS = 12  # a shorter text, such as a name or a code, is in no language
KNOWN = 0.6  # the share of an English text's letters, at least, that are in words of an English dictionary
FOREIGN = 0.2  # the share of texts in other languages from which the multilingual model is worth its size


def are_english(texts: Sequence[str]) -> bool:
    import simplemma

    verdicts = []
    for text in texts[:: max(len(texts) // SAMPLED, 1)]:
        words = WORD.findall(text[:OPENING].lower())
        if (letters := sum(map(len, words))) >= FEWEST_LETTERS:
            known = sum(len(word) for word in words if simplemma.is_known(word, "en"))
            verdicts.append(known >= KNOWN * letters)
    return verdicts.count(False) <= FOREIGN * len(verdicts)
