import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, __version__, fluxes, load, save
from madnmf_widgets.commands.main import main


@pytest.fixture(autouse=True)
def folder(core, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(core.data, "core.csv")


def test_fit_suggests_k_and_saves(capsys):
    assert main(["fit", "core.csv", "-o", "a.madnmf", "--drop", "2", "--trim", "0.5", "900"]) == 0
    assert "Suggested K = 3" in capsys.readouterr().out
    assert load("a.madnmf").abundances.shape == (39, 3)
    assert (
        main(["fit", "a.madnmf", "-k", "2", "--method", "mad", "--lam", "0.1", "-o", "b.madnmf"])
        == 0
    )
    assert load("b.madnmf").settings["lam"] == 0.1
    assert main(["fit", "core.csv", "--end-members", "a.madnmf", "-o", "c.madnmf"]) == 0
    assert load("c.madnmf").settings == {"k": 3, "method": "known"}
    save(load("a.madnmf"), "a.xlsx")
    assert main(["fit", "core.csv", "--end-members", "a.xlsx", "-o", "d.madnmf"]) == 0
    assert load("d.madnmf").settings["k"] == 3


def test_fit_chooses_lambda_and_compares(capsys, result):
    save(result, "other.csv")
    command = "fit core.csv -k 3 --method mad --lam auto -o a.csv --compare other.abundances.csv"
    assert main([*command.split(), "--compare", "other.csv"]) == 0
    assert "The other analysis also has every end member (curves" in capsys.readouterr().out
    assert list(pd.read_csv("a.comparison.csv")["match"]) == ["EM1", "EM2", "EM3"]
    assert main(["fit", "core.csv", "-k", "3", "--compare", "other.csv", "-o", "other.csv"]) == 1


def test_fit_names_a_rival_and_takes_it(capsys, rivalled):
    save(rivalled.data, "rough.csv")
    assert (
        main(
            ["fit", "rough.csv", "-k", "3", "--answer", "2", "--compare", "rival", "-o", "a.madnmf"]
        )
        == 0
    )
    assert "To take it, add --answer 1." in capsys.readouterr().out
    assert load("a.madnmf").provenance.rank == 2
    assert main(["fit", "core.csv", "-k", "3", "--method", "mad", "--answer", "2"]) == 1
    assert "these data support 1 answer" in capsys.readouterr().err


def test_fit_claims_nothing_of_too_few_specimens(capsys, core):
    save(core.data.drop(core.data.names[5:]), "few.csv")
    assert main(["fit", "few.csv", "-k", "3"]) == 0
    printed = capsys.readouterr().out
    assert "So few specimens" in printed
    assert "r at least" not in printed


def test_fit_joins_a_table_and_saves_fluxes():
    Path("rates.csv").write_text("depth_cm,speed\n0,2\n1000,2\n", encoding="utf-8")
    command = "fit core.csv -k 3 --method analysize --join rates.csv --rate speed -o a.madnmf"
    assert main(command.split()) == 0
    np.testing.assert_allclose(fluxes(load("a.madnmf")).sum(axis=1), 2)


def test_fit_takes_a_range_from_several_sheets(core):
    with pd.ExcelWriter("book.xlsx") as book:
        for name in ("north", "south", "west"):
            core.data.to_frame().to_excel(book, sheet_name=name)
    command = "fit book.xlsx -k 2 --sheet north --sheet west --cells 1:7 -o a.madnmf"
    assert main(command.split()) == 0
    assert load("a.madnmf").data.metadata["sheet"].tolist() == ["north"] * 6 + ["west"] * 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit core.csv --cells B2", "a range like"),
        ("fit absent.csv", "Cannot open"),
        ("fit core.csv -k 99", "2 to 20"),
        ("fit core.csv -k 3 --lam 1", "mad"),
        ("fit core.csv -k 3 -o core.csv", "is the input"),
        ("fit core.csv -o out.pdf", "format"),
        ("fit *.xls", "No file matches *.xls"),
        ("fit core.csv --rebin fine", "0.25 phi"),
        ("fit core.csv --group lake", "no metadata column 'lake'"),
        ("fti core.csv", "no file or command 'fti'"),
    ],
)
def test_errors_are_one_line(capsys, arguments, message):
    assert main(arguments.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [("--version", 0, __version__), ("--help", 0, "madnmf fit"), ("fit", 2, "FILE")],
)
def test_help_and_usage(capsys, arguments, code, words):
    with pytest.raises(SystemExit) as stop:
        main([arguments])
    assert stop.value.code == code
    assert words in "".join(capsys.readouterr())


