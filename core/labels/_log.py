"""The entries of one map's label log, and the labels as they stood at any position in it."""

from collections.abc import Iterable, Iterator, Sequence
from threading import RLock

import pandas as pd
from cachetools import LRUCache

from ..review.records import Records
from ._entries import Defined, Dissolved, Drawn, Entry, Joined, Renamed, Said, Undone
from ._ledger import Ledger

REMEMBERED = 4  # positions: enough for a first, a before and an after


class Log:
    """Threads may share one. A position is a number of entries, counted from the start."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.of_step: dict[int, list[Entry]] = {}  # the entries that undoing each step would take back
        self._undos: list[tuple[int, Undone]] = []
        self._latest = Ledger(())
        self._readings: LRUCache[int, tuple[dict[str, str], Records]] = LRUCache(REMEMBERED)
        self._lock = RLock()

    def __len__(self) -> int:
        return len(self.entries)

    def extend(self, entries: Iterable[Entry], start: int) -> None:
        """Add the `entries` that follow position `start`, less any that another thread has added."""
        with self._lock:
            for entry in list(entries)[len(self) - start :]:
                if isinstance(entry, Undone):
                    self._undos.append((len(self), entry))
                if entry.step is not None and not isinstance(entry, Defined | Drawn):
                    self.of_step.setdefault(entry.step, []).append(entry)
                self.entries.append(entry)

    def followed_by(self, entries: Sequence[Entry]) -> "Log":
        """Return the log as it would be with more `entries`, and leave this one as it is."""
        if not entries:
            return self
        longer = Log()
        longer.extend([*self.entries, *entries], 0)
        return longer

    def undone(self, position: int | None = None) -> dict[int, int]:
        """Return the steps that were undone at `position`, each with the position of its undoing."""
        found: dict[int, int] = {}
        for at, entry in self._undos:
            if position is None or at < position:
                found.update(dict.fromkeys(entry.undone, at))
                for step in entry.redone:
                    found.pop(step, None)
        return found

    def ledger(self) -> Ledger:
        """Return the account of the whole log. It is read in place, so it is for whoever writes next."""
        with self._lock:
            if self._undos and self._undos[-1][0] >= self._latest.position:
                self._latest = Ledger(self.undone())
            return self._read(self._latest, len(self))

    def at(self, position: int) -> tuple[dict[str, str], Records]:
        """Return the given labels by item, and their records, as they stood at `position`."""
        with self._lock:
            if position not in self._readings:
                is_latest = position == len(self)
                ledger = self.ledger() if is_latest else self._read(Ledger(self.undone(position)), position)
                self._readings[position] = ledger.reading()
            return self._readings[position]

    def names_changed_since(self, position: int) -> bool:
        """Return whether any group may have been called otherwise at `position`."""
        changes = Renamed | Joined | Dissolved | Undone
        return any(isinstance(entry, changes) for entry in self.entries[position:])

    def left_behind(self) -> list[Said]:
        """Return what was said in steps that were left on a branch, the earliest first."""
        branches = {at for at, entry in self._undos if entry.is_branch}
        steps = sorted(step for step, at in self.undone().items() if at in branches)
        return list(self.said_in(steps))

    def table(self) -> pd.DataFrame:
        """Return a row for each thing said of each item. See `Exploration.label_log`."""
        with self._lock:
            ledger = self.ledger()
            names = {group: ledger.name(group) for group in ledger.groups}
            rows = [
                (item, names.get(group), by or None, how, time)
                for entry in self.entries
                for labels, by, how, time in self._rows_of(entry)
                for item, group in labels.items()
            ]
        table = pd.DataFrame(rows, columns=["id", "group", "by", "how", "time"])
        return table.assign(time=pd.to_datetime(table["time"], unit="s", utc=True).dt.floor("ms"))

    def _rows_of(self, entry: Entry) -> Iterator[tuple[dict[str, str], str, str, float]]:
        if isinstance(entry, Said):
            yield entry.labels, entry.by, entry.how, entry.time
        elif isinstance(entry, Undone):
            for said in self.said_in(entry.undone):
                yield dict.fromkeys(said.labels, ""), entry.by, "undone", entry.time
            for said in self.said_in(entry.redone):
                yield said.labels, said.by, "redone", entry.time

    def said_in(self, steps: Iterable[int]) -> Iterator[Said]:
        """Yield the entries of these `steps` that label or check items."""
        return (entry for step in steps for entry in self.of_step.get(step, ()) if isinstance(entry, Said))

    def _read(self, ledger: Ledger, position: int) -> Ledger:
        for entry in self.entries[ledger.position : position]:
            ledger.read(entry)
        return ledger
