"""Callbacks that run in the browser, as functions of the modules in `assets`."""

import json

from dash import Dash
from dash.dependencies import DashDependency


def in_browser(
    app: Dash, module: str, function: str, *dependencies: DashDependency, on_load: bool = True
) -> None:
    """Register `function`, exported by `assets/<module>`. The module is fetched when it is first needed."""
    address = json.dumps(app.get_asset_url(module))
    script = f"async (...values) => (await import({address})).{function}(...values)"
    app.clientside_callback(script, *dependencies, prevent_initial_call=not on_load)
