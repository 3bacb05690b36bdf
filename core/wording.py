"""Counts, lists and cells as they are written for people."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 item`, `2,000 items`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], most: int = 5) -> str:
    """`a, b and c`; past `most` words, `a, b and 7 more`."""
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return " and ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def as_text(cells: pd.Series) -> pd.Series:
    """A column as text, with NaN for blanks and 3 for 3.0."""
    codes, distinct = pd.factorize(cells)
    texts = [(f"{cell:.12g}" if isinstance(cell, float) else str(cell)).strip() or None for cell in distinct]
    return pd.Series(np.array([*texts, None], object)[codes], cells.index, name=cells.name, dtype="str")
