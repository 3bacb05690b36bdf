"""Which of a table's first rows name its columns: none, one, or several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest

import numpy as np

from .grid import trimmed
from .numbers import Numbers, parse_numbers

Row = Sequence[str]

SAMPLE_COLUMNS = 40  # from which the nature of a row is judged
MOST_ROWS = 4  # of one header
PLAIN_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?")
ORANGE_TYPE = re.compile(r"c|d|s|t|continuous|discrete|string|text|time|\S+( \S+)+|")
ORANGE_FLAG = re.compile(r"(c|m|i|w|class|meta|ignore|weight|\S+=\S+| )*")
TYPE = re.compile(
    r"(?i)\[[tf]\]|<(chr|dbl|int|fct|lgl|date|dttm)>|[\[<(]?(str(ing)?|text|char(acter)?|varchar(\(\d+\))?|factor|"
    r"categor(y|ical)|nominal|ordinal|group|object|u?int(eger|\d+)?|long|float\d*|double|real|decimal|"
    r"num(ber|eric(al)?)?|continuous|bool(ean)?|logical|date|time|datetime\S*|timestamp)[\]>)]?"
)
SURVEY_MARKS = {"Response", "Open-Ended Response"}  # SurveyMonkey's second row


@dataclass(frozen=True)
class Header:
    names: Row  # empty where the table has none
    body: list[Row]
    notes: list[str] = field(default_factory=list)
    descriptive: frozenset[str] = frozenset()  # the columns that it marks as no features


def settled_header(first: Row, body: list[Row], *, legacy: bool = False) -> Header:
    """Columns of numbers show where the header ends, unless a survey tool's or Orange's own marks do."""
    if not legacy and len(body) > 2 and (known := _survey_header(first, body) or _orange_header(first, body)):
        return known
    start = 1 if legacy or len(body) < 3 * MOST_ROWS else MOST_ROWS - 1
    sample = list(zip_longest(*(row[:SAMPLE_COLUMNS] for row in body[start:30] or body), fillvalue=""))
    numeric = [
        at
        for at, cells in enumerate(sample)
        if all(map(PLAIN_NUMBER.fullmatch, cells)) or numbers_in(cells).is_number_column
    ]
    if not numeric:
        return Header(first, body)

    def over_numbers(row: Row) -> Row:
        return [row[column] if column < len(row) else "" for column in numeric]

    top = numbers_in(over_numbers(first))
    if top.count == len(numeric) and not _are_labels(first, top.values):
        return Header(
            [], [first, *body], ["The first row holds data, not column names, so columns are numbered."]
        )
    names, notes = first, []
    for _ in range(1 if legacy else MOST_ROWS - 1):
        if len(body) < 3 or not _are_units(body[0], over_numbers(body[0])):
            break
        row, *body = body
        if not legacy and has_repeats(row) and len(set(filled(names[1:]))) < len(filled(row[1:])):
            names = joined_names(names, row)
            notes.append("The column names were joined from the rows that head the table.")
        elif len(set(filled(row))) > len(set(filled(names))) or (not legacy and _are_questions(row, names)):
            names, notes = row, [*notes, f"Left out the row above the column names: {quoted(names)}."]
        else:
            notes.append(f"Left out the row under the column names, as units: {quoted(row)}.")
    return Header(names, body, notes)


def are_types(row: Row) -> bool:
    """Return whether the row names a type for each column, as EcoTaxa's `[t]` and `[f]` or QIIME's do."""
    cells = filled(row)
    is_titled = bool(cells) and bool(re.fullmatch(r"(?i)(#.*)?types?|#.*", cells[0]))
    return len(cells) >= max(2, len(row) / 2) and all(map(TYPE.fullmatch, cells[is_titled:]))


def has_repeats(row: Row) -> bool:
    return len(set(filled(row))) < len(filled(row))


def joined_names(upper: Row, lower: Row) -> Row:
    """A merged cell leaves its text in the first of its columns."""
    spread = accumulate(upper, lambda left, cell: cell.strip() or left, initial="")
    next(spread)
    return [" ".join(filled(pair)) for pair in zip_longest(spread, lower, fillvalue="")]


def _survey_header(codes: Row, body: list[Row]) -> Header | None:
    """Qualtrics writes codes, questions and perhaps import ids. SurveyMonkey, questions and parts."""
    note, second = "The columns are named by the survey's questions.", body[0]
    has_ids = any(cell.startswith('{"ImportId"') for cell in body[1])
    if has_ids or ("ResponseId" in codes and "Response ID" in second):
        names = [question or code for code, question in zip_longest(codes, second, fillvalue="")]
        return Header(names, body[1 + has_ids :], [note])
    if SURVEY_MARKS & set(second) and not second[0] and "respondent" in codes[0].lower():
        return Header(
            joined_names(codes, ["" if cell in SURVEY_MARKS else cell for cell in second]), body[1:], [note]
        )
    return None


def _orange_header(names: Row, body: list[Row]) -> Header | None:
    """A row of types, and one of flags such as `class`, which is not there if it was empty."""
    types, flags = body[:2]
    if sum(cell in ("c", "continuous") for cell in types) < 2 or not all(map(ORANGE_TYPE.fullmatch, types)):
        return None
    has_flags = all(map(ORANGE_FLAG.fullmatch, flags))
    marked = (
        name.strip()
        for name, flag in zip(names, flags, strict=False)
        if has_flags and flag and "=" not in flag
    )
    return Header(
        names, body[1 + has_flags :], ["Left out Orange's rows of types and flags."], frozenset(marked)
    )


def _are_questions(row: Row, codes: Row) -> bool:
    words = [len(cell.split()) for cell in filled(row)]
    return (
        not has_repeats(row)
        and len(words) >= len(filled(codes))
        and sum(words) >= 2.5 * len(words)
        and not any(" " in code for code in codes)
    )


def _are_units(row: Row, over_numbers: Row) -> bool:
    """A row with words where the numbers belong, or with nothing but dashes and units."""
    numbers = numbers_in(over_numbers)
    words, others = len(numbers.unread), len(filled(row)) - len(filled(over_numbers))
    if numbers.count:
        return False
    return words >= max(len(over_numbers) / 2, 2) or (not others and (words > 0 or "-" in filled(row)))


def _are_labels(row: Row, numbers: np.ndarray) -> bool:
    """Numbers can name columns: years, wavelengths, doses, or 0, 1, 2. Such names come in order."""
    steps = np.diff(numbers)
    rising = len(steps) > 0 and (steps > 0).all()
    are_years = np.isin(numbers, range(1800, 2200)).all()
    if (rising or (steps < 0).all()) and (are_years or len(numbers) >= 8):
        return True
    return np.array_equal(numbers, range(len(numbers))) or bool(
        rising and numbers_in(row[:SAMPLE_COLUMNS]).count < len(row[:SAMPLE_COLUMNS])
    )


def numbers_in(cells: Row) -> Numbers:
    return parse_numbers(trimmed(cells))


def filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def quoted(row: Row) -> str:
    text = ", ".join(filled(row))
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"
