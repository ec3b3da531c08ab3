import csv
import os
import tempfile
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, compare, load, read, save, unmix
from madnmf_widgets.export.saving import SUFFIXES, render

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
    assert (rows[0], (*rows[1][:2], rows[1][-1])) == (
        ("specimen", "=depth", "EM1", "EM2", "EM3", "site"),
        ("=1+1", 0, "+cmd"),
    )
    assert dict(book["Settings"].values)["lam"] == 0.25


def test_csv_text_cannot_run_as_a_formula(hostile, tmp_path):
    save(hostile, tmp_path / "out.csv")
    with (tmp_path / "out.abundances.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.reader(stream))
    assert [rows[0][1], *rows[1][:2], rows[1][-1], rows[3][0], rows[5][0]] == [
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
    curves = read(save(hostile, tmp_path / f"out{suffix}")[0], sheet="End members")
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
    assert page.index("ups and downs") < page.index("<h2>Methods") < page.index("Mean abundance")
    assert "λ = 0.25, α = 5" in page
    assert "<b>x</b>" not in page
    assert "<script>alert" not in page


def test_data_without_sizes(core, tmp_path):
    result = unmix(core.data.values, 3)
    for suffix in (".xlsx", ".html", ".madnmf"):
        assert save(result, tmp_path / f"out{suffix}")[0].stat().st_size > 1000


@pytest.mark.parametrize("name", ["core.data.csv", "core.csv"])
def test_the_input_is_never_replaced(core, tmp_path, name):
    (source,) = save(core.data, tmp_path / "core.data.csv")
    before = source.read_bytes()
    with pytest.raises(InputError, match="is the input"):
        save(unmix(read(source).drop("1"), end_members=core.end_members), tmp_path / name)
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
    result = unmix(read(*save(core.data, tmp_path / "core.csv")), end_members=core.end_members)
    for suffix in (".xlsx", ".csv", ".zip", ".html", ".madnmf"):
        save(result, tmp_path / f"out{suffix}")
    assert read(tmp_path).names == core.data.names


def test_a_reopened_analysis_still_spares_its_input(core, tmp_path):
    (path,) = save(core.data, tmp_path / "core.csv")
    again = load(*save(unmix(read(path), end_members=core.end_members), tmp_path / "core.madnmf"))
    with pytest.raises(InputError, match="is the input"):
        save(again, path)


@pytest.mark.parametrize("failure", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("hard_links", [True, False])
def test_a_set_of_csv_files_is_all_or_nothing(result, tmp_path, monkeypatch, failure, hard_links):
    def replace(draft, target):
        if target.name == "out.fit.csv":
            raise failure
        return os.replace(draft, target)

    def unsupported(*_):
        raise OSError(95, "Operation not supported")

    old = {tmp_path / name: name for name in ("out.csv", "out.bounds.csv", "out.fit.csv")}
    for path, text in old.items():
        path.write_text(text)
    monkeypatch.setattr(Path, "replace", replace)
    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    with pytest.raises((InputError, KeyboardInterrupt)):
        save(result, tmp_path / "out.csv")
    assert {path: path.read_text() for path in tmp_path.iterdir()} == old


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
def test_replacing_keeps_permissions_and_follows_a_link(core, tmp_path):
    (real := tmp_path / "real.csv").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(real)
    save(core.data, link)
    assert (link.is_symlink(), real.stat().st_mode & 0o777, len(read(real))) == (True, 0o640, 40)
    assert sorted(tmp_path.iterdir()) == [link, real]
    with pytest.raises(InputError, match="is the input"):
        save(read(real), link)


def test_dates_stay_dates(tmp_path):
    noon = datetime(2021, 3, 4, 12, 30)
    metadata = pd.DataFrame(
        {
            "run": [noon, None],
            "cored": [date(2020, 1, 2), date(1850, 1, 2)],
            "zoned": pd.to_datetime([noon, noon], utc=True),
        }
    )
    data = Dataset([[1, 2], [2, 1]], [10, 20], metadata=metadata)
    rows = list(openpyxl.load_workbook(*save(data, tmp_path / "out.xlsx"))["Data"].values)
    assert rows[1][1:4] == (noon, datetime(2020, 1, 2), "2021-03-04 12:30:00+00:00")
    assert rows[2][1:3] == (None, "1850-01-02")


def test_a_download_touches_no_disk(result, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "/absent")
    monkeypatch.setattr("madnmf_widgets.export.spreadsheets._CELLS_IN_MEMORY", 0)
    for suffix in SUFFIXES:
        assert all(render(result, f"out{suffix}").values())


@pytest.fixture(scope="module")
def sieved_cores(core):
    metadata = pd.DataFrame(
        {"lab": "x", "cut": [f"{i}-{i + 1}" for i in range(20)] * 2, "core": [*"A" * 20, *"B" * 20]}
    )
    data = Dataset(core.data.values, core.data.sizes, metadata=metadata, depth="cut", group="core")
    result = unmix(data.rebin([0, 32, 45, 63, 90, 125, 180, 250, np.inf]), 3)
    return result.rename({"EM1": "=Mud<b>"}).with_proxy("EM3", ["=Mud<b>", "EM2"], name="Wind")


def test_the_workbook_carries_groups_names_proxies_and_trust(sieved_cores, tmp_path):
    book = openpyxl.load_workbook(*save(sieved_cores, tmp_path / "out.xlsx"))
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    assert sheets["Abundances"][0] == (
        *("specimen", "core", "cut", "=Mud<b>", "EM2", "EM3", "cut as a number", "lab"),
    )
    assert sheets["Proxies"][0][3:7] == ("Wind", "Wind lower", "Wind upper", "Wind at zero")
    assert [row[0] for row in sheets["Stability"][1:]] == ["=Mud<b>", "EM2", "EM3"]
    assert not any("EM1" in str(row) for rows in sheets.values() for row in rows)
    assert (sheets["Data"][0][4], sheets["Data"][0][-1]) == ("< 32 µm", "> 250 µm")
    assert sheets["End members"][1][:3] == (0, 32, "< 32 µm")
    assert dict(zip(*sheets["End member statistics"][:2], strict=True))["D10"] is None
    settings = dict(sheets["Settings"])
    assert "3" in settings["plausible K"]
    assert "Wentworth" in settings["scale"]
    assert all(words in settings["methods"] for words in ("2 groups", "Bounds come", "Wind is ln("))


def test_the_report_explains_its_blanks(sieved_cores):
    page = render(sieved_cores, "out.html")["out.html"].decode()
    text = page[: page.index("<script>")]
    assert all(words in text for words in ("=Mud&lt;b&gt;", "open class", "plausible", "Mud (%)"))
    assert not any(f"<td>{blank}</td>" in text for blank in ("nan", "NaN", "None"))


def test_a_comparison_goes_into_the_report_and_the_tables(core, result, tmp_path):
    (theirs := tmp_path / "theirs.csv").write_text(core.abundances.to_csv())
    table = compare(result, abundances=theirs)
    (report,) = save(result, tmp_path / "out.html", comparison=table)
    assert table.attrs["summary"] in report.read_text(encoding="utf-8")
    book = openpyxl.load_workbook(*save(result, tmp_path / "out.xlsx", comparison=table))
    assert [row[3] for row in book["Comparison"].values][1:] == pytest.approx(list(table["r"]))
    assert all(row[3] for row in book["Definitions"].values)
    with pytest.raises(InputError, match="is the input"):
        save(result, theirs, comparison=table)
    with pytest.raises(InputError, match="this very result"):
        save(result.rename({"EM1": "Clay"}), tmp_path / "out.html", comparison=table)


def test_the_report_says_each_thing_once_and_compares_with_the_standard_method(result):
    page = render(result, "out.html")["out.html"].decode()
    text, drawn = page[: page.index("<script>")], page[page.index('<script type="module">') :]
    assert compare(result, "analysize").attrs["summary"] in text
    assert text.count("plausible number") == text.count("ups and downs in abundance") == 1
    assert "Abundances and their bounds" not in drawn  # the summary figure holds them
