"""The Gallery page. It is drawn in the browser, from what `app/routes/review.py` answers."""

from dash import Dash, Input, Output
from dash.development.base_component import Component
from flask import request

from ...components import ids
from ...components.gallery import gallery_page
from ...core import Exploration
from ...core.workspace import Entry
from ...core.workspace.guests import current_guest, may_label
from ..access.author import COOKIE, hand_of_request
from ..browser import in_browser
from ..services import Services


def layout(services: Services, entry: Entry, exploration: Exploration) -> Component:
    author = hand_of_request(services.settings, entry.key).person if may_label(entry.key) else None
    is_unnamed = services.settings.is_locked and COOKIE not in request.cookies
    return gallery_page(exploration.snapshot(), entry.key, author, current_guest() is not None, is_unnamed)


def register(app: Dash, services: Services) -> None:
    in_browser(app, "review/gallery.js", "start", Output("gallery", "title"), Input(ids.GALLERY, "data"))
