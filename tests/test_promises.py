"""Each release's public surface, as recorded from it. A record is never edited."""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import pytest

import madnmf_widgets as package
from benchmarks.views import survey
from madnmf_widgets.cli import main
from madnmf_widgets.export.saving import render

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parent / "fixtures").glob("release_*.json"))
}


def recorded(part):
    """Run a test on each entry of this part of every record."""
    entries = [(release, name) for release in RELEASES for name in RELEASES[release].get(part, ())]
    return pytest.mark.parametrize(("release", "name"), entries)


@pytest.fixture(scope="module")
def subjects(core):
    result = package.unmix(core.data, 3, method="mad").with_proxy("EM3", "EM1")
    return {
        "data": core.data,
        "simulation": core,
        "result": result,
        "results": [result],
        "survey": package.unmix(survey(40, groups=2), 4, vary=True),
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
    assert set(RELEASES[release].get("names", "").split()) <= set(package.__all__)
    result = subjects["result"]
    assert isinstance(result, package.Result)
    for name, members in RELEASES[release]["members"].items():
        assert set(members.split()) <= set(dir(subjects[name])), name
    tables = subjects | {"fit": result.fit, "history": result.history}
    tables |= {"statistics": package.statistics(result), "suggestion": subjects["suggestion"].table}
    tables |= {"verdicts": subjects["bounds"].verdicts}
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


@recorded("choices")
def test_choices(subjects, release, name):
    """The values that an argument takes. One that is no longer taken raises InputError."""
    call = {
        "simulate source": package.simulate,
        "simulate noise_kind": lambda kind: package.simulate(noise=0.01, noise_kind=kind),
        "lesson name": package.lesson,
        "statistics scale": lambda scale: package.statistics(subjects["data"], scale=scale),
        "save suffix": lambda suffix: render(subjects["result"], f"out{suffix}"),
    }[name]
    assert all(call(choice) is not None for choice in RELEASES[release]["choices"][name].split())
    with pytest.raises(package.InputError):
        call(".unknown")


def test_an_analysis_in_format_3_opens_with_the_numbers_that_it_showed(root):
    """tests/export/test_archive.py opens the earlier formats."""
    result = package.load(root / "tests" / "fixtures" / "release_1.2.0.madnmf")
    assert (result.release, result.data.edits) == ("1.2.0", (("rebin", ("0.5 phi",)),))
    assert list(result.abundances) == ["EM1", "EM2", "Dune sand"]
    assert result.r2 == pytest.approx(0.992268, abs=1e-6)
    wind = package.proxy_bounds(result)[["Wind", "Wind lower", "Wind upper"]]
    for table, first_row in (
        (result.abundances, [0.52399, 0.18665, 0.28935]),
        (result.modes, [3.10964, 38.17364, 205.82057]),
        (package.bounds(result).abundance_upper, [0.81908, 0.41738, 0.47447]),
        (wind, [-0.59383, -1.79434, 0.62730]),
    ):
        assert table.iloc[0].tolist() == pytest.approx(first_row, abs=1e-5)


@recorded("flags")
def test_flags(release, name, capsys):
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    offered = set(re.findall(r"[\w-]+", capsys.readouterr().out))
    assert set(RELEASES[release]["flags"][name].split()) <= offered
    assert name != "fit" or set(RELEASES[release]["methods"].split()) <= offered
