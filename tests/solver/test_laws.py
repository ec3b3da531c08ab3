"""The fitted constants are what their tables give, and what the method note prints."""

import numpy as np
import pytest

from benchmarks import calibration
from madnmf_widgets.export.methods import method_note
from madnmf_widgets.solver import laws


@pytest.mark.parametrize("name", [name for name in vars(laws) if name.isupper()])
def test_a_law(name):
    law = getattr(laws, name)
    np.testing.assert_allclose(calibration.fitted(name), law, atol=0.021)
    row = f"| `{name}` | {', '.join(f'{value:g}' for value in law)} | fitted |"
    assert row in method_note()["method_note.md"].decode()
