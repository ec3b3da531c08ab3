"""The series that sizes come in. Each function takes ascending numbers."""

import numpy as np

from ..arrays import Array

# Apertures in µm: quarter φ, which ASTM E11 and BS 410 follow, and the R20 series of ISO 565.
_R20 = np.array([20, 25, 40, 50, 56, 71, 80, 100, 112, 140, 160, 200, 224, 280, 315, 400, 450, 560])
_SIEVES = np.r_[
    1000 * 2 ** (np.arange(-22, 30) / 4), _R20, 10 * _R20, 100 * _R20, 32, 36, 38, 63, 630, 6300
]
FINEST_SIEVE = 19  # µm: just under the finest woven one
_MOST_SIEVES = 35  # in a stack: quarter φ from 16 mm to 45 µm
_PHI_RANGE = (-12, 20)  # boulders of 4 m to colloids of 1 nm


def even(values: Array, tolerance: float = 0.12) -> bool:
    """Whether nearly all the steps are alike."""
    steps = np.diff(values)
    usual = np.median(steps) if steps.size > 1 else 0
    return bool(usual and np.mean(np.abs(steps / usual - 1) < tolerance) >= 0.8)


def counts(values: Array) -> bool:
    """Whether they go up in ones, as numbered classes or specimens do."""
    return bool(values[0] >= 0 and values[0] % 1 == 0 and (np.diff(values) == 1).all())


def could_be_phi(sizes: Array) -> bool:
    return bool(_PHI_RANGE[0] <= sizes[0] and sizes[0] + 1 <= sizes[-1] <= _PHI_RANGE[1])


def phi_steps(sizes: Array) -> bool:
    """Whether they are an even series over the φ that grains have, or quarters either side of 0."""
    quarters = sizes[0] < 0 and not (sizes % 0.25).any()
    return could_be_phi(sizes) and (even(sizes) or bool(quarters))


def wide(sizes: Array) -> bool:
    """Whether they span about three φ, as all but the shortest stacks of sieves do."""
    sizes = sizes[sizes > 0]
    return bool(sizes.size and sizes[-1] > 7 * sizes[0])


def geometric(sizes: Array) -> bool:
    sizes = sizes[sizes > 0]
    return sizes.size > 3 and wide(sizes) and even(np.log(sizes), 0.2)


def sieves(microns: Array) -> bool:
    """Whether they are a few standard apertures, with perhaps a pan or hydrometer readings."""
    sizes = microns[microns > 0]
    regular = sizes.size > 2 and np.ptp(np.diff(np.log(sizes))) < 0.1
    coarse = sizes[sizes >= (FINEST_SIEVE if regular else 62)]
    if coarse.size < 3 or sizes.size > _MOST_SIEVES or (regular and coarse.size < sizes.size):
        return False
    return bool((np.abs(coarse[:, None] / _SIEVES - 1).min(axis=1) < 0.021).all())


def sieves_in_either_unit(sizes: Array) -> bool:
    """Whether they are standard apertures, as µm or as mm."""
    return sieves(sizes) or sieves(1000 * sizes)


def laser_grid(microns: Array) -> bool:
    """Whether they are as many and as fine as only an optical instrument's are."""
    return bool(len(microns) >= 30 and microns[0] < 10 and geometric(microns))


def percentiles(numbers: Array) -> bool:
    """Whether they are the likes of 10, 50, 90 or 16, 25, 50, 75, 84."""
    mirrored = np.isin(100 - numbers, numbers).mean() > 0.55
    return bool(numbers[0] > 0 and numbers[-1] <= 100 and 50 in numbers and mirrored)


def regular(sizes: Array) -> bool:
    """Whether they are any series that size classes come in, in whichever unit."""
    if len(sizes) < 3 or counts(sizes):
        return False
    is_stack = not even(sizes) and sieves_in_either_unit(sizes)
    return is_stack or geometric(sizes) or phi_steps(sizes)


def wentworth(microns: Array, unit: str) -> bool:
    """Whether they are given as whole or half φ, which are limits of classes, not centres."""
    phis = np.log2(microns / 1000).round(6)
    return unit == "phi" and not (phis % 0.5).any() and not (phis % 1).all()
