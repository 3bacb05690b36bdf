"""The cross-table of two questions and the mean grade of a scale, in words and cells."""

import math

from ...core.review.results import BORROWED, LABELLED, OUTDATED, PARTLY, UNCHECKED
from ...core.wording import counted
from ._question import Question
from .wording import MAX_ROWS, Cells

NO_INTERVAL = {LABELLED: "exact", UNCHECKED: "unchecked", BORROWED: "unchecked"}


def cross_cells(question: Question) -> Cells:
    """Return the cross-table, with a row for each pair of groups."""
    table = question.crosstab
    whole, word = max(table["estimate"].sum(), 1), NO_INTERVAL.get(table.attrs["basis"])
    rows = [
        [group, other, f"{estimate:,}", word or f"{low:,} to {high:,}", f"{estimate / whole:.1%}"]
        for group, other, estimate, low, high in table.to_numpy()
    ]
    return [question.results.now.question.name, str(question.across), "Count", "95% interval", "Share"], rows


def cross_in_words(question: Question) -> str:
    """Return what the cross-table rests on."""
    basis, checked = (question.crosstab.attrs[name] for name in ("basis", "checked"))
    if basis == LABELLED:
        return "Every item has a label for both questions, so the counts are exact if those are right."
    if basis in (UNCHECKED, BORROWED):
        return (
            "These are unchecked guesses, and the errors of the two questions add up. No random item has "
            "been checked for both yet."
        )
    doubts = {
        OUTDATED: " Some were answered before a group was made, and need checking again.",
        PARTLY: " Other items had no chance to be among them, which widens the intervals.",
    }
    return (
        f"From {counted(checked, 'random item')} with an answer to both questions. Neither question’s "
        f"guesses are taken to be true.{doubts.get(basis, '')}"
    )


def grade_cells(question: Question) -> Cells:
    """Return the table of mean grades."""
    results, columns, rows = question.results, question.columns, []
    table = results.mean_grade(columns).head(MAX_ROWS)
    for value, (mean, low, high, items, basis) in zip(
        results.values(columns), table.iloc[:, -5:].to_numpy(), strict=False
    ):
        numbers = [f"{mean:.2f}", NO_INTERVAL.get(basis, f"{low:.2f} to {high:.2f}")] if items else ["", ""]
        rows.append([value, f"{items:,}", *numbers])
    return [" · ".join(columns) or "Of", "Items", "Mean grade", "95% interval"], rows


def grades_in_words(question: Question) -> list[str]:
    """Return how the mean grades differ, and how the groups were counted as numbers."""
    found, results, unit, lines = question.grade_comparison, question.results, question.unit, []
    for value, _, gap, low, high, p in () if found is None else found.table.to_numpy():
        chance = "" if math.isnan(p) else "; p < 0.001" if p < 0.001 else f"; p = {p:.3f}"
        source = f"across each {unit}" if unit else "for these items only"
        interval = (
            "" if math.isnan(low) else f" (95% interval {_signed(low)} to {_signed(high)}, {source}{chance})"
        )
        lines.append(f"“{value}” less “{question.second}”: {_signed(gap)} grades{interval}.")
    grades = results.now.grades
    if any(f"{grade:g}" != name for name, grade in grades.items()):
        lines.append(
            f"The grades count as {', '.join(f'{name} = {grade:g}' for name, grade in grades.items())}."
        )
    if ungraded := [f"“{name}”" for name in results.names if name not in grades]:
        lines.append(f"Left out, as no grade: {', '.join(ungraded)}.")
    if question.columns and question.units != question.columns:
        lines.append(f"The table’s intervals leave out how one {unit} differs from the next.")
    return lines


def _signed(number: float) -> str:
    return f"{number:+.2f}".replace("-", "\N{MINUS SIGN}")
