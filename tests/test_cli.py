import pytest

from madnmf_widgets import __version__, load, save
from madnmf_widgets.cli import main
from madnmf_widgets.server.launch import is_loopback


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


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit absent.csv", "Cannot open"),
        ("fit core.csv -k 99", "2 to 20"),
        ("fit core.csv -k 3 --lam 1", "mad"),
        ("fit core.csv -k 3 -o core.csv", "is the input"),
        ("fit core.csv -o out.pdf", "format"),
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


def test_loopback():
    hosts = ["127.0.0.1", "::1", "localhost", "0.0.0.0", "", "example.org"]
    assert [is_loopback(host) for host in hosts] == [True] * 3 + [False] * 3


@pytest.mark.parametrize(("host", "warns"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_it_warns_only_beyond_loopback(host, warns, monkeypatch, capsys):
    monkeypatch.setattr("voila.app.Voila.launch_instance", lambda *_, **__: None)
    assert main(["--host", host, "--no-browser"]) == 0
    assert ("no password" in capsys.readouterr().err) == warns
