"""Guest links. Whoever follows one is given a copy of the exploration, which is all that they can reach."""

import secrets
import time
from dataclasses import dataclass

from ..errors import InputError
from . import entries
from .catalogue import Workspace
from .garbage_collection import DROP_IDLE_COPIES
from .guests import Guest, NotFoundError, team_only

MAX_GUESTS = 500  # for one link


@dataclass(frozen=True)
class Link:
    token: str
    label: str  # whom it is for
    created: float
    guests: int  # how many have followed it


class Sharing:
    """A workspace's guest links. A guest is known by an id that the server keeps in their cookie."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._database = workspace, workspace.database

    def links(self, key: str) -> list[Link]:
        """Those to the exploration `key`, the newest first."""
        team_only()
        query = (
            "SELECT token, label, created, (SELECT count(*) FROM guests WHERE link = token)"
            " FROM links WHERE exploration = ? ORDER BY created DESC"
        )
        return [Link(*row) for row in self._database.read(query, self._workspace.entry(key).key)]

    def invite(self, key: str, label: str = "") -> str:
        """Makes a link to the exploration `key`, and gives its token. `label` says whom it is for."""
        team_only()
        token, label = secrets.token_urlsafe(24), entries.checked_name(label.strip() or "Guest")
        statement = "INSERT INTO links (token, exploration, label, created) VALUES (?, ?, ?, ?)"
        self._database.write(statement, token, self._workspace.entry(key).key, label, time.time())
        return token

    def revoke(self, token: str) -> None:
        """Shuts out all who came by this link. What they taught stays with the team."""
        team_only()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM links WHERE token = ?", [token])
            connection.execute(DROP_IDLE_COPIES)

    def admit(self, token: str, guest: str) -> str:
        """The key of this guest's copy, which is made on their first visit."""
        with self._database.transaction() as connection:
            link = connection.execute(
                "SELECT key, name, label FROM links JOIN explorations ON key = exploration"
                " WHERE token = ? AND deleted IS NULL",
                [token],
            ).fetchone()
            if link is None:
                raise NotFoundError("This link has been revoked, or is incomplete. Ask for a new one.")
            query = (
                "SELECT guest, exploration FROM guests JOIN explorations ON key = exploration"
                " WHERE link = ? AND deleted IS NULL"
            )
            copies = {row["guest"]: row["exploration"] for row in connection.execute(query, [token])}
            if guest in copies:
                return copies[guest]
            if len(copies) >= MAX_GUESTS:
                raise InputError(f"This link has let in {MAX_GUESTS} guests, its limit. Ask for a new one.")
            key = secrets.token_hex(5)
            entries.copy(connection, link["key"], key, link["name"])
            # A first map that has yet to be drawn counts as inherited too.
            connection.execute(
                "INSERT INTO guests (exploration, guest, link, label, inherited)"
                " SELECT :key, :guest, :link, :label, max(count(*), 1)"
                " FROM all_steps WHERE exploration = :key",
                {"key": key, "guest": guest, "link": token, "label": link["label"]},
            )
        return key

    def guest(self, guest: str) -> Guest | None:
        """The guest with this id and the copies that they may reach; None once no link of theirs is left."""
        query = (
            "SELECT guests.exploration FROM guests JOIN links ON token = link WHERE guest = ? AND "
            "NOT EXISTS ("
            " SELECT 1 FROM explorations WHERE key IN (guests.exploration, links.exploration) AND deleted)"
        )
        keys = frozenset(key for (key,) in self._database.read(query, guest))
        return Guest(guest, keys) if keys else None
