"""A result as a record: its fluxes, and its series beside the core's other evidence."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.errors import InputError, listed
from ..model.joining import joined_columns
from ..model.levels import dating_columns, depth_levels
from ..model.rates import Rate, rate_of
from ..model.result import Result
from .proxies import proxy_bounds
from .uncertainty import bounds as bounds_of

Names = str | Iterable[str] | None

ROOM = 8  # series side by side, whose numbers can be read across a journal's page
AS_MASS = "Shares of volume, as a laser sizer gives them, are taken for shares of mass."
FLUX_BOUNDS = "A flux's bounds carry those of the abundance, and no error of the rate."


class Series(NamedTuple):
    """One value for each specimen."""

    kind: Literal["abundance", "flux", "proxy", "evidence"]
    position: int  # among its kind
    values: Array
    limits: list[Array]  # lower and upper, if they are known
    unit: str = ""  # "%" stands for fractions of one


def fluxes(
    result: Result,
    *,
    rate: str | None = None,
    age: str | None = None,
    density: str | None = None,
    bounds: bool = False,
) -> pd.DataFrame:
    """Each end member's mass accumulation rate: its abundance times the whole sediment's rate.

    Shares sum to one, so more sand looks like less dust. Fluxes are free of that. Shares of volume,
    as a laser sizer gives them, are taken for shares of mass.

    Parameters
    ----------
    result
        From `unmix` or `load`.
    rate
        A metadata column of mass accumulation rates. The fluxes are in its unit.
    age, density
        Or else the columns of age and of dry bulk density, which give fluxes in g/cm²/yr. Depth is
        in cm, age in years and density in g/cm³, unless a heading states m, ka, kg/m³ or the like.
        With no column named, those of `Dataset.with_rate` are taken, or those with plain headings.
    bounds
        Add the columns "NAME lower" and "NAME upper". They carry the bounds of the abundances, and
        no error of the rate.

    Returns
    -------
    DataFrame
        Specimens × end members, with NaN where a specimen has no rate. Its `attrs` hold the `unit`,
        and `notes` on what was assumed.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> data = simulate("core", specimens=20).data
    >>> data = data.join({"depth_cm": [0, 500], "age_yr": [0, 5000], "dry_density": [0.8, 0.8]})
    >>> table = fluxes(unmix(data, 3), age="age_yr", density="dry_density")
    >>> round(float(table.iloc[0].sum()), 3), table.attrs["unit"]
    (0.08, 'g/cm²/yr')
    """
    check_result(result, "fluxes")
    whole = rate_of(result.data, rate, age, density)
    shares, notes = result.abundances, [AS_MASS, *whole.notes]
    if bounds:
        found = bounds_of(result)
        sides = {"": shares, " lower": found.abundance_lower, " upper": found.abundance_upper}
        shares = pd.DataFrame({f"{k}{side}": x[k] for k in shares for side, x in sides.items()})
        notes.append(FLUX_BOUNDS)
    table = shares.mul(whole.values, axis=0)
    table.attrs = {"unit": whole.unit or f"that of {whole.columns[0]}", "notes": notes}
    return table


def check_result(result: object, function: str) -> None:
    if not isinstance(result, Result):
        raise InputError(f"{function} needs a result from unmix, not a {type(result).__name__}.")


def known_rate(data: Dataset) -> Rate | None:
    """The rate that figures and saved files take, if the data have one."""
    try:
        return rate_of(data)
    except InputError:
        return None


def evidence(data: Dataset) -> list[str]:
    """The joined series, but for those that place or date the specimens, or give their rate."""
    rate, joined = known_rate(data), joined_columns(data)
    used = dating_columns(joined).union(rate.columns if rate else ())
    depths = depth_levels(data.metadata[joined])  # a table that is joined by name keeps its own
    used.update(name for name in (depths.columns if depths else ()) if "water" not in name.lower())
    return [name for name in _measured(data) if name in joined and name not in used]


def all_series(result: Result, found: Bounds | None = None) -> dict[str, Series]:
    """By name: the abundances, "NAME flux", the proxies, and the metadata that are numbers."""
    data, names = result.data, list(result.abundances)
    tables = [result.abundances, *([found.abundance_lower, found.abundance_upper] if found else [])]
    shares = np.array([table.to_numpy().T for table in tables])
    series = {
        name: Series("abundance", k, shares[0, k], [*shares[1:, k]], "%")
        for k, name in enumerate(names)
    }
    if rate := known_rate(data):
        for k, name in enumerate(names):
            values, *limits = shares[:, k] * rate.values
            series.setdefault(f"{name} flux", Series("flux", k, values, limits, rate.unit))
    proxies = proxy_bounds(result) if found and result.proxy_definitions else result.proxies
    for i, (name, proxy) in enumerate(zip(result.proxies, result.proxy_definitions, strict=True)):
        values, *limits = proxies.filter([name, f"{name} lower", f"{name} upper"]).to_numpy().T
        series.setdefault(name, Series("proxy", i, values, limits, "" if proxy.below else "%"))
    for i, name in enumerate(_measured(data)):
        values = data.metadata[name].to_numpy(float, na_value=np.nan)
        own = f"{name} (metadata)" if name in series else name
        series[own] = Series("evidence", i, np.where(np.isfinite(values), values, np.nan), [])
    return series


def usual_series(result: Result) -> list[str]:
    """The fluxes, or else the abundances, and then the first few joined series."""
    own = [name + " flux" * bool(known_rate(result.data)) for name in result.abundances]
    return own + evidence(result.data)[: max(ROOM - len(own), 1)]


def chosen(series: dict[str, Series], names: Names) -> dict[str, Series]:
    wanted = [names] if isinstance(names, str) else [*map(str, () if names is None else names)]
    if unknown := [repr(name) for name in wanted if name not in series]:
        raise InputError(f"No series is named {listed(unknown)}. They are: {listed(series, 30)}.")
    return {name: series[name] for name in wanted}


def _measured(data: Dataset) -> list[str]:
    numbers = data.metadata.select_dtypes("number").dropna(axis=1, how="all")
    return [name for name in numbers if name not in (data.depth, data.group)]
