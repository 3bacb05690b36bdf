"""`Exploration.show()`: the dashboard in a notebook's cell, teaching the very same Python object."""

import secrets
import socket
import sys
import weakref
from contextlib import suppress
from numbers import Integral
from tempfile import TemporaryDirectory
from threading import Lock
from urllib.parse import urlsplit
from wsgiref.types import WSGIApplication

from ..core import InputError
from ..core.viewer import LiveExploration
from ..core.workspace.live import LiveWorkspace
from .factory import Server, create_server
from .listening import answer, listen
from .mounting import SecretPath
from .notebook_frame import JUPYTER_PROXY, Dashboard, dashboard, proxy_address
from .settings import Settings

HOST = "127.0.0.1"


class _Showing:
    """One exploration's server."""

    def __init__(self, live: LiveExploration, listener: socket.socket) -> None:
        # Steps may name pictures that were added through the page, so the folder lasts as long as they do.
        folder = TemporaryDirectory(ignore_cleanup_errors=True)
        weakref.finalize(live.history, folder.cleanup)
        self.history, self._workspace = live.history, LiveWorkspace(folder.name, live)
        self.cells: dict[str, str] = {}  # those that show it, each with the run that did
        self._servers: dict[str, Server] = {}
        self._making = Lock()
        # A frame is sent no cookies, so the address itself is the secret.
        self.gate = SecretPath(secrets.token_urlsafe(18), self._app_under)
        self._serve(listener)

    @property
    def url(self) -> str:
        return f"http://{HOST}:{self.port}/{self.gate.secret}/"

    def move_to(self, listener: socket.socket) -> None:
        self._thread.stop()
        self._serve(listener)

    def close(self) -> None:
        if self in _shown:
            _shown.remove(self)
            self._thread.stop()
            for server in self._servers.values():
                server.services.jobs.stop()

    def _serve(self, listener: socket.socket) -> None:
        self.port: int = listener.getsockname()[1]
        self._thread = answer(listener, self.gate)

    def _app_under(self, prefix: str) -> WSGIApplication:
        """Dash writes its prefix into the page, so each way to the port has an app. They share all else."""
        with self._making:
            if prefix not in self._servers:
                settings = Settings(prefix=prefix, in_notebook=True)
                self._servers[prefix] = create_server(
                    self._workspace, self._workspace.live_entry.key, settings=settings
                )
            return self._servers[prefix].wsgi


_shown: list[_Showing] = []


def show(live: LiveExploration, height: int, port: int, proxy: str | None = None) -> Dashboard:
    """An exploration has one server, which moves if another `port` is asked for."""
    if port is not None and not (isinstance(port, Integral) and 0 <= port < 2**16):
        raise InputError(f"The port is {port!r}. Give a whole number up to 65535, or leave it out.")
    proxy, running = proxy_address(proxy), _running_cell()
    showing = next((each for each in _shown if each.history is live.history), None)
    for other in [each for each in _shown if each is not showing]:
        if other.port == port or (running and _loses_last_frame(other, *running)):
            other.close()

    if showing is None:
        _shown.append(showing := _Showing(live, _listener(port)))
    elif port and port != showing.port:
        showing.move_to(_listener(port))
    showing.cells.update([running] if running else [])
    if proxy and not proxy.endswith(JUPYTER_PROXY):
        showing.gate.stripped = urlsplit(proxy.replace("{port}", str(showing.port))).path.rstrip("/")
    return dashboard(showing.url, height, proxy, showing.close)


def _listener(port: int) -> socket.socket:
    return listen(HOST, port, "Give show() another port, or none.")


def _running_cell() -> tuple[str, str] | None:
    """The ids of the cell and of this run of it, where the notebook tells its kernel both."""
    with suppress(AttributeError, KeyError):
        request = sys.modules["IPython"].get_ipython().kernel.get_parent()
        return request["metadata"]["cellId"], request["header"]["msg_id"]
    return None


def _loses_last_frame(showing: _Showing, cell: str, run: str) -> bool:
    """Running a cell again clears its output, and with it the frames of the run before."""
    if showing.cells.get(cell, run) == run:
        return False
    del showing.cells[cell]
    return not showing.cells
