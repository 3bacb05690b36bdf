"""The password or token, the signed cookie, and the count of wrong guesses. Every worker shares them."""

import hashlib
import hmac
import secrets
import time

from flask import Flask, request, session
from flask.sessions import SecureCookieSessionInterface

from ...core.workspace.database import Database
from ..settings import Settings

MAX_ATTEMPTS = 10  # from one address, within ATTEMPT_SECONDS
ATTEMPT_SECONDS = 300
SESSION_SECONDS = 30 * 24 * 3600


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        # Safe to believe from anyone: a false claim only makes the sender's own cookie stricter.
        return request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"


class Identity:
    def __init__(self, flask: Flask, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._key = self._secret("cookies")
        # What stands in for a password where the host has set none.
        self.token = self._secret("token") if settings.is_locked and not settings.password else None
        self._proof = self._signed(settings.password or self.token or "")
        flask.secret_key, flask.session_interface = self._key, _Cookies()
        flask.config.update(
            # Cookies know no ports, so two Steermaps on one machine need two names.
            SESSION_COOKIE_NAME=f"steermap-{self._signed('name')[:8]}",
            SESSION_COOKIE_PATH=settings.prefix,
            SESSION_COOKIE_SAMESITE="Lax",
            SESSION_REFRESH_EACH_REQUEST=False,
            PERMANENT_SESSION_LIFETIME=SESSION_SECONDS,
        )

    @property
    def is_team(self) -> bool:
        """The cookie holds proof of the password, so changing the password signs everybody out."""
        is_proved = hmac.compare_digest(session.get("team", ""), self._proof)
        return not self._settings.is_locked or (is_proved and self._is_current(session.get("id")))

    @property
    def guest_id(self) -> str | None:
        return guest if self._is_current(guest := session.get("guest")) else None

    def remember_guest(self, guest_id: str) -> None:
        session["guest"], session.permanent = guest_id, True

    def may_try(self) -> bool:
        """Counts an attempt before it is judged, so that a burst of them gains nothing."""
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM login_attempts WHERE made < ?", [time.time() - ATTEMPT_SECONDS])
            query = "SELECT count(*) FROM login_attempts WHERE address = ?"
            if connection.execute(query, [_address()]).fetchone()[0] >= MAX_ATTEMPTS:
                return False
            connection.execute("INSERT INTO login_attempts VALUES (?, ?)", [_address(), time.time()])
        return True

    def sign_in(self, secret: str) -> bool:
        if not hmac.compare_digest(self._signed(secret), self._proof):
            return False
        # Only this attempt is forgiven: someone else may be guessing from behind the same address.
        latest = "SELECT max(rowid) FROM login_attempts WHERE address = ?"
        self._database.write(f"DELETE FROM login_attempts WHERE rowid = ({latest})", _address())
        session["team"], session["id"], session.permanent = self._proof, secrets.token_hex(16), True
        # Until people type their names, each sign-in has its own, so that nobody undoes another's work.
        with self._database.transaction() as connection:
            number = connection.execute("INSERT INTO sessions (id) VALUES (?)", [session["id"]]).lastrowid
        session["person"] = "team" if number == 1 else f"team {number}"
        return True

    def sign_out(self) -> None:
        """End a member's cookie, so that even a copy of it lets nobody in, as a member or as a guest."""
        if "team" not in session:  # a guest has no way back to their copy but their cookie
            return
        for ended in filter(None, (session.get("id"), session.get("guest"))):
            self._database.write(
                "INSERT INTO sessions (id, ended) VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET ended = ?2",
                *(ended, time.time()),
            )
        session.clear()

    def _is_current(self, cookie: str | None) -> bool:
        query = "SELECT 1 FROM sessions WHERE id = ? AND ended IS NOT NULL"
        return cookie is not None and not self._database.read(query, cookie)

    def _signed(self, text: str) -> str:
        return hmac.new(self._key.encode(), text.encode(errors="replace"), hashlib.sha256).hexdigest()

    def _secret(self, name: str) -> str:
        query = "SELECT value FROM secrets WHERE name = ?"
        if not self._database.read(query, name):
            self._database.write(
                "INSERT OR IGNORE INTO secrets VALUES (?, ?)", name, secrets.token_urlsafe(24)
            )
        return self._database.read(query, name)[0]["value"]


def _address() -> str:
    return request.remote_addr or ""
