"""Where the app sits: under a path prefix, and behind any reverse proxies."""

import hmac
import re
from collections.abc import Callable, Iterable
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import NotFound
from werkzeug.middleware.proxy_fix import ProxyFix

from .settings import Settings

PLAIN_PATH = re.compile(r"(/[\w.~@%+:-]+)*", re.ASCII)  # safe in a page, and never another host's address


def mounted(app: WSGIApplication, settings: Settings) -> WSGIApplication:
    """A proxy may strip the prefix or pass it on. Either works."""
    prefix = settings.prefix.rstrip("/")

    def under_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(settings.prefix):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        environ["SCRIPT_NAME"] = prefix
        return app(environ, start_response)

    return ProxyFix(under_prefix, x_for=settings.proxies, x_proto=settings.proxies, x_host=settings.proxies)


class SecretPath:
    """Answers below `/secret/`, whatever a proxy has put before that, with the app for that whole prefix."""

    def __init__(self, secret: str, app_under: Callable[[str], WSGIApplication]) -> None:
        self.secret, self._app_under = secret, app_under
        self.stripped = ""  # what the proxy takes off the path, for one that does not tell

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        parts = environ.get("PATH_INFO", "").split("/")
        matches = [hmac.compare_digest(part.encode(), self.secret.encode()) for part in parts]
        if not any(matches):
            return NotFound()(environ, start_response)
        place = matches.index(True)
        passed_on = quote("/".join(parts[:place]), safe="/@%+:", encoding="latin-1")
        told = environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")
        before = told + passed_on or self.stripped
        if not PLAIN_PATH.fullmatch(before):
            return NotFound()(environ, start_response)
        environ["PATH_INFO"] = "/" + "/".join(parts[place + 1 :])
        # The host's name serves only to tell our own pages' requests, and no other site can set this header.
        app = ProxyFix(self._app_under(f"{before}/{self.secret}/"), x_for=0, x_proto=0, x_host=1)
        return app(environ, start_response)
