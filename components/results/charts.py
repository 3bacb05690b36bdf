"""The results as charts. The page, the report and the files for a paper all show these same ones."""

import io
import warnings
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.review.results import BORROWED, LABELLED, UNCHECKED, Results
from ...core.snapshot import SURE
from ..colours import CATEGORIES, NEUTRAL, all_colours
from ._question import Question as Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 6.5  # inches: a page's column
INKS = {False: "#22252a", True: "#e8e9ec"}  # by whether the ground is dark
MAX_VECTOR_DOTS = 5000
MAX_LEGEND = 12
MAX_BARS = 120  # with more, each subgroup is a dot

_drawing = Lock()  # matplotlib's settings belong to the whole process


def chart(name: str, question: Question, kind: str = "svg", *, is_dark: bool = False) -> bytes:
    """`kind` is "svg" or "png". Text stays text in the first, and the second has 300 dots an inch."""
    if name not in question.charts:
        raise InputError(f"There is no chart {name!r} of these results. Reload the page.")
    import matplotlib
    from matplotlib.figure import Figure

    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color", "hatch.color")
    style: Any = dict.fromkeys(inked, INKS[is_dark]) | {
        "font.size": 9,
        "font.family": ["sans-serif", _east_asian_font()],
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
    """Return the colour that each of the results' groups has on the map."""
    colours = all_colours(results.now)
    return [colours.get(name, NEUTRAL) for name in results.names]


@cache
def _east_asian_font() -> str:
    """Return the name of a font with the Chinese, Japanese and Korean letters that matplotlib's lacks."""
    from matplotlib.font_manager import FontProperties, fontManager

    path = str(files("noto_cjk_sans_jp_regular") / "NotoSansCJKjp-Regular.otf")
    fontManager.addfont(path)
    return FontProperties(fname=path).get_name()


def _counts(axes: "Axes", question: Question, ink: str) -> float:
    """Unchecked guesses are hatched, and have no interval. Dots for replicates replace the intervals."""
    results, columns = question.results, question.columns
    table, names = results.counts(columns), results.names
    if len(table) > max(MAX_BARS, len(names)):
        return _spread(axes, question, table)
    part, group = np.divmod(np.arange(len(table)), len(names))
    parts, unit = len(table) // len(names), table["items"].clip(lower=1) / 100 if columns else 1
    estimate, low, high = (table[column] / unit for column in ("estimate", "low", "high"))
    if columns:
        low, high = (100 * bound for _, bound in results.share_bounds(columns).items())
    at = group * (parts + (0.7 if columns else 0)) + part
    is_guess = table["basis"].isin([UNCHECKED, BORROWED]).to_numpy()
    bars = axes.barh(at, estimate, 0.75, color=np.array(colours_of(results))[group], linewidth=0)
    for bar in np.array(bars.patches, object)[is_guess]:
        bar.set(hatch="///", alpha=0.55)
    meanings = ["hatched: unchecked guesses"] if is_guess.any() else []
    if columns and question.units != columns:
        _replicates(axes, question, 100 * results.shares(question.units), at.reshape(parts, -1), ink)
        meanings.insert(0, f"dots: each {_short(question.unit)}")
    elif not is_guess.all():
        errors = np.array([estimate - low, high - estimate]).clip(0)[:, ~is_guess]
        axes.errorbar(
            estimate[~is_guess], at[~is_guess], xerr=errors, fmt="none", ecolor=ink, capsize=2.5, lw=1
        )
        meanings.insert(0, "lines: 95% intervals")
    labels = [_short(name) for name in table["group"]]
    if columns:
        values = results.values(columns)
        labels = [f"{label} · {_short(values[index])}" for label, index in zip(labels, part, strict=True)]
    axes.set(xlabel=f"{'% of the items' if columns else 'Items'} ({'; '.join(meanings)})", xlim=(0, None))
    return _listed(axes, at, labels, 0.2 if columns else 0.34)


def _replicates(axes: "Axes", question: Question, shares: pd.DataFrame, at: Any, ink: str) -> None:
    """Draw each replicate's `shares` on its bars. `at` has the bars' places, as (subgroups, groups)."""
    part = pd.factorize(shares.index.droplevel(question.units[len(question.columns) :]))[0]
    siblings = pd.Series(part).groupby(part)
    offsets = 0.56 * ((siblings.cumcount() + 0.5) / siblings.transform("size") - 0.5).to_numpy()
    size = float(np.clip(60 / np.sqrt(siblings.size().max()), 2, 16))
    dots = axes.scatter(
        shares.to_numpy(), at[part] + offsets[:, None], size, ink, linewidths=0, alpha=0.8, zorder=3
    )
    dots.set(rasterized=shares.size > MAX_VECTOR_DOTS, clip_on=False, in_layout=False)


def _spread(axes: "Axes", question: Question, table: pd.DataFrame) -> float:
    """Too many subgroups for bars are each a dot, in the row of each group."""
    group = np.arange(len(table)) % len(question.results.names)
    at = group + np.random.default_rng(0).uniform(-0.3, 0.3, len(table))
    colours, size = np.array(colours_of(question.results))[group], float(np.clip(9000 / len(table), 2, 14))
    dots = axes.scatter(100 * table["estimate"] / table["items"], at, size, colours, linewidths=0, alpha=0.7)
    dots.set_rasterized(len(table) > MAX_VECTOR_DOTS)
    basis = "; unchecked guesses" if (table["basis"] == UNCHECKED).all() else ""
    axes.set_xlabel(f"% of the items (dots: each {' and '.join(map(_short, question.columns))}{basis})")
    return _listed(axes, range(group.max() + 1), [_short(name) for name in question.results.names], 0.45)


def _difference(axes: "Axes", question: Question, ink: str) -> float:
    found, names = question.comparison, question.results.names
    assert found is not None, "the chart is offered only for a comparison"
    table, is_several = found.table, len(found.others) > 1
    gap, low, high = (100 * table[column] for column in ("difference", "low", "high"))
    other, group = np.divmod(np.arange(len(table)), len(names))
    at = group * (len(found.others) + 0.7 * is_several) + other
    axes.axvline(0, color=NEUTRAL, lw=1)
    axes.errorbar(gap, at, xerr=[gap - low, high - gap], fmt="none", ecolor=ink, capsize=2.5, lw=1)
    axes.scatter(gap, at, 45, np.array(colours_of(question.results))[group], zorder=3)
    first = "" if is_several else f" in {_short(found.others[0])}"
    source = f"from each {_short(question.unit)}" if question.unit else "for these items only"
    meaning = f"\n(lines: 95% intervals, {source})" if low.notna().any() else ""
    axes.set_xlabel(f"Share{first} less share in {_short(found.control)}, in percentage points{meaning}")
    labels = [
        _short(name) + is_several * f" · {_short(value)}"
        for name, value in table[["group", "value"]].to_numpy()
    ]
    return _listed(axes, at, labels, 0.2 if is_several else 0.34) + 0.15


def _crosstab(axes: "Axes", question: Question, ink: str) -> float:
    """Each cell has its count over its interval. Unchecked guesses are grey, and have none."""
    table, names = question.crosstab, question.results.names
    others, basis = [_short(name) for name in table["other"].unique()], table.attrs["basis"]
    estimate, low, high = (
        table[each].to_numpy().reshape(len(names), -1) for each in ("estimate", "low", "high")
    )
    is_guess, size = basis in (UNCHECKED, BORROWED), min(10, 76 / len(others))
    tint = np.broadcast_to((0.6, 0.63, 0.67) if is_guess else (0.27, 0.47, 0.67), (*estimate.shape, 3))
    edges = (np.arange(count + 1) - 0.5 for count in estimate.shape[::-1])
    axes.pcolormesh(*edges, np.dstack([tint, 0.05 + 0.6 * np.sqrt(estimate / max(estimate.max(), 1))]))
    has_ranges = not is_guess and basis != LABELLED
    for (row, column), count in np.ndenumerate(estimate):
        centred: dict[str, Any] = {"ha": "center", "va": "center"}
        axes.text(
            column,
            row - 0.15 * has_ranges,
            f"{count:,}" + "?" * is_guess,
            size=size,
            **centred,
        )
        if has_ranges:
            ends = f"{low[row, column]:,}\N{EN DASH}{high[row, column]:,}"
            axes.text(column, row + 0.2, ends, size=0.8 * size, **centred)
    slant: dict[str, Any] = (
        {"rotation": 35, "ha": "right"} if max(map(len, others)) * len(others) > 65 else {}
    )
    axes.set_xticks(range(len(others)), others, **slant)
    axes.tick_params(axis="x", length=0)
    meaning = "unchecked guesses" if is_guess else "items, with 95% intervals" if has_ranges else "items"
    axes.set(
        xlabel=f"{_short(question.across)} ({meaning})", ylabel=_short(question.results.now.question.name)
    )
    axes.spines[:].set_visible(False)
    return _listed(axes, range(len(names)), [_short(name) for name in names], 0.42) + (0.6 if slant else 0)


def _grade(axes: "Axes", question: Question, ink: str) -> float:
    """A mean of unchecked guesses is hollow. Dots for replicates replace the intervals."""
    results, columns = question.results, question.columns
    table, grades = results.mean_grade(columns).head(MAX_BARS), results.now.grades
    at, is_guess = np.arange(len(table)), table["basis"].isin([UNCHECKED, BORROWED]).to_numpy()
    meanings = ["hollow: unchecked guesses"] if is_guess.any() else []
    if columns and question.units != columns and len(table) < MAX_BARS:
        each = results.mean_grade(question.units)[["mean"]].set_axis(results.shares(question.units).index)
        _replicates(axes, question, each, at[:, None], ink)
        meanings.insert(0, f"small dots: each {_short(question.unit)}")
    elif not is_guess.all():
        axes.hlines(at[~is_guess], table["low"][~is_guess], table["high"][~is_guess], ink, lw=1)
        meanings.insert(0, "lines: 95% intervals")
    fills = np.where(is_guess, "none", CATEGORIES[0]).tolist()
    axes.scatter(table["mean"], at, 60, fills, edgecolors=CATEGORIES[0], zorder=2.5)
    axes.set_xticks(list(grades.values()), [_short(name) for name in grades])
    lowest, highest = min(grades.values()), max(grades.values())
    room = 0.03 * (highest - lowest)
    axes.set(xlabel=f"Mean grade ({'; '.join(meanings)})", xlim=(lowest - room, highest + room))
    return _listed(axes, at, [_short(value) for value in results.values(columns)[:MAX_BARS]], 0.34)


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
    by = question.by if len(question.results.values(question.by)) <= MAX_BARS else None
    by = None if by in question.results.questions_in(by) else by
    table = question.results.order(by)
    assert table is not None, "the chart is offered only for an order"
    parts, lines = table.groupby("part", observed=True)["place"], []
    for index, (_, places) in enumerate(parts):
        shares = np.histogram(places.clip(0, 1), 20, (0, 1))[0] / len(places) * 100
        colour = CATEGORIES[index % len(CATEGORIES)]
        lines.append(axes.stairs(shares, np.linspace(0, 1, 21), color=colour, lw=1.6, fill=not by))
    if by:
        axes.legend(lines[:MAX_LEGEND], [_short(name) for name, _ in parts][:MAX_LEGEND], title=_short(by))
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
        results.known.truth[results.shown].notna(),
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
    "crosstab": _crosstab,
    "grade": _grade,
    "difference": _difference,
    "order": _order,
    "confusion": _confusion,
    "map": _map,
}
