"""The mixtures with a known truth that the laws are fitted to.

Three panels use other people's data, so they lie outside the project. `field.py` mixes measured
sediments into sets as rough as field data, `natural.py` into calm ones, and `panel.py` is ideal.
"""

import runpy
import sys
from pathlib import Path

import numpy as np

from . import hard_cases, rough_cases

PANELS = Path(__file__).parents[2] / "shared"


def drawn(path, seeds):
    """What the `cases(seed)` of a Python file yields."""
    sys.path.append(str(Path(path).parent))  # it may import its neighbours
    cases = runpy.run_path(str(path))["cases"]
    return [case for seed in seeds for case in cases(seed)]


def _outside(panel, seeds):
    path = PANELS / f"{panel}.py"
    if not path.exists():
        raise SystemExit(f"Calibration needs {path}, which does not come with the project.")
    return drawn(path, seeds)


def _small(cases):
    """Each case, cut to a few evenly spaced specimens."""
    for i, case in enumerate(cases):
        count = (12, 16, 25)[(i + i // 3) % 3]  # K runs in threes, and each should meet each count
        kept = np.linspace(0, len(case.values) - 1, count).astype(int)
        yield case._replace(values=case.values[kept], abundances=case.abundances[kept])


def for_bounds():
    return [
        *_outside("field", [0]),
        *_outside("natural", [0]),
        *_outside("field", [1]),
        *_small(_outside("field", [2])),
        *_small(_outside("natural", [2])[::4]),
        *list(hard_cases.cases(0))[::3],
        *list(rough_cases.cases(0))[::3],
        *_outside("panel", [0])[:18:3],
        *_outside("natural", [1])[::2],
    ]


def for_k():
    return {
        "K_CALM": [
            *_outside("natural", range(6)),
            *hard_cases.cases(0),
            *hard_cases.cases(1),
            *_small(_outside("field", [4])),
            *_small(_outside("natural", [6])),
        ],
        "K_FIELD": [
            *_outside("field", range(4)),
            *rough_cases.cases(1, ks=(2, 6)),  # or the law would learn that K is always 3 to 5
            *rough_cases.cases(0),
        ],
    }
