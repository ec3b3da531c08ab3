"""The shares of clay, silt, sand and gravel, as far as open classes let them be known."""

from itertools import product

import numpy as np

from ..arrays import Array
from .classification import common_texture
from .dataset import Dataset, classes_of
from .sizes import LITTLE_OPEN, SAME_SIEVE, centres, share_finer

_SAND = (62.5, 2000.0)  # µm
_SORTABLE_SILT = (10.0, 63.0)  # µm (McCave, Manighetti and Robinson, 1995)
_NOTHING = 1e-4  # an open class with less cannot change a share's first decimal
_FRACTIONS = ("clay", "silt", "sand", "gravel")


def shares(data: Dataset, clay_limit: float, trace: float) -> dict[str, Array]:
    """Percentages and Folk's texture. Each is given only if it holds wherever open mass lies."""
    cuts, (least, most) = np.array([clay_limit, *_SAND]), classes_of(data).measured
    below, above = classes_of(data).open_shares(data.values)
    # A cut inside an open class moves to its edge, which leaves the closed classes' mass alone.
    finer = (data.values @ share_finer(data.edges, cuts.clip(least, most))) - below[:, None]
    closed = np.diff(finer, prepend=0, append=(1 - below - above)[:, None]).clip(0)
    pan_may_be = range((cuts * SAME_SIEVE < least).sum() + 1)
    top_may_be = range((cuts / SAME_SIEVE <= most).sum(), 4)
    # A top sieve is chosen to pass nearly all, so a little on it is taken to be of its own grade.
    own, little = np.eye(4), above <= LITTLE_OPEN + 1e-9
    cases = np.array(
        [
            closed
            + below[:, None] * own[i]
            + above[:, None] * own[np.where(little, top_may_be[0], j)]
            for i, j in product(pan_may_be, top_may_be)
        ]
    )
    columns = {name: _if_agreed(cases[..., k]) for k, name in enumerate(_FRACTIONS)}
    columns["mud"] = _if_agreed(cases[..., :2].sum(axis=2))
    unseen = [_FRACTIONS[k] for k in top_may_be[1:]] + ["mud"] * (top_may_be[0] == 0)
    for name in unseen:
        columns[name][above > _NOTHING] = np.nan
    by_specimen = (100 * cases).round(10).transpose(1, 0, 2).tolist()
    textures = np.array([common_texture(row, trace) or np.nan for row in by_specimen], dtype=object)
    return {f"{name}_percent": column for name, column in columns.items()} | {"texture": textures}


def sortable_silt(data: Dataset) -> dict[str, Array]:
    (finest, coarsest), (least, most) = _SORTABLE_SILT, classes_of(data).measured
    below, above = classes_of(data).open_shares(data.values)
    hidden = below * (finest * SAME_SIEVE < least) + above * (coarsest / SAME_SIEVE > most)
    finer = share_finer(data.edges, np.array(_SORTABLE_SILT).clip(least, most))
    sortable, mud = data.values * np.diff(finer)[:, 0], data.values @ finer[:, 1]
    mass = np.where(hidden > 0, np.nan, sortable.sum(axis=1))
    log_sizes = np.log(centres(data.edges.clip(finest, coarsest)))
    return {
        "sortable_silt_mean_um": np.exp(sortable @ log_sizes / np.where(mass, mass, np.nan)),
        "sortable_silt_percent": 100 * mass / np.where(mud, mud, np.nan),
    }


def _if_agreed(cases: Array) -> Array:
    return np.where(np.ptp(cases, axis=0) <= _NOTHING, (100 * cases[-1]).round(10), np.nan)
