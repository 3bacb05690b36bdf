"""Columns from the parts of file and folder names: by the user's pattern, or as a plate imager wrote them."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from ...collection import Collection
from ...errors import InputError
from ...wording import listed

Cells = dict[str, list[str]]  # by column, a cell for each name; "" where it has none

SUFFIX = re.compile(r"(?i)(\.ome)?\.(?!\d+$)([a-z0-9]{2,8}|\*)( \(\d+\))?$")
GUID = re.compile(r"(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# Tried in turn. A hyphen, space or dot also stands inside a part, as in a date or in "0.5 mM".
SEPARATORS = ("_", "_-", "_- ()", "_- ().")
MOST_PARTS = 16
MOST_STARS = 3
EXAMPLE = "{treatment}_{plot}_{leaf}"

WELL = re.compile(
    r"(?:(?<![A-Za-z0-9])|(?<=[Ww]ell))([A-P])(?: - |-|_(?=\d\d_fld))?"
    r"(0?[1-9]|1\d|2[0-4])(?=$|[^A-Za-z0-9]|f\d)"
)
NUMBERED_WELL = re.compile(r"(?<![A-Za-z])r(0[1-9]|1\d|2[0-6])c(\d\d)(?!\d)")
PLACES = {
    "site": re.compile(r"(?i)(?<![a-z])(?:s|f|site|field|fld|fov|pos|position|xy|(?<=--)p)[-_ ]?(\d+)"),
    "time": re.compile(r"(?i)(?<![a-z])(?:t|sk|tp|time|timepoint)[-_ ]?(\d+)"),
}
NEARLY_ALL = 0.9


def names_of(collection: Collection) -> list[str]:
    """Return the text that each item's columns are cut from: its id, without the suffix if it is a file."""
    return [SUFFIX.sub("", item) for item in collection.ids] if collection.is_of_files else collection.ids


class NamePattern:
    """A pattern such as `{treatment}/{plot}_*`, which is laid over the end of each item's path.

    `{name}` is a column, `{}` a part that is passed over, and `*` any text. All else must be as written.
    """

    def __init__(self, text: str) -> None:
        pieces = re.split(r"(\{[^{}]*\}|\*+)", SUFFIX.sub("", text.strip().replace("\\", "/")))
        self._literals, self._fields = pieces[::2], pieces[1::2]
        self._names = [field[1:-1].strip() if field.startswith("{") else "" for field in self._fields]
        self.columns = [name for name in self._names if name]
        if not self.columns or re.search("[{}]", "".join(self._literals)):
            raise InputError(
                f"{text!r} is no pattern of names. Put a column's name in braces for each part: {EXAMPLE}."
            )
        if twice := [name for name, count in Counter(self.columns).items() if count > 1]:
            raise InputError(f"Two parts of the names are called {listed(twice)}. Give each its own name.")
        if len(self._fields) > MOST_PARTS or sum(field[0] == "*" for field in self._fields) > MOST_STARS:
            raise InputError(f"A pattern of names has at most {MOST_PARTS} parts, {MOST_STARS} of them *.")
        self._separators = re.escape("".join({"/", *re.findall(r"[\W_]", "".join(self._literals))}))

    def cut(self, names: Sequence[str]) -> list[tuple[str, ...] | None]:
        """Return each name's cells in the order of `columns`, or None where it does not fit.

        A name with a separator too many, such as `drug_A_P1` among `control_P1`, is cut so that its parts
        look most like those of the others. Where every name has too many, the last part takes the rest.
        """
        depth = "".join(self._literals).count("/") + 1
        ends = ["/".join(name.split("/")[-depth:]) for name in names]
        strict, *wider = (self._expression(wide) for wide in (None, *range(len(self._fields))))
        found = [strict.fullmatch(end) for end in ends]
        usual = {(at, look_of(cell)) for match in found if match for at, cell in enumerate(match.groups())}

        def likeliest(end: str) -> tuple[str, ...] | None:
            ways = {match.groups() for each in wider[0 if usual else -1 :] if (match := each.fullmatch(end))}
            likeness = {way: sum((at, look_of(cell)) in usual for at, cell in enumerate(way)) for way in ways}
            best = [way for way in ways if likeness[way] == max(likeness.values())]
            return best[0] if len(best) == 1 else None

        rows = (match.groups() if match else likeliest(end) for match, end in zip(found, ends, strict=True))
        return [row and tuple(c for c, name in zip(row, self._names, strict=True) if name) for row in rows]

    def _expression(self, wide: int | None) -> re.Pattern[str]:
        """Return the regular expression in which only the field at `wide` may hold separators."""
        source = re.escape(self._literals[0])
        for at, (field, literal) in enumerate(zip(self._fields, self._literals[1:], strict=True)):
            after, is_last = re.escape(literal), at == len(self._fields) - 1
            if field[0] == "*" or (at == wide and (literal or is_last)):
                source += f"([^/]{'*' if field[0] == '*' else '+'}?){after}"
            elif is_last:
                source += f"([^{self._separators}]+){after}"
            elif literal:  # atomic, so that no name can take long to refuse
                source += f"(?>([^{self._separators}]+?){after})"
            else:  # two fields meet where letters turn to digits, as in B03
                source += r"(\d++|[^\W\d_]++)"
        return re.compile(source, re.IGNORECASE)


