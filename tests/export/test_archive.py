import io
import json
import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import (
    Dataset,
    InputError,
    bounds,
    load,
    plot,
    proxy_bounds,
    save,
    simulate,
    unmix,
)
from madnmf_widgets.export.archive import archive_bytes, zip_bytes
from madnmf_widgets.export.methods import methods_paragraph
from madnmf_widgets.export.migration import migrated
from madnmf_widgets.export.saving import render


@pytest.fixture(scope="module")
def described(core):
    metadata = pd.DataFrame(
        {
            "depth": np.r_[np.nan, 1:40],
            "run": range(40),
            "site": ["Lø", None] * 20,
            "wet": True,
            "unit": pd.Categorical(["top", "base", None, "top"] * 10, ["top", "mid", "base"], True),
            "day": pd.date_range("2020-01-01", periods=40),
            "logged": [date(2020, 1, 2), "unknown"] * 20,
        }
    )
    return Dataset(
        core.data.values, core.data.sizes, metadata=metadata, depth="depth", notes=["a note"]
    )


@pytest.mark.parametrize("method", ["auto", "mad", "weibull", "known"])
def test_an_analysis_reopens_whole(described, core, method, tmp_path):
    result = unmix(
        described, 3, method=method, end_members=core.end_members if method == "known" else None
    )
    again = load(*save(result, tmp_path / "core.madnmf"))
    for part in ("end_members", "abundances", "history", "fit"):
        pd.testing.assert_frame_equal(getattr(again, part), getattr(result, part), check_exact=True)
    pd.testing.assert_frame_equal(again.data.metadata, described.metadata)
    assert (again.settings, again.data.notes, again.data.depth) == (
        result.settings,
        ["a note"],
        "depth",
    )
    assert archive_bytes(again) == archive_bytes(result)


@pytest.fixture(scope="module")
def varying():
    data = simulate("core", noise=0.01, variation=3, specimens=30).data.rebin("0.5 phi")
    return unmix(data, 3, vary=True, end_members={"Mud": "1"})


def test_sources_that_vary_reopen_whole(varying):
    again = load(io.BytesIO(archive_bytes(varying)))
    assert again.settings == varying.settings
    pd.testing.assert_frame_equal(again.modes, varying.modes, check_exact=True)
    pd.testing.assert_frame_equal(
        bounds(again).verdicts, bounds(varying).verdicts, check_exact=True
    )
    np.testing.assert_array_equal(again.fitted, varying.fitted)
    np.testing.assert_allclose(
        unmix(again.data, end_members=again).abundances, varying.abundances, atol=1e-6
    )
    assert archive_bytes(again) == archive_bytes(varying)


def test_every_output_says_that_sources_vary_and_which_was_fixed(varying):
    tables = {name: text.decode("utf-8-sig") for name, text in render(varying, "a.csv").items()}
    modes = pd.read_csv(io.StringIO(tables["a.modes.csv"]))
    np.testing.assert_allclose(modes["Mud mode (µm)"], varying.modes["Mud"])
    assert bounds(varying).verdicts["verdict"].iloc[0] in tables["a.verdicts.csv"]
    for words in ("held fixed,Mud", "Mud was given in advance", "with the sources as they vary"):
        assert words in tables["a.settings.csv"]
    assert "as this specimen holds it" in plot(varying, "specimen").layout.meta["caption"]
    drawn = plot(varying, "modes").data[0].x
    np.testing.assert_allclose(drawn, varying.modes.iloc[:, 0])


def test_the_version_1_fixture(root):
    """Never regenerate this file: every later release must open it as it is."""
    result = load(root / "tests" / "fixtures" / "version1.madnmf")
    assert result.settings == {
        "k": 3,
        "method": "mad",
        "lam": 0.5,
        "alpha": 5.0,
        "stop": "converged",
        "max_iter": 4,
    }
    assert (result.data.values.shape, result.data.depth, result.data.names[0]) == (
        (11, 80),
        "Depth (cm)",
        "2",
    )
    assert (list(result.snapshots), len(result.history), len(result.data.notes)) == (
        [0, 1, 2, 3, 4],
        5,
        1,
    )
    assert result.distance == pytest.approx(result.history["distance"].iloc[-1])
    assert result.r2 > 0.99
    assert (bounds(result).upper >= result.end_members).all(axis=None)


