"""A NumPy-style docstring -> the plain sentences in it."""

import re

PROSE_SECTION = "Notes"
HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.MULTILINE)
NOT_A_PARAGRAPH = re.compile(r"^(\s|\.\. |>>>|[-*+#] |\d+[.)] |[=-]{3})", re.MULTILINE)
SENTENCE_END = re.compile(r"(?<!e\.g\.)(?<!i\.e\.)(?<! al\.)(?<=\.) (?=[A-Z`])")
CITATIONS = re.compile(r" ?\[\w+\]_(,? (and )?\[\w+\]_)*")
QUOTED = re.compile(r"(?::\w+:)?(`+|\*+)~?([\w.' -]+)\1")
PLAIN_SENTENCE = re.compile(r"[A-Z][^`*_\\|=<>\[\]{}^@~]*(?<!i\.e)(?<!e\.g)\.")
# Sentences that point at what has been taken out, or that are about SciPy's housekeeping.
ASIDE = re.compile(
    r"\b(see|above|below|following|follows|where|deprecated|version|scipy|numpy|array api|section)\b"
    r"|\b(in|of|by|from|to|on) \[\w+\]_|\bnp\.|https?:|:math:",
    re.IGNORECASE,
)


def summary_of(docstring: str) -> str:
    """The first sentence, without its full stop; empty if it is not plain."""
    first = SENTENCE_END.split(" ".join(docstring.partition("\n\n")[0].split()))[0]
    summary = _unmarked(first).rstrip(".")
    return summary if PLAIN_SENTENCE.fullmatch(f"{summary}.") else ""


def sentences_of(docstring: str) -> list[str]:
    """From the description and the notes. A sentence with formulae or code in it is left out whole."""
    opening, *rest = HEADING.split(docstring.partition("\n\n")[2])
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    blocks = re.split(r"\n\s*\n", f"{opening}\n\n{sections.get(PROSE_SECTION, '')}")
    paragraphs = [
        " ".join(block.split()) for block in blocks if not NOT_A_PARAGRAPH.search(block.strip("\n"))
    ]
    sentences = [sentence for paragraph in paragraphs for sentence in SENTENCE_END.split(paragraph)]
    cleaned = [_unmarked(sentence) for sentence in sentences if not ASIDE.search(sentence)]
    return [sentence for sentence in cleaned if PLAIN_SENTENCE.fullmatch(sentence)]


def _unmarked(sentence: str) -> str:
    return QUOTED.sub(r"\2", CITATIONS.sub("", sentence).replace(" ()", ""))
