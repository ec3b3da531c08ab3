"""Release 1.0.0's public surface, as recorded from it. The record is never edited."""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import pytest

import madnmf_widgets as package
from madnmf_widgets.cli import main
from madnmf_widgets.export.saving import render

RELEASED = json.loads((Path(__file__).parent / "fixtures" / "release_1.0.0.json").read_text())


@pytest.fixture(scope="module")
def subjects(core):
    result = package.unmix(core.data, 3, method="mad")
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


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_arguments(name):
    """In the record, "*" marks an argument that is keyword-only, and "=" one with a default."""
    old = RELEASED["calls"][name].split()
    signature = inspect.signature(attrgetter(name)(package))
    own = ["self"] * ("." in name)
    positional = own + [argument.rstrip("=") for argument in old if argument[0] != "*"]
    assert list(signature.bind_partial(*positional).arguments) == positional
    assert {argument.strip("*=") for argument in old} <= set(signature.parameters)
    signature.bind(**dict.fromkeys(own + [argument for argument in old if argument[-1] != "="]))


def test_members_and_columns(subjects):
    assert issubclass(package.InputError, ValueError)
    result = subjects["result"]
    assert isinstance(result, package.Result)
    for name, members in RELEASED["members"].items():
        assert set(members.split()) <= set(dir(subjects[name])), name
    tables = subjects | {"fit": result.fit, "history": result.history}
    tables |= {"statistics": package.statistics(result), "suggestion": subjects["suggestion"].table}
    for name, columns in RELEASED["columns"].items():
        assert set(columns.split()) <= set(tables[name]), name
    assert set(RELEASED["files"].split()) <= set(render(result, "out.csv"))


@pytest.mark.parametrize("name", RELEASED["views"])
def test_views(subjects, core, name):
    truth = {"truth": core} if name == "result" else {}
    views = RELEASED["views"][name].split()
    figures = [package.plot(subjects[name], view, **truth) for view in views]
    assert all(figure.data for figure in figures)
    assert package.plot(subjects[name], **truth).to_json() == figures[0].to_json()


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    offered = set(re.findall(r"[\w-]+", capsys.readouterr().out))
    assert set(RELEASED["flags"][command].split()) <= offered
    assert command != "fit" or set(RELEASED["methods"].split()) <= offered