def look_of(cell: str) -> str:
    """Return the cell with 0 for each of its numbers, so that `P1` and `p12` look alike."""
    return re.sub(r"\d+", "0", cell.casefold())


@dataclass(frozen=True)
class Split:
    """How most of some names fall into parts."""

    separators: list[str]  # before each part, and after the last
    parts: list[list[str]]  # for each part, a cell for each name; "" where the name splits in another way


def split_names(names: Sequence[str]) -> Split:
    """Split the names by as few kinds of separator as give their last component several parts."""
    splits = [_split(names, separators) for separators in SEPARATORS]

    def own_parts(split: Split) -> int:
        return len(split.parts) - "".join(split.separators).count("/")

    return next((split for split in splits if own_parts(split) > 1), splits[0])


def _split(names: Sequence[str], separators: str) -> Split:
    part = re.compile(f"([^/{re.escape(separators)}]+)")
    pieces = [part.split(name) for name in names]
    ((usual, _),) = Counter(tuple(each[::2]) for each in pieces).most_common(1)
    rows = [each[1::2] if tuple(each[::2]) == usual else [""] * (len(usual) - 1) for each in pieces]
    return Split(list(usual), [list(cells) for cells in zip(*rows, strict=True)])


def plate_columns(names: Sequence[str], *, is_instrument: bool, wanted: Container[str] = ()) -> Cells:
    """Return the well, site and time that nearly all of the names hold.

    A photo's `P1` or `s2` may be a plot or a subject. So a well needs two of three signs: an instrument's
    format, a site beside it, and several rows. A site or a time needs the format or a well, and must
    vary unless it is `wanted`.
    """
    if not is_instrument and not any(WELL.search(name) or NUMBERED_WELL.search(name) for name in names[:20]):
        return {}
    names = [GUID.sub("", name) for name in names]
    wells, rests = _wells(names)
    places = {
        column: [str(int(found[-1])) if (found := mark.findall(rest)) else "" for rest in rests]
        for column, mark in PLACES.items()
    }
    places = {column: cells for column, cells in places.items() if _is_full(cells)}
    rows = {ord(well[0]) for well in wells if well}
    has_rows = len(rows) > 2 or (len(rows) == 2 and max(rows) - min(rows) < 7)  # F1 and M1 are animals

    signs = sum([is_instrument, "site" in places, has_rows])
    if wells and signs >= 2:
        places = {"well": wells, **places}
    elif not is_instrument:
        return {}
    return {
        column: cells
        for column, cells in places.items()
        if column == "well" or column in wanted or len(set(cells)) > 1
    }


def _wells(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return each name's well, and the rest of it. Of several candidates, the most varied is the well."""
    found = [[*NUMBERED_WELL.finditer(name)] or [*WELL.finditer(name)] for name in names]
    best, rests = list[str](), list(names)
    for place in range(min(max(map(len, found)), MOST_PARTS)):
        matches = [each[place] if place < len(each) else None for each in found]
        wells = [well_name(match[1], match[2]) if match else "" for match in matches]
        if _is_full(wells) and len(set(wells)) > len(set(best)):
            best = wells
            rests = [
                f"{name[: match.start()]} {name[match.end() :]}" if match else name
                for name, match in zip(names, matches, strict=True)
            ]
    return best, rests


def well_name(row: str, column: str) -> str:
    """Return a well as `B03`, from its row as a letter or a number, and its column; "" if it is none."""
    letter = ascii_uppercase[int(row) - 1 : int(row)] if row.isdecimal() else row.upper()
    return f"{letter}{int(column):02}" if letter.isalpha() and column.isdecimal() else ""


def _is_full(cells: Sequence[str]) -> bool:
    return sum(map(bool, cells)) >= NEARLY_ALL * len(cells)
