"""Where on a map the specimens lie, from their metadata."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array

# The names of an eastward and a northward column, and whether they hold degrees.
_PAIRS = (
    ("lon|long|lng|longitude|longitud|经度", "lat|latitude|latitud|纬度", True),
    (
        "easting|east|utme|utmx|rechtswert|ostwert",
        "northing|north|utmn|utmy|hochwert|nordwert",
        False,
    ),
    ("x", "y", False),
)
_TRIMMINGS = re.compile(
    r"[(\[].*|wgs.?84|nad.?\d\d|(?<![a-z])(decimal|dec|dd|degrees?|deg|coord(inate)?|gps|site|core|"
    r"sample|station|utm(?=.*ing)|m|km|ft)(?![a-z])"
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) *([-+−]?){_PART}(?:[°º: ]+{_PART}(?:['′’: ]+{_PART})?)?[°º'′’\"″” ]*([NSEW]?)"
)


class Positions(NamedTuple):
    """Both coordinates are NaN for a specimen with no position."""

    east: Array
    north: Array
    in_degrees: bool
    columns: tuple[str, str]


def find_positions(metadata: pd.DataFrame) -> Positions | None:
    """Longitude and latitude or, failing those, easting and northing.

    >>> find_positions(pd.DataFrame({"Lat": ["30°30' S"], "Long": [-88.5]}))
    Positions(east=array([-88.5]), north=array([-30.5]), in_degrees=True, columns=('Long', 'Lat'))
    """
    for eastward, northward, in_degrees in _PAIRS:
        first, second = _column(metadata, eastward), _column(metadata, northward)
        if first is None or second is None:
            continue
        east, north = _coordinates(metadata[first]), _coordinates(metadata[second])
        # Databases fill a missing position with 0, 0 or with -9999.
        known = np.isfinite(east + north) & (east != -9999) & (north != -9999)
        if in_degrees:
            known &= (abs(north) <= 90) & (abs(east) <= 360) & ((east != 0) | (north != 0))
        if known.any():
            east, north = np.where(known, [east, north], np.nan)
            return Positions(east, north, in_degrees, (first, second))
    return None


def _column(metadata: pd.DataFrame, words: str) -> str | None:
    def bare(name: str) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
        return re.sub(r"[\W_]", "", _TRIMMINGS.sub("", spaced))

    return next((name for name in metadata if re.fullmatch(f"({words})[ne]?", bare(name))), None)


def _coordinates(column: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        numbers = np.array([_coordinate(str(cell)) for cell in column])
    south_or_west = re.search(r"[(\[°] *(deg\w* *)?[SW]\b", str(column.name))
    return -abs(numbers) if south_or_west else numbers


def _coordinate(text: str) -> float:
    if not (found := _ANGLE.fullmatch(text.strip().upper())):
        return np.nan
    before, sign, *parts, after = found.groups(default="0")
    size = sum(float(part.replace(",", ".")) / 60**i for i, part in enumerate(parts))
    return -size if sign in ("-", "−") or before + after in ("S", "W") else size
