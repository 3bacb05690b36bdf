"""Puts the server together."""

import importlib.util
from dataclasses import dataclass
from pathlib import Path

from dash import Dash
from flask import Blueprint, Flask

from ..core import Workspace
from ..core.workspace import JobBoard
from ..core.workspace.galaxies import Galaxies
from ..core.workspace.sharing import Sharing
from . import pages, routes
from .access import doors, guard
from .access.identity import Identity
from .cache import make_cache
from .jobs import JobRunner
from .mounting import mounted
from .pages import home, shell
from .services import Services
from .settings import Settings

ASSETS = Path(__file__).resolve().parents[1] / "assets"
BOOTSTRAP = ("css/bootstrap.min.css", "css/font/bootstrap-icons.min.css")
MAX_REQUEST_BYTES = 64 * 2**20  # uploads come in smaller pieces
ALONE = Settings()
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="ROOTassets/logo.svg">
{%css%}
<script src="ROOTassets/storage.js"></script>
<script src="ROOTassets/theme.js"></script>
</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


@dataclass(frozen=True)
class Server:
    wsgi: Flask
    dash: Dash
    services: Services
    token: str | None  # stands in for a password, where one is needed and none is set

    @property
    def entrance(self) -> str:
        """The path to open first."""
        return self.services.root + (f"login?token={self.token}" if self.token else "")


def create_server(
    workspace: Workspace, front: str | None = None, captioner: str | None = None, settings: Settings = ALONE
) -> Server:
    """`front` is the key of the exploration that "/" shows; with none, it shows the home page."""
    flask, root = Flask(__name__, static_folder=None), settings.prefix
    flask.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    flask.wsgi_app = mounted(flask.wsgi_app, settings)  # type: ignore[method-assign, assignment]
    flask.register_blueprint(_bootstrap())
    app = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="Steermap",
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=r"\.js$",  # scripts are modules, which callbacks import
        suppress_callback_exceptions=True,
        routes_pathname_prefix="/",
        requests_pathname_prefix=root,
    )
    app.index_string = INDEX.replace("ROOT", root)
    app.config.external_stylesheets.extend(f"{root}bootstrap/{sheet}" for sheet in BOOTSTRAP)

    jobs, galaxies = JobRunner(JobBoard(workspace.database)), Galaxies(workspace, captioner)
    services = Services(
        workspace, jobs, make_cache(flask, settings.redis), settings, galaxies, Sharing(workspace)
    )
    identity = Identity(flask, workspace.database, settings)
    guard.install(flask, app, services, identity)
    flask.register_blueprint(doors.blueprint(services, identity))
    routes.register(flask, services)
    shell.register(app, services, front)
    home.register(app, services)
    for page in pages.PAGES.values():
        page.register(app, services)
    return Server(flask, app, services, identity.token)


def _bootstrap() -> Blueprint:
    """Bootstrap's files, from the package that carries them: the page asks nothing of any other host."""
    spec = importlib.util.find_spec("flask_bootstrap")
    assert spec and spec.origin, "Bootstrap-Flask is a declared dependency"
    folder = Path(spec.origin).parent / "static" / "bootstrap5"
    return Blueprint("bootstrap", __name__, static_folder=folder, static_url_path="/bootstrap")
