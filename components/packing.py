"""Numbers on their way to the browser."""

import base64

import numpy as np
from numpy.typing import ArrayLike


def packed(numbers: ArrayLike) -> str:
    """Little-endian float32 in base 64, which `unpack` in `assets/stage/packed.js` reads."""
    return base64.b64encode(np.asarray(numbers, "<f4").tobytes()).decode()
