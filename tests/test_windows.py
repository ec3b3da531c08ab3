"""What we print must survive a Windows pipe, whose cp1252 has no φ or λ, with its meaning."""

import io
import os
import subprocess
import sys

import pandas as pd
import pytest

from madnmf_widgets import InputError, bounds, read, simulate, statistics, suggest_k, unmix
from madnmf_widgets.analysis.unmixing import METHODS
from madnmf_widgets.model.sizes import to_phi


@pytest.fixture(scope="module")
def in_phi(core):
    data = core.data.rebin("0.5 phi")
    headings = [f"{phi:.2f} φ" for phi in to_phi(data.sizes)]
    return data.to_frame().set_axis(headings, axis=1).to_csv()


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_the_command_spells_what_a_pipe_lacks(encoding):
    command = [sys.executable, "-m", "madnmf_widgets", "fit", "--help"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert b"lambda, the weight" in out
    assert b"?" not in out


def test_what_a_script_prints_fits_cp1252(in_phi, result):
    data = read(io.StringIO(in_phi))
    assert any("phi" in note for note in data.notes)
    suggestion, small = suggest_k(data), simulate("two", noise=0.01, specimens=12).data
    fits = [unmix(small, 2, method=method) for method in METHODS]
    fits += [unmix(small, 2, method="mad", lam=1e6), unmix(small, 4, method="mad", max_iter=1)]
    printed = [data, data.rebin("1 phi").trim(4).notes, suggestion, suggestion.reason]
    printed += [bounds(result), bounds(result).summary, statistics(result).attrs]
    printed += [list(statistics(data)), *((fit, fit.warnings, fit.parameters) for fit in fits)]
    for bad in (lambda: data.rebin("9 phi"), lambda: unmix(pd.DataFrame({-1: [1], 2: [1]}), 2)):
        with pytest.raises(InputError) as error:
            bad()
        printed.append(error.value)
    for thing in printed:
        assert str(thing).encode("cp1252", "replace").decode("cp1252") == str(thing)
