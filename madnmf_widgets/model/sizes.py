"""Size classes: their units, edges and centres, and moving mass between two sets of them."""

import numpy as np

from ..solver.arrays import Array

UNITS = {"um": "µm", "mm": "mm", "phi": "φ"}
SPELLED = UNITS | {"phi": "phi"}  # for text that is printed: a Windows pipe has no φ
SAME_SIEVE = 1.02  # the ratio within which two sizes are one, as 62.5 and 63 µm are


def to_microns(sizes: Array, unit: str) -> Array:
    return 1000 * 2.0**-sizes if unit == "phi" else sizes * (1000.0 if unit == "mm" else 1.0)


def to_phi(microns: Array) -> Array:
    return -np.log2(microns / 1000)


def centres(edges: Array) -> Array:
    return np.sqrt(edges[:-1] * edges[1:])


def edges_around(sizes: Array) -> Array:
    """Edges halfway, in log size, between ascending class centres."""
    middles = centres(sizes)
    return np.r_[sizes[0] ** 2 / middles[0], middles, sizes[-1] ** 2 / middles[-1]]


def close_ends(edges: Array) -> Array:
    """Give an open first (0) or last (infinite) class its neighbour's width."""
    edges = edges.astype(float)
    if edges[0] == 0:
        edges[0] = edges[1] ** 2 / edges[2] if np.isfinite(edges[2]) else edges[1] / 2
    if edges[-1] == np.inf:
        edges[-1] = edges[-2] ** 2 / edges[-3]
    return edges


def mode_labels(values: Array, edges: Array, open_below: bool, open_above: bool) -> list[str]:
    """Where each row peaks, to two figures.

    >>> mode_labels(np.array([[1, 3], [3, 1]]), np.array([32, 63, 125]), True, False)
    ['89 µm', '< 63 µm']
    """
    labels = [f"{float(f'{size:.2g}'):g} µm" for size in centres(edges)]
    if open_below:
        labels[0] = f"< {edges[1]:.4g} µm"
    if open_above:
        labels[-1] = f"> {edges[-2]:.5g} µm"
    return [labels[j] for j in (values / np.diff(np.log(edges))).argmax(axis=1)]


def share_finer(edges: Array, limits: Array) -> Array:
    """Classes × limits: the part of each class under each limit, if even in log size."""
    log_edges = np.log(edges)
    return ((np.log(limits) - log_edges[:-1, None]) / np.diff(log_edges)[:, None]).clip(0, 1)


def rebin(values: Array, edges: Array, new_edges: Array) -> Array:
    """Share each class's mass among the new classes that overlap it."""
    return values @ np.diff(share_finer(edges, new_edges), axis=1)