def test_reproduce_prints_four_tables(capsys):
    assert main(["reproduce", "--draws", "1"]) == 0
    out = capsys.readouterr().out
    assert out.count("Table ") == out.count("worst") == 4
    assert "16.5605" in out


def test_patterns_are_expanded_where_the_shell_leaves_them(core, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "cores [2024]").mkdir()
    save(core.data.drop(core.data.names[:20]), folder / "b.csv")
    save(core.data.drop(core.data.names[20:]), folder / "a.csv")
    assert main(["fit", "cores [2024]/*.csv", "--source", "a=1", "--source", "b=30"]) == 0
    assert "40 specimens" in capsys.readouterr().out
    served = []
    monkeypatch.setattr("madnmf_widgets.server.launch.serve", lambda *given: served.append(given))
    assert main(["c?re.csv", "cores [2024]/a.csv"]) == 0
    assert served[0][0] == ["core.csv", "cores [2024]/a.csv"]


def test_groups_rebinning_and_names(core, capsys):
    metadata = core.data.metadata.assign(lake=["A", "B"] * 20)
    save(Dataset(core.data.values, core.data.sizes, metadata=metadata), "lakes.csv")
    flags = ["-k", "3", "--group", "lake", "--rebin", "0.5phi", "--rename", "EM1=Lake clay"]
    assert main(["fit", "lakes.csv", *flags, "-o", "a.madnmf"]) == 0
    out = capsys.readouterr().out
    assert all(words in out for words in ("Lake clay", "r at least", "plausible"))
    assert main(["fit", "a.madnmf", "-k", "3", "-o", "b.madnmf"]) == 0
    again = load("b.madnmf")
    assert (again.data.group, again.end_members.index[0]) == ("lake", "Lake clay")
    np.testing.assert_allclose(np.diff(np.log2(again.data.edges)), 0.5)


def test_the_dashboard_starts_without_the_numerical_libraries():
    code = "import sys, madnmf_widgets.cli; print(sorted({'pandas', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_doubts_come_last_and_reach_every_output(core, capsys, monkeypatch):
    doubt = "Row 42 was not used. If it is the pan, mark it so."
    doubted = Dataset(core.data.values, core.data.sizes, doubts=[doubt])
    monkeypatch.setattr("madnmf_widgets.commands.fit.read", lambda *_: doubted)
    monkeypatch.setattr(sys, "stderr", sys.stdout)
    outputs = ["-o", "a.madnmf", "-o", "a.csv", "-o", "a.xlsx", "-o", "a.html"]
    assert main(["fit", "core.csv", "--source", "a=1", "--source", "b=20", *outputs]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == f"madnmf: doubt: {doubt}"
    assert load("a.madnmf").data.doubts == [doubt]
    assert doubt in pd.read_excel("a.xlsx", "Settings", engine="calamine")["value"].tolist()
    assert all(doubt in Path(name).read_text("utf-8") for name in ("a.settings.csv", "a.html"))


def test_marks_and_confirmation_reach_the_reader(capsys):
    Path("sieves.csv").write_text(
        "name,500,250,125,63,rest\nA,1,2,4,2,1\nB,4,3,1,1,1\nC,1,1,1,2,5\n"
    )
    assert (
        main(
            [
                "fit",
                "sieves.csv",
                "--source",
                "a=A",
                "--source",
                "b=B",
                "--mark",
                "F=pan",
                "--confirmed",
                "-o",
                "a.madnmf",
            ]
        )
        == 0
    )
    data = load("a.madnmf").data
    assert (data.open_below, data.values[2, 0], data.doubts) == (True, 0.5, [])


def test_a_sampled_source_is_kept_and_the_rest_fitted(core):
    flags = ["-k", "3", "--source", "Mud=1,2", "--no-vary", "-o", "a.madnmf"]
    assert main(["fit", "core.csv", *flags]) == 0
    result = load("a.madnmf")
    assert (len(result.end_members), result.modes) == (3, None)
    np.testing.assert_allclose(result.end_members.loc["Mud"], core.data.values[:2].mean(axis=0))
