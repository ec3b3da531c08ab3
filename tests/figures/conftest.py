import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, bounds, unmix

nan = np.nan


@pytest.fixture(scope="session")
def survey(core):
    """Two cores, a lone specimen and strays, with repeated and missing depths and positions."""
    metadata = pd.DataFrame(
        {
            "core": ["A"] * 6 + ["B"] * 5 + ["C"] + [None] * 2,
            "depth_cm": [50, 40, 30, 20, 10, 0, 5, 5, 15, nan, 25, 40, 10, 30],
            "latitude": [60.0] * 6 + [60.01] * 5 + [nan, 60.005, 60.005],
            "longitude": [10.0] * 6 + [10.04] * 5 + [nan, 10.01, 10.02],
            "unit": ["till"] * 8 + ["sand"] * 4 + [None] * 2,
        }
    )
    values, edges = core.data.values[::3], core.data.edges
    data = Dataset(values, edges=edges, metadata=metadata, depth="depth_cm", group="core")
    result = unmix(data, 3)
    bounds(result)
    return result


@pytest.fixture(scope="session")
def notes():
    """What a figure from `plot` says under its axes."""

    def said(figure):
        found = figure.select_annotations({"name": "notes"})
        return " ".join(note.text.replace("<br>", " ") for note in found)

    return said
