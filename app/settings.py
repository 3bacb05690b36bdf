"""What the host decides. docs/hosting.md lists the environment variables."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ..core import InputError
from ..core.workspace.uploads import GIGABYTE, MAX_UPLOAD_BYTES


@dataclass(frozen=True)
class Settings:
    """The defaults are those of one person on their own machine."""

    password: str | None = None
    on_loopback: bool = True  # whether only this machine can connect
    hosts: tuple[str, ...] = ()  # the names under which browsers reach the server
    prefix: str = "/"  # the path under which they see it
    proxies: int = 0  # how many reverse proxies stand in front, and so are believed
    roots: tuple[Path, ...] = ()  # the server's folders that the team may open
    redis: str | None = None
    max_upload_bytes: int = MAX_UPLOAD_BYTES
    in_notebook: bool = False

    @classmethod
    def from_environment(cls, *, on_loopback: bool) -> "Settings":
        prefix = f"/{_variable('PREFIX').strip('/')}/".replace("//", "/")
        if not re.fullmatch(r"[\w/.~@-]+", prefix, re.ASCII):
            raise InputError(f"STEERMAP_PREFIX is {prefix!r}. Give a plain path, such as /steermap.")
        return cls(
            password=os.environ.get("STEERMAP_PASSWORD") or None,
            on_loopback=on_loopback,
            hosts=tuple(_variable("HOSTS").lower().replace(",", " ").split()),
            prefix=prefix,
            proxies=int(_number("PROXIES", 0)),
            roots=tuple(map(_root, filter(None, _variable("ROOTS").split(os.pathsep)))),
            redis=_variable("REDIS_URL") or None,
            max_upload_bytes=int(GIGABYTE * _number("MAX_UPLOAD_GB", MAX_UPLOAD_BYTES / GIGABYTE)),
        )

    @property
    def is_locked(self) -> bool:
        """A proxy or a public name brings other machines in, even to a server on loopback."""
        return bool(self.password or not self.on_loopback or self.hosts or self.proxies)


def _variable(name: str) -> str:
    return os.environ.get(f"STEERMAP_{name}", "").strip()


def _number(name: str, default: float) -> float:
    text = _variable(name)
    if text and not re.fullmatch(r"\d+(\.\d+)?", text):
        raise InputError(f"STEERMAP_{name} is {text!r}. Give a number, such as {default or 1:g}.")
    return float(text or default)


def _root(text: str) -> Path:
    folder = Path(text).expanduser().resolve()
    if not folder.is_dir():
        raise InputError(f"STEERMAP_ROOTS names {text}, which is no folder. Separate folders by {os.pathsep}")
    return folder
