"""Real programs, each on a free port of loopback, for as long as a test needs them."""

import os
import re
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
http {{ access_log off; {temporary} {server} }}"""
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
def nginx(upstream, folder, https=False):
    """With the very blocks that the manual gives, passing to `upstream`. Gives the public address."""
    location, server = re.findall("```nginx(.*?)```", DOCS.read_text(), re.DOTALL)
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "steermap.conf").write_text(location.replace("http://127.0.0.1:8050", upstream))
    if https:
        _make_certificate(folder)
        server = re.sub("/etc/(ssl/steermap|nginx/snippets)", str(folder), server)
        server = server.replace("443", f"127.0.0.1:{port}")
    else:
        server = f"server {{ listen 127.0.0.1:{port}; include {folder}/steermap.conf; }}"
    temporary = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(NGINX.format(folder=folder, temporary=temporary, server=server))
    with program(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"], port):
        yield f"{'https' if https else 'http'}://127.0.0.1:{port}/steermap/"


def _make_certificate(folder):
    openssl = shutil.which("openssl") or pytest.skip("openssl is not installed")
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout privkey.pem -out fullchain.pem"
    subprocess.run([openssl, *request.split()], cwd=folder, check=True, capture_output=True)
