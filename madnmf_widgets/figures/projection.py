"""Where curves and the corners of a simplex go on the page."""

import numpy as np

from ..arrays import Array


def principal_axes(curves: Array) -> tuple[Array, Array]:
    """The curves' mean, and the two directions in which they differ most, with steady signs."""
    origin = curves.mean(axis=0)
    axes = np.linalg.eigh((curves - origin).T @ (curves - origin))[1][:, :-3:-1]
    return origin, axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])


def _tetrahedron(turn: float, tilt: float) -> Array:
    """A regular one of radius 1 on its base, turned and then tilted toward the viewer."""
    around = np.radians(turn + np.array([-120, 0, 120]))
    base = np.column_stack([8**0.5 * np.sin(around), -np.ones(3), 8**0.5 * np.cos(around)]) / 3
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    return np.vstack([base, [0, 1, 0]]) @ [[1, 0, 0], [0, cos, sin], [0, -sin, cos]]


TRIANGLE = np.array([[-(0.75**0.5), -0.5], [0, 1], [0.75**0.5, -0.5]])
TETRAHEDRON = _tetrahedron(turn=22, tilt=20)  # an angle at which no edge hides another
