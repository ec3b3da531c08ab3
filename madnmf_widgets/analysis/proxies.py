"""A result's proxies, with their bounds."""

import pandas as pd

from ..model.errors import InputError
from ..model.result import Result
from .uncertainty import range_of


def proxy_bounds(result: Result) -> pd.DataFrame:
    """Each proxy of a result, with the range that the alternative solutions give it.

    The proxy is worked out whole in each solution, so errors that cancel do not widen its range.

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
        lower, upper = range_of(result, proxy.values)
        own = {title: values, f"{title} lower": lower, f"{title} upper": upper}
        if proxy.below:
            own[f"{title} at zero"] = proxy.floored(result.abundances.to_numpy())
        columns.append(pd.DataFrame(own))
    return pd.concat(columns, axis=1)
