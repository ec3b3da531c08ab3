"""Two answers side by side: which end members pair up, and how far the pairs agree."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..arrays import Array
from ..model.bounds import RELIABLE
from ..model.caching import cached_property
from ..model.display import card
from ..model.errors import InputError, check_choice
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.rows import angles, unit
from .known import known_sources
from .others import Given, Other, from_answer, from_tables
from .unmixing import METHODS, unmix

SAME_DEGREES = 15.0  # two fits of one source seldom differ by more, and two sources seldom by less
_FEWEST = 3  # specimens: any two correlate perfectly
_WORDS = {
    "Other": ("the other analysis", "the analysis"),
    "Truth": ("the truth", ""),
    "Automatic": ("the automatic method", "the method"),
    "Known end members": ("the set of known sources", "the analysis"),
}


@dataclass(eq=False)
class Pairing:
    """A result and another answer. Each matrix is the result's end members × the other's."""

    result: Result
    other: Other

    @cached_property
    def angles(self) -> Array:
        ours, theirs = self.result.end_members.to_numpy(), self.other.curves
        if theirs is None:
            return self._unknown()
        if (coarse := self.other.coarse) is not None:
            ours, theirs = known_sources(coarse, self.result).curves, coarse.values
        return angles(ours[:, None], theirs[None])

    @cached_property
    def correlations(self) -> Array:
        ours, theirs = self._shared()
        if len(ours) < _FEWEST:
            return self._unknown()
        first, second = (unit((A - A.mean(axis=0)).T) for A in (ours, theirs))
        varies = np.outer(np.ptp(ours, axis=0) > 1e-9, np.ptp(theirs, axis=0) > 1e-9)
        return np.where(varies, (first @ second.T).clip(-1, 1), np.nan)

    @cached_property
    def differences(self) -> Array:
        ours, theirs = self._shared()
        return (
            abs(ours[:, :, None] - theirs[:, None]).mean(axis=0) if len(ours) else self._unknown()
        )

    @cached_property
    def partners(self) -> dict[int, int]:
        """The other's end member for each of the result's that has one: by curve, if it can be."""
        by_curve = self.other.curves is not None
        cost = (
            self.angles if by_curve else self.differences / 100 - np.nan_to_num(self.correlations)
        )
        return dict(zip(*(side.tolist() for side in linear_sum_assignment(cost)), strict=True))

    @property
    def unpaired(self) -> list[int]:
        """The other's end members that have no partner."""
        return [j for j in range(len(self.other.names)) if j not in self.partners.values()]

    @property
    def own_label(self) -> str:
        return METHOD_NAMES[self.result.settings["method"]]

    @property
    def label(self) -> str:
        """The other's name, told apart from the result's own."""
        return "Other" if self.other.label == self.own_label else self.other.label

    @property
    def title(self) -> str:
        return f"{self.own_label} against {self.phrase}"

    @property
    def phrase(self) -> str:
        """The other's name within a sentence."""
        return _words(self.label)[0]

    def paired(self, matrix: Array) -> Array:
        """Each of the result's end members' value with its partner, or NaN."""
        found = np.full(len(matrix), np.nan)
        found[list(self.partners)] = matrix[list(self.partners), list(self.partners.values())]
        return found

    def _shared(self) -> tuple[Array, Array]:
        """The abundances of the specimens that both have."""
        ours, theirs = self.result.abundances.to_numpy(), self.other.abundances
        if theirs is None:
            return ours[:0], ours[:0]
        both = ~np.isnan(theirs[:, 0])
        return ours[both], theirs[both]

    def _unknown(self) -> Array:
        return np.full((len(self.result.end_members), len(self.other.names)), np.nan)


def pair(result: Result, answer: Result | Simulation) -> Pairing:
    return Pairing(result, from_answer(result, answer))


def standard_for(method: str) -> str:
    """The method that a reviewer would ask to see beside this one."""
    return "auto" if method == "analysize" else "analysize"


class Comparison(pd.DataFrame):
    """The table from `compare`. It shows its sentence and notes, and `plot` can draw it."""

    _metadata = ["pairing"]  # noqa: RUF012 (pandas' own way to declare an attribute)
    pairing: Pairing

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), self.attrs["summary"], *self.attrs["notes"]])

    def _repr_html_(self) -> str:
        table = readable(self)
        return card("Comparison", self.attrs["summary"], table, self.attrs["notes"])


def compare(
    result: Result,
    other: Result | Simulation | str | None = None,
    *,
    end_members: Given | None = None,
    abundances: Given | None = None,
) -> Comparison:
    """Pair a result's end members with those of another answer, and measure how far they agree.

    They are paired by their curves, or else by their abundances. The two may differ in K, in size
    classes and in specimens, which are matched by name.

    Parameters
    ----------
    result
        From `unmix` or `load`.
    other
        Another result, a simulation, or a method to run at the same K, such as "analysize".
    end_members, abundances
        In place of `other`: either or both of another program's tables, or their files.
        Abundances may be fractions or percentages.

    Returns
    -------
    DataFrame
        A row for each of the result's end members: its `match`, the `angle` between their curves
        in degrees, their abundances' correlation `r` and mean absolute `difference`, and whether
        they `agree`. What cannot be told is NaN. `attrs["summary"]` is a sentence for a paper,
        and `attrs["notes"]` name what could not be matched. `plot` draws the table.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> result = unmix(simulate("two", noise=0.01).data, 2)
    >>> table = compare(result, "analysize")
    >>> list(table["match"]), bool(table["r"].min() > 0.99)
    (['EM1', 'EM2'], True)
    """
    if not isinstance(result, Result):
        raise InputError(f"compare takes a result from unmix first, not a {type(result).__name__}.")
    if (other is None) == (end_members is None and abundances is None):
        raise InputError("Give either another result, or end_members, abundances or both.")
    if other is None:
        return tabulated(Pairing(result, from_tables(result, end_members, abundances)))
    if isinstance(other, str) and "." not in other:
        check_choice("The method to compare with", other, METHODS)
        other = unmix(result.data, len(result.end_members), method=other)
    if not isinstance(other, Result | Simulation):
        raise InputError(
            "Say what the table or file holds, as in compare(result, abundances=table) or "
            "end_members=table. For a saved analysis, pass load(path)."
        )
    return tabulated(pair(result, other))


