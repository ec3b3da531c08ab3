"""Specimens as points, coloured by any column of their metadata."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.checking import check_column
from ..model.columns import UNGROUPED, as_depths, depth_choices, group_labels
from ..model.dataset import Dataset
from ..model.errors import counted
from .theme import GREY, Trace, brief, colour_bar, column_title, pickable, points

# Tol's muted set, apart from the end members' colours. Symbols tell them apart in grey print too.
_KINDS = (
    *(("#882255", "circle"), ("#88CCEE", "square"), ("#117733", "triangle-up")),
    *(("#DDCC77", "triangle-down"), ("#5544BB", "cross"), ("#CC6677", "x")),
    *(("#44AA99", "star"), ("#AA4499", "hexagon")),
)
_FEW_NUMBERS = 6  # whole numbers with no more values than this are codes, such as units 1 to 4


class Column(NamedTuple):
    """A metadata column as numbers, with NaN for blanks, or else as words."""

    name: str
    values: Array

    @property
    def numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @property
    def blank(self) -> Array:
        return np.isnan(self.values) if self.numeric else self.values == UNGROUPED


def column(data: Dataset, name: str) -> Column:
    check_column(data.metadata, name)
    cells = data.metadata[name]
    if name in (data.depth, *depth_choices(data.metadata[[name]])):  # "0-1" is a number too
        cells = pd.Series(as_depths(cells))
    if pd.api.types.is_numeric_dtype(cells) and name != data.group:
        numbers = cells.to_numpy(dtype=float, na_value=np.nan)
        distinct = np.unique(numbers[np.isfinite(numbers)])
        if len(distinct) > _FEW_NUMBERS or (distinct % 1).any():
            return Column(name, np.where(np.isfinite(numbers), numbers, np.nan))
    return Column(name, group_labels(cells).to_numpy())


def commonest(words: Array, most: int) -> list[str]:
    """The words that most specimens have, in the order of a list.

    >>> commonest(np.array(["core 10", "core 2", "core 1", "core 10", "core 2"]), 2)
    ['core 2', 'core 10']
    """

    def order(word: str) -> list[Any]:
        return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", word))]

    return sorted((word for word, _ in Counter(words.tolist()).most_common(most)), key=order)


def specimen_points(
    data: Dataset, shown: Array, by: str | None, place: dict[str, Array], **more: Any
) -> list[Trace]:
    """Pickable points for the specimens `shown`, coloured by the column `by` if there is one.

    `place` holds their coordinates, such as x and y, in the order of `shown`. `more` goes into
    every trace. Colours depend on the whole data set, so that they agree between figures.
    """
    size = 5 if len(data) > 200 else 6
    kinds = _kinds(column(data, by), shown) if by is not None else [_plain(len(shown))]
    # Greys lie underneath, and rare kinds on top.
    layers = sorted(enumerate(kinds), key=lambda pair: (_coloured(pair[1]), -pair[1][0].sum()))
    return [
        points({"size": size} | marker, name, **pickable(data, shown[rows]))
        | {key: values[rows] for key, values in place.items()}
        | ({"legendgroup": name, "legendrank": 1001 + rank} if name else {})
        | more
        for rank, (rows, marker, name) in layers
        if rows.any()
    ]


Kind = tuple[Array, dict[str, Any], str | None]  # which specimens, their marker, and its label


def _coloured(kind: Kind) -> bool:
    return kind[1]["color"] is not GREY


def _plain(count: int) -> Kind:
    return np.ones(count, bool), {"color": GREY, "opacity": 0.6}, None


def _kinds(by: Column, shown: Array) -> list[Kind]:
    values, blank = by.values[shown], by.blank[shown]
    unknown: Kind = (blank, {"color": GREY, "symbol": "circle-open"}, f"no {brief(by.name)}")
    if by.numeric:
        scale = {"cmin": np.nanmin(by.values), "cmax": np.nanmax(by.values)}
        scale |= {"colorscale": "Viridis", "colorbar": colour_bar(column_title(by.name))}
        return [unknown, (~blank, {"color": values[~blank], "showscale": True} | scale, None)]
    named = commonest(by.values[~by.blank], len(_KINDS))
    others = len(set(by.values[~by.blank])) - len(named)
    rest = ~blank & ~np.isin(values, named)
    return [
        *(
            (values == word, {"color": shade, "symbol": symbol, "opacity": 0.85}, brief(word))
            for word, (shade, symbol) in zip(named, _KINDS, strict=False)
        ),
        (rest, {"color": GREY, "opacity": 0.45}, counted(others, "other")),
        unknown,
    ]
