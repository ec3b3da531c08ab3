"""Sources that the researcher already knows."""

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, read, simulate, unmix
from madnmf_widgets.analysis.known import known_sources


@pytest.fixture(scope="module")
def sites(core):
    metadata = pd.DataFrame({"site": ["dune"] * 3 + ["lake"] * 37})
    return Dataset(core.data.values, core.data.sizes, metadata=metadata, group="site")


def test_a_source_is_one_curve_or_the_mean_of_specimens_or_of_a_group(sites, core):
    sand = core.end_members.iloc[2].rename("Sand")
    known = known_sources(sites, [sand, {"Dune": "dune", "Mud": ["4", "6"]}, sand.to_numpy()])
    assert (known.names, known.warnings) == (["Sand", "Dune", "Mud", None], [])
    wanted = [sand, sites.values[:3].mean(axis=0), sites.values[[3, 5]].mean(axis=0), sand]
    np.testing.assert_allclose(known.curves, wanted)


def test_a_specimen_that_was_left_out_can_still_be_a_source(sites):
    edited = sites.drop("1").rebin("0.5 phi")
    curves = known_sources(edited, {"Dune": "1"}).curves
    np.testing.assert_allclose(curves[0], sites.rebin("0.5 phi").values[0], atol=1e-12)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Dune": "beach"}, "No specimen or group is named 'beach'"),
        ({"Dune": []}, "has no specimens"),
        ({1: "1"}, "Name each source"),
        ({}, "from 1 to 20"),
        ([{"Dune": "1"}, {"Dune": "2"}], "Two known sources are named 'Dune'"),
        ({"Dune": "1"}, "Give k"),
    ],
)
def test_bad_sources(sites, given, message):
    with pytest.raises(InputError, match=message):
        unmix(sites, end_members=given)


def test_a_pan_takes_all_that_is_finer_in_a_known_curve(core):
    sieved = simulate("core", specimens=10)
    data = sieved.data.rebin([0, 32, 63, 125, 250, 500, np.inf])
    result = unmix(data, end_members=core.end_members)
    np.testing.assert_allclose(result.abundances, sieved.abundances, atol=1e-3)


@pytest.mark.parametrize("own", ["upper", "lower", "centre"])
@pytest.mark.parametrize("theirs", ["upper", "lower", "centre", "a DataFrame"])
def test_the_same_headings_mean_the_same_classes(core, tmp_path, own, theirs):
    table = core.data.to_frame().rename(columns=lambda size: float(f"{size:.4g}"))
    table.to_csv(tmp_path / "data.csv")
    table.iloc[[0, 9, 20]].to_csv(tmp_path / "known.csv")
    data, known = read(tmp_path / "data.csv", edges=own), table.iloc[[0, 9, 20]]
    if theirs != "a DataFrame":
        known = read(tmp_path / "known.csv", edges=theirs)
    for edited in (data, data.rebin("0.5 phi"), data.trim(1, 500)):
        assert unmix(edited, end_members=known).fit["angle"].iloc[[0, 9, 20]].max() < 0.01


def test_other_headings_on_the_same_scale_are_other_classes(tmp_path):
    (tmp_path / "data.csv").write_text("name,63,125,250,500,1000\nA,0,2,5,3,0\nB,0,5,4,1,0\n")
    (tmp_path / "known.csv").write_text("name,125,250,500,1000,2000\nA,2,5,3,0,0\nB,5,4,1,0,0\n")
    data, known = (
        read(tmp_path / name, edges="lower", confirmed=True) for name in ("data.csv", "known.csv")
    )
    assert unmix(data, end_members=known).fit["angle"].max() < 0.01


def test_specimens_that_known_end_members_cannot_fit_are_named(core):
    assert unmix(core.data, end_members=core.end_members).warnings == []
    foreign = np.exp(-(np.log(core.data.sizes / 1200) ** 2) / 0.1)
    names = [*core.data.names, "Gravel"]
    data = Dataset([*core.data.values, foreign], core.data.sizes, names=names)
    result = unmix(data, end_members=core.end_members)
    (warning,) = result.warnings
    assert "1 specimen of 41: Gravel." in warning
    assert result.outliers == list(result.fit.query("outlier").index) == ["Gravel"]
