"""The one gate that every request passes."""

from contextlib import ExitStack
from urllib.parse import urlencode

from dash import Dash
from flask import Flask, g, redirect, request
from werkzeug import Response

from ...core.workspace.guests import acting_for
from ..services import Services
from . import origins, policy
from .identity import Identity

FOREIGN_HOST = "Steermap does not answer to this name. If it should, the host adds it to STEERMAP_HOSTS."
CROSS_SITE = "This request came from another site. Behind a proxy, have it pass on the Host header."


def install(flask: Flask, app: Dash, services: Services, identity: Identity) -> None:
    settings = services.settings

    def admit() -> Response | None:
        if request.endpoint == "health":
            return None
        if not origins.is_for_this_host(request, settings):
            return _refusal(FOREIGN_HOST, 400)
        if origins.is_cross_site(request):
            return _refusal(CROSS_SITE, 403)
        if identity.is_team or request.endpoint in policy.PUBLIC_ENDPOINTS:
            return None
        if request.path in policy.PUBLIC_FILES:
            return None
        guest = services.sharing.guest(identity.guest_id) if identity.guest_id else None
        if guest is None:
            return _to_login(services.root)
        if not _is_open_to_guests(app):
            return _refusal("This is not open to guests.", 403)
        g.guest_scope = ExitStack()
        g.guest_scope.enter_context(acting_for(guest))
        return None

    flask.before_request_funcs.setdefault(None, []).insert(0, admit)

    @flask.teardown_request
    def leave(_: BaseException | None) -> None:
        g.pop("guest_scope", ExitStack()).close()

    @flask.after_request
    def harden(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers.setdefault("Cache-Control", "private, no-cache")
        if not settings.in_notebook:
            response.headers["Content-Security-Policy"] = "frame-ancestors 'self'"
        return response


def callback_name(app: Dash, output: str) -> str | None:
    """As `policy` spells it. Dash finds a callback by this same `output`."""
    function = app.callback_map.get(output, {}).get("callback")
    return function and f"{function.__module__.partition('.pages.')[2]}.{function.__name__}"


def _is_open_to_guests(app: Dash) -> bool:
    if request.endpoint != policy.CALLBACK_ENDPOINT:
        return request.endpoint in policy.GUEST_ENDPOINTS
    body = request.get_json(silent=True)
    # Dash reads a few other keys as other kinds of request.
    if not isinstance(body, dict) or not body.keys() <= policy.CALLBACK_KEYS:
        return False
    return callback_name(app, str(body.get("output"))) in policy.GUEST_CALLBACKS


def _to_login(root: str) -> Response:
    if request.method != "GET" or request.endpoint not in ("/", "/<path:path>"):
        return _refusal("Sign in first.", 401)
    wanted = request.full_path.removesuffix("?").lstrip("/")
    return redirect(f"{root}login?{urlencode({'next': wanted})}" if wanted else f"{root}login")


def _refusal(reason: str, status: int) -> Response:
    return Response(reason, status, mimetype="text/plain")
