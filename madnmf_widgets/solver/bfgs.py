"""A dense BFGS with a capped step.

SciPy's minimisers take long first steps, which turn a simplex inside out.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .progress import report

_LONGEST_STEP = 0.5  # choice
_LAST_STEPS = 10  # choice


def minimise(
    cost: Callable[[Array], tuple[float, Array]], x: Array, steps: int
) -> tuple[Array, Array]:
    """A local minimum of `cost`, which gives its value and gradient.

    With it comes the point before the last few steps, or the same one if the steps sufficed.
    """
    earlier = x
    with np.errstate(all="ignore"):  # a trial step may overflow; it is then rejected
        value, gradient = cost(x)
        inverse = np.eye(x.size) / max(float(np.linalg.norm(gradient)), 1.0)
        for done in range(steps):
            report(done / steps)
            earlier = x if done <= steps - _LAST_STEPS else earlier
            step = -inverse @ gradient
            if -step @ gradient < 1e-8:
                return x, x
            step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
            for _ in range(20):
                new_value, new_gradient = cost(x + step)
                if new_value <= value + 1e-4 * step @ gradient and np.isfinite(new_gradient).all():
                    break
                step *= 0.3
            else:
                return x, x
            change = new_gradient - gradient
            x, value, gradient = x + step, new_value, new_gradient
            if (curvature := step @ change) > 1e-14:
                guess = inverse @ change / curvature
                half = np.outer(step, step * (1 + change @ guess) / (2 * curvature) - guess)
                inverse += half + half.T
    return x, earlier
