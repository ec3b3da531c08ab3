"""The array types and the one normalisation that every estimator shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def close(rows: Array) -> Array:
    """Clip negatives and rescale each row to sum to one. A row with no mass becomes flat."""
    rows = np.maximum(rows, 0.0)
    rows = np.where(rows.any(axis=-1, keepdims=True), rows, 1.0)
    return rows / rows.sum(axis=-1, keepdims=True)


def spaced(count: int, most: int) -> Array:
    """At most `most` evenly spaced indices into `count` items."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
