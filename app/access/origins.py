"""Whether a request was meant for this server, and whether one of its own pages sent it."""

import ipaddress
from urllib.parse import urlsplit

from flask import Request

from ..settings import Settings

SAFE_METHODS = ("GET", "HEAD")


def is_for_this_host(request: Request, settings: Settings) -> bool:
    """A foreign name that points at loopback is how a web page reaches a server with no password.

    Beyond loopback the server cannot know its names unless told, but there it is locked, and a browser sends
    its cookie to no other name. Nor can a notebook's, but no such page knows its secret path.
    """
    if settings.in_notebook:
        return True
    name = _name_in(f"//{request.host}")
    if _is_loopback(name) or name in map(_name_in, (f"//{host}" for host in settings.hosts)):
        return bool(name)
    return not settings.on_loopback and not settings.hosts


def is_cross_site(request: Request) -> bool:
    """Another site may link to a page here, and no more. A client that is no browser sends neither header."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site in ("same-origin", "none"):
        return False
    if site:
        return request.method not in SAFE_METHODS or request.headers.get("Sec-Fetch-Mode") != "navigate"
    # Browsers send Sec-Fetch-Site only over HTTPS and to loopback.
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()


def _name_in(address: str) -> str:
    try:
        return urlsplit(address).hostname or ""
    except ValueError:
        return ""


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
