"""The entry point for a WSGI server: `gunicorn --workers 2 --threads 32 steermap.app.wsgi:application`."""

import sys

from ..core import Workspace
from .durability import storage_warning
from .factory import create_server
from .settings import Settings

# It cannot see where its server listens, so it never stands open.
_server = create_server(Workspace(), settings=Settings.from_environment(on_loopback=False))
application = _server.wsgi

if _warning := storage_warning(_server.services.workspace.folder):
    print(_warning, file=sys.stderr, flush=True)
if _server.token:
    print(f"STEERMAP_PASSWORD is not set. Sign in at {_server.entrance}", file=sys.stderr, flush=True)
