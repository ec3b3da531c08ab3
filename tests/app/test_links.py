from dataclasses import replace

import pytest

from madnmf_widgets.app.links import Link, parse, query_of
from madnmf_widgets.app.panels.tabs import TABS
from madnmf_widgets.app.settings import Settings, Upload, for_own

OPENING = Link(Settings(), "Unmix", 0)


def opened(query):
    return parse(query, OPENING, TABS, 5)


def test_a_link_opens_on_just_its_settings():
    query = (
        "data=two&noise=0.05&variation=0.5&mixing=0.4&seed=3&specimens=50&noise_kind=additive"
        "&method=analysize&k=3&lam=1.75&alpha=7&stop=converged&tab=how-many&lesson=2"
    )
    link, problems = opened(query)
    data = {"noise": 0.05, "variation": 0.5, "mixing": 0.4, "seed": 3, "specimens": 50}
    method = {"method": "analysize", "k": 3, "lam": 1.75, "alpha": 7, "stop": "converged"}
    assert link == (Settings("two", noise_kind="additive", **data, **method), "How many?", 2, 1)
    assert (problems, query_of(link, OPENING)) == ([], query)


def test_a_data_set_brings_the_paper_s_tuning_and_case_is_free():
    link, _ = opened("?Data=TWO&K=2&tab=How many?")
    assert (link.settings.lam, link.settings.alpha, link.settings.k) == (1, 5, 2)
    assert link.tab == "How many?"


@pytest.mark.parametrize(
    "bad",
    [
        "lam=-1",
        "lam=nan",
        "alpha=1e999",
        "k=2.5",
        "k=²",
        "seed=-1",
        "specimens=200000",
        "rival=best",
        "core=0",
        "method=known",
        "data=cores.csv",
        "data=own",
        "tab=nowhere",
        "lesson=9",
    ],
)
def test_a_bad_value_gets_a_message_and_the_default(bad):
    link, (problem,) = opened(f"{bad}&noise=0.02")
    assert link == OPENING._replace(settings=Settings(noise=0.02))
    assert bad.partition("=")[0] in problem.lower()


@pytest.mark.parametrize("query", ["data=lake&k=3", "lesson=mystery&core=17", "rival=defaults"])
def test_a_link_is_written_as_it_was_read(query):
    link, problems = opened(query)
    assert (problems, query_of(link, OPENING)) == ([], query)


def test_a_link_holds_nothing_of_an_upload():
    own = for_own((Upload("secret.csv", b"1,2", "data/secret.csv"),))
    settings = replace(Settings(), **own | {"k": 3, "group": "Core", "dropped": ("A",)})
    assert query_of(Link(settings, "Map", 0), OPENING) == "data=own&k=3&tab=map"
