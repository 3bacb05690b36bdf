"""What the browser fetches or sends outside Dash's callbacks. `components/links.py` spells the addresses."""

from flask import Flask, Response, redirect
from werkzeug import Response as BaseResponse

from ...components.links import page_link
from ...core import InputError
from ...core.sources.samples import SAMPLES
from ...core.workspace.guests import NotFoundError
from ..services import Services
from . import _questions, exports, folders, galaxy, maps, media, results, review, sources, uploads


def register(flask: Flask, services: Services) -> None:
    flask.register_error_handler(InputError, _refusal)
    for module in (_questions, exports, folders, galaxy, maps, media, results, review, sources, uploads):
        flask.register_blueprint(module.blueprint(services))

    @flask.get(f"/sample/<any({', '.join(SAMPLES)}):name>")
    def sample(name: str) -> BaseResponse:
        return redirect(page_link(services.root, services.workspace.entry_for_sample(name).key))

    @flask.get("/healthz")
    def health() -> Response:
        return Response("ok", mimetype="text/plain")


def _refusal(error: InputError) -> Response:
    return Response(str(error), 404 if isinstance(error, NotFoundError) else 400, mimetype="text/plain")
