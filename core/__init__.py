"""Everything that computes or stores. Imports neither Dash nor Flask."""

from . import renamed as renamed  # isort: skip
from .collection import Collection
from .errors import InputError
from .exploration import Exploration
from .sources import open_collection
from .workspace import Workspace

__all__ = ["Collection", "Exploration", "InputError", "Workspace", "open_collection"]
