"""What the browser fetches or sends outside Dash's callbacks. `components/links.py` spells the addresses."""

from flask import Flask, Response, redirect
from werkzeug import Response as BaseResponse

from ...components.links import page_link
from ...core import InputError
from ...core.sources.samples import SAMPLES
from ..services import Services
from . import exports, galaxy, media, uploads


def register(flask: Flask, services: Services) -> None:
    for module in (media, exports, galaxy, uploads):
        blueprint = module.blueprint(services)
        blueprint.register_error_handler(InputError, _refusal)
        flask.register_blueprint(blueprint)

    @flask.get(f"/sample/<any({', '.join(SAMPLES)}):name>")
    def sample(name: str) -> BaseResponse:
        return redirect(page_link(services.root, services.workspace.entry_for_sample(name).key))

    @flask.get("/healthz")
    def health() -> Response:
        return Response("ok", mimetype="text/plain")


def _refusal(error: InputError) -> Response:
    return Response(str(error), 400, mimetype="text/plain")
