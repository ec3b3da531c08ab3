from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, plot


def placed(result, **columns):
    metadata = pd.DataFrame({name: np.resize(x, len(result.data)) for name, x in columns.items()})
    return replace(result, data=Dataset(result.data.values, metadata=metadata))


def test_a_place_shows_its_mean_and_picks_its_top(survey, notes):
    figure = plot(survey, "map")
    places = figure.data[0]
    assert (places.x[0], places.y[0], places.meta["specimens"][0]) == (10, 60, 5)
    assert places.marker.color[0] == pytest.approx(100 * survey.abundances["EM1"].iloc[:6].mean())
    assert "shows their mean" in notes(figure)
    assert "1 specimen with no position" in notes(figure)


def test_proportions_and_the_scale_bar_are_true(survey):
    figure = plot(survey, "map")
    # At 60° north, a degree of longitude is 55.8 km: half a degree of latitude.
    assert figure.layout.yaxis.scaleratio == pytest.approx(2, rel=1e-3)
    bar = figure.data[1]
    assert bar.text[1].strip() == "1 km"
    assert np.ptp(bar.x) * 55.8 == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("columns", "length"),
    [
        ({"Easting": [500_000, 501_000], "Northing": [6e6]}, "200 m"),
        ({"x (ft)": [0, 1000], "y (ft)": [0]}, "200 ft"),
        ({"x": [0, 1000], "y": [0]}, "200 units"),
        ({"lon": [179.95, -179.95], "lat": [1]}, "5 km"),
        ({"lon": [359.95, 0.05], "lat": [1]}, "5 km"),
        ({"lon": [5], "lat": [1]}, "50 m"),
    ],
)
def test_the_scale_bar_suits_the_coordinates(survey, columns, length):
    assert plot(placed(survey, **columns), "map").data[1].text[1].strip() == length
