"""Cutting a long text: into pieces that a tokenizer can take, and those into passages that a model can.

Given a very long text whole, a tokenizer needs gigabytes and can abort the process.
"""

import math
import re
from itertools import pairwise
from typing import NamedTuple

PIECE_CHARACTERS = 50_000
LONGEST_WORD = 200  # how far a cut moves to find a space; some scripts have none
SPACE = re.compile(r"\s")


class Piece(NamedTuple):
    """It is copied out of its text only when read, so a collection's pieces take next to no memory."""

    text: str
    start: int
    end: int
    is_last: bool

    def read(self) -> str:
        """With `?` for a lone surrogate, which tokenizers refuse."""
        return self.text[self.start : self.end].encode(errors="replace").decode()


def pieces_of(text: str) -> list[Piece]:
    """At least one, all of about the same length. Blank stretches are left out."""
    if len(text) <= PIECE_CHARACTERS:
        return [Piece(text, 0, len(text), True)]
    count = math.ceil(len(text) / PIECE_CHARACTERS)
    cuts = [_next_space(text, part * len(text) // count) for part in range(1, count)]
    spans = [(start, end) for start, end in pairwise([0, *cuts, len(text)]) if not text[start:end].isspace()]
    spans = spans or [(0, 0)]
    return [Piece(text, *span, span == spans[-1]) for span in spans]


def passages_of(text: str, offsets: list[tuple[int, int]], window: float) -> list[str]:
    """Equal parts of at most `window` tokens, so that a plain mean weighs every word alike.

    They are to be tokenized anew: a model is misled by a passage that starts with the tail of a word.
    """
    count = math.ceil(len(offsets) / window)
    cuts = [offsets[part * len(offsets) // count][0] for part in range(1, count)]
    return [text[start:end] for start, end in pairwise([0, *cuts, len(text)])]


def _next_space(text: str, start: int) -> int:
    space = SPACE.search(text, start, start + LONGEST_WORD)
    return space.start() if space else start
