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


def grade_differences(question: Question) -> list[str]:
    """Return a sentence on how far each mean grade is from the control's."""
    found, lines = question.grade_comparison, []
    if found is None:
        return []
    for value, _, gap, low, high, p in found.table.to_numpy():
        chance = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
        if {value, found.control} & {*found.unchecked}:
            doubt = "an unchecked guess"
        elif math.isnan(low):
            doubt = "too few replicates for a test"
        else:
            last = chance.replace(" ", "\N{NO-BREAK SPACE}") if question.unit else "for these items only"
            doubt = f"95% interval {_signed(low)} to {_signed(high)}; {last}"
        lines.append(f"“{value}” less “{found.control}”: {_signed(gap)} grades ({doubt}).")
    return lines


def grade_notes(question: Question) -> list[str]:
    """Return how the groups were counted as numbers, and what the table of mean grades leaves out."""
    results, unit, lines = question.results, question.unit, []
    grades = results.now.grades
    if any(f"{grade:g}" != name for name, grade in grades.items()):
        lines.append(
            f"The grades count as {', '.join(f'{name} = {grade:g}' for name, grade in grades.items())}."
        )
    if ungraded := [f"“{name}”" for name in results.names if name not in grades]:
        lines.append(f"Left out, as no grade: {', '.join(ungraded)}.")
    if question.columns and question.units != question.columns:
        once = (
            f" The differences allow for that, and count each {unit} once." if question.is_comparing else ""
        )
        lines.append(f"The table’s intervals leave out how one {unit} differs from the next.{once}")
    return lines


def _signed(number: float) -> str:
    return f"{number:+.2f}".replace("-", "\N{MINUS SIGN}")
