"""A socket, and Waitress answering on it."""

import errno
import logging
import socket
from contextlib import suppress
from threading import Thread
from typing import Any
from wsgiref.types import WSGIApplication

import waitress
from waitress import wasyncore

from ..core import InputError
from .factory import MAX_REQUEST_BYTES

DEFAULT_PORT = 8050
THREADS = 64  # many only wait their turn, and must not keep an update waiting
CONNECTIONS = 500  # a browser keeps six open
TAKEN = (errno.EADDRINUSE, errno.EACCES)  # Windows reserves whole ranges of ports, and refuses them so


def listen(host: str, port: int | None, remedy: str = "Choose another --host or --port.") -> socket.socket:
    wanted = DEFAULT_PORT if port is None else port
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, wanted), family=family)
    except (OSError, OverflowError) as error:
        if port is None and getattr(error, "errno", None) in TAKEN:
            return listen(host, 0)
        raise InputError(f"Cannot listen on {host}, port {wanted} ({error}). {remedy}") from error


def http_server(listener: socket.socket, app: WSGIApplication) -> Any:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a panel of thumbnails queues for a moment
    return waitress.create_server(
        app,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=MAX_REQUEST_BYTES,
        clear_untrusted_proxy_headers=False,  # `mounting` decides which are believed
    )


class ServerThread(Thread):
    def __init__(self, listener: socket.socket, app: WSGIApplication) -> None:
        self._http = http_server(listener, app)
        super().__init__(target=self._http.run, daemon=True)

    def stop(self) -> None:
        """When this returns, the port is free."""
        self._http.task_dispatcher.shutdown()
        # Waitress's sockets may be closed only from its own loop, which a request can wake before we do.
        with suppress(OSError):
            self._http.trigger.pull_trigger(lambda: wasyncore.close_all(self._http._map))
        self.join()


def answer(listener: socket.socket, app: WSGIApplication) -> ServerThread:
    """Starts serving, until the thread is stopped or the process ends."""
    thread = ServerThread(listener, app)
    thread.start()
    return thread
