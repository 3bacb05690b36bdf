"""Where the app sits: under a path prefix, and behind any reverse proxies."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from .settings import Settings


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
