"""Real programs, each on a free port of loopback, for as long as a test needs them."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from .visitor import until

PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])
DOCS = Path(__file__).resolve().parents[3] / "docs" / "hosting.md"
NGINX = """daemon off; master_process off; pid {folder}/nginx.pid; events {{}}
http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"""
_PORTS = iter(range(20_000 + os.getpid() % 500 * 20, 32_000))  # each test process starts elsewhere


def free_port():
    """Below those that the system hands out, so that no connection takes it before the program does."""
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("no port is free")


@contextmanager
def program(command, port, env=None, **options):
    name, *arguments = map(str, command)
    found = shutil.which(name, path=PATH) or pytest.skip(f"{name} is not installed")
    environment = os.environ | {"PATH": PATH} | {name: str(value) for name, value in (env or {}).items()}

    def listens():
        assert process.poll() is None, f"{name} has ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([found, *arguments], env=environment, start_new_session=True, **options) as process:
        try:
            until(listens)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def nginx(upstream, folder):
    """With the very `location` that the manual gives, passing to `upstream`. Gives the public address."""
    location = DOCS.read_text().partition("```nginx")[2].partition("```")[0]
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        NGINX.format(
            folder=folder,
            port=port,
            temporary=" ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds),
            location=location.replace("http://127.0.0.1:8050", upstream),
        )
    )
    with program(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"], port):
        yield f"http://127.0.0.1:{port}/steermap/"
