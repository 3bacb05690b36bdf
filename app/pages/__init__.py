"""The pages of an exploration. A page is a module with `layout` and `register`, and a line in `PAGES`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

from dash import Dash
from dash.development.base_component import Component

from ...core import Exploration
from ...core.collection import Kind
from ...core.workspace import Entry
from ..services import Services
from . import evaluate, galaxy, gallery, results
from . import map as map_page


@dataclass(frozen=True)
class Page:
    title: str
    layout: Callable[[Services, Entry, Exploration], Component]
    register: Callable[[Dash, Services], None]  # its callbacks
    kinds: tuple[Kind, ...] = get_args(Kind)


# By the last part of the address.
PAGES = {
    "": Page("Map", map_page.layout, map_page.register),
    "gallery": Page("Gallery", gallery.layout, gallery.register),
    "results": Page("Results", results.layout, results.register),
    "galaxy": Page("Galaxy", galaxy.layout, galaxy.register, ("images",)),
    "evaluate": Page("Evaluate", evaluate.layout, evaluate.register),
}
