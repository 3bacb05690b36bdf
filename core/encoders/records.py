"""A picture's arrays as the cache keeps them: one small .npy file each."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats


def as_npy(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.asarray(array, order="C"))
    return buffer.getvalue()


def from_npy(files: Mapping[str, bytes]) -> dict[str, NDArray[Any]]:
    """The files of one kind have the same header, and parsing it takes longer than all the rest."""
    if not files:
        return {}
    like = np.load(io.BytesIO(next(iter(files.values()))))
    return {
        key: np.ndarray(like.shape, like.dtype, file, len(file) - like.nbytes) for key, file in files.items()
    }


def packed_views(views: Mapping[str, Floats]) -> NDArray[np.void]:
    """One record, with a field for each view."""
    fields = [(name, np.float16, view.shape) for name, view in views.items()]
    return np.array(tuple(view.clip(-6e4, 6e4) for view in views.values()), fields)


def packed_trunk(trunk: Floats) -> NDArray[Any]:
    """A transformer's tokens get a byte a number and a scale a token. Others are unchanged."""
    if trunk.ndim != 2:
        return trunk
    tokens = trunk.astype(np.float32)
    scale = np.maximum(np.abs(tokens).max(axis=1, keepdims=True) / 127, 1e-9)
    fields = [("scale", np.float32, scale.shape), ("steps", np.int8, trunk.shape)]
    return np.array((scale, (tokens / scale).round()), fields)


def unpacked_trunks(packed: NDArray[Any]) -> Floats:
    """Several pictures' `packed_trunk`, in half precision."""
    return (packed["scale"] * packed["steps"]).astype(np.float16) if packed.dtype.names else packed