def test_the_version_2_fixture(root):
    """Never regenerate this file either. The numbers are those that it was saved with."""
    result = load(root / "tests" / "fixtures" / "version2.madnmf")
    assert (result.data.group, result.data.depth, result.release) == ("Core", "Depth", "1.1.0")
    stability = bounds(result).stability
    assert list(stability.index) == ["EM1", "EM2", "Dune sand"]
    assert stability.tolist() == pytest.approx([7.54, 7.771, 4.229], abs=1e-3)
    wind = proxy_bounds(result)[["Wind", "Wind lower", "Wind upper"]]
    assert wind.iloc[0].tolist() == pytest.approx([-0.521, -1.351, 0.336], abs=1e-3)


@pytest.mark.parametrize("name", ["version1", "version2", "release_1.1.0", "release_1.2.0"])
def test_an_earlier_version_opens_whole_and_is_saved_again_unchanged(root, name):
    path = root / "tests" / "fixtures" / f"{name}.madnmf"
    result = load(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(io.BytesIO(archive_bytes(result))) as new:
        before, after = (json.loads(file.read("analysis.json")) for file in (old, new))
        assert all(
            old.read(f"{array}.f64") == new.read(f"{array}.f64") for array in before["shapes"]
        )
    assert after["version"] == 4
    for column in before["metadata"]:
        if column["dtype"] == "str":  # which pandas 2 calls "object"
            column["dtype"] = str(pd.Series(["text"]).dtype)
    changed = {key for key in before if before[key] != after[key]}
    assert changed <= {"version", "written_by", "shapes"}
    assert (result.varying is None) == (before["version"] < 3)
    assert (bounds(result).rivals, result.provenance.converged) == ([], None)
    assert b"Peaks at" in render(result, "again.csv")["again.verdicts.csv"]


def test_version_3s_sampled_source_is_found_under_its_new_name():
    values, view = np.eye(3), {"sampled": {"Dune": ["a", "b"]}}
    manifest = {"version": 3, "view": view, "names": [*"abc"], "end_member_names": ["EM1", "Sand"]}
    arrays = {"values": values, "end_members": np.array([values[2], values[:2].mean(axis=0)])}
    record = migrated(manifest | {"settings": {"fixed": [1]}}, arrays)[0]["provenance"]
    assert record == {"sampled": {1: ["a", "b"]}}


def test_version_1_keeps_its_numbers_and_its_method_when_saved_again(root):
    path = root / "tests" / "fixtures" / "version1.madnmf"
    old = load(io.BytesIO(archive_bytes(load(path).with_proxy("EM3", "EM1"))))
    with zipfile.ZipFile(path) as archive:
        assert bounds(old).summary == json.loads(archive.read("analysis.json"))["certainty"]
        for name, table in (("abundances", old.abundances), ("upper", bounds(old).upper)):
            assert table.to_numpy().tobytes() == archive.read(f"{name}.f64")
    assert (old.data.group, old.data.open_below, old.release) == (None, False, "1.0.0")
    assert bounds(old).stability.isna().all()
    assert proxy_bounds(old).notna().all(axis=None)
    old.settings = {"k": 3, "method": "auto"}
    paragraph = methods_paragraph(old, None)
    assert "1.0.0, using the automatic method, which chooses among" in paragraph
    assert "resampl" not in paragraph


def test_version_1s_summary_follows_a_new_name():
    manifest = {"version": 1, "notes": [], "end_member_names": ["EM1", "{b}"], "settings": {}}
    manifest["certainty"] = "No specimen holds more than 75% of {b}. Trust peaks."
    wording = migrated(manifest, {"edges": np.array([1, 2, 4])})[0]["wording"]
    assert wording.format("EM1", "Sand") == "No specimen holds more than 75% of Sand. Trust peaks."


WIDENED = "An open end class was given its neighbour's width, so sizes span 44.1 to 1000 µm."
BOTH_EDGES = "Each class has both its edges in the file."


@pytest.mark.parametrize(
    ("note", "edges", "ends"),
    [
        (WIDENED, [44.1, 63, 90, 125, 250, 500, 1000], (True, True)),
        (WIDENED, [44.1, 63, 90, 125, 250, 500], (True, False)),  # trimmed since
        (BOTH_EDGES, [63**2 / 125, 63, 125, 250, 500], (True, False)),
        (BOTH_EDGES, [31.25, 62.5, 125, 250, 500], (False, False)),
        (BOTH_EDGES, [125, 250, 500, 710, 1000], (False, False)),
    ],
)
def test_open_classes_are_recovered_from_version_1s_notes(note, edges, ends):
    manifest = {
        "version": 1,
        "notes": [note],
        "certainty": "",
        "end_member_names": [],
        "settings": {},
    }
    manifest = migrated(manifest, {"edges": np.array(edges)})[0]
    assert (manifest["open_below"], manifest["open_above"]) == ends


def test_groups_names_proxies_and_open_classes_are_saved(described):
    data = described.with_group("site").rebin([0, 4, 8, 16, 32, 63, 125, 250, np.inf])
    result = unmix(data, 3).rename({"EM1": "{Clay}"}).with_proxy("EM3", "{Clay}", name="Wind")
    again = load(io.BytesIO(archive_bytes(result)))
    assert (again.data.group, again.data.open_below, again.data.open_above) == ("site", True, True)
    pd.testing.assert_frame_equal(proxy_bounds(again), proxy_bounds(result), check_exact=True)
    pd.testing.assert_series_equal(bounds(again).stability, bounds(result).stability)
    new = {"{Clay}": "a", "EM2": "b", "EM3": "c"}
    assert bounds(again.rename(new)).summary == bounds(result.rename(new)).summary


def test_the_data_as_read_and_their_edits_are_saved(described):
    data = described.drop(["3", "5"]).trim(0.5, 900).rebin([1, 4, 16, 63, 250, np.inf])
    result = replace(unmix(data, end_members={"a": "1", "b": "20"}), view={"colour_by": "site"})
    again = load(io.BytesIO(archive_bytes(result)))
    assert (again.data.edits, again.view) == (data.edits, result.view)
    unedited = again.data.unedited
    pd.testing.assert_frame_equal(unedited.to_frame(), described.to_frame(), check_exact=True)
    for name, arguments in again.data.edits:
        unedited = getattr(unedited, name)(*arguments)
    np.testing.assert_array_equal(unedited.values, data.values)


def edited(result, **changes):
    with zipfile.ZipFile(io.BytesIO(archive_bytes(result))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["analysis.json"] = json.dumps(json.loads(files["analysis.json"]) | changes).encode()
    return io.BytesIO(zip_bytes(files))


def test_a_newer_version_asks_for_an_upgrade(result):
    with pytest.raises(InputError, match=r"version 5.*Upgrade"):
        load(edited(result, version=5))


@pytest.mark.parametrize(
    "changes",
    [
        {"names": ["a"]},
        {"shapes": {}},
        {"settings": {}},
        {"version": "x"},
        {"format": "y"},
        {"wording": "{0.__class__}"},
        {"wording": "{7}"},
        {"group": "absent"},
        {"edits": [["__init__", [1]]]},
        {"edits": [["drop", [["1"]]]]},
        {"view": 3},
        {"outliers": None},
        {"warnings": [3]},
        {"provenance": {"sampled": {"9": ["a"]}}},
        {"provenance": {"support": "much"}},
        {"rivals": [{}]},
        {"agreement": "{0.real}"},
        {"end_member_names": ["a", "a", "b"]},
        {"proxies": [{"above": [3], "below": [], "name": None}]},
    ],
)
def test_a_broken_manifest(result, changes):
    with pytest.raises(InputError, match="damaged"):
        load(edited(result, **changes))


def test_damaged_bytes(result):
    content = archive_bytes(result)
    for broken in (b"", content[:-40], content[:9000] + b"oops" + content[9004:]):
        with pytest.raises(InputError, match="damaged"):
            load(io.BytesIO(broken))


def test_the_version_4_fixture(root):
    """Never regenerate this file. The numbers are those that it was saved with."""
    result = load(root / "tests" / "fixtures" / "version4.madnmf")
    found = bounds(result)
    assert (result.release, result.provenance.fits) == ("1.3.0", 24)
    assert found.rivals[0].provenance.support == pytest.approx(0.435, abs=1e-3)
    assert found.verdicts.loc["Sand", "trend"] == pytest.approx(0.130, abs=1e-3)
