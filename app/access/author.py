"""Whose labels a request gives. People say who they are; it keeps a record, and lets nobody in."""

from dataclasses import replace
from urllib.parse import unquote

from flask import request, session

from ...core import Exploration
from ...core.reviewing import login_name
from ...core.timeline import Hand
from ...core.workspace.guests import current_guest, pass_to
from ..settings import Settings

COOKIE = "steermap-author"  # set by assets/review/toolbar.js
MAX_NAME = 60


def author_of_request(settings: Settings) -> str:
    """Return the name that a member of the team typed, or else the one that signing in gave them."""
    if current_guest():
        return "guest"
    typed = _tidied(unquote(request.cookies.get(COOKIE, "")))
    return typed or (session.get("person", "team") if settings.is_locked else login_name())


def hand_of_request(settings: Settings, key: str, name: str = "") -> Hand:
    """Return who is working on the map `key`: a guest by their link's name, or a member by any `name`."""
    if held := pass_to(key):
        return Hand(held.name, held.link, is_alone=held.kind == "copy")
    return Hand(_tidied(name) or author_of_request(settings))


def signed(exploration: Exploration, hand: Hand, receipt: str = "") -> Exploration:
    """Return `exploration`, whose next steps are now taken by `hand`."""
    exploration.author, exploration.hand = hand.person, replace(hand, receipt=receipt)
    return exploration


def _tidied(name: str) -> str:
    return " ".join(name.encode(errors="replace").decode().split())[:MAX_NAME]
