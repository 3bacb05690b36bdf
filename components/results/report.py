"""The whole result as one HTML file, which has no script and needs no network."""

import base64
from collections.abc import Callable, Sequence
from datetime import date
from importlib.resources import files

from jinja2 import Environment

from ...core.takeaway.methods import methods_paragraph
from ..scene import excerpt
from ._across import cross_cells, cross_in_words, grade_cells, grade_differences, grade_notes
from ._question import crossings
from .charts import Question, chart
from .wording import count_cells, count_notes, difference_cells, difference_in_words, standing

EXAMPLES = 4  # of each group: given, and guessed


def report(
    name: str, question: Question, jpeg_of: Callable[[str], bytes | None], others: Sequence[Question] = ()
) -> str:
    """Return the report of `question` and any `others`. `jpeg_of` gives an item's picture, if it has one."""
    values = {
        "name": name,
        "today": date.today().isoformat(),
        "parts": [_part(each, jpeg_of) for each in (question, *others)],
        "crossings": [
            (
                each.cross_title,
                _embedded(chart("crosstab", each), "svg+xml"),
                cross_in_words(each),
                cross_cells(each),
            )
            for each in crossings(question, others)
        ],
    }
    template = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return Environment(autoescape=True).from_string(template).render(values)


def _part(question: Question, jpeg_of: Callable[[str], bytes | None]) -> dict[str, object]:
    """Return what the report says of one question."""
    results = question.results
    values: dict[str, object] = {
        "name": results.now.question.name,
        "shown": f"{results.shown.sum():,} of {len(results.shown):,} items",
        "charts": [
            (each, title, _embedded(chart(each, question), "svg+xml"))
            for each, title in question.charts.items()
            if each != "crosstab"
        ],
        "difference": difference_in_words(question),
    }
    if results.now.guesses:
        differences = difference_cells(question)
        values |= {
            "standing": standing(results),
            "counts": count_cells(question),
            "notes": count_notes(question),
            "covered": results.covered and count_cells(Question(results.covered)),
            "differences": differences,
            "numbers": 3 if differences[0][-1:] == ["p"] else 2,
            "methods": methods_paragraph(results, question.columns, question.comparison),
        }
        if results.has_scale:
            values |= {
                "grades": grade_cells(question),
                "grade_notes": [*grade_differences(question), *grade_notes(question)],
            }
        values["examples"] = {group: _examples(question, group, jpeg_of) for group in results.names}
    return values


def _examples(question: Question, group: str, jpeg_of: Callable[[str], bytes | None]) -> list[dict[str, str]]:
    """The guesses are evenly spaced by confidence, so that they do not flatter."""
    now = question.results.now
    own = now.labels[question.results.shown & (now.labels["group"] == group)]
    guessed = own[own["source"] == "guessed"].sort_values("confidence", ascending=False, kind="stable")
    spaced = dict.fromkeys(
        step * (len(guessed) - 1) // (EXAMPLES - 1) for step in range(EXAMPLES * bool(len(guessed)))
    )
    examples = []
    for item in [*own.index[own["source"] != "guessed"][:EXAMPLES], *guessed.index[list(spaced)]]:
        (source, confidence), jpeg = own.loc[item, ["source", "confidence"]], jpeg_of(item)
        examples.append(
            {
                "title": now.collection.title(item),
                "source": source,
                "note": f"guessed, {min(confidence, 0.99):.0%} likely" if source == "guessed" else source,
                "picture": _embedded(jpeg, "jpeg") if jpeg else "",
                "text": excerpt(now.collection, item, 160) if now.collection.texts else "",
            }
        )
    return examples


def _embedded(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
