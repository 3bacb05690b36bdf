"""The fields of a request's JSON."""

from typing import TypeVar

from flask import request

from ...core import InputError

Value = TypeVar("Value")


def field(name: str, kind: type[Value]) -> Value:
    body = request.get_json(silent=True)
    value = body.get(name) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise InputError(f"The request needs {name!r} as JSON, of type {kind.__name__}. Reload the page.")
    return value


def optional(name: str, default: Value) -> Value:
    """Return a field of the type of its `default`, which stands in where the request lacks it."""
    body = request.get_json(silent=True)
    return field(name, type(default)) if isinstance(body, dict) and body.get(name) is not None else default
