"""Callbacks that run in the browser, as functions of the modules in `assets`."""

import json

from dash import Dash, Input, Output
from dash.dependencies import DashDependency

from ..components.widgets import clock_of


def in_browser(
    app: Dash, module: str, function: str, *dependencies: DashDependency, on_load: bool = True
) -> None:
    """Register `function`, exported by `assets/<module>`. The module is fetched when it is first needed."""
    address = json.dumps(app.get_asset_url(module))
    script = f"async (...values) => (await import({address})).{function}(...values)"
    app.clientside_callback(script, *dependencies, prevent_initial_call=not on_load)


def polled(app: Dash, name: str) -> Input:
    """Fires on the ticks of a `widgets.poll`, but not while the last answer is still on its way."""
    ticks = Input(clock_of(name), "n_intervals")
    in_browser(app, "shell.js", "tickWhenIdle", Output(name, "data"), ticks, on_load=False)
    return Input(name, "data")
