import pytest

from madnmf_widgets.app import worker
from madnmf_widgets.app.links import followed, left_out, query_of
from madnmf_widgets.app.opening import opening, with_data
from madnmf_widgets.app.panels.tabs import TABS
from madnmf_widgets.app.settings import Settings
from madnmf_widgets.app.uploads import Upload
from madnmf_widgets.app.widgets.address import Address
from tests.app.driving import settle

OPENING = opening()


def opened(query):
    return followed(query, OPENING, OPENING, TABS)


def test_a_link_opens_on_just_its_settings():
    query = (
        "data=two&noise=0.05&variation=0.5&mixing=0.4&seed=3&specimens=50&noise_kind=additive"
        "&method=analysize&k=3&lam=1.75&alpha=7&stop=converged&tab=how-many&lesson=2"
    )
    document, problems = opened(query)
    data = {"noise": 0.05, "variation": 0.5, "mixing": 0.4, "seed": 3, "specimens": 50}
    method = {"method": "analysize", "k": 3, "lam": 1.75, "alpha": 7, "stop": "converged"}
    assert document.work.settings == Settings("two", noise_kind="additive", **data, **method)
    assert (document.tab, document.lesson) == ("How many?", 2)
    assert (problems, query_of(document, OPENING)) == ([], query)


def test_a_data_set_brings_the_paper_s_tuning_and_case_is_free():
    document, _ = opened("?Data=TWO&K=2&tab=How many?")
    assert [document.value(name) for name in ("lam", "alpha", "k", "tab")] == [1, 5, 2, "How many?"]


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
        "method=best",
        "core=17x",
        "data=cores.csv",
        "data=own",
        "tab=nowhere",
        "lesson=9",
    ],
)
def test_a_bad_value_gets_a_message_and_the_default(bad):
    document, (problem,) = opened(f"{bad}&noise=0.02")
    assert document == OPENING.changed(noise=0.02)
    assert bad.partition("=")[0] in problem.lower()


@pytest.mark.parametrize(
    "query",
    [
        "data=lake&dropped=A-01&dropped=B-02&depth=Age+%28yr+BP%29&k=3&colour_by=Core&groups=B",
        "sweep=17&phi=true",
        "lesson=mystery&core=17",
        "lesson=2&set.tuning.%CE%BB=3.3",
        "rival=defaults",
    ],
)
def test_a_link_is_written_as_it_was_read(query):
    document, problems = opened(query)
    assert (problems, query_of(document, OPENING), left_out(document, OPENING)) == ([], query, "")


def test_a_sentence_s_full_stop_does_not_change_the_core():
    assert opened("lesson=mystery&core=17.")[0].core == 17


def test_a_link_holds_nothing_of_an_upload_and_says_so():
    document = with_data(OPENING, (Upload("secret.csv", b"1,2", "data/secret.csv"),))
    document = document.changed(k=3, group="Core", dropped=("A",), specimen="B", tab="Map")
    assert query_of(document, OPENING) == "data=own&k=3&tab=map"
    assert "your data; edits to the data" in left_out(document, OPENING)


@pytest.mark.parametrize("data", ["coversand", "core"])
def test_a_slow_link_opens_before_its_fit_is_in_but_never_on_the_default_fit(app, data):
    state, (address,) = app.state, (part for part in app.children if isinstance(part, Address))
    default, shown = state.fit, []
    address.send = lambda message: shown.append((message, state.busy, state.fit is default))
    query = f"data={data}&method=auto&variation=3&specimens=40&seed=x"
    with worker._turn:
        address._receive({"open": query, "kept": None, "files": {}}, [])
    settle()
    assert shown == [({"opened": True}, True, False)]
    assert "seed" in state.notice
