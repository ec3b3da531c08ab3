"""A result's proxies, with their bounds."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.result import Result
from ..solver.bounds import reach
from ..solver.rows import sum_to_one
from .rivals import paired
from .uncertainty import bounds


def proxy_bounds(result: Result) -> pd.DataFrame:
    """Each proxy of a result, with the bounds that the alternative solutions give it.

    The proxy is worked out whole in each solution, so errors that cancel do not widen its bounds.

    Parameters
    ----------
    result
        One with proxies, from `Result.with_proxy`.

    Returns
    -------
    DataFrame
        A row for each specimen. Each proxy has the columns NAME, "NAME lower" and "NAME upper".
        A log-ratio also has "NAME at zero", which is true where a sum of abundances was under
        0.5% and counted as 0.5%.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> result = unmix(simulate("two", noise=0.01, specimens=20).data, 2)
    >>> list(proxy_bounds(result.with_proxy("EM2", "EM1", name="Wind")))
    ['Wind', 'Wind lower', 'Wind upper', 'Wind at zero']
    """
    if not (isinstance(result, Result) and result.proxy_definitions):
        raise InputError('Give a result that has a proxy, such as result.with_proxy("EM2", "EM1").')
    columns = []
    for proxy, (title, values) in zip(
        result.proxy_definitions, result.proxies.items(), strict=True
    ):
        lower, upper = bounds_of(result, proxy.values)
        own = {title: values, f"{title} lower": lower, f"{title} upper": upper}
        if proxy.below:
            own[f"{title} at zero"] = proxy.floored(result.abundances.to_numpy())
        columns.append(pd.DataFrame(own))
    return pd.concat(columns, axis=1)


def bounds_of(result: Result, quantity: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Each specimen's least and most of `quantity`, which maps m × K abundances to m numbers."""
    found, A = bounds(result), result.abundances.to_numpy()
    with np.errstate(all="ignore"):
        if found.ellipses is None:
            values = [quantity(table) for table in _one_at_a_limit(A, found)]
        else:
            own = None if result.varying is None else A
            values = list(reach(quantity, *found.ellipses.ends(result.data.values, own)))
        values += [quantity(A), *(quantity(paired(result, rival)[1]) for rival in found.rivals)]
    return np.fmin.reduce(values), np.fmax.reduce(values)


def _one_at_a_limit(A: Array, found: Bounds) -> list[Array]:
    """Tables with one abundance at a bound, and the others sharing the rest as they did."""
    return [
        own * limit + sum_to_one((A + 1e-12) * (1 - own)) * (1 - limit @ own)[:, None]
        for limit in (found.abundance_lower.to_numpy(), found.abundance_upper.to_numpy())
        for own in np.eye(A.shape[1])
    ]
