"""`steermap serve`: the dashboard, on Waitress."""

import errno
import ipaddress
import logging
import socket
import webbrowser
from argparse import Namespace
from contextlib import suppress
from threading import Thread

import waitress

from ...core import Collection, InputError, Workspace
from ...core.wording import counted
from ...core.workspace import Entry
from ..factory import create_server
from ..services import Services
from .terminal import progress_bar, reading_options, tell

DEFAULT_PORT = 8050
THREADS = 12


def run(arguments: Namespace) -> None:
    workspace = Workspace(arguments.workspace)
    entry = workspace.entry_for(arguments.source, reading_options(arguments)) if arguments.source else None
    host(workspace, entry, arguments)


def host(workspace: Workspace, entry: Entry | None, arguments: Namespace) -> None:
    """Serve until interrupted. The page is up at once, so it can show `entry` being read."""
    listener = _listen(arguments.host, arguments.port)
    server = create_server(workspace, entry.key if entry else None, arguments.captioner)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a panel of thumbnails queues for a moment
    serving = Thread(
        target=waitress.create_server(server.wsgi, sockets=[listener], threads=THREADS).run, daemon=True
    )
    try:
        with progress_bar() as progress:
            opening = entry and server.services.open(entry, progress)
            serving.start()
            if entry and opening:
                _wait_for(
                    server.services, entry, opening, 0.3
                )  # a wrong path is reported before a browser opens
            _announce(listener, arguments)
            if entry and opening:
                _wait_for(server.services, entry, opening, None)
        if entry:
            collection = workspace.collection(entry)
            tell([*collection.notes, f"{entry.name} is ready: {counted(len(collection), 'item')}."])
            _warm_up(collection)
        serving.join()
    finally:
        server.services.jobs.stop()


def _listen(host: str, port: int | None) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except (OSError, OverflowError) as error:
        if port is None and getattr(error, "errno", None) == errno.EADDRINUSE:
            return _listen(host, 0)
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another --host or --port."
        ) from error


def _wait_for(services: Services, entry: Entry, job_key: str, seconds: float | None) -> None:
    job = services.jobs.wait(job_key, seconds)
    if job.status == "failed":
        services.workspace.discard_if_empty(entry)
        raise InputError(job.message)


def _announce(listener: socket.socket, arguments: Namespace) -> None:
    bound, port = listener.getsockname()[:2]
    ip = ipaddress.ip_address(bound)
    name = "localhost" if ip.is_unspecified else f"[{ip}]" if ip.version == 6 else str(ip)
    address = f"http://{name}:{port}/"
    print(f"Steermap is at {address} (Ctrl+C stops it)", flush=True)
    if not ip.is_loopback:
        tell(
            [
                "There is no password: anyone who can reach this port can see and teach every map."
            ]
        )
    if not arguments.no_browser:
        Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _warm_up(collection: Collection) -> None:
    """Load what the first click would otherwise wait for. A model that cannot be had is reported then."""
    import sklearn.metrics  # noqa: F401

    with suppress(InputError):
        if collection.image_encoder:
            _ = collection.image_encoder.network
        if collection.text_encoder:
            collection.text_encoder.embed([])
