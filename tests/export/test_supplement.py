import json
import runpy
import zipfile

import frictionless
import numpy as np
import openpyxl
import pandas as pd
import pytest

from madnmf_widgets import Dataset, bounds, fluxes, save, simulate, unmix
from madnmf_widgets.export.glossary import TABLES, columns_of
from madnmf_widgets.export.tables import result_tables
from madnmf_widgets.solver.parametric import FAMILIES

STEM = "Łódź core"


@pytest.fixture(scope="module")
def full():
    """Sources that vary, two cores, awkward names, a proxy, fluxes and other evidence."""
    made = simulate("core", noise=0.01, variation=3, specimens=30).data.rebin("1 phi")
    cuts = [f"{i}-{i + 1}" for i in range(15)] * 2
    metadata = pd.DataFrame({"core": [*"A" * 15, *"B" * 15], "depth": cuts, "=Mud|<b>": "x"})
    data = Dataset(made.values, edges=made.edges, metadata=metadata, depth="depth", group="core")
    table = {"depth": [0, 5, 16], "age_yr": [0, 90, 500], "DBD": [1, 1, 2], "Ti": [3, 9, 4]}
    result = unmix(data.drop("2").join(table, "A", "log.csv"), 3, vary=True)
    bounds(result)
    return result.rename({"EM1": "=Mud|<b>"}).with_proxy("EM3", "EM2", name="Wind")


@pytest.fixture(scope="module")
def unpacked(full, tmp_path_factory):
    folder = tmp_path_factory.mktemp("supplement")
    with zipfile.ZipFile(*save(full, folder / f"{STEM}.zip")) as archive:
        archive.extractall(folder)
    return folder


def table(folder, name, **options):
    return pd.read_csv(folder / f"{STEM}.{name}.csv", index_col=0, **options)


def test_the_data_package_is_valid_and_lists_every_table(unpacked):
    report = frictionless.validate(unpacked / "datapackage.json")
    assert report.valid, report.flatten(["title", "message"])
    listed = json.loads((unpacked / "datapackage.json").read_text())["resources"]
    assert {own["path"] for own in listed} == {path.name for path in unpacked.glob("*.csv")}


def test_the_tables_rebuild_both_reported_fits(unpacked):
    fitted = table(unpacked, "fitted")
    measured = table(unpacked, "data")[fitted.columns].to_numpy()
    curves = table(unpacked, "end_members").iloc[:, -3:].to_numpy()
    product = table(unpacked, "abundances").iloc[:, 2:5].to_numpy() @ curves.T
    varying, fixed = (
        np.corrcoef(measured.ravel(), np.ravel(model))[0, 1] ** 2 for model in (fitted, product)
    )
    settings = table(unpacked, "settings")["value"]
    assert float(settings["r2"]) == pytest.approx(varying)
    assert float(settings["r2 of abundances × end members"]) == pytest.approx(fixed)
    assert varying > fixed + 0.005
    readme = (unpacked / "README.md").read_text(encoding="utf-8")
    assert all(f"R² = {r2:.4f}" in readme for r2 in (varying, fixed))
    assert not {"stop_reason", "distance term"} & set(settings.index)


def test_the_readme_names_every_file_and_says_how_the_fluxes_were_made(full, unpacked):
    readme = (unpacked / "README.md").read_text(encoding="utf-8")
    files = {path.name for path in unpacked.iterdir() if path.is_file()}
    assert {name for name in files if name not in readme} == {"README.md", f"{STEM}.zip"}
    for words in ("Weltje (1997)", "log.csv", "taken for shares of mass", "were left out"):
        assert words in readme
    assert "<b>" not in readme
    saved = table(unpacked, "fluxes")["EM2 flux (g/cm²/yr)"].to_numpy()
    assert saved == pytest.approx(fluxes(full)["EM2"].to_numpy(), nan_ok=True)


def test_the_script_makes_the_same_tables_again(unpacked, capsys):
    runpy.run_path(unpacked / "make_tables.py", run_name="__main__")
    originals = list(unpacked.glob("*.csv"))
    for path in originals:
        assert (unpacked / "remade" / path.name).read_bytes() == path.read_bytes(), path.name
    assert capsys.readouterr().out.count(": identical") == len(originals) > 12


def test_every_column_of_every_table_is_defined(full):
    small = simulate("two", noise=0.01, specimens=12).data
    results = [full, unmix(small, 2, method="mad"), unmix(small.values, 2)]
    for family in FAMILIES.values():  # their parameters, without the time that fitting takes
        described = family.describe(*np.ones((2 + len(family.starts[0]), 2)))
        parameters = pd.DataFrame(described, results[1].end_members.index)
        assert all(column.meaning for column in columns_of(full, "Parameters", parameters))
    for result in results:
        for title, own in result_tables(result).items():
            assert TABLES[title]
            assert not [x.heading for x in columns_of(result, title, own) if not x.meaning], title


def test_the_workbook_defines_its_sheets(full, tmp_path):
    book = openpyxl.load_workbook(*save(full, tmp_path / "out.xlsx"))
    rows = list(book["Definitions"].values)[1:]
    assert {row[0] for row in rows} == set(book.sheetnames) - {"Definitions"}
    assert {row[2] for row in rows if row[0] == "Fluxes" and " flux" in row[1]} == {"g/cm²/yr"}


def test_a_rival_answer_is_drawn_in_the_report_and_kept_in_the_tables(rivalled, tmp_path):
    (rival,) = bounds(rivalled).rivals
    (report,) = save(rivalled, tmp_path / "out.html")
    assert "its rival (answer 2)" in report.read_text(encoding="utf-8")
    tables = result_tables(rivalled)
    assert tables["Rival abundances"]["Answer 2: EM1"].equals(rival.abundances["EM1"])
    for title in ("Rival end members", "Rival abundances"):
        assert all(column.meaning for column in columns_of(rivalled, title, tables[title]))
