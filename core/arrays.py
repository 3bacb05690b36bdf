"""Names for the arrays that travel through `core`, with their shapes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Features: TypeAlias = Floats  # (items, features)
Points: TypeAlias = Floats  # (items, 2)
Weights: TypeAlias = Floats  # (features,), none negative, summing to 1
Distances: TypeAlias = Floats  # (pairs,) or (items, items)
Heatmap: TypeAlias = Floats  # (height, width)
Rows: TypeAlias = NDArray[np.intp]  # positions of items in a collection
Mask: TypeAlias = NDArray[np.bool_]
Tensors: TypeAlias = dict[str, NDArray[Any]]  # named parameters of a network

EPSILON = 1e-9
