"""The results as charts. The page, the report and the files for a paper all show these same ones."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.review.results import PARTLY, UNCHECKED, Results
from ...core.snapshot import SURE
from ..colours import CATEGORIES, NEUTRAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 6.5  # inches: a page's column
INKS = {False: "#22252a", True: "#e8e9ec"}  # by whether the ground is dark
MAX_VECTOR_DOTS = 5000
MAX_LEGEND = 12

_drawing = Lock()  # matplotlib's settings belong to the whole process


@dataclass(frozen=True, eq=False)
class Question:
    """The results, by the column `by`, and for the difference between two of its values."""

    results: Results
    by: str | None = None
    first: str | None = None
    second: str | None = None

    @property
    def charts(self) -> dict[str, str]:
        """The titles of those that can be drawn, by name."""
        results, titles = self.results, {}
        has_groups, has_pair = results.now.guesses is not None, self.by and self.first != self.second
        if has_groups:
            titles["counts"] = f"Share of each group, by {self.by}" if self.by else "How many of each"
        if has_groups and has_pair and self.first and self.second:
            titles["difference"] = f"{self.by}: {self.first} against {self.second}"
        if results.order() is not None:
            titles["order"] = "Along your order"
        if results.accuracy:
            titles["confusion"] = "What gets confused"
        return titles | {"map": "The map"}


def chart(name: str, question: Question, kind: str = "svg", *, is_dark: bool = False) -> bytes:
    """`kind` is "svg" or "png". Text stays text in the first, and the second has 300 dots an inch."""
    if name not in question.charts:
        raise InputError(f"There is no chart {name!r} of these results. Reload the page.")
    import matplotlib
    from matplotlib.figure import Figure

    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color", "hatch.color")
    style: Any = dict.fromkeys(inked, INKS[is_dark]) | {
        "font.size": 9,
        "font.family": "sans-serif",
        "svg.fonttype": "none",
        "text.parse_math": False,  # a group's name may hold dollar signs
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
    warnings.filterwarnings("ignore", "Glyph .* missing from")  # an SVG's reader has fonts of its own
    with _drawing, matplotlib.rc_context(style):
        figure, file = Figure((WIDTH, 3), layout="constrained"), io.BytesIO()
        figure.set_figheight(CHARTS[name](figure.subplots(), question, INKS[is_dark]))
        figure.savefig(file, format=kind, dpi=300, transparent=kind == "svg")
    return file.getvalue()


def colours_of(results: Results) -> list[str]:
    return [CATEGORIES[index % len(CATEGORIES)] for index in range(len(results.names))]


def _counts(axes: "Axes", question: Question, ink: str) -> float:
    """Unchecked guesses are hatched, and have no interval."""
    table, names = question.results.counts(question.by), question.results.names
    part, group = np.divmod(np.arange(len(table)), len(names))
    parts, unit = len(table) // len(names), table["items"].clip(lower=1) / 100 if question.by else 1
    estimate, low, high = (table[column] / unit for column in ("estimate", "low", "high"))
    at = group * (parts + (0.7 if question.by else 0)) + part
    is_guess = table["basis"].isin([UNCHECKED, PARTLY]).to_numpy()
    bars = axes.barh(at, estimate, 0.75, color=np.array(colours_of(question.results))[group], linewidth=0)
    for bar in np.array(bars.patches, object)[is_guess]:
        bar.set(hatch="///", alpha=0.55)
    errors = np.array([estimate - low, high - estimate])[:, ~is_guess]
    axes.errorbar(estimate[~is_guess], at[~is_guess], xerr=errors, fmt="none", ecolor=ink, capsize=2.5, lw=1)
    labels = [_short(name) for name in table["group"]]
    if question.by:
        values = question.results.values(question.by)
        labels = [f"{label} · {_short(values[index])}" for label, index in zip(labels, part, strict=True)]
    meaning = "hatched: unchecked guesses" if is_guess.any() else "lines: 95% intervals"
    axes.set(
        xlabel=f"{'% of the items with that value' if question.by else 'Items'} ({meaning})", xlim=(0, None)
    )
    return _listed(axes, at, labels, 0.2 if question.by else 0.34)


def _difference(axes: "Axes", question: Question, ink: str) -> float:
    table = question.results.difference(question.by or "", question.first or "", question.second or "")
    gap, low, high = (100 * table[column] for column in ("difference", "low", "high"))
    axes.axvline(0, color=NEUTRAL, lw=1)
    axes.errorbar(gap, table.index, xerr=[gap - low, high - gap], fmt="none", ecolor=ink, capsize=2.5, lw=1)
    axes.scatter(gap, table.index, 45, colours_of(question.results), zorder=3)
    first, second = _short(question.first), _short(question.second)
    axes.set_xlabel(f"Share in {first} less share in {second}, in percentage points (lines: 95% intervals)")
    return _listed(axes, table.index, [_short(name) for name in table["group"]], 0.34)


def _confusion(axes: "Axes", question: Question, ink: str) -> float:
    table = question.results.confusion()
    cells, labels = table.to_numpy(), [_short(name) for name in table.index]
    tint = np.where(np.eye(len(table), dtype=bool)[..., None], (0.27, 0.47, 0.67), (0.93, 0.4, 0.47))
    strength = 0.04 + 0.6 * np.sqrt(cells / max(cells.max(), 1))
    edges = np.arange(len(table) + 1) - 0.5
    axes.pcolormesh(edges, edges, np.dstack([tint, strength]))
    for true, guessed in np.argwhere(cells):
        axes.text(guessed, true, str(cells[true, guessed]), ha="center", va="center")
    slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if sum(map(len, labels)) > 55 else {}
    axes.set_xticks(range(len(table)), labels, **slant)
    axes.set(xlabel="Guessed (checked items)", ylabel="True")
    axes.spines[:].set_visible(False)
    return _listed(axes, range(len(table)), labels, 0.34) + (0.6 if slant else 0)


def _order(axes: "Axes", question: Question, ink: str) -> float:
    table = question.results.order(question.by)
    assert table is not None, "the chart is offered only for an order"
    parts, lines = table.groupby("part", observed=True)["place"], []
    for index, (_, places) in enumerate(parts):
        shares = np.histogram(places.clip(0, 1), 20, (0, 1))[0] / len(places) * 100
        colour = CATEGORIES[index % len(CATEGORIES)]
        lines.append(axes.stairs(shares, np.linspace(0, 1, 21), color=colour, lw=1.6, fill=not question.by))
    if question.by:
        axes.legend(
            lines[:MAX_LEGEND], [_short(name) for name, _ in parts][:MAX_LEGEND], title=_short(question.by)
        )
    axes.set(
        xlabel="Guessed place, from one end of your examples to the other (unchecked)",
        ylabel="% of the items",
    )
    return 2.8


def _map(axes: "Axes", question: Question, ink: str) -> float:
    """What a person said is ringed, and the guesses are not."""
    results = question.results
    points, labels = results.now.layout[results.shown], results.now.labels[results.shown]
    size, dots = float(np.clip(9000 / max(len(points), 1), 1, 26)), dict[str, Any]()
    sure, is_said = (
        labels["group"].where(labels["confidence"] >= SURE),
        labels["source"].isin(["given", "checked"]),
    )
    for name, colour in [(None, NEUTRAL), *zip(results.names, colours_of(results), strict=True)]:
        is_in = (sure == name if name else sure.isna()).to_numpy()
        edges = [ink if said else "none" for said in is_said[is_in]]
        drawn = axes.scatter(
            points[is_in, 0], points[is_in, 1], size, colour, edgecolors=edges, linewidths=0.6
        )
        drawn.set_rasterized(len(points) > MAX_VECTOR_DOTS)
        if is_in.any() and results.names:
            dots[name or "not sure"] = axes.scatter([], [], 26, colour, linewidths=0)
    if dots:
        dots["labelled by a person"] = axes.scatter([], [], 26, "none", edgecolors=ink, linewidths=0.6)
        axes.legend(dots.values(), map(_short, dots), loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    return max(4.2, 0.19 * len(dots))


def _listed(axes: "Axes", at: Any, labels: list[str], inches: float) -> float:
    """Names the rows from the top down, and gives the height that they need."""
    axes.set_yticks(at, labels)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(max(at, default=0) + 0.6, -0.6)
    return min(0.7 + inches * len(labels) * 1.15, 100)


def _short(name: object) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= 28 else text[:27] + "…"


CHARTS: dict[str, Callable[["Axes", Question, str], float]] = {
    "counts": _counts,
    "difference": _difference,
    "order": _order,
    "confusion": _confusion,
    "map": _map,
}
