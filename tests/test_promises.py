"""Each release's public surface, as recorded from it. A record is never edited."""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import pytest

import madnmf_widgets as package
from madnmf_widgets.cli import main
from madnmf_widgets.export.saving import render

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parent / "fixtures").glob("release_*.json"))
}


def recorded(part):
    """Run a test on each entry of this part of every record."""
    entries = [(release, name) for release in RELEASES for name in RELEASES[release][part]]
    return pytest.mark.parametrize(("release", "name"), entries)


@pytest.fixture(scope="module")
def subjects(core):
    result = package.unmix(core.data, 3, method="mad").with_proxy("EM3", "EM1")
    return {
        "data": core.data,
        "simulation": core,
        "result": result,
        "results": [result],
        "bounds": package.bounds(result),
        "suggestion": package.suggest_k(core.data, max_k=3),
        "parameter_map": package.parameter_map(core, 3, lams=[0.1], alphas=[5]),
        "error_study": package.error_study("two", levels=[0.01], methods=["mad"], draws=1),
    }


@recorded("calls")
def test_arguments(release, name):
    """In the record, "*" marks an argument that is keyword-only, and "=" one with a default."""
    old = RELEASES[release]["calls"][name].split()
    signature = inspect.signature(attrgetter(name)(package))
    own = ["self"] * ("." in name)
    positional = own + [argument.rstrip("=") for argument in old if argument[0] != "*"]
    assert list(signature.bind_partial(*positional).arguments) == positional
    assert {argument.strip("*=") for argument in old} <= set(signature.parameters)
    signature.bind(**dict.fromkeys(own + [argument for argument in old if argument[-1] != "="]))


@pytest.mark.parametrize("release", RELEASES)
def test_members_and_columns(subjects, release):
    assert issubclass(package.InputError, ValueError)
    result = subjects["result"]
    assert isinstance(result, package.Result)
    for name, members in RELEASES[release]["members"].items():
        assert set(members.split()) <= set(dir(subjects[name])), name
    tables = subjects | {"fit": result.fit, "history": result.history}
    tables |= {"statistics": package.statistics(result), "suggestion": subjects["suggestion"].table}
    for name, columns in RELEASES[release]["columns"].items():
        assert set(columns.split()) <= set(tables[name]), name
    assert set(RELEASES[release]["files"].split()) <= set(render(result, "out.csv"))


@recorded("views")
def test_views(subjects, core, release, name):
    truth = {"truth": core} if name == "result" else {}
    views = RELEASES[release]["views"][name].split()
    figures = [package.plot(subjects[name], view, **truth) for view in views]
    assert all(figure.data for figure in figures)
    assert package.plot(subjects[name], **truth).to_json() == figures[0].to_json()


@recorded("flags")
def test_flags(release, name, capsys):
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    offered = set(re.findall(r"[\w-]+", capsys.readouterr().out))
    assert set(RELEASES[release]["flags"][name].split()) <= offered
    assert name != "fit" or set(RELEASES[release]["methods"].split()) <= offered
