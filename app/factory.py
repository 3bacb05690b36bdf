"""Puts the server together."""

import importlib.util
from dataclasses import dataclass
from pathlib import Path

from dash import Dash
from flask import Blueprint, Flask
from flask_caching import Cache

from ..core import Workspace
from ..core.workspace import JobBoard
from ..core.workspace.galaxies import Galaxies
from . import pages, routes
from .jobs import JobRunner
from .pages import shell
from .services import Services

ASSETS = Path(__file__).resolve().parents[1] / "assets"
BOOTSTRAP = ("css/bootstrap.min.css", "css/font/bootstrap-icons.min.css")
CACHED_ENTRIES = 2000
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="ROOTassets/logo.svg">
{%css%}
<script src="ROOTassets/theme.js"></script>
</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


@dataclass(frozen=True)
class Server:
    wsgi: Flask
    services: Services


def create_server(workspace: Workspace, home: str | None = None, captioner: str | None = None) -> Server:
    """`home` is the key of the exploration that the front page shows; by default the one used last."""
    flask = Flask(__name__, static_folder=None)
    flask.register_blueprint(_bootstrap())
    app = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="Steermap",
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=r"\.js$",  # scripts are modules, which callbacks import
        suppress_callback_exceptions=True,
    )
    root = app.config.requests_pathname_prefix
    app.index_string = INDEX.replace("ROOT", root)
    app.config.external_stylesheets.extend(f"{root}bootstrap/{sheet}" for sheet in BOOTSTRAP)

    settings = {"CACHE_TYPE": "SimpleCache", "CACHE_THRESHOLD": CACHED_ENTRIES, "CACHE_DEFAULT_TIMEOUT": 0}
    jobs, galaxies = JobRunner(JobBoard(workspace.database)), Galaxies(workspace, captioner)
    services = Services(workspace, jobs, Cache(flask, config=settings), root, galaxies)
    routes.register(flask, services)
    shell.register(app, services, home)
    for page in pages.PAGES.values():
        page.register(app, services)
    return Server(flask, services)


def _bootstrap() -> Blueprint:
    """Bootstrap's files, from the package that carries them: the page asks nothing of any other host."""
    spec = importlib.util.find_spec("flask_bootstrap")
    assert spec and spec.origin, "Bootstrap-Flask is a declared dependency"
    folder = Path(spec.origin).parent / "static" / "bootstrap5"
    return Blueprint("bootstrap", __name__, static_folder=folder, static_url_path="/bootstrap")
