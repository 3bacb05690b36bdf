"""The results in words and cells, for the page and the report alike."""

from ...core.review.results import CHECKED, LABELLED, PARTLY, UNCHECKED, Results
from ...core.wording import counted, listed
from .charts import Question

ENOUGH_CHECKS = 60


def standing(results: Results) -> tuple[str, str]:
    """A headline on how far the counts can be trusted, and a sentence or two more."""
    (basis,), accuracy = results.counts()["basis"].unique(), results.accuracy
    if basis == LABELLED:
        return "Every item here was labelled by a person", "So the counts are exact, if the labels are right."
    if basis == UNCHECKED and accuracy is None:
        return (
            "These are unchecked guesses",
            f"Label {ENOUGH_CHECKS} random items to get counts that you can defend.",
        )
    if basis != CHECKED:
        return (
            "Some items came after the check",
            "They are unchecked guesses until a sample of them is checked too.",
        )
    assert accuracy is not None, "a checked sample has an accuracy"
    return f"Checked on {counted(accuracy.checked, 'random item')}", str(accuracy)


def count_cells(question: Question) -> tuple[list[str], list[list[str]]]:
    """The headers and rows of the table of counts."""
    table, rows = question.results.counts(question.by), []
    values = question.results.values(question.by)
    for index, row in enumerate(table[["group", "estimate", "low", "high", "items", "basis"]].to_numpy()):
        group, estimate, low, high, items, basis = row
        whole = max(items, 1)
        ranges = [f"{low:,} to {high:,}", f"{low / whole:.1%} to {high / whole:.1%}"]
        if basis in (UNCHECKED, PARTLY, LABELLED):
            ranges = ["exact" if basis == LABELLED else "unchecked", ""]
        value = [values[index // len(question.results.names)]] if question.by else []
        rows.append([*value, group, f"{estimate:,}", ranges[0], f"{estimate / whole:.1%}", ranges[1]])
    return [
        *([question.by] if question.by else []),
        "Group",
        "Count",
        "95% interval",
        "Share",
        "95% interval",
    ], rows


def difference_in_words(question: Question) -> str:
    results, first, second = question.results, question.first or "", question.second or ""
    table = results.difference(question.by or "", first, second)
    more, fewer = table["group"][table["low"] > 0].tolist(), table["group"][table["high"] < 0].tolist()
    found = [f"{word} {listed(names)}" for word, names in (("more", more), ("less", fewer)) if names]
    if not found:
        return "No difference is clear yet: every interval includes zero."
    return (
        f"“{first}” has {', and '.join(found)} than “{second}”. That holds for these items; it takes "
        "replicates to say that it would hold again."
    )
