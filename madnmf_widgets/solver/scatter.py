"""How far varying sources scatter the specimens within their plane."""

import numpy as np

from ..arrays import Array
from .plane import Plane
from .variation import changes

_COARSE = 0.4  # in ln size: classes this wide are as wide as a peak, so nothing is smooth in them


class Variation:
    """How much the sources S vary, judged by the smooth part of what leaves their plane.

    The same changes move a specimen within the plane, where they pass for mixing. `size` is in the
    units of `variation.varied`, and `scatter` is K × (K - 1) × (K - 1).
    """

    def __init__(self, P: Array, plane: Plane, A: Array, S: Array, log_edges: Array) -> None:
        ways = changes(S, log_edges)
        within = plane.locate(plane.mean + ways)
        expected = (A**2).mean(axis=0) @ ((ways - within @ plane.basis) ** 2).sum(axis=(1, 2))
        residual = P - plane.curves(plane.locate(P))
        # Independent noise adds nothing to the product of neighbouring classes.
        seen = max(np.vdot(residual[:, 1:], residual[:, :-1]) / len(P), 0.0)
        if np.median(np.diff(log_edges)) > _COARSE and not plane.only_noise:
            seen = np.vdot(residual, residual) / len(P)
        self.size = float(np.sqrt(seen / (expected + 1e-12)))
        self.scatter = self.size**2 * within.transpose(0, 2, 1) @ within  # of each pure source
