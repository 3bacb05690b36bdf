"""What a notebook's cell shows: a frame, at an address that the browser can reach."""

import json
import os
import re
import secrets
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from urllib.parse import urlsplit

from ..core import InputError
from .document import ASSETS
from .mounting import PLAIN_PATH

# The variant that passes the path on whole, and so leaves the page's redirects alone.
JUPYTER_PROXY = "proxy/absolute/{port}/"
UNREACHABLE = (
    "This page cannot reach Steermap. If the dashboard was closed or the kernel restarted, run the cell "
    "again. If Jupyter runs on another machine, such as a JupyterHub, its server needs the package "
    "jupyter-server-proxy, and a restart after that is installed."
)
OUTPUT = """<div id="{id}">
<div><iframe src="{address}" title="Steermap" style="{style}"></iframe>
<a href="{address}" target="_blank" rel="noopener">Open in a tab of its own</a></div>
<p hidden>{advice}</p>
</div>
<script type="module">{script}
connect("{id}", {proxied});</script>"""


@dataclass(frozen=True)
class Dashboard:
    """A notebook shows it inline. Anywhere else on the kernel's machine, open its `url`."""

    url: str
    height: int
    proxy: str | None = None  # where the browser reaches the port; None: as the kernel does
    close: Callable[[], None] = field(default=lambda: None, repr=False, compare=False)  # stops the server

    def _repr_html_(self) -> str:
        url = urlsplit(self.url)

        def through(proxy: str) -> str:
            return proxy.replace("{port}", str(url.port)).rstrip("/") + url.path

        return OUTPUT.format(
            id=f"steermap-{secrets.token_hex(8)}",
            address=escape(through(self.proxy) if self.proxy else self.url),
            style=escape(
                f"width: 100%; height: {self.height}px; box-sizing: border-box; border: 1px solid #8884; "
                "border-radius: 8px"
            ),
            advice=UNREACHABLE,
            script=(ASSETS / "notebook" / "frame.js").read_text(encoding="utf-8"),
            proxied=json.dumps(through(JUPYTER_PROXY)),
        )


class ColabDashboard(Dashboard):
    """Colab gives each port a name of its own, which only its page can ask for."""

    def _ipython_display_(self) -> None:
        from google.colab import output

        url = urlsplit(self.url)
        output.serve_kernel_port_as_iframe(url.port, path=url.path, height=str(self.height))


def dashboard(url: str, height: int, proxy: str | None, close: Callable[[], None]) -> Dashboard:
    in_colab = "google.colab" in sys.modules and not proxy
    return (ColabDashboard if in_colab else Dashboard)(url, height, proxy, close)


def proxy_address(given: str | None) -> str | None:
    """The one `given`, else the one that the environment names or implies."""
    if proxy := given or os.environ.get("STEERMAP_NOTEBOOK_PROXY"):
        parts = re.fullmatch(r"(https?://[^/?#\s]+|(?=/))(.*?)/?", str(proxy).replace("{port}", "1"))
        if not parts or not PLAIN_PATH.fullmatch(parts[2]):
            raise InputError(
                f"The notebook's proxy is {proxy!r}. Give the address at which the browser reaches a port of "
                "the kernel's machine, such as /proxy/{port}/ or https://{port}.example.org/."
            )
        return proxy
    if hub := os.environ.get("JUPYTERHUB_SERVICE_PREFIX"):  # Binder is a JupyterHub too
        return f"{hub.rstrip('/')}/{JUPYTER_PROXY}"
    return None
