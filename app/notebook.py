"""`Exploration.show()`: the dashboard in a notebook's cell, teaching the very same Python object."""

import secrets
from dataclasses import dataclass
from html import escape
from tempfile import TemporaryDirectory
from weakref import WeakKeyDictionary

from werkzeug.exceptions import NotFound
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from ..core.viewer import Loan
from ..core.workspace.lending import LentWorkspace
from .factory import create_server
from .listening import answer, listen
from .settings import Settings


@dataclass(frozen=True)
class Dashboard:
    """A notebook shows it inline. Anywhere else, open its `url`."""

    url: str
    height: int

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self.height}px; border: 1px solid #8884; border-radius: 8px"
        return f'<iframe src="{escape(self.url)}" title="Steermap" style="{escape(style)}"></iframe>'


_shown: WeakKeyDictionary[object, tuple[str, TemporaryDirectory[str]]] = WeakKeyDictionary()


def show(loan: Loan, height: int, port: int) -> Dashboard:
    """Showing one exploration again reuses its server."""
    if loan.history not in _shown:
        listener, folder = listen("127.0.0.1", port), TemporaryDirectory(ignore_cleanup_errors=True)
        # A frame is sent no cookies, so the address itself is the secret.
        prefix = f"/{secrets.token_urlsafe(18)}"
        workspace = LentWorkspace(folder.name, loan)
        settings = Settings(prefix=f"{prefix}/", in_notebook=True)
        server = create_server(workspace, workspace.lent.key, settings=settings)
        answer(listener, DispatcherMiddleware(NotFound(), {prefix: server.wsgi}))
        _shown[loan.history] = f"http://127.0.0.1:{listener.getsockname()[1]}{prefix}/", folder
    return Dashboard(_shown[loan.history][0], height)
