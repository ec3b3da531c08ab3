import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import read
from madnmf_widgets.model.columns import as_depths, depth_choices, depth_title, find_roles
from madnmf_widgets.model.positions import find_positions


@pytest.mark.parametrize(
    ("name", "cells", "depths", "title"),
    [
        ("Depth", ["0-1", "10–12 cm", "1.5 cm", "3 to 4"], [0.5, 11, 1.5, 3.5], "Depth (cm)"),
        ("depth_m", ["50 cm", "90 cm - 1.1 m", "2", "-3"], [0.5, 1, 2, -3], "depth_m"),
        ("Depth in core", ["1 cm", "2 cm"], [1, 2], "Depth in core (cm)"),
        ("Tiefe", ["0,5", "1,250", "2"], [0.5, 1.25, 2], "Tiefe"),
        ("Depth", ["1,250 m", "1,500 m"], [1.25, 1.5], "Depth (m)"),
        ("Depth", ["950 cm", "1,200 cm"], [950, 1200], "Depth (cm)"),
        ("Age", ["6,044 cal BP", "7,100 cal BP"], [6044, 7100], "Age"),
        ("Age (ka)", ["900 yr", "1.2 ka"], [0.9, 1.2], "Age (ka)"),
        ("Depth", ["top", None, *"1234"], [np.nan, np.nan, 1, 2, 3, 4], "Depth"),
    ],
)
def test_typed_depths(name, cells, depths, title):
    column = pd.Series(cells, name=name)
    np.testing.assert_allclose(as_depths(column), depths)
    assert depth_title(column) == title


@pytest.mark.parametrize("cells", [["top", "base", "3"], ["2020-01-02", "2020-01-03"], [None]])
def test_other_text_is_no_depth(cells):
    assert as_depths(pd.Series(cells, name="depth")) is None


def test_depth_comes_before_age_and_water_depth():
    table = pd.DataFrame({"Water depth": [5, 6], "age": [1, 2], "depth": ["0-1", "1-2"], "x": 1})
    assert depth_choices(table) == ["depth", "age", "Water depth"]
    assert "'1-2' as 1.5" in find_roles(table).notes[0]


def test_a_depth_that_repeats_within_a_core_gives_way():
    table = pd.DataFrame({"Section_depth_cm": [5, 15, 5, 15], "Depth_cm": [5, 15, 105, 115]})
    roles = find_roles(table)
    assert roles.depth == "Depth_cm"
    assert "Depth was taken from 'Depth_cm', and not from 'Section_depth_cm'." in roles.notes


@pytest.mark.parametrize(
    ("columns", "group"),
    [
        ({"BoreholeID": "AABB"}, "BoreholeID"),
        ({"Core no.": [1, 1, 2, 2]}, "Core no."),
        ({"site": "XXXXYY", "core": "AABBCC"}, "core"),
        ({"site": "XXXXYYYY", "core": "AABBAABB"}, None),  # core A is two cores
        ({"core": "AAAA"}, None),
        ({"station": "ABCD"}, None),
        ({"score": "AABB", "Formation": "AABB"}, None),
        ({"section": "AABB", "depth": [1, 2, 3, 4]}, None),  # parts of one core
        ({"section": "AABB", "depth": [1, 2, 1, 2]}, "section"),
    ],
)
def test_a_group_is_taken_only_where_it_is_plain(columns, group):
    roles = find_roles(pd.DataFrame({name: list(cells) for name, cells in columns.items()}))
    assert roles.group == group
    assert group is None or repr(group) in roles.notes[-1]


@pytest.mark.parametrize(
    ("columns", "place"),
    [
        ({"Latitude (°N)": 52.5, "Longitude (°W)": 3.25}, (-3.25, 52.5, True)),
        ({"decimalLatitude": "52,5", "decimalLongitude": "-3,25"}, (-3.25, 52.5, True)),
        ({"lat_dd": "52°30'00\" S", "lon_dd": "E 3 15"}, (3.25, -52.5, True)),
        ({"UTM_Easting_m": 5e5, "UTM_Northing_m": 4e6}, (5e5, 4e6, False)),
        ({"lat": 0, "long": 0, "X": 1, "Y": 2}, (1, 2, False)),
        ({"lat": 95, "long": 10}, None),
        ({"plate": 1, "along": 2}, None),
    ],
)
def test_positions(columns, place):
    found = find_positions(pd.DataFrame([columns]))
    assert (found and (*found.east, *found.north, found.in_degrees)) == place


@pytest.mark.parametrize(
    ("name", "depth", "group"),
    [
        ("lab/mastersizer3000_boreholes.csv", "depth", "BoreholeID"),
        ("measured/marsh_cores.csv", "depth_cm", "core"),
        ("measured/lake_core.csv", "depth_cm", None),
    ],
)
def test_laboratories_own_columns(outside, name, depth, group):
    assert find_roles(read(outside / name).metadata)[:2] == (depth, group)
