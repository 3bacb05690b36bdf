"""Immutable files named by their content, so steps that share a model or a list of ids share one file."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy

from ..arrays import Tensors
from ..errors import InputError
from ..home import write_atomically

BLOB_NAME = re.compile(r"[0-9a-f]{32}\.(?:json|safetensors)")


class MissingBlobError(InputError):
    """A record names a file that is not there."""


class Blobs:
    """A `put` gives the name under which the value is read back."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def put_json(self, value: object) -> str:
        return self._put(json.dumps(value).encode(), ".json")

    def put_tensors(self, tensors: Tensors) -> str:
        packed = {name: np.array(tensor, order="C") for name, tensor in tensors.items()}
        return self._put(safetensors.numpy.save(packed), ".safetensors")

    def json(self, name: str) -> Any:
        return json.loads(self._read(name))

    def tensors(self, name: str) -> Tensors:
        return dict(sorted(safetensors.numpy.load(self._read(name)).items()))

    def _put(self, content: bytes, suffix: str) -> str:
        name = hashlib.sha256(content).hexdigest()[:32] + suffix
        if not (self.folder / name).exists():
            write_atomically(self.folder / name, content)
        return name

    def _read(self, name: str) -> bytes:
        if not BLOB_NAME.fullmatch(name):
            raise ValueError(f"{name!r} names no blob")
        try:
            return (self.folder / name).read_bytes()
        except FileNotFoundError:
            raise MissingBlobError(f"{self.folder / name} is missing. Restore it from a backup.") from None
