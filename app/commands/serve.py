"""`steermap serve`: the dashboard, on Waitress."""

import ipaddress
import socket
import time
import webbrowser
from argparse import Namespace
from contextlib import suppress
from threading import Thread

from ...core import Collection, InputError, Workspace
from ...core.encoders import hardware
from ...core.libraries import load_sklearn
from ...core.wording import counted
from ...core.workspace import Entry
from ..durability import storage_warning
from ..factory import Server, create_server
from ..listening import answer, listen
from ..services import Services
from ..settings import Settings
from .terminal import progress_bar, reading_options, tell

PAGE_FIRST = 4  # seconds: loading the models holds the interpreter, and would slow the first page
TICK = 0.3  # seconds: on Windows, Ctrl+C does not end a wait for a thread, so none may be longer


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
    services, device = server.services, _DeviceNotice()
    try:
        with progress_bar() as progress:
            opening = entry and services.open(entry, progress)
            serving = answer(listener, server.wsgi)
            if entry and opening:
                # A wrong path is reported before a browser opens.
                services.jobs.wait(opening, TICK)
                _check(services, entry, opening)
            _announce(listener, server, arguments)
            device.tell_if_known()
            if entry and opening:
                while services.jobs.wait(opening, TICK).status == "running":
                    device.tell_if_known()
                tell([_check(services, entry, opening)])
        collection = _once_open(services, entry.key) if entry else None
        time.sleep(PAGE_FIRST)
        with services.warming:
            hardware.choice()
            device.tell_if_known()
            if collection:
                _warm_up(collection)
        while serving.is_alive():
            time.sleep(TICK)
    finally:
        services.jobs.stop()


class _DeviceNotice:
    """Names the device once. Trying a GPU imports torch, and the first page must not wait for that."""

    def __init__(self) -> None:
        self._is_told = False

    def tell_if_known(self) -> None:
        if not self._is_told and (choice := hardware.known_choice()):
            # Where there is a remedy, `hardware` has already given the reason with it.
            tell([f"Device: {choice.title}. {'' if choice.remedy else choice.reason}".strip()])
            self._is_told = True


def _check(services: Services, entry: Entry, job_key: str) -> str:
    """Raises if the source could not be read. Returns what the user must do for it to open, if anything."""
    job = services.jobs.board.job(job_key)
    if job.status != "failed":
        return ""
    if services.workspace.awaited_model(entry):
        return f"{job.message}, or agree in the page."
    services.workspace.discard_if_empty(entry)
    raise InputError(job.message)


def _once_open(services: Services, key: str) -> Collection | None:
    """Waits for the map to be read, and says so. A reading that stopped may be taken up again in the page."""
    workspace = services.workspace
    # The entry is read anew each time, because opening it records its kind and its model.
    while entry := next((each for each in workspace.entries() if each.key == key), None):
        if (job := services.opening(entry)) and job.status == "done":
            collection = workspace.collection(entry)
            tell([*collection.notes, f"{entry.name} is ready: {counted(len(collection), 'item')}."])
            return collection
        time.sleep(TICK)
    return None  # it was deleted in the page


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
    tell([storage_warning(server.services.workspace.folder) or ""])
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
