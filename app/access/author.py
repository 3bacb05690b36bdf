"""Whose labels a request gives. People say who they are; it keeps a record, and lets nobody in."""

from urllib.parse import unquote

from flask import request

from ...core.reviewing import login_name
from ...core.workspace.guests import current_guest
from ..settings import Settings

COOKIE = "steermap-author"  # set by assets/review/toolbar.js
MAX_NAME = 60


def author_of_request(settings: Settings) -> str:
    if current_guest():
        return "guest"
    typed = " ".join(unquote(request.cookies.get(COOKIE, "")).split())[:MAX_NAME]
    return typed or ("team" if settings.is_locked else login_name())
