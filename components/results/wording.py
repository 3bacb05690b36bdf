"""The results in words and cells, for the page and the report alike."""

import math

from ...core.review._subgroups import nested_column
from ...core.review.filters import GROUP
from ...core.review.results import BORROWED, CHECKED, LABELLED, OUTDATED, PARTLY, UNCHECKED, Results
from ...core.wording import counted, listed
from ._question import Question

ENOUGH_CHECKS = 60
MAX_ROWS = 200  # of a table in the page or the report; the files have them all

Cells = tuple[list[str], list[list[str]]]  # the headers and the rows of a table


def standing(results: Results) -> tuple[str, str]:
    """Return a headline on how far the counts can be trusted, and a sentence or two more."""
    headline, more = _footing(results)
    if conflicting := results.tally.conflicting:
        more += (
            f" People differ on {counted(conflicting, 'item')}. Each is counted by one of its labels until "
            "that is settled in the gallery, and the intervals do not allow for that."
        )
    return headline, more


def _footing(results: Results) -> tuple[str, str]:
    (basis,), accuracy, tally = results.counts()["basis"].unique(), results.accuracy, results.tally
    if basis == LABELLED:
        return "Every item here was labelled by a person", "So the counts are exact, if the labels are right."
    if others := [f"“{other.question.name}”" for other in results.questions_in().values()]:
        return _jointly(results, listed(others), basis)
    if basis == OUTDATED:
        groups = listed([f"“{name}”" for name in results.known.new_groups])
        return (
            f"{counted(tally.outdated, 'item')} to check again",
            f"The check did not yet offer {groups} when they were answered. Until then they could be in any "
            "group, so the intervals are wide.",
        )
    if basis == UNCHECKED and accuracy is None:
        accepted = f"Accepted guesses ({tally.accepted:,}) may still be wrong. " if tally.accepted else ""
        return (
            "These are unchecked guesses",
            f"{accepted}Label {ENOUGH_CHECKS} random items to get counts that you can defend.",
        )
    if basis in (UNCHECKED, PARTLY):
        return (
            f"{counted(results.outside, 'item')} had no chance to be checked",
            "The check leaves out what was added or lost its label later, and what lies outside a comparison "
            f"that it was drawn for. Those are guesses until some are checked too. {accuracy or ''}".strip(),
        )
    if basis == BORROWED or accuracy is None:
        return (
            "None of these items has been checked",
            "They are unchecked guesses. Check more to get intervals.",
        )
    doubts = {
        "skipped": tally.skipped,
        "drawn but not answered yet": tally.unanswered,
        "answered differently by two people": tally.disputed,
    }
    kinds = listed([f"{kind} ({count:,})" for kind, count in doubts.items() if count])
    widening = f" Items that were {kinds} could be in any group, which widens the intervals." if kinds else ""
    widening += " “Check more” offers the unanswered ones first." if tally.unanswered else ""
    undrawn = f" Answers outside this random sample ({tally.undrawn:,}) count as plain labels."
    return (
        f"Checked on {counted(accuracy.checked, 'random item')}",
        f"{accuracy}{widening}{undrawn if tally.undrawn else ''}",
    )


def _jointly(results: Results, others: str, basis: str) -> tuple[str, str]:
    """Return the `standing` of counts that are filtered by `others`, which are questions."""
    if basis in (UNCHECKED, BORROWED):
        return (
            "These are unchecked guesses",
            f"So is which items pass the filter. No random item has been checked both here and for {others}.",
        )
    doubt = "" if basis == CHECKED else " Some items need a check, which widens the intervals."
    return (
        f"Checked on {counted(results.joint_checks(), 'random item')}, here and for {others}",
        f"The counts are of the items that truly pass the filter, so their total is an estimate too.{doubt}",
    )


