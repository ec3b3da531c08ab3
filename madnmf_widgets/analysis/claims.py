"""The numbers in a result's verdicts: K × `solver.verdicts.COLUMNS`, and what weakens them."""

import numpy as np

from ..arrays import Array
from ..model.dataset import classes_of
from ..model.result import Result
from ..solver.verdicts import Evidence, claims_within, correlations, tallest_class
from .limits import Limits
from .problem import problem
from .rivals import paired


def claims_of(result: Result, limits: Limits) -> tuple[Array, Evidence | None]:
    """From other fits where there are any, or else from the limits alone."""
    P, S, log_edges = result.data.values, result.end_members.to_numpy(), np.log(result.data.edges)
    if limits.ellipses is None:
        A = result.abundances.to_numpy()
        return claims_within(S, A, *limits[:4], log_edges=log_edges), None
    if result.settings["method"] == "known":
        fitted = next((lender for lender, _ in result.lent.values()), result)
    else:
        fitted, P = result, P[~problem(result.data, len(S)).outlying]
    share = fitted.provenance.models.get("varying", 0.0)
    evidence = Evidence(P, S, limits.ellipses, log_edges, share)
    claims = evidence.claims()
    given = [k for k in result.settings.get("fixed", []) if k not in result.lent]
    claims[given, 1:3] = np.exp(tallest_class(S[given], log_edges).T)
    return claims, evidence


def allowing_for(claims: Array, result: Result, rival: Result) -> Array:
    """The claims, widened to hold a rival's modes and levels, and its trends as far as it counts.

    A trend that fell to any rival's correlation would leap whenever a slight one was first named.
    """
    A, (curves, shares) = result.abundances.to_numpy(), paired(result, rival)
    trend = correlations(A, shares).clip(max(1 - 2 * (rival.provenance.support or 1), 0))
    modes = np.exp(tallest_class(curves, np.log(result.data.edges)))
    level = np.abs((shares - A).mean(axis=0))
    return weaker(claims, np.column_stack([claims[:, 0], *modes, trend, level]))


def weaker(claims: Array, others: Array) -> Array:
    """Of each claim, the one that says less. The mode itself stays."""
    least, most = np.minimum(claims, others).T, np.maximum(claims, others).T
    return np.array([claims.T[0], least[1], most[2], least[3], most[4]]).T


def withheld(claims: Array, result: Result, loose: Array, objected: bool) -> Array:
    """The claims, less those that the data cannot bear. `loose` abundances could be anything."""
    mode, low, high, trend, level = claims.T
    mean, unfounded = result.abundances.mean().to_numpy(), loose | objected
    if objected:
        low, high = (np.full(len(mode), edge) for edge in result.data.edges[[0, -1]])
    # Nothing is known inside an open class, so a range that enters one has no limit on that side.
    least, most = classes_of(result.data).measured
    return np.column_stack(
        [
            np.where((least < mode) & (mode < most), mode, np.nan),
            np.where(low < least * (1 - 1e-9), np.nan, np.minimum(low, most)),
            np.where(high > most * (1 + 1e-9), np.nan, np.maximum(high, least)),
            np.where(unfounded, 0, trend),
            np.where(unfounded, np.maximum(mean, 1 - mean), level),
        ]
    )
