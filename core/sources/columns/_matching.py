"""Which rows of a table are about which items: by file name, by folder and file, or by a shared column."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import PurePosixPath
from urllib.parse import unquote

import pandas as pd

from ..tabular.grid import Grid
from ._names import look_of

SAMPLE_ROWS = 2000  # from which the column that names the items is recognised
FOLDER_HEADER = re.compile(r"(?i)path|folder|dir|station|camera|site|deployment|location")
UPLOAD_MARK = re.compile(r"^[0-9a-f]{8}(-|__)")  # which Label Studio puts before a file's name


class Finder:
    """Finds the item that a cell means: by its path, the end of its path, its file name or its stem.

    `places` gives each item's whole path on the disk. With it, a cell's folder is held against the item's;
    None keeps the rules of reading before edition 3.
    """

    def __init__(self, ids: Sequence[str], places: Mapping[str, str] | None = None) -> None:
        self.places = places
        self.exact = set(ids)
        self.paths = {_plain(item): item for item in ids}
        self.endings: dict[str, set[str]] = defaultdict(set)
        for item in ids:
            for ending in _endings(_plain(item)):
                self.endings[ending].add(item)
                self.endings[_without_suffix(ending)].add(item)
            if places is not None:
                self.endings[_as_uploaded(_name(item))].add(item)
        self.has_namesakes = len(set(map(_name, ids))) < len(ids)

    def fit(self, cells: pd.Series) -> int:
        """Score how well a column names the items. File names count double: numbers match stems by chance."""
        sample = list(cells.drop_duplicates().head(SAMPLE_ROWS))
        found = {item: cell for item, cell in zip(self.items(sample), sample, strict=True) if item}
        if self.places is not None:  # another column may tell namesakes apart
            found = {item: cell for cell in sample for item in self._namesakes(cell)} | found
        return sum(2 if PurePosixPath(cell).suffix else 1 for cell in found.values())

    def rows(self, grid: Grid, key: str) -> list[str | None]:
        """Return the id that each row means by its cell under `key` and by any column of folders."""
        cells = grid.cells[key].tolist()
        items = self.items(cells)
        if self.places is None:
            return items
        candidates = [
            {item} if item else self._namesakes(cell) for item, cell in zip(items, cells, strict=True)
        ]
        names_repeat = len(set(cells)) < len(cells)
        own_folders = {part for item in self.exact for part in _folder(item).split("/")} - {""}
        numbered = {look for look in map(look_of, own_folders) if "0" in look and not is_number(look)}
        for header in grid.headers:
            is_called_so = FOLDER_HEADER.search(header)
            # A column of classes may agree with the folders too, but then its names tell no files apart.
            may_lie_above = names_repeat and own_folders.isdisjoint(map(_plain, grid.cells[header].unique()))
            if header == key or not (self.has_namesakes or is_called_so or may_lie_above):
                continue
            folders = grid.cells[header].tolist()
            folders = _spelled_as(own_folders, folders) if is_called_so else folders
            within = self._narrowing(folders)
            # The rows of station S2 are not about the folder S1, even if the table has no others.
            looks = {look_of(each) for each in set(folders) if each} if is_called_so else set()
            is_alike = bool(looks) and looks <= numbered
            if is_alike or _share_placed(folders, candidates, within) >= (0.5 if is_called_so else 0.9):
                candidates = list(map(within, folders, candidates))
        return [next(iter(each)) if len(each) == 1 else None for each in candidates]

    def items(self, cells: list[str]) -> list[str | None]:
        """Return the id that each cell means, or None."""
        found = {cell: self._by_path(cell) for cell in dict.fromkeys(cells)}
        names_repeat = self.places is not None and (
            self.has_namesakes or len(set(map(_name, found))) < len(set(map(_plain, found)))
        )
        rivals = {ending for cell in found if names_repeat for ending in _endings(_folder(cell))}
        for cell, item in found.items() if names_repeat else ():
            if item and _folder(cell) and self._fits_another_better(item, _folder(cell), rivals):
                found[cell] = None
        live = {_folder(cell) for cell, item in found.items() if item}
        # Files get moved and converted, so a bare stem may claim an item that nothing else claims. But where
        # names repeat, as a camera's do, a row in another folder is about another picture.
        claimed, claims = set(found.values()), defaultdict(list)
        for cell in (cell for cell, item in found.items() if item is None and not is_number(cell)):
            item, folder = self._only(_without_suffix(_name(unquote(cell)))), _folder(cell)
            is_doubtful = item and names_repeat and folder and (folder in live or _name(cell) == _name(item))
            claims[None if item and is_doubtful and not self._lies_in(item, folder, rivals) else item].append(
                cell
            )
        found |= {by[0]: item for item, by in claims.items() if len(by) == 1 and item not in claimed}
        if names_repeat:
            found = self._without_ties(found)
        return [found[cell] for cell in cells]

    def _without_ties(self, found: dict[str, str | None]) -> dict[str, str | None]:
        """Where paths in different folders claim one item, and it lies in none of them, drop them all."""
        folders = defaultdict(set)
        for cell, item in found.items():
            folders[item].add(_folder(cell))
        return {
            cell: item
            if item and (len(folders[item]) == 1 or self._lies_in(item, _folder(cell), set()))
            else None
            for cell, item in found.items()
        }

    def _by_path(self, cell: str) -> str | None:
        if cell in self.exact:
            return cell
        spellings = [_plain(cell)]
        if self.places is not None:  # an address, with the file as its query or with a signature after it
            address = re.sub(r"^.*\?d=|\?.*$", "", cell)
            spellings.append(_plain(unquote(address)))
            if UPLOAD_MARK.match(name := _name(spellings[-1])):
                spellings.append(UPLOAD_MARK.sub("", name))
        for path in dict.fromkeys(spellings):
            longer = (self.paths[ending] for ending in _endings(path) if ending in self.paths)
            if item := self._only(path) or next(longer, None):
                return item
        return None

    def _only(self, ending: str) -> str | None:
        matches = self.endings.get(ending, set())
        return next(iter(matches)) if len(matches) == 1 else None

    def _namesakes(self, cell: str) -> set[str]:
        return set() if is_number(cell) else self.endings.get(_plain(cell), set())

    @cached_property
    def _by_folder(self) -> dict[str, list[str]]:
        """The items by the whole path of their folder."""
        items = defaultdict(list)
        for item in self.exact:
            items[self._place(item).rpartition("/")[0]].append(item)
        return items

    def _narrowing(self, folders: list[str]) -> Callable[[str, set[str]], set[str]]:
        """Return a function from one of a column's `folders` and some items to those of them in it.

        Failing those, it gives the items below the folder. A blank means the top folder.
        """
        parts = {part for place in self._by_folder for part in place.split("/")}
        plain = {cell: _plain(cell).strip("/") for cell in set(folders)}
        rivals = {ending for folder in plain.values() for ending in _endings(folder)}

        @cache
        def held_by(folder: str) -> tuple[set[str], set[str]]:
            inside, below = set[str](), set[str]()
            for place, items in self._by_folder.items() if folder.rpartition("/")[2] in parts else ():
                inside.update(items if self._lies_in(items[0], folder, rivals) else ())
                below.update(items if f"/{folder}/" in f"{place}/" else ())
            return inside, below

        def within(cell: str, items: set[str]) -> set[str]:
            if plain[cell] in ("", "."):
                return {item for item in items if "/" not in item} or (items if len(items) == 1 else set())
            inside, below = held_by(plain[cell])
            return items & inside or items & below

        return within

    def _lies_in(self, item: str, folder: str, rivals: set[str]) -> bool:
        """Return whether the path `folder`, perhaps from another computer, ends as the item's folder does."""
        place = self._place(item).rpartition("/")[0]
        own = _folder(item) or _name(place)
        fits = bool(own) and (place.endswith(f"/{folder}") or f"/{folder}".endswith(f"/{own}"))
        return fits and not self._fits_another_better(item, folder, rivals)

    def _fits_another_better(self, item: str, folder: str, rivals: set[str]) -> bool:
        """Return whether more of the item's path is among `rivals`, the ends of all the table's folders."""
        endings = _endings(self._place(item).rpartition("/")[0])
        longest = next((ending for ending in endings if ending and ending in rivals), None)
        return longest is not None and not f"/{folder}".endswith(f"/{longest}")

    def _place(self, item: str) -> str:
        return "/" + _plain((self.places or {}).get(item, item))


