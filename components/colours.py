"""Which colour each item gets."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from plotly.colors import find_intermediate_color, hex_to_rgb, label_rgb, sample_colorscale, unlabel_rgb

from ..core.arrays import Rows
from ..core.review.filters import QUESTION, labels_in, other_questions
from ..core.snapshot import SURE, Snapshot
from ..core.wording import as_text

# Paul Tol's colour-blind-safe schemes, without orange: that is the foreground's.
CATEGORIES = (
    "#4477aa",
    "#aa3377",
    "#228833",
    "#ccbb44",
    "#66ccee",
    "#ee6677",
    "#7766cc",
    "#44aa99",
    "#997700",
    "#bb88bb",
)
RAMP = tuple(sample_colorscale("Viridis", 32))
SAMPLED = 2000  # cells from which a column is judged
PALENESS = 0.45  # of another question's guesses: the share of white in their colours
NEUTRAL = "#98a1ab"
NO_COLOUR, BY_GROUP, BY_COLUMN = "none", "group", "column:"


@dataclass(frozen=True, eq=False)
class Colouring:
    title: str
    palette: tuple[str, ...]
    index: Rows  # into `palette`, for each item
    names: tuple[str, ...] = ()  # of the categories, in the palette's order
    extent: tuple[float, float] | None = None  # of a number column
    is_dates: bool = False  # whether those numbers are days since 1970
    labels: pd.Series | None = None  # known classes, against which the map can be scored

    @property
    def ends(self) -> list[str] | None:
        """The `extent`, as a legend writes it."""
        if self.extent is None:
            return None
        return [str(np.datetime64(int(end), "D")) if self.is_dates else f"{end:,.6g}" for end in self.extent]


def colour_options(snapshot: Snapshot) -> tuple[list[dict[str, str]], str]:
    """The choices, and the one to start with."""
    collection = snapshot.collection
    options = {NO_COLOUR: "Nothing", BY_GROUP: "My groups"}
    options |= {f"{BY_COLUMN}{name}{QUESTION}": name + QUESTION for name in other_questions(snapshot)}
    options |= {
        f"{BY_COLUMN}{column}": str(column)
        for column, cells in collection.metadata.items()
        if _can_colour(cells)
    }
    folder = f"{BY_COLUMN}folder"
    start = folder if folder in options and collection.metadata["folder"].nunique() > 1 else NO_COLOUR
    start = BY_GROUP if snapshot.state.groups else start
    return [{"value": value, "label": label} for value, label in options.items()], start


def colouring(snapshot: Snapshot, choice: str) -> Colouring | None:
    column = choice.removeprefix(BY_COLUMN)
    if choice == BY_GROUP and snapshot.state.groups:
        groups = snapshot.labels
        sure = groups["group"].where(groups["confidence"] >= SURE)
        named = {*snapshot.members, *snapshot.state.records.checks.values()}
        colours = {name: colour for name, colour in all_colours(snapshot).items() if name in named}
        return _by_category("Group", sure, colours, "not sure")
    if not choice.startswith(BY_COLUMN):
        return None
    if column not in snapshot.collection.metadata:
        other = other_questions(snapshot).get(column.removesuffix(QUESTION))
        return _by_question(other, labels_in(other, snapshot)) if other else None
    cells = snapshot.collection.metadata[column]
    if pd.api.types.is_numeric_dtype(cells) and cells.nunique() > len(CATEGORIES):
        return _by_number(column, cells.astype(float))
    if cells.nunique() > len(CATEGORIES) and (days := _days(cells)) is not None:
        return replace(_by_number(column, days), is_dates=True)
    labels = as_text(cells)
    commonest = set(labels.value_counts().index[: len(CATEGORIES)])
    names = [
        name for name in labels[cells.dropna().sort_values(key=_sortable).index].unique() if name in commonest
    ]
    rest = "other" if labels.nunique() > len(names) else "blank"
    return _by_category(column, labels, dict(zip(names, CATEGORIES, strict=False)), rest, labels)


class_labels = as_text  # its name in the first release


def group_colours(snapshot: Snapshot) -> dict[str, str]:
    """Return the colour of each group that has members, in the order of their keys."""
    return {name: colour for name, colour in all_colours(snapshot).items() if name in snapshot.members}


def all_colours(snapshot: Snapshot) -> dict[str, str]:
    """Return the colour of every group on offer. It follows the group's key, or its grade on a scale."""
    colours = {name: CATEGORIES[key % len(CATEGORIES)] for name, key in snapshot.keys.items()}
    if grades := list(snapshot.grades):
        # The ramp's ends are too dark for one theme and too pale for the other.
        places = np.linspace(0.92, 0.18, len(grades)) * (len(RAMP) - 1)
        colours = dict.fromkeys(colours, CATEGORIES[5]) | {
            name: _as_hex(RAMP[round(place)]) for name, place in zip(grades, places, strict=True)
        }
    return colours


def _by_question(other: Snapshot, labels: pd.DataFrame) -> Colouring:
    """Colour by another question's groups. Its guesses are paler than what people said."""
    colours, palette = all_colours(other), dict[str, str]()
    is_guess = labels["source"] == "guessed"
    cells = labels["group"].mask(is_guess, labels["group"] + ", guessed").where(labels["confidence"] >= SURE)
    for name, colour in colours.items():
        pale = find_intermediate_color(hex_to_rgb(colour), (255, 255, 255), PALENESS)
        palette |= {name: colour, f"{name}, guessed": _as_hex(label_rgb(pale))}
    present = set(cells.dropna())
    shown = {name: colour for name, colour in palette.items() if name in present}
    return _by_category(other.question.name, cells, shown, "not sure")


def _as_hex(colour: str) -> str:
    return "#" + "".join(f"{round(part):02x}" for part in unlabel_rgb(colour))


def _can_colour(cells: pd.Series) -> bool:
    """Not names, addresses and the like, where nearly every item would be "other"."""
    if pd.api.types.is_numeric_dtype(cells):
        return True
    some = as_text(cells.head(SAMPLED)).dropna()
    return some.nunique() <= max(len(CATEGORIES), 0.7 * len(some)) or _days(some) is not None


def _days(cells: pd.Series) -> pd.Series | None:
    """Only dates that start with the year, since 01/02/2024 has two readings."""
    dates = pd.to_datetime(cells.astype(str), errors="coerce", format="ISO8601", utc=True)
    if dates.count() < 0.9 * as_text(cells).count():
        return None
    return (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)


def _sortable(cells: pd.Series) -> pd.Series:
    return cells if pd.api.types.is_numeric_dtype(cells) else cells.astype(str).str.casefold()


def _by_category(
    title: str, cells: pd.Series, colours: dict[str, str], rest: str, labels: pd.Series | None = None
) -> Colouring:
    index = pd.Index(list(colours), dtype=object).get_indexer(cells)
    index[index < 0] = len(colours)
    return Colouring(title, (*colours.values(), NEUTRAL), index, (*colours, rest), labels=labels)


def _by_number(title: str, values: pd.Series) -> Colouring:
    low, high = values.quantile([0.02, 0.98], interpolation="nearest")  # an outlier would take the whole ramp
    low, high = (low, high) if high > low else (values.min(), values.max())
    steps = ((values.clip(low, high) - low) / (high - low) * (len(RAMP) - 1)).round().fillna(len(RAMP))
    return Colouring(title, (*RAMP, NEUTRAL), steps.to_numpy(np.intp), extent=(low, high))