def tabulated(pairing: Pairing) -> Comparison:
    names, theirs = pairing.result.end_members.index, pairing.other.names
    partners, alone = pairing.partners, pairing.unpaired
    angle, r = pairing.paired(pairing.angles), pairing.paired(pairing.correlations)
    columns = {
        "match": [theirs[partners[k]] if k in partners else np.nan for k in range(len(names))],
        "angle": angle,
        "r": r,
        "difference": pairing.paired(pairing.differences),
        "agree": np.isfinite([angle, r]).any(axis=0) & ~(angle > SAME_DEGREES) & ~(r < RELIABLE),
    }
    table = Comparison(columns, names)
    notes = [*pairing.other.notes]
    if lone := list(names[table["match"].isna()]):
        notes.append(f"The other has no end member left to pair with {_all_of(lone)}.")
    if alone:
        notes.append(f"Left over in the other: {_all_of([theirs[j] for j in alone])}.")
    table.pairing, table.attrs = pairing, {"summary": _sentence(pairing, table), "notes": notes}
    return table


def readable(table: Comparison) -> pd.DataFrame:
    """The table as the page, the report and the command show it, without its empty columns."""
    columns = {
        table.pairing.label: table["match"],
        "Angle (°)": table["angle"],
        "r": table["r"],
        "Difference (points)": 100 * table["difference"],
        "Both find it": np.select(
            [table["agree"], _in_trend_alone(table)], ["yes", "in trend only"], "no"
        ),
    }
    return pd.DataFrame(columns).dropna(axis=1, how="all")


def _words(label: str) -> tuple[str, str]:
    """How a sentence names the other, and what a difference from it depends on."""
    if label.endswith(" answer"):
        return f"the {label.lower()}", "which answer is taken"
    return _WORDS.get(label, (f"the {label} method", "the method"))


def _sentence(pairing: Pairing, table: pd.DataFrame) -> str:
    """Which end members both answers hold, and which depend on the method."""
    other = pairing.phrase[0].upper() + pairing.phrase[1:]
    cause = _words(pairing.label)[1]
    agreed, trending = table[table["agree"]], table[_in_trend_alone(table)]
    rest = table.drop([*agreed.index, *trending.index])
    has, clauses = [], []
    if len(agreed):
        which = "every end member" if table["agree"].all() else _all_of(list(agreed.index))
        has.append(f"{which} ({_extremes(agreed)})")
    if len(trending):
        shapes = "shape differs" if len(trending) == 1 else "shapes differ"
        has.append(
            f"the ups and downs of {_all_of(list(trending.index))} (r ≥ {_least_r(trending)}), "
            f"whose {shapes} by {'up to ' * (len(trending) > 1)}{_most_angle(trending)}"
        )
    clauses.append(
        f"{other} " + (f"also has {', and '.join(has)}" if has else "has none of these end members")
    )
    if len(rest):
        each = [f"{name} ({_apart(row)})" for name, row in rest.iterrows()]
        verb = f"depend{'s' * (len(rest) == 1)} on {cause}" if cause else "did not come out right"
        clauses.append(f"{_all_of(each)} {verb}")
    if alone := [pairing.other.names[j] for j in pairing.unpaired]:
        clauses.append(f"nothing here matches the other's {_all_of(alone)}")
    return "; ".join(clauses) + "."


def _in_trend_alone(table: pd.DataFrame) -> pd.Series:
    """Curves further apart than this are different sediments, though they rise together."""
    return ~table["agree"] & (table["r"] >= RELIABLE) & (table["angle"] < 2 * SAME_DEGREES)


def _extremes(rows: pd.DataFrame) -> str:
    parts = [f"curves within {_most_angle(rows)}"] if rows["angle"].count() else []
    parts += [f"abundances correlated at r ≥ {_least_r(rows)}"] if rows["r"].count() else []
    return ", ".join(parts)


def _most_angle(rows: pd.DataFrame) -> str:
    return f"{max(ceil(rows['angle'].max()), 1)}°"


def _least_r(rows: pd.DataFrame) -> str:
    return f"{floor(100 * min(rows['r'].min(), 0.999)) / 100:.2f}"


def _apart(row: pd.Series) -> str:
    parts = [f"{row['angle']:.0f}° apart"] * bool(np.isfinite(row["angle"]))
    parts += [f"r = {row['r']:.2f}"] * bool(np.isfinite(row["r"]))
    return ", ".join(parts) or ("no match" if pd.isna(row["match"]) else "cannot be told")


def _all_of(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