def _spelled_as(folders: set[str], cells: list[str]) -> list[str]:
    """Return the cells with each as its folder is spelled, where `3` or `cam 3` can only be `Cam03`."""
    by_key = defaultdict(set)
    for folder in folders:
        for key in (key_of(folder), re.sub(r"^[^\W\d_]+(?=\d+$)", "", key_of(folder))):
            by_key[key].add(folder)
    found = {cell: by_key[key_of(cell)] for cell in set(cells) if _plain(cell) not in folders}
    return [next(iter(found[cell])) if len(found.get(cell, ())) == 1 else cell for cell in cells]


def _share_placed(
    folders: list[str], candidates: list[set[str]], within: Callable[[str, set[str]], set[str]]
) -> float:
    """Return the share of the file names that some row places in a folder that has such a file.

    Where some names repeat, only those count.
    """
    by_file = defaultdict(list)
    for folder, items in zip(folders, candidates, strict=True):
        if items:
            by_file[next(iter(items)).rpartition("/")[2]].append((folder, items))
    telling = [rows for rows in by_file.values() if len(rows[0][1]) > 1 or len(rows) > 1] or [
        *by_file.values()
    ]
    sample = telling[:: len(telling) // 100 + 1]
    placed = sum(any(folder and within(folder, items) for folder, items in rows) for rows in sample)
    return placed / max(len(sample), 1)


def shared_columns(
    grid: Grid,
    known: Mapping[str, Sequence[str]],
    unnamed: Sequence[Sequence[str]],
    wanted: str | None = None,
) -> dict[str, list[str]]:
    """Return the table's columns that say which row an item has, each with the items' own values of it.

    Args:
        grid: The table, as text.
        known: The items' columns, by name.
        unnamed: The parts of their names. Bare numbers never match those, since any numbers would.
        wanted: The column that the user chose, if they did.

    The first is the column with the most values in common. Another joins it where the rows need it to
    differ, or where the items have all of its values and more, as when the table is of one plate of several.
    """
    own = [(name.casefold(), list(map(key_of, cells))) for name, cells in known.items()]
    own += [("", list(map(key_of, cells))) for cells in unnamed]
    counted = [(name, cells, Counter(filter(None, cells))) for name, cells in own]
    pairs = []
    for header in grid.headers:
        theirs, best = set(map(key_of, grid.cells[header].unique())) - {""}, None
        word = re.split(r"[\W_]", header.casefold().removeprefix("metadata_"))[0]
        for name, cells, counts in counted:
            is_namesake = name == header.casefold()
            if (
                word
                and all(map(is_number, theirs))
                and not counts.keys().isdisjoint(word + n for n in theirs)
            ):
                cells = [cell.removeprefix(word) for cell in cells]  # the folder plate2 is the Plate 2
                counts, is_namesake = Counter(filter(None, cells)), True
            common = theirs & counts.keys()
            is_telling = not all(map(is_number, common)) and (
                2 * len(common) >= len(theirs) or 2 * sum(map(counts.__getitem__, common)) >= len(cells)
            )
            rank = (header == wanted, len(common), is_namesake)
            if common and (is_namesake or is_telling or header == wanted) and (not best or rank > best[0]):
                best = (rank, header, cells, theirs < counts.keys())
        if best:
            pairs.append(best)
    keys: dict[str, list[str]] = {}
    for _, header, cells, is_part in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if not keys or (cells not in keys.values() and (is_part or has_repeats(grid, list(keys)))):
            keys[header] = cells
    return keys if wanted is None or wanted in keys else {}


def has_repeats(grid: Grid, headers: list[str]) -> bool:
    """Return whether two different rows have the same values under these headers."""
    keys = grid.cells.drop_duplicates()[headers].map(key_of)
    return bool(keys[(keys != "").all(axis="columns")].duplicated().any())


def key_of(cell: str) -> str:
    """Return the cell as it is compared: `B2`, `b02` and `B - 02` are one well, and `7.0` is plot `007`."""
    plain = unicodedata.normalize("NFC", cell).strip().casefold()
    found = re.fullmatch(r"(?:([^\W\d_]+)[-_ ]*)?0*(\d+)(?:\.0+)?", plain)
    return (found[1] or "") + found[2] if found else plain


def is_number(cell: str) -> bool:
    """Return whether the cell holds nothing but digits and dots."""
    return cell.replace(".", "").isdigit()


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path).replace("\\", "/").removeprefix("./").casefold()


def _name(path: str) -> str:
    return _plain(path).rpartition("/")[2]


def _folder(path: str) -> str:
    return _plain(path).rpartition("/")[0]


def _as_uploaded(name: str) -> str:
    """Return a file's name as a web tool stores it."""
    return re.sub(r"[^-\w.]", "", name.replace(" ", "_"))


def _endings(path: str) -> list[str]:
    """Return each end of a path: `a/b/c` gives `a/b/c`, `b/c` and `c`."""
    parts = path.split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _without_suffix(path: str) -> str:
    return path.removesuffix(PurePosixPath(path).suffix)
