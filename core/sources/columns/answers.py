"""Words -> numbers: ordered answers by their order, and other categories by the company that they keep."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..tabular.numbers import MISSING

Codes = dict[str, float]  # each word's number

MAX_CATEGORIES = 50
ON_SCALE = 0.85  # the share of a column's answers; the others count as missing
NO_ANSWER = re.compile(
    r"(i )?(don.?t|do not) know|not applicable|prefer not to (say|answer)|no (answer|opinion)|unknown"
)


def _bipolar(good: str, bad: str) -> tuple[str, ...]:
    strong, mild = (
        "(strongly|very|extremely|completely|totally)",
        "(somewhat|slightly|tend to|fairly|rather|mostly)",
    )
    middle = f"neutral|undecided|not sure|unsure|neither.*|({good}|{bad}) n?or ({good}|{bad})"
    return f"{strong} {bad}", bad, f"{mild} {bad}", middle, f"{mild} {good}", good, f"{strong} {good}"


SCALES = (  # each from its lowest answer to its highest
    ("no|n|nein|non", "maybe|not sure|unsure", "yes|y|ja|oui|sí|si|sim"),
    *(
        _bipolar(word, f"(dis|un){word}")
        for word in ("agree", "satisfied", "likely", "important", "comfortable", "happy", "helpful")
    ),
    _bipolar("easy", "(difficult|hard)"),
    _bipolar("positive", "negative"),
    (
        "never",
        "(very )?rarely|seldom|almost never",
        "occasionally",
        "sometimes",
        "about half the time",
        "often|frequently",
        "very often|usually|most of the time",
        "(almost )?always",
    ),
    ("never", "yearly|less than monthly", "monthly", "weekly", "daily"),
    (
        "very (poor|bad)|terrible",
        "poor|bad",
        "fair|average|neutral|ok|okay|acceptable",
        "good",
        "very good",
        "excellent",
    ),
    (
        r"not at all( \w+)?|not \w+ at all",
        r"slightly( \w+)?|a little",
        r"somewhat( \w+)?",
        r"moderately( \w+)?|a moderate amount",
        r"very( \w+)?|a lot|quite a bit",
        r"extremely( \w+)?|a great deal",
    ),
    ("none|absent", "very low", "low|mild", "medium|moderate", "high|severe", "very (high|severe)"),
)
# As in "1 - Never" and "Never (1)".
NUMBERED = re.compile(r"(\d+)(\s*[-–=.:)]\s+\D.*|\s+\(\D+\)|\s*=\D+)?|\D+\((\d+)\)")


def ordered_codes(cells: pd.Series) -> dict[str, tuple[int, int]] | None:
    """For a column of ordered answers, each one's scale and rank on it. None for any other."""
    answers = _answers(cells)
    if not 0 < len(answers) <= 20:
        return None
    numbered = [NUMBERED.fullmatch(answer) for answer in answers]
    if all(numbered) and not all(map(str.isdigit, answers)):
        return {
            answer: (-1, int(found[1] or found[3]))
            for answer, found in zip(answers, numbered, strict=True)
            if found
        }
    counts = cells.value_counts()[answers]
    plain = {a: " ".join(unicodedata.normalize("NFKC", a).lower().split()).rstrip(".") for a in answers}
    for number, scale in enumerate(SCALES):
        ranks = {
            a: rank
            for rank, words in reversed([*enumerate(scale)])
            for a in answers
            if re.fullmatch(words, plain[a])
        }
        # Two words such as low and high, or positive and negative, are more often classes than answers.
        if (
            len(set(ranks.values())) > (1 if number < 3 else 2)
            and counts[list(ranks)].sum() >= ON_SCALE * counts.sum()
        ):
            return {answer: (number, rank) for answer, rank in ranks.items()}
    return None


def evenly_numbered(columns: Mapping[str, dict[str, tuple[int, int]]]) -> dict[str, Codes]:
    """Each scale's answers that occur in any column are numbered 1, 2, 3; no and yes are 0 and 1."""
    used = sorted({place for places in columns.values() for place in places.values()})

    def number(scale: int, rank: int) -> float:
        if scale <= 0:
            return rank / 2 if scale == 0 else rank
        return 1 + [place for place in used if place[0] == scale].index((scale, rank))

    return {
        header: {a: float(number(*place)) for a, place in places.items()}
        for header, places in columns.items()
    }


def is_categorical(cells: pd.Series) -> bool:
    distinct = len(_answers(cells))
    return 1 < distinct <= min(MAX_CATEGORIES, max(len(cells) / 2, 2), len(cells) - 1)


def category_codes(columns: Mapping[str, pd.Series]) -> dict[str, Codes]:
    """A column has one slider, so its categories lie on one line, a step apart.

    They are ordered by the first axis of a multiple correspondence analysis: those that go with the same
    categories of other columns become neighbours.
    """
    if not columns:
        return {}
    levels = [(header, word) for header, cells in columns.items() for word in sorted(_answers(cells))]
    marks = np.array(
        [(columns[header].head(5000) == word).to_numpy() for header, word in levels], np.float32
    ).T
    shares = marks.mean(axis=0) + 1e-9
    axis = np.linalg.svd((marks - shares) / np.sqrt(shares), full_matrices=False)[2][0] / np.sqrt(shares)
    axis = (axis * np.sign(axis[np.abs(axis).round(4).argmax()])).round(4)
    codes: dict[str, Codes] = {header: {} for header in columns}
    for header, word in (levels[at] for at in np.argsort(axis, kind="stable")):
        codes[header][word] = len(codes[header]) + 1.0
    return codes


def _answers(cells: pd.Series) -> list[str]:
    """The different ones, less those that mean no answer. "None" is one."""
    distinct = cells.unique()[: 2 * MAX_CATEGORIES].tolist()
    return [
        a
        for a in distinct
        if a.lower() == "none" or not (re.fullmatch(MISSING, a) or NO_ANSWER.fullmatch(a.lower()))
    ]
