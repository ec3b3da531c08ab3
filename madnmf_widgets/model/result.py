"""The outcome of unmixing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..solver.hals import HISTORY_COLUMNS, distance_term
from ..solver.inference import infer
from ..solver.rows import angles
from ..solver.versions import VaryingSources
from ..version import __version__
from .bounds import Bounds
from .caching import cached_property
from .dataset import Dataset, classes_of, unique
from .display import card
from .errors import InputError, counted, listed
from .methods import METHOD_NAMES
from .metrics import r_squared
from .provenance import Provenance
from .proxies import AT_ZERO, Proxy

_LONGEST_NAME = 80  # characters: more fits no legend


def history_table(rows: Array | None = None) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=HISTORY_COLUMNS, dtype=float).rename_axis("sweep")


class Varying(NamedTuple):
    """How a result's sources vary: the model, and what it makes of each specimen."""

    model: VaryingSources
    fitted: Array  # specimens × classes
    modes: Array  # specimens × end members, in µm: NaN where a source is scarce


@dataclass(eq=False, repr=False)
class Result:
    """End members, fine to coarse, and their abundances. `unmix` and `load` make one.

    Attributes
    ----------
    data, settings
        The data set, and the arguments of `unmix` as they were resolved.
    end_members, abundances
        End members × classes, and specimens × end members. Rows sum to one.
    modes
        Where each source peaks in each specimen, if the sources vary.
    warnings, outliers
        Sentences to heed, and the names of specimens that no mixture comes near.
    provenance
        How it was reached: the models, the variation found, its support, whether it converged.
    parameters
        Those of parametric end members.
    stop_reason, history, snapshots
        For a method with sweeps: why it stopped, and its costs and end members by sweep.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> unmix(simulate("two").data, 2).abundances.shape
    (99, 2)
    """

    data: Dataset
    settings: dict[str, Any]
    end_members: pd.DataFrame
    abundances: pd.DataFrame
    stop_reason: str = "finished"
    history: pd.DataFrame = field(default_factory=history_table)
    snapshots: dict[int, Array] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    outliers: list[str] = field(default_factory=list)
    parameters: pd.DataFrame | None = None
    saved_bounds: Bounds | None = None  # those of a file, which `bounds` returns as they are
    proxy_definitions: tuple[Proxy, ...] = ()
    release: str = __version__  # the one that made the numbers, which a saved analysis keeps
    view: dict[str, Any] = field(default_factory=dict)  # how the dashboard last showed it
    varying: Varying | None = None  # None for fixed curves
    provenance: Provenance = field(default_factory=Provenance)
    # By position: the result and row that a known end member came from, and whose bounds it keeps.
    lent: dict[int, tuple["Result", int]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Result: {self._outline()}>"

    def _repr_html_(self) -> str:
        data, shares = self.data, 100 * self.abundances
        table = pd.DataFrame({"Mean abundance (%)": shares.mean(), "Highest (%)": shares.max()})
        if data.has_sizes:
            table.insert(0, "Mode", classes_of(data).modes(self.end_members.to_numpy()))
        proxies = f"Proxies: {listed(self.proxies.columns)}." if self.proxy_definitions else ""
        if any(proxy.floored(self.abundances.to_numpy()).any() for proxy in self.proxy_definitions):
            proxies += f" {AT_ZERO}"
        return card(f"Result: {self._outline()}", table, proxies, self.warnings)

    @property
    def distance(self) -> float:
        """The paper's distance term: summed squared distances of end members from their mean."""
        return distance_term(self.end_members.to_numpy())

    @property
    def fitted(self) -> Array:
        """The modelled specimens, shaped like `data.values`.

        Where the sources vary, each specimen is a mixture of its own versions of them.
        """
        if self.varying is not None:
            return self.varying.fitted
        return self.abundances.to_numpy() @ self.end_members.to_numpy()

    @property
    def modes(self) -> pd.DataFrame | None:
        """Specimens × end members: where each source peaks in each specimen, in µm.

        It is NaN where the source is under a tenth of the specimen, and None for fixed curves.
        """
        if self.varying is None or not self.data.has_sizes:
            return None
        return pd.DataFrame(self.varying.modes, self.abundances.index, self.abundances.columns)

    @cached_property
    def r2(self) -> float:
        """The squared correlation of all measured and modelled values."""
        return float(r_squared(self.data.values, self.fitted))

    @cached_property
    def fixed_r2(self) -> float:
        """The same for the abundances times the end members, as if the sources did not vary."""
        fixed = self.abundances.to_numpy() @ self.end_members.to_numpy()
        return float(r_squared(self.data.values, fixed))

    @cached_property
    def fit(self) -> pd.DataFrame:
        """Each specimen's R², its angular misfit in degrees, and whether it is an outlier."""
        values, fitted, names = self.data.values, self.fitted, self.abundances.index
        columns = {"r2": r_squared(values, fitted, 1), "angle": angles(values, fitted)}
        return pd.DataFrame(columns | {"outlier": names.isin(self.outliers)}, names)

    @property
    def proxies(self) -> pd.DataFrame:
        """Each specimen's value of each proxy from `with_proxy`. `proxy_bounds` adds bounds."""
        names, A = list(self.end_members.index), self.abundances.to_numpy()
        titles = unique(proxy.title(names) for proxy in self.proxy_definitions)[0]
        values = (proxy.values(A) for proxy in self.proxy_definitions)
        return pd.DataFrame(dict(zip(titles, values, strict=True)), self.abundances.index)

    def rename(self, names: Mapping[str, str]) -> "Result":
        """Name end members.

        Parameters
        ----------
        names
            From present names to new ones. Those left out keep theirs.

        Returns
        -------
        Result
            A copy, whose tables, bounds, proxies and figures all use the new names.

        Examples
        --------
        >>> from madnmf_widgets import simulate, unmix
        >>> list(unmix(simulate("two").data, 2).rename({"EM1": "Lake clay"}).abundances)
        ['Lake clay', 'EM2']
        """
        if not isinstance(names, Mapping):
            raise InputError(f"Give the names like {{'EM1': 'Lake clay'}}, not {names!r}.")
        new = list(self.end_members.index)
        for old, name in names.items():
            new[self._position(old)] = _checked_name(name, old)
        if repeated := unique(new)[1]:
            raise InputError(f"Two end members would be named {repeated[0]!r}. Give each its own.")
        index = pd.Index(new, name=self.end_members.index.name)
        return self._copy(
            end_members=self.end_members.set_axis(index),
            abundances=self.abundances.set_axis(index, axis=1),
            parameters=None if self.parameters is None else self.parameters.set_axis(index),
            saved_bounds=self.saved_bounds and self.saved_bounds.renamed(new),
        )

    def with_proxy(
        self,
        above: str | Iterable[str],
        below: str | Iterable[str] | None = None,
        name: str | None = None,
    ) -> "Result":
        """Add a proxy: a sum of abundances, or the log-ratio ln(above / below) of two sums.

        Zero has no logarithm, so in a log-ratio a sum under 0.5% counts as 0.5%.

        Parameters
        ----------
        above, below
            The end members to add up above the line and below it. Without `below`, the proxy is
            the sum itself, as a fraction.
        name
            By default, the formula. The proxy replaces an earlier one of the same name.

        Returns
        -------
        Result
            A copy, with the proxy in its `proxies`, figures and saved files.

        Examples
        --------
        >>> from madnmf_widgets import simulate, unmix
        >>> result = unmix(simulate("core", specimens=20).data, 3)
        >>> list(result.with_proxy("EM3", ["EM1", "EM2"]).proxies)
        ['ln(EM3 / (EM1 + EM2))']
        """
        title = None if name is None else _checked_name(name, "the proxy")
        proxy = Proxy(self._positions(above), self._positions(below), title)
        names = list(self.end_members.index)
        if not proxy.above:
            raise InputError("A proxy needs at least one end member above the line.")
        if both := [names[k] for k in proxy.above if k in proxy.below]:
            raise InputError(
                f"{listed(both)} is both above and below the line. Keep it on one side."
            )
        if title in (*names, *self.data.metadata, self.abundances.index.name):
            raise InputError(
                f"A column or end member is already named {title!r}. Give the proxy another name."
            )
        others = [old for old in self.proxy_definitions if old.title(names) != proxy.title(names)]
        return self._copy(proxy_definitions=(*others, proxy))

    def _copy(self, **changes: Any) -> "Result":
        own = replace(self, settings={**self.settings}, warnings=[*self.warnings])
        return replace(own, outliers=[*self.outliers], **changes)

    def _position(self, name: object) -> int:
        names = list(self.end_members.index)
        if name not in names:
            raise InputError(f"No end member is named {name!r}. They are: {listed(names, 20)}.")
        return names.index(name)

    def _positions(self, names: str | Iterable[str] | None) -> tuple[int, ...]:
        if names is None:
            return ()
        several = isinstance(names, Iterable) and not isinstance(names, str)
        return tuple(sorted(set(map(self._position, names if several else [names]))))

    def _outline(self) -> str:
        return (
            f"{METHOD_NAMES[self.settings['method']]}, {len(self.end_members)} end members, "
            f"{counted(len(self.data), 'specimen')}, R² {self.r2:.4f}"
            f"{'' if self.varying is None else ' with the sources as they vary'}"
        )


def _checked_name(name: object, of: str) -> str:
    text = " ".join(name.split()) if isinstance(name, str) else ""
    if not (0 < len(text) <= _LONGEST_NAME and text.isprintable()):
        raise InputError(
            f"The name for {of} must be text of 1 to {_LONGEST_NAME} characters, not {name!r:.100}."
        )
    return text


def sources_in(result: Result, row: int) -> Array:
    """End members × classes: the sources as the specimen in that row holds them."""
    S = result.end_members.to_numpy()
    if result.varying is None:
        return S
    posterior = infer(result.data.values[[row]], S, result.varying.model)
    posterior.update_latents()
    return posterior.versions()[0]


def labelled(
    data: Dataset, S: Array, A: Array, names: list[str] | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """End members and abundances as tables."""
    index = pd.Index(names or [f"EM{k + 1}" for k in range(len(S))], name="end_member")
    return pd.DataFrame(S, index, data.sizes), pd.DataFrame(A, data.metadata.index, index)


def fine_to_coarse(data: Dataset, S: Array) -> Array:
    """The order of end members by median size."""
    medians = [np.interp(0.5, np.r_[0, row.cumsum()], np.log(data.edges)) for row in S]
    return np.argsort(medians, kind="stable")
