"""Which words of a phrase are denied: `dog without a ball on the beach` wants no ball, but a beach."""

import re

# These deny a thing, so a preposition after the thing starts on what is wanted again.
LACKING = {"without", "w/o", "no", "non", "sans", "minus", "lacking"}
# These deny all that follows: `not playing in water`.
DENYING = {"not", "never", "neither", "nor", "cannot", "except", "excluding", "exclude"}
PREPOSITIONS = {"in", "on", "at", "by", "near", "under", "over", "beside", "behind", "inside", "outside"}


def clauses(phrase: str) -> list[tuple[str, bool]]:
    """The phrase in parts, each with whether it is wanted. The words that deny are left out."""
    parts: list[tuple[list[str], bool]] = [([], True)]
    ends: set[str] = set()
    for word in re.sub(r"(?i)\b(non)-|[,;]", r"\1 ", phrase).split():
        key, words = word.casefold(), parts[-1][0]
        if key in LACKING:
            parts.append(([], False))
            ends = {"but", "with"} | PREPOSITIONS
        elif key in DENYING or key.endswith(("n't", "n’t")):
            parts.append(([], False))
            ends = {"but"}
        elif key in ends and words:
            parts.append(([], True))
            ends = set()
        else:
            words.append(word)
    return [(" ".join(words), is_wanted) for words, is_wanted in parts if words]
