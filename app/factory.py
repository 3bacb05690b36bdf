"""Puts the server together."""

from dataclasses import dataclass

from dash import Dash
from flask import Flask

from ..core import Workspace
from ..core.encoders.backbones import DINOV2
from ..core.workspace import JobBoard
from ..core.workspace.galaxies import Galaxies
from ..core.workspace.sharing import Sharing
from . import pages, routes
from .access import auth, guard
from .access.identity import Identity
from .cache import make_cache
from .compression import compress_scripts
from .document import SelfContainedDash
from .jobs import JobRunner
from .mounting import mounted
from .pages import channel, home, shell
from .services import Services
from .settings import Settings

MAX_REQUEST_BYTES = 64 * 2**20  # uploads come in smaller pieces
ALONE = Settings()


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
    workspace.usual_backbone, workspace.first_map = DINOV2, "neighbours"
    flask = Flask(__name__, static_folder=None)
    flask.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    flask.wsgi_app = mounted(flask.wsgi_app, settings)  # type: ignore[method-assign, assignment]
    flask.after_request(compress_scripts)
    app = SelfContainedDash(flask, settings.prefix)

    jobs, galaxies = JobRunner(JobBoard(workspace.database)), Galaxies(workspace, captioner)
    services = Services(
        workspace, jobs, make_cache(flask, settings.redis), settings, galaxies, Sharing(workspace)
    )
    identity = Identity(flask, workspace.database, settings)
    guard.install(flask, app, services, identity)
    flask.register_blueprint(auth.blueprint(services, identity))
    routes.register(flask, services)
    shell.register(app, services, front)
    channel.register(app, services)
    home.register(app, services)
    for page in pages.PAGES.values():
        page.register(app, services)
    return Server(flask, app, services, identity.token)
