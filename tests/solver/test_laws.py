"""The fitted constants are what their tables give, and what the method note prints."""

import numpy as np
import pytest

from benchmarks import calibration, mixtures
from madnmf_widgets import Dataset
from madnmf_widgets.export.methods import method_note
from madnmf_widgets.solver import laws
from madnmf_widgets.solver.patterns import patterns


@pytest.mark.parametrize("name", [name for name in vars(laws) if name.isupper()])
def test_a_law(name):
    law = getattr(laws, name)
    np.testing.assert_allclose(calibration.fitted(name), law, atol=0.021)
    row = f"| `{name}` | {', '.join(f'{value:g}' for value in law)} | fitted |"
    assert row in method_note()["method_note.md"].decode()


def test_the_kept_table_is_of_the_listed_mixtures(outside):
    cases = mixtures.for_k()["K_FIELD"]
    kept = [rows for _, rows in calibration.table("K_FIELD").groupby("case")]
    for i in (0, -1):
        data = Dataset(cases[i].values, cases[i].sizes)
        terms = patterns(data.values, np.log(data.edges), 7).terms
        np.testing.assert_allclose(terms.T, kept[i].filter(like="term"), atol=0.02)


def test_calibration_names_a_missing_panel(monkeypatch, tmp_path):
    monkeypatch.setattr(mixtures, "PANELS", tmp_path)
    with pytest.raises(SystemExit, match=r"needs .*field\.py"):
        mixtures.for_bounds()
