"""A zip that is sent while it is being made, so that its size needs no memory."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

PIECE = 2**20


class _Pipe(io.RawIOBase):
    """Holds what `zipfile` writes until it is taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        taken, self._pieces = b"".join(self._pieces), []
        return taken


def zipped(texts: Mapping[str, str], files: Mapping[str, Path]) -> Iterator[bytes]:
    """Piece by piece. Both are by their paths in the zip. Pictures are compressed already."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        for name, text in texts.items():
            archive.writestr(name, text.encode(errors="replace"), zipfile.ZIP_DEFLATED)
        for name, path in files.items():
            member = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
            is_plain = name.endswith((".json", ".safetensors"))
            member.compress_type = zipfile.ZIP_DEFLATED if is_plain else zipfile.ZIP_STORED
            with path.open("rb") as source, archive.open(member, "w") as target:
                while piece := source.read(PIECE):
                    target.write(piece)
                    yield pipe.take()
    yield pipe.take()
