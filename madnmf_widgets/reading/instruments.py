"""Instruments whose exports leave something unsaid. To add one, add a row."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array


class Instrument(NamedTuple):
    name: str
    edge: str  # what each size in its exports is, of its class
    words: str  # that its exports contain, as a regular expression
    sizes: tuple[float, ...] = ()  # consecutive sizes of its standard grid, in µm
    span: tuple[float, float] | None = None  # that grid's first and last edge

    def has_grid(self, sizes: Array) -> bool:
        found = [np.isclose(sizes, size, rtol=1e-3).argmax() for size in self.sizes]
        return bool(found and (np.diff(found) == 1).all())


INSTRUMENTS = (
    Instrument(
        "Mastersizer 2000",
        "upper",
        r"mastersizer ?2000|between user sizes|介于用户粒度",
        (34.674, 39.811, 45.709, 52.481, 60.256),
        (0.01, 10_000),
    ),
    Instrument("Mastersizer 2000", "upper", "", (35.566, 39.905, 44.774, 50.238), (0.02, 2000)),
    Instrument(
        "Mastersizer 3000",
        "lower",
        r"mastersizer ?3000|dx ?\(50\)",
        (211, 240, 272, 310),
        (0.01, 3500),
    ),
    Instrument("Coulter LS", "lower", r"coulter|\bls ?(13 ?320|230)", (92.09, 101.1, 111.0, 121.8)),
    Instrument("Horiba", "upper", r"horiba|\bla-?9[256]0", (101.46, 116.21, 133.10, 152.45)),
)

# Exports with no headings: (size classes, columns in all). The classes come first.
HEADERLESS = {(32, 42): "LISST-100X", (36, 61): "LISST-200X"}