def count_cells(question: Question) -> Cells:
    """Return the table of counts, cut to whole subgroups within `MAX_ROWS`."""
    results, columns, rows = question.results, question.columns, []
    table, values, groups = results.counts(columns), results.values(columns), len(results.names)
    shown = table[["group", "estimate", "low", "high", "items", "basis"]].head(
        max(MAX_ROWS // groups, 1) * groups
    )
    shares = results.share_bounds(columns).to_numpy()
    for index, (group, estimate, low, high, items, basis) in enumerate(shown.to_numpy()):
        whole = max(items, 1)
        ranges = [f"{low:,} to {high:,}", f"{shares[index, 0]:.1%} to {shares[index, 1]:.1%}"]
        if basis in (UNCHECKED, BORROWED, LABELLED):
            ranges = ["exact" if basis == LABELLED else "unchecked", ""]
        value = [values[index // groups]] if columns else []
        rows.append([*value, group, f"{estimate:,}", ranges[0], f"{estimate / whole:.1%}", ranges[1]])
    by = [" · ".join(columns)] if columns else []
    return [*by, "Group", "Count", "95% interval", "Share", "95% interval"], rows


def count_notes(question: Question) -> list[str]:
    """Return what a reader should know of the table of counts."""
    results, notes = question.results, []
    table = results.counts(question.columns)
    if len(table) > (rows := len(count_cells(question)[1])):
        notes.append(f"These are the first {rows:,} of {len(table):,} rows. The files have them all.")
    if asked := [name for name in results.questions_in(question.columns) if name in question.columns]:
        checked = counted(results.joint_checks(question.columns), "random item")
        notes.append(
            f"The guesses for {listed(asked)} are not taken to be true. These counts rest on {checked} with "
            "an answer to each question."
        )
    if any(each.field == GROUP for each in results.conditions) and (table["basis"] != LABELLED).any():
        notes.append(
            "The filter goes by the guesses, so it leaves out the items of a group that the model missed. To "
            "count a whole group, clear the filter."
        )
    if question.columns and (table["basis"] == BORROWED).any():
        notes.append(
            "Where no item was checked, the guesses are corrected by the checks of the others, which makes "
            "them more alike. To compare treatments, count by the treatment first."
        )
    if question.columns and question.units != question.columns:
        notes.append(f"These intervals leave out how one {question.unit} differs from the next.")
    return notes


def difference_cells(question: Question) -> Cells:
    """Return the table of differences, in percentage points."""
    found, rows = question.comparison, []
    if found is None:
        return [], []
    is_several, has_p = len(found.others) > 1, found.table["p"].notna().any()
    for value, group, gap, low, high, p in found.table.to_numpy():
        interval = "" if math.isnan(low) else f"{_points(low)} to {_points(high)}"
        chance = "" if math.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"
        rows.append([*[value] * is_several, group, _points(gap), interval, *[chance] * int(has_p)])
    return [
        *[found.by] * is_several,
        "Group",
        "Difference, points",
        "95% interval",
        *["p"] * int(has_p),
    ], rows


def difference_in_words(question: Question) -> str:
    """Return what can be concluded from the comparison, and what cannot."""
    found, unit = question.comparison, question.unit
    if found is None:
        return ""
    table, findings = found.table, []
    for value, own in table.groupby("value", sort=False):
        sides = (("more", own["group"][own["low"] > 0]), ("less", own["group"][own["high"] < 0]))
        if clear := [f"{word} {listed(list(names))}" for word, names in sides if len(names)]:
            findings.append(f"“{value}” has {', and '.join(clear)} than “{found.control}”.")
    if not findings:
        where = " in the share of any one grade" if question.results.has_scale else ""
        nothing = f"No difference{where} is clear yet: every interval includes zero."
        findings = [nothing] if table["low"].notna().any() else []
    elif not unit:
        findings = [
            f"Among these items, {' '.join(findings)} That is no test of the {found.by}: it takes replicates "
            "to say that it would hold again."
        ]
    elif (groups := len(question.results.names)) > 2 and table["p"].min() > 0.05 / groups:
        findings.append(
            f"With {groups} groups tested that may be chance, unless it is the one you set out to test."
        )
    return " ".join([*findings, *found.notes])


def advice(question: Question) -> str:
    """Return what more checks would do for the comparison."""
    if question.comparison is None or question.comparison.advice is None:
        return ""
    (checks, target), margin = question.comparison.advice, question.comparison.margin
    return (
        f"Labelling alone leaves a difference unsure by up to ±{100 * margin:.0f} points. About {checks:,} "
        f"more checks would bring that to ±{100 * target:.0f}."
    )


def suggestion(question: Question) -> str:
    """Return a hint at the column that may name the replicates, if none is chosen."""
    if question.unit or not question.by or not (column := nested_column(question.results.now, question.by)):
        return ""
    return (
        f"Each {column} has one {question.by}. If those are your replicates, choose “{column}” in the menu "
        "“Replicates are”, above."
    )


def _points(share: float) -> str:
    return f"{100 * share:+.1f}".replace("-", "\N{MINUS SIGN}") if abs(share) >= 0.0005 else "0.0"
