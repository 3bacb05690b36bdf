"""Dash's scripts are several megabytes, which a visitor on another network would wait for."""

import gzip
from functools import lru_cache

from flask import Response, request

SCRIPTS = "/_dash-component-suites/"
THIS_MACHINE = ("127.0.0.1", "::1")  # there, packing takes longer than sending


def compress_scripts(response: Response) -> Response:
    """For `Flask.after_request`. Only these files are packed: they hold no secret whose length could tell."""
    if not request.path.startswith(SCRIPTS) or response.status_code != 200:
        return response
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"] and request.remote_addr not in THIS_MACHINE:
        response.set_data(_packed(response.get_data()))
        response.content_encoding = "gzip"
    return response


@lru_cache(maxsize=32)
def _packed(script: bytes) -> bytes:
    return gzip.compress(script, compresslevel=6)
