import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, bounds, load, save, unmix
from madnmf_widgets.export.archive import archive_bytes, zip_bytes


@pytest.fixture
def described(core):
    metadata = pd.DataFrame(
        {
            "depth": np.r_[np.nan, 1:40],
            "run": range(40),
            "site": ["Lø", None] * 20,
            "wet": True,
            "day": pd.date_range("2020-01-01", periods=40),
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


def edited(result, **changes):
    with zipfile.ZipFile(io.BytesIO(archive_bytes(result))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["analysis.json"] = json.dumps(json.loads(files["analysis.json"]) | changes).encode()
    return io.BytesIO(zip_bytes(files))


def test_a_newer_version_asks_for_an_upgrade(result):
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        load(edited(result, version=2))


@pytest.mark.parametrize(
    "changes",
    [{"names": ["a"]}, {"shapes": {}}, {"settings": {}}, {"version": "x"}, {"format": "y"}],
)
def test_a_broken_manifest(result, changes):
    with pytest.raises(InputError, match="damaged"):
        load(edited(result, **changes))


def test_damaged_bytes(result):
    content = archive_bytes(result)
    for broken in (b"", content[:-40], content[:9000] + b"oops" + content[9004:]):
        with pytest.raises(InputError, match="damaged"):
            load(io.BytesIO(broken))
