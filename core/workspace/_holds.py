"""Deals the items of a queue to the people who are labelling, so that no two of them get the same."""

import json
import time
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass

from .database import Database

HOLD_SECONDS = 45.0  # an open gallery renews its hold well within this
SCREENS = 3  # that are held ahead; in the check, more would leave gaps in the sample when someone stops


@dataclass(frozen=True)
class Holder:
    """A person in the gallery of the map `key`. People share items out only within one `pool` of queues."""

    key: str
    person: str
    pool: str


@dataclass(frozen=True)
class Deal:
    """The items for one person, and the other people who are labelling just now."""

    items: list[str]
    others: list[str]


def deal(
    database: Database, holder: Holder, queue: Iterable[str], screen: Sequence[str], size: int, count: int
) -> Deal:
    """Give the `holder` the first `count` items of `queue` that nobody else holds, and hold them.

    `screen` is what they are looking at; if that is nothing, the first `size` items will be. What is on
    someone else's screen is never dealt. What they have only fetched ahead is dealt last, from its far end.
    """
    with database.transaction() as connection:
        connection.execute("DELETE FROM holds WHERE renewed < ?", [time.time() - HOLD_SECONDS])
        query = "SELECT person, pool, screen, ahead FROM holds WHERE exploration = ? AND person != ?"
        holds = connection.execute(query, [holder.key, holder.person]).fetchall()
        rivals = [hold for hold in holds if hold["pool"] == holder.pool]
        shown, ahead = (
            {item for hold in rivals for item in json.loads(hold[part])} for part in ("screen", "ahead")
        )
        free, spare = list[str](), list[str]()
        for item in queue:
            if len(free) == count:
                break
            if item not in shown:
                (spare if item in ahead else free).append(item)
        items = [*free, *reversed(spare)][:count]
        held = (screen, items[: SCREENS * size]) if screen else (items[:size], items[size : SCREENS * size])
        connection.execute(
            "INSERT OR REPLACE INTO holds VALUES (?, ?, ?, ?, ?, ?)",
            [*astuple(holder), *map(json.dumps, held), time.time()],
        )
    return Deal(items, [hold["person"] for hold in holds])
