"""Guest links. Each leads to one map: to a copy of it for each guest, or into the team's own."""

import hashlib
import secrets
import time
from dataclasses import dataclass
from sqlite3 import Connection, Row
from typing import get_args

from ..errors import InputError
from ..names import unique
from ..wording import listed
from . import entries
from .catalogue import Workspace
from .entries import keys_of
from .garbage_collection import DROP_IDLE_COPIES
from .guests import Guest, LinkKind, NotFoundError, Pass, team_only

MAX_GUESTS = 500  # for one link


@dataclass(frozen=True)
class Link:
    token: str
    label: str  # whom it is for
    created: float
    guests: int  # how many have followed it
    kind: LinkKind = "copy"
    page: str = ""  # where it opens: a question's key, and any page of it; empty for a copy


class Sharing:
    """A workspace's guest links. A guest is known by an id that the server keeps in their cookie."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._database = workspace, workspace.database

    def links(self, key: str) -> list[Link]:
        """Those to the exploration `key`, the newest first."""
        team_only()
        query = (
            "SELECT token, label, created, (SELECT count(*) FROM guests WHERE link = token)"
            " + (SELECT count(*) FROM visitors WHERE link = token), kind, page"
            " FROM links WHERE exploration = ? ORDER BY created DESC"
        )
        return [Link(*row) for row in self._database.read(query, self._workspace.entry(key).map_key)]

    def invite(self, key: str, label: str = "", kind: LinkKind = "copy", page: str = "") -> str:
        """Make a link to the exploration `key`, and return its token. `label` says whom it is for.

        The `kind` is "copy" for a copy of their own, "look" to look at the team's map, or "label" to label in
        it under the link's name. `page` is where the link opens, such as "results".
        """
        team_only()
        if kind not in get_args(LinkKind):
            raise InputError(f"There is no kind of link called {kind!r}. Use {listed(get_args(LinkKind))}.")
        token, label = secrets.token_urlsafe(24), entries.checked_name(label.strip() or "Guest")
        history = self._workspace.history(self._workspace.entry(key))
        signed = {step.by for step in history.steps()}  # this also readies old steps to be shared by copies
        if kind == "label":  # two people under one name would count as one
            (label,) = unique(
                [label], taken=signed | {each.label for each in self.links(key) if each.kind == kind}
            )
        statement = (
            "INSERT INTO links (token, exploration, label, created, kind, page) VALUES (?, ?, ?, ?, ?, ?)"
        )
        self._database.write(
            statement,
            token,
            self._workspace.entry(key).map_key,
            label,
            time.time(),
            kind,
            "" if kind == "copy" else f"{key}/{page}".rstrip("/"),
        )
        return token

    def revoke(self, token: str) -> None:
        """Shuts out all who came by this link. What they taught stays with the team."""
        team_only()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM links WHERE token = ?", [token])
            connection.execute(DROP_IDLE_COPIES)

    def admit(self, token: str, guest: str) -> str:
        """Return the key of the map that the link gives this guest. A copy is made on their first visit."""
        with self._database.transaction() as connection:
            link = connection.execute(
                "SELECT key, name, token, label, links.kind FROM links JOIN explorations ON key = exploration"
                " WHERE token = ? AND deleted IS NULL",
                [token],
            ).fetchone()
            if link is None:
                raise NotFoundError("This link has been revoked, or is incomplete. Ask for a new one.")
            if link["kind"] == "copy":
                return _copy_for(connection, link, guest)
            query = "SELECT count(*) FROM visitors WHERE link = ? AND guest != ?"
            _check_room(connection.execute(query, [token, guest]).fetchone()[0])
            connection.execute(
                "INSERT OR REPLACE INTO visitors VALUES (?, ?, ?)", [token, guest, time.time()]
            )
        return link["key"]

    def page(self, token: str) -> str:
        """Return where a link opens, as `Link.page` has it. A deleted question gives way to the map."""
        for page, map_key in self._database.read(
            "SELECT page, exploration FROM links WHERE token = ?", token
        ):
            key = page.partition("/")[0]
            return (
                page
                if not key or key in keys_of(self._database, map_key).values()
                else map_key + page[len(key) :]
            )
        return ""

    def guest(self, guest: str) -> Guest | None:
        """Return the guest with this id and the maps that they may reach; None once they have no link.

        Of two links to one map, the one that they followed last holds.
        """
        query = (
            "SELECT own, kind, label, token FROM links JOIN ("
            " SELECT exploration AS own, link, 0 AS came FROM guests WHERE guest = ?1 UNION ALL"
            " SELECT exploration, link, came FROM visitors JOIN links ON token = link WHERE guest = ?1"
            ") ON token = link WHERE NOT EXISTS ("
            " SELECT 1 FROM explorations WHERE key IN (own, links.exploration) AND deleted) ORDER BY came"
        )
        passes = {
            key: Pass(kind, label, "" if kind == "copy" else hashlib.sha256(token.encode()).hexdigest()[:12])
            for key, kind, label, token in self._database.read(query, guest)
        }
        for key in list(passes):
            passes |= dict.fromkeys(keys_of(self._database, key).values(), passes[key])
        return Guest(guest, frozenset(passes), passes) if passes else None

    def copy_for(self, key: str) -> str | None:
        """Return whom the exploration `key` was copied for, if it is a guest's copy."""
        query, map_key = "SELECT label FROM guests WHERE exploration = ?", self._workspace.entry(key).map_key
        return next((label for (label,) in self._database.read(query, map_key)), None)


def _copy_for(connection: Connection, link: Row, guest: str) -> str:
    query = (
        "SELECT guest, exploration FROM guests JOIN explorations ON key = exploration"
        " WHERE link = ? AND deleted IS NULL"
    )
    copies = {row["guest"]: row["exploration"] for row in connection.execute(query, [link["token"]])}
    if guest in copies:
        return copies[guest]
    _check_room(len(copies))
    key = secrets.token_hex(5)
    entries.copy(connection, link["key"], key, link["name"])
    # A first map that has yet to be drawn counts as inherited too.
    connection.execute(
        "INSERT INTO guests (exploration, guest, link, label, inherited)"
        " SELECT :key, :guest, :link, :label, max(count(*), 1) FROM all_steps WHERE exploration = :key",
        {"key": key, "guest": guest, "link": link["token"], "label": link["label"]},
    )
    return key


def _check_room(guests: int) -> None:
    if guests >= MAX_GUESTS:
        raise InputError(f"This link has let in {MAX_GUESTS} guests, its limit. Ask for a new one.")
