"""Which of a table's columns it is mapped by, and their numbers."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...arrays import Features
from ...errors import InputError
from ...options import Options
from ...wording import listed
from ..tabular.grid import Grid
from . import roles
from .answers import Codes, category_codes, evenly_numbered, is_categorical, ordered_codes
from .bookkeeping import DESIGN, POSITION, SURVEY, words_of

MOST_NAMED = 12  # columns in one note
# A column under such a header is what the map should find, not what it should be told.
OUTCOME_WORDS = frozenset({"label", "class", "target", "outcome", "diagnosis", "group", "kind"})


@dataclass(frozen=True)
class FeatureColumns:
    chosen: list[str]
    possible: list[str]
    codes: dict[str, Codes]  # of those that are chosen and hold words
    notes: list[str]

    def values(self, grid: Grid) -> Features:
        """(rows, features), with NaN for gaps."""
        values = np.empty((len(self.chosen), len(grid)), np.float32)
        for position, header in enumerate(self.chosen):
            codes = self.codes.get(header)
            values[position] = (
                grid.text(header).map(codes).astype(float) if codes else grid.numbers(header).values
            )
        return values.T


def feature_columns(
    grid: Grid, options: Options, taken: set[str | None], known: dict[str, Codes]
) -> FeatureColumns:
    """`taken` columns have another role. `known` are the codes of the map that these rows are to join."""
    reasons = dict(roles.objections(grid, legacy=bool(options.legacy)))
    reasons |= dict.fromkeys(map(grid.column, options.date_columns or ()), roles.DATES)
    worded = [
        h for h, reason in reasons.items() if reason == roles.TEXT and h not in taken and not options.legacy
    ]
    ordered = evenly_numbered({h: places for h in worded if (places := ordered_codes(grid.cells[h]))})
    ordered |= {header: grid.codes[header] for header in worded if grid.codes.get(header)}
    categories = [h for h in worded if h not in ordered and is_categorical(grid.cells[h])]
    if options.feature_columns is None:
        answers = [h for h in ordered if len(words_of(h)) > 2 or not OUTCOME_WORDS & set(words_of(h))]
        reasons |= dict.fromkeys(set(answers) - grid.descriptive)
        chosen = _usual(
            grid, reasons, taken, categories, {h for h in answers if max(ordered[h].values()) == 1}
        )
    else:
        chosen = _as_asked(grid, options, {*ordered, *categories, *known})
        chosen = [header for header in chosen if header not in (options.date_columns or ())] or chosen

    is_chosen = set(chosen)
    ordered_chosen = {header: codes for header, codes in ordered.items() if header in is_chosen}
    unordered = category_codes({h: grid.cells[h] for h in categories if h in is_chosen})
    codes = ordered_chosen | unordered | {grid.column(header): each for header, each in known.items()}
    notes = _unused_notes(
        {h: r or "not chosen" for h, r in reasons.items() if h not in is_chosen and h not in taken}
    )
    if ordered_chosen:
        example = sorted(next(iter(ordered_chosen.values())).items(), key=lambda pair: pair[1])
        ends = " to ".join(f"“{word}” as {number:g}" for word, number in (example[0], example[-1]))
        notes.append(
            f"The answers in {listed(list(ordered_chosen), 3)} count as numbers, such as from {ends}."
        )
    if unordered:
        notes.append(
            f"The categories of {listed(list(unordered))} count as steps on one line for each column, in the "
            "order that agrees best with the others."
        )
    fit = {*chosen, *ordered, *categories}
    possible = [h for h in grid.headers if h in fit or grid.numbers(h).is_number_column]
    return FeatureColumns(chosen, possible, codes, notes)


def _as_asked(grid: Grid, options: Options, worded: set[str]) -> list[str]:
    """The headers that the user chose, as the table spells them."""
    features = list(dict.fromkeys(map(grid.column, options.feature_columns or ())))
    if not features:
        raise InputError(f"No column of {grid.name} is chosen as a feature. Choose at least one.")
    for header in features:
        numbers = grid.numbers(header)
        if numbers.unread and not numbers.count and header not in worded:
            raise InputError(
                f"{grid.name}: the column {header} holds text such as {numbers.unread[0][:40]!r}, so it "
                "cannot be a feature. Choose columns of numbers, or of a few categories."
            )
    return features


def _usual(
    grid: Grid,
    reasons: dict[str, str | None],
    taken: set[str | None],
    categories: list[str],
    yes_or_no: set[str],
) -> list[str]:
    """Measurements and answers; without those, categories; failing all, whatever numbers there are."""
    features = [header for header, reason in reasons.items() if reason is None and header not in taken]
    if set(features) <= yes_or_no and len(features) + len(categories) > 1:
        return [header for header in grid.headers if header in features or header in categories]
    for tolerated in ({DESIGN, POSITION, SURVEY}, {roles.CONSTANT, roles.ROW_NUMBER}):
        features = features or [h for h, reason in reasons.items() if reason in tolerated and h not in taken]
    if features:
        return features
    found = listed([f"{header} ({reason or 'the name'})" for header, reason in reasons.items()], MOST_NAMED)
    raise InputError(
        f"{grid.name} has no column of numbers to map, only {found}. Add measurements, choose columns with "
        "--feature-columns, or name a column of text to map by meaning with --text-column."
    )


def _unused_notes(reasons: dict[str, str]) -> list[str]:
    grouped = defaultdict(list)
    for header, reason in reasons.items():
        grouped[reason].append(header)
    parts = [f"{listed(headers, MOST_NAMED)} ({reason})" for reason, headers in grouped.items()]
    return [f"Not used as features: {'; '.join(parts)}."] if parts else []
