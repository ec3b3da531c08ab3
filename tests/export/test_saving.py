import csv
import os
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, load, read, save, unmix

HOSTILE = ["=1+1", "<b>x</b>", "@SUM(A1)", "</script><script>alert(1)</script>", "-5"]


@pytest.fixture(scope="module")
def hostile(core):
    names = HOSTILE + core.data.names[5:]
    metadata = pd.DataFrame({"=depth": range(40), "site": "+cmd"})
    data = Dataset(
        core.data.values,
        core.data.sizes,
        names=names,
        metadata=metadata,
        depth="=depth",
        notes=HOSTILE,
    )
    return unmix(data, 3, method="mad", lam=0.25)


def test_the_workbook_holds_everything_and_no_formula(hostile, tmp_path):
    book = openpyxl.load_workbook(*save(hostile, tmp_path / "out.xlsx"))
    assert {"End members", "Bounds", "Abundances", "Fit", "Statistics", "Settings"} <= set(
        book.sheetnames
    )
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    rows = list(book["Abundances"].values)
    assert (rows[0], rows[1][:3]) == (
        ("specimen", "=depth", "site", "EM1", "EM2", "EM3"),
        ("=1+1", 0, "+cmd"),
    )
    assert dict(book["Settings"].values)["lam"] == 0.25


def test_csv_text_cannot_run_as_a_formula(hostile, tmp_path):
    save(hostile, tmp_path / "out.csv")
    with (tmp_path / "out.abundances.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.reader(stream))
    assert [rows[0][1], *rows[1][:3], rows[3][0], rows[5][0]] == [
        "'=depth",
        "'=1+1",
        "0",
        "'+cmd",
        "'@SUM(A1)",
        "-5",
    ]
    with zipfile.ZipFile(*save(hostile, tmp_path / "out.zip")) as archive:
        assert archive.read("out.end_members.csv") == (tmp_path / "out.csv").read_bytes()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_our_own_tables_read_back(hostile, tmp_path, suffix):
    curves = read(save(hostile, tmp_path / f"out{suffix}")[0])
    data = read(*save(hostile.data, tmp_path / f"data{suffix}"))
    assert (curves.names, data.names, data.depth) == (
        ["EM1", "EM2", "EM3"],
        hostile.data.names,
        "=depth",
    )
    for again, values in ((curves, hostile.end_members), (data, hostile.data.values)):
        np.testing.assert_allclose(again.values, values, atol=1e-12)
        np.testing.assert_allclose(again.edges, hostile.data.edges)


def test_the_report_states_its_settings_and_escapes_names(hostile, tmp_path):
    page = save(hostile, tmp_path / "out.html")[0].read_text(encoding="utf-8")
    assert "λ = 0.25, α = 5" in page
    assert "<b>x</b>" not in page
    assert "<script>alert" not in page


@pytest.mark.parametrize("suffix", [".xlsx", ".html", ".madnmf"])
def test_data_without_sizes(core, tmp_path, suffix):
    assert save(unmix(core.data.values, 3), tmp_path / f"out{suffix}")[0].stat().st_size > 1000


@pytest.mark.parametrize("name", ["core.data.csv", "core.csv"])
def test_the_input_is_never_replaced(core, tmp_path, name):
    (source,) = save(core.data, tmp_path / "core.data.csv")
    before = source.read_bytes()
    with pytest.raises(InputError, match="is the input"):
        save(unmix(read(source).drop("1"), 3), tmp_path / name)
    assert (source.read_bytes(), list(tmp_path.iterdir())) == (before, [source])


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "out.xlsx").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        save(result, path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize(
    ("name", "message"), [("out.pdf", r"\.xlsx"), ("absent/out.csv", "Cannot write")]
)
def test_bad_targets(result, tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        save(result, tmp_path / name)


def test_results_saved_beside_the_data_are_not_read_as_data(core, tmp_path):
    result = unmix(read(*save(core.data, tmp_path / "core.csv")), 3)
    for suffix in (".xlsx", ".csv", ".zip", ".html", ".madnmf"):
        save(result, tmp_path / f"out{suffix}")
    assert read(tmp_path).names == core.data.names


def test_a_reopened_analysis_still_spares_its_input(core, tmp_path):
    (path,) = save(core.data, tmp_path / "core.csv")
    again = load(*save(unmix(read(path), 3), tmp_path / "core.madnmf"))
    with pytest.raises(InputError, match="is the input"):
        save(again, path)
