"""Sieves given by mesh number, which rises as the aperture falls."""

import re

import numpy as np

from ..model.errors import InputError
from ..model.headings import Heading, units_in
from . import signs
from .blocks import Block

_NUMBERED = re.compile(r"mesh|astm|sieve\W*(no\b|number|#)", re.IGNORECASE)
_OTHER_SERIES = re.compile(r"tyler|\bbss?\b", re.IGNORECASE)
# ASTM E11: each number's aperture in µm.
_APERTURES: dict[float, int] = {
    **{3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400},
    **{16: 1180, 18: 1000, 20: 850, 25: 710, 30: 600, 35: 500, 40: 425, 45: 355, 50: 300},
    **{60: 250, 70: 212, 80: 180, 100: 150, 120: 125, 140: 106, 170: 90, 200: 75, 230: 63},
    **{270: 53, 325: 45, 400: 38, 450: 32, 500: 25, 635: 20},
}


def convert_mesh(block: Block) -> None:
    """Where the headings are mesh numbers, put apertures in their place."""
    sieves = [heading for heading in block.headings if heading.kind != "pan"]
    if not _NUMBERED.search(block.label) or units_in(block.label) or any(h.unit for h in sieves):
        return
    known = all(heading.kind == "point" and heading.first in _APERTURES for heading in sieves)
    if known and not _OTHER_SERIES.search(block.label):
        block.headings = [h if h.kind == "pan" else _aperture(h.first) for h in block.headings]
        block.label = "sieve"
        block.notes.append("The sieves are US (ASTM) mesh numbers, turned into apertures.")
        return
    numbers = np.unique([heading.first for heading in sieves])
    if _OTHER_SERIES.search(block.label) or not signs.sieves_in_either_unit(numbers):
        raise InputError(
            f"The sieves under {block.label[:40]!r} are not all US (ASTM) mesh numbers. Replace "
            "them with apertures or, if that is what they are, set unit."
        )


def _aperture(number: float) -> Heading:
    return Heading("point", _APERTURES[number], _APERTURES[number], "um")
