"""A socket, and Waitress answering on it."""

import errno
import logging
import socket
from threading import Thread
from typing import Any
from wsgiref.types import WSGIApplication

import waitress

from ..core import InputError
from .factory import MAX_REQUEST_BYTES

DEFAULT_PORT = 8050
THREADS = 64  # many only wait their turn, and must not keep an update waiting
CONNECTIONS = 500  # a browser keeps six open


def listen(host: str, port: int | None) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except (OSError, OverflowError) as error:
        if port is None and getattr(error, "errno", None) == errno.EADDRINUSE:
            return listen(host, 0)
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another --host or --port."
        ) from error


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


def answer(listener: socket.socket, app: WSGIApplication) -> Thread:
    """Starts serving, until the process ends."""
    thread = Thread(target=http_server(listener, app).run, daemon=True)
    thread.start()
    return thread
