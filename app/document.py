"""The HTML document that every page starts as, arranged so that the map comes before what can wait."""

import importlib.util
import re
from pathlib import Path, PurePosixPath
from typing import Any

from dash import Dash
from flask import Blueprint, Flask, Response, request

ASSETS = Path(__file__).resolve().parents[1] / "assets"
BOOTSTRAP = ("css/bootstrap.min.css", "css/font/bootstrap-icons.min.css")
PLAIN_SCRIPTS = ("storage.js", "theme.js")  # these must run before the first paint; the others are modules
GRID_SCRIPT = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')
NOT_PRELOADED = ("galaxy/", "notebook/", "vendor/")
STATIC_FOLDERS = ("/assets/", "/bootstrap/", "/_dash-component-suites/")
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
{metas}
<title>{title}</title>
<link rel="icon" href="{assets}logo.svg">
{css}
{plain_scripts}
</head>
<body>{app_entry}<footer>{config}{scripts}{renderer}{preloads}</footer></body>
</html>"""


class SelfContainedDash(Dash):
    """Dash, under the path `root`, with no file from any other host."""

    def __init__(self, flask: Flask, root: str) -> None:
        flask.register_blueprint(_bootstrap())
        flask.after_request(_with_media_type)
        super().__init__(
            __name__,
            server=flask,  # type: ignore[arg-type]
            title="Steermap",
            update_title=None,
            assets_folder=str(ASSETS),
            assets_ignore=r"\.js$",
            external_stylesheets=[f"{root}bootstrap/{sheet}" for sheet in BOOTSTRAP],
            suppress_callback_exceptions=True,
            routes_pathname_prefix="/",
            requests_pathname_prefix=root,
        )

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        assets = self.get_asset_url("")
        # Left to itself, a browser finds modules one level of imports at a time.
        modules = [name for name in _scripts() if not name.startswith((*PLAIN_SCRIPTS, *NOT_PRELOADED))]
        # The grid is half of all script, and `assets/map/data.js` loads it when the data view is opened.
        parts["scripts"] = GRID_SCRIPT.sub(r'<link id="grid-script" href="\1">', parts["scripts"])
        return DOCUMENT.format(
            assets=assets,
            plain_scripts="".join(f'<script src="{assets}{name}"></script>' for name in PLAIN_SCRIPTS),
            preloads="".join(f'<link rel="modulepreload" href="{assets}{name}">' for name in modules),
            **parts,
        )


def _with_media_type(response: Response) -> Response:
    """Flask and Dash go by Windows' registry, which may call a script plain text. No browser runs that."""
    media_type = MEDIA_TYPES.get(PurePosixPath(request.path).suffix)
    if media_type and request.path.startswith(STATIC_FOLDERS) and response.status_code in (200, 206, 304):
        response.mimetype = media_type
    return response


def _scripts() -> list[str]:
    return sorted(path.relative_to(ASSETS).as_posix() for path in ASSETS.rglob("*.js"))


def _bootstrap() -> Blueprint:
    """Bootstrap's files, from the package that carries them."""
    spec = importlib.util.find_spec("flask_bootstrap")
    assert spec and spec.origin, "Bootstrap-Flask is a declared dependency"
    folder = Path(spec.origin).parent / "static" / "bootstrap5"
    return Blueprint("bootstrap", __name__, static_folder=folder, static_url_path="/bootstrap")
