"""What a result's end members and misfits give away, as sentences for `Result.warnings`."""

from itertools import combinations

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.errors import counted, listed
from ..model.result import Result
from ..solver.rows import angles, peak_positions, separate_peaks

# Choices: two end members are one source if they peak within 17% of each other and are this alike.
SAME_MODE = 0.16
_ALIKE_DEGREES = 20.0
_SLIGHT_PEAK = 0.85, 0.15  # choices: its dip and its height, for `separate_peaks`
_SAME_PEAK = 0.45  # choice: in ln size
# Choices: with four end members fitted to eight measured sets, 99% of specimens were nearer.
_POOR_DEGREES = 20.0
_POOR_R2 = 0.5  # two flat curves make a small angle, however unlike they are


def twins(S: Array, log_edges: Array) -> list[tuple[int, int]]:
    """The pairs of end members (rows of S) that look like two halves of one source."""
    modes = peak_positions(S, log_edges)
    return [
        (j, k)
        for j, k in combinations(range(len(S)), 2)
        if abs(modes[j] - modes[k]) < SAME_MODE and angles(S[j], S[k]) < _ALIKE_DEGREES
    ]


def common_peaks(P: Array, log_edges: Array, *limits: float) -> int:
    """How many separate peaks nine in ten of the specimens P have in common."""
    return len(separate_peaks(np.quantile(P, 0.1, axis=0), log_edges, *limits))


def shares_peaks(P: Array, S: Array, log_edges: Array) -> bool:
    """Whether the end members S hold each other's peaks, which nearly every specimen has too.

    Such peaks may each be a source. If their shares vary little, or together, no mixing shows it.
    """
    deep = sum(len(separate_peaks(curve, log_edges)) > 1 for curve in S)
    if 2 * deep > len(S) and common_peaks(P, log_edges) > 1:
        return True
    # Overlapping peaks leave only shallow dips, as real sediments have too, so more are needed.
    peaks = [log_edges[separate_peaks(curve, log_edges, *_SLIGHT_PEAK)] for curve in S]
    several = sum(len(own) > 1 for own in peaks)
    for k, own in enumerate(peaks):
        apart = np.abs(own[:, None] - np.concatenate(peaks[:k] + peaks[k + 1 :])).min(axis=1)
        shared = (apart < _SAME_PEAK).sum()
        # One end member alone may just hold a little of each of the others.
        if (shared > 2 and several > 1) or len(own) > max(3, shared + 1):
            return common_peaks(P, log_edges, *_SLIGHT_PEAK) > 1
    return False


def split_sources(S: Array, log_edges: Array) -> list[str]:
    """A warning for each pair of `twins`. They name no end member, as names may change."""
    return [
        f"End members {j + 1} and {k + 1}, counting from the finest, have the same mode and nearly "
        "the same shape. One source is probably split in two: lower K, or add them together."
        for j, k in twins(S, log_edges)[:3]
    ]


def flag_poor_fits(result: Result) -> None:
    """Name the specimens that a result fits far worse than the rest, so never all of noisy data."""
    fit = result.fit
    usual = fit["angle"].median()
    far = (fit["angle"] > max(_POOR_DEGREES, 4 * usual)) | (fit["r2"] < _POOR_R2)
    if names := _flagged(result, far & (fit["angle"] > 2 * usual) & ~fit["outlier"]):
        result.warnings.append(
            f"No mixture of these end members fits {counted(len(names), 'specimen')}: "
            f"{listed(names)}. Such a curve may be a faulty run, or hold a source of its own."
        )


def flag_unfitted(result: Result) -> None:
    """Name the specimens that known end members cannot fit, which may be all of them."""
    fit = result.fit
    if names := _flagged(result, (fit["angle"] > _POOR_DEGREES) | (fit["r2"] < _POOR_R2)):
        result.warnings.append(
            f"No mixture of the known end members fits {counted(len(names), 'specimen')} of "
            f"{len(fit):,}: {listed(names, 10)}. The misfit reaches "
            f"{fit.at[names[0], 'angle']:.0f}°, so those abundances mean little. A source may be "
            "missing: give a larger K to fit it, or leave those specimens out."
        )


def _flagged(result: Result, poor: pd.Series) -> list[str]:
    """Add these specimens to the result's outliers, and name them from the worst down."""
    fit = result.fit
    fit["outlier"] |= poor
    result.outliers = list(fit.index[fit["outlier"]])
    return list(fit[poor].sort_values("angle", ascending=False, kind="stable").index)
