from dataclasses import replace

import numpy as np
import pytest

from madnmf_widgets import InputError, bounds, fluxes, plot


@pytest.fixture(scope="module")
def dated(result):
    bounds(result)
    table = {"Depth (cm)": [4, 80], "Age (yr BP)": [100, 2000], "DBD": [1, 2], "<b>Ti": [5, 9]}
    return replace(result, data=result.data.join(table).with_depth("Age (yr BP)"))


def named(figure):
    return {trace.name: trace for trace in figure.data if trace.name}


def test_fluxes_are_drawn_against_age_with_their_unit_and_bounds(dated):
    figure = plot(dated, "fluxes")
    assert named(figure)["EM2"].x == pytest.approx(fluxes(dated)["EM2"].dropna().to_numpy())
    assert named(figure)["EM2"].y == pytest.approx(dated.data.depths[2:])
    assert "Flux (g/cm²/yr)" in [note.text for note in figure.layout.annotations]
    assert sum(trace.fill == "toself" for trace in figure.data) == 3
    assert "Left out: 2 specimens with no age" in figure.layout.meta["caption"]


def test_the_record_sets_fluxes_or_chosen_series_beside_the_evidence(dated):
    *own, other = named(plot(dated, "record"))
    assert (own, other) == ([f"EM{k} flux (g/cm²/yr)" for k in (1, 2, 3)], "&lt;b&gt;Ti")
    figure = plot(dated.with_proxy("EM3", "EM1", name="Wind"), "record", series=["Wind", "EM1"])
    assert list(named(figure)) == ["Wind", "EM1 (%)"]
    assert named(figure)["EM1 (%)"].x == pytest.approx(100 * dated.abundances["EM1"].to_numpy()[2:])


def test_the_core_that_has_the_evidence_is_the_one_drawn(result):
    table = {"Sample": result.data.names, "Core": [*"A" * 30, *"B" * 10]}
    data = result.data.join(table).with_group("Core").join({"depth": [0, 80], "Ti": [0, 8]}, "B")
    figure = plot(replace(result, data=data), "record")
    assert named(figure)["Ti"].x == pytest.approx(np.arange(61, 80, 2) / 10)


def test_calendar_years_have_the_latest_at_the_top(result):
    data = result.data.join({"depth": [0, 80], "Year AD": [2020, 1800]}).with_depth("Year AD")
    bottom, top = plot(replace(result, data=data), "abundances").layout.yaxis.range
    assert bottom < top


def test_what_is_missing_is_named(result, dated):
    with pytest.raises(InputError, match="need a rate"):
        plot(result, "fluxes")
    with pytest.raises(InputError, match=r"No series is named 'Zr'.*EM1 flux"):
        plot(dated, "record", series="Zr")
