"""`steermap serve`: the dashboard, on Waitress."""

import ipaddress
import socket
import time
import webbrowser
from argparse import Namespace
from contextlib import suppress
from threading import Thread

from ...core import Collection, InputError, Workspace
from ...core.libraries import load_sklearn
from ...core.wording import counted
from ...core.workspace import Entry
from ..factory import Server, create_server
from ..listening import answer, listen
from ..services import Services
from ..settings import Settings
from .terminal import progress_bar, reading_options, tell

PAGE_FIRST = 4  # seconds: loading the models holds the interpreter, and would slow the first page


def run(arguments: Namespace) -> None:
    workspace = Workspace(arguments.workspace)
    entry = workspace.entry_for(arguments.source, reading_options(arguments)) if arguments.source else None
    host(workspace, entry, arguments)


def host(workspace: Workspace, entry: Entry | None, arguments: Namespace) -> None:
    """Serve until interrupted. The page is up at once, so it can show `entry` being read."""
    workspace.shows_samples = True  # one process answers every request, so all see the same sample
    listener = listen(arguments.host, arguments.port)
    on_loopback = ipaddress.ip_address(listener.getsockname()[0]).is_loopback
    settings = Settings.from_environment(on_loopback=on_loopback)
    server = create_server(workspace, entry.key if entry else None, arguments.captioner, settings)
    try:
        with progress_bar() as progress:
            opening = entry and server.services.open(entry, progress)
            serving = answer(listener, server.wsgi)
            if entry and opening:
                # A wrong path is reported before a browser opens.
                _wait_for(server.services, entry, opening, 0.3)
            _announce(listener, server, arguments)
            if entry and opening:
                _wait_for(server.services, entry, opening, None)
        entry = entry and next((each for each in workspace.entries() if each.key == entry.key), None)
        if entry and workspace.is_open(entry):  # unless it was cancelled in the page
            collection = workspace.collection(entry)
            tell([*collection.notes, f"{entry.name} is ready: {counted(len(collection), 'item')}."])
            time.sleep(PAGE_FIRST)
            with server.services.warming:
                _warm_up(collection)
        serving.join()
    finally:
        server.services.jobs.stop()


def _wait_for(services: Services, entry: Entry, job_key: str, seconds: float | None) -> None:
    job = services.jobs.wait(job_key, seconds)
    if job.status == "failed" and services.workspace.awaited_model(entry):
        tell([] if seconds else [f"{job.message}, or agree in the page."])
    elif job.status == "failed":
        services.workspace.discard_if_empty(entry)
        raise InputError(job.message)


def _announce(listener: socket.socket, server: Server, arguments: Namespace) -> None:
    bound, port = listener.getsockname()[:2]
    ip = ipaddress.ip_address(bound)
    name = "localhost" if ip.is_unspecified else f"[{ip}]" if ip.version == 6 else str(ip)
    address = f"http://{name}:{port}{server.entrance}"
    print(f"Steermap is at {address} (Ctrl+C stops it)", flush=True)
    if ip.is_unspecified:
        tell([f"From other machines, put this one's name in place of localhost: {socket.gethostname()}."])
    if server.token:
        tell(
            ["That link lets its holder in, so share it with care. To use a password, set STEERMAP_PASSWORD."]
        )
    if not arguments.no_browser:
        Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _warm_up(collection: Collection) -> None:
    """Load what the first click would otherwise wait for. A model that cannot be had is reported then."""
    with suppress(Exception):  # it only saves time, and must never take the server down
        load_sklearn()
        if collection.image_encoder:
            _ = collection.image_encoder.network
        if collection.text_encoder:
            collection.text_encoder.embed([])
