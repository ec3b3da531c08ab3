"""What a result's end members and misfits give away, as sentences for `Result.warnings`."""

from itertools import combinations

import numpy as np

from ..arrays import Array
from ..model.errors import counted, listed
from ..model.result import Result
from ..solver.rows import angles, peak_positions, separate_peaks

# Two end members are one source if they peak within 17% of each other and are this alike.
_SAME_MODE = 0.16
_ALIKE_DEGREES = 20.0
_POOR_R2 = 0.5
_POOR_DEGREES = 20.0  # and four times the usual misfit, so that noisy data are not all named


def twins(S: Array, log_edges: Array) -> list[tuple[int, int]]:
    """The pairs of end members (rows of S) that look like two halves of one source."""
    modes = peak_positions(S, log_edges)
    return [
        (j, k)
        for j, k in combinations(range(len(S)), 2)
        if abs(modes[j] - modes[k]) < _SAME_MODE and angles(S[j], S[k]) < _ALIKE_DEGREES
    ]


def common_peaks(P: Array, log_edges: Array) -> int:
    """How many separate peaks nine in ten of the specimens P have in common."""
    return len(separate_peaks(np.quantile(P, 0.1, axis=0), log_edges))


def shares_peaks(P: Array, S: Array, log_edges: Array) -> bool:
    """Whether nearly every specimen has several separate peaks, and most end members have too.

    Such peaks may each be a source. If their shares vary little, or together, no mixing shows it.
    """
    several = [len(separate_peaks(curve, log_edges)) > 1 for curve in S]
    return 2 * sum(several) > len(S) and common_peaks(P, log_edges) > 1


def shape_warnings(result: Result) -> list[str]:
    """Those on the shapes of freely fitted end members. They name none, as names may change."""
    data, S = result.data, result.end_members.to_numpy()
    log_edges = np.log(data.edges)
    if shares_peaks(data.values, S, log_edges):
        return [
            "The end members hold several peaks, which nearly every specimen has too. If each peak "
            'is a source, a parametric family such as method="lognormal" may separate them.'
        ]
    return [
        f"End members {j + 1} and {k + 1}, counting from the finest, have the same mode and nearly "
        "the same shape. One source is probably split in two: lower K, or add them together."
        for j, k in twins(S, log_edges)[:3]
    ]


def flag_poor_fits(result: Result) -> None:
    """Add the specimens that the result fits badly to its outliers, with a warning."""
    fit = result.fit
    usual = fit["angle"].median()
    far = (fit["angle"] > max(_POOR_DEGREES, 4 * usual)) | (fit["r2"] < _POOR_R2)
    poor = fit[far & (fit["angle"] > 2 * usual) & ~fit["outlier"]]
    if len(poor):
        names = poor.sort_values("angle", ascending=False, kind="stable").index
        result.warnings.append(
            f"No mixture of these end members fits {counted(len(poor), 'specimen')}: "
            f"{listed(names)}. Such a curve may be a faulty run, or hold a source of its own."
        )
        fit["outlier"] |= fit.index.isin(names)
        result.outliers = list(fit.index[fit["outlier"]])
