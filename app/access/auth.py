"""The ways in: the password, the printed token, and a guest's link."""

import secrets
from urllib.parse import quote

from flask import Blueprint, redirect, request
from werkzeug import Response

from ...components.links import page_link
from ...components.login import login_page, refusal_page
from ...core import InputError
from ..services import Services
from .identity import ATTEMPT_SECONDS, Identity


def blueprint(services: Services, identity: Identity) -> Blueprint:
    auth, root = Blueprint("auth", __name__), services.root

    def form(complaint: str = "", status: int = 200) -> Response:
        is_lapsed = identity.guest_id is not None and services.sharing.guest(identity.guest_id) is None
        page = login_page(root, complaint, by_token=identity.token is not None, was_guest=is_lapsed)
        return Response(page, status, mimetype="text/html")

    @auth.route("/login", methods=["GET", "POST"])
    def login() -> Response:
        # Always a path below the root, so that no link can send someone on to another site.
        onward = redirect(root + quote(request.args.get("next", "").lstrip("/"), safe="/?=&"), 303)
        offered = request.form.get("password", request.args.get("token") if identity.token else None)
        if identity.is_team:
            return onward
        if offered is None:
            return form()
        if not identity.may_try():
            refusal = form(f"Too many wrong tries. Wait {ATTEMPT_SECONDS // 60} minutes.", 429)
            refusal.headers["Retry-After"] = str(ATTEMPT_SECONDS)
            return refusal
        return onward if identity.sign_in(offered) else form("That is not right. Try again.", 401)

    @auth.post("/logout")
    def logout() -> Response:
        identity.sign_out()
        return redirect(f"{root}login", 303)

    @auth.get("/guest/<token>")
    def guest_link(token: str) -> Response:
        guest_id = identity.guest_id or secrets.token_hex(16)
        try:
            key = services.sharing.admit(token, guest_id)
        except InputError as error:
            return Response(refusal_page(root, str(error)), 404, mimetype="text/html")
        identity.remember_guest(guest_id)
        return redirect(page_link(root, services.sharing.page(token) or key))

    return auth
