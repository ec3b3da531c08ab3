import re

import numpy as np
import pytest

from madnmf_widgets import Dataset, InputError, bounds, proxy_bounds, simulate, statistics, unmix
from madnmf_widgets.model.naming import carried_over, legend_labels

NAMES = {"EM1": "Clay", "EM2": "Silt <i>", "EM3": "Sand"}


def test_names_reach_every_table_of_the_copy_alone(core, result):
    bounds(result)
    named = result.with_proxy("EM3", "EM1").rename(NAMES)
    weibull = unmix(core.data, 3, method="weibull").rename(NAMES)
    tables = [named.end_members, named.abundances.T, statistics(named), weibull.parameters]
    for table in [*tables, bounds(named).lower, bounds(named).stability]:
        assert list(table.index) == list(NAMES.values())
    assert list(named.proxies) == ["ln(Sand / Clay)"]
    assert "Silt &lt;i&gt;" in named._repr_html_()
    assert list(result.abundances) == list(bounds(result).lower.index) == list(NAMES)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"EM9": "x"}, "EM1, EM2, EM3"),
        ({"EM1": " "}, "must be text"),
        ({"EM1": 4}, "must be text"),
        ({"EM1": "a\0"}, "must be text"),
        ({"EM1": "EM2"}, "Two end members"),
        (["a", "b", "c"], "like"),
    ],
)
def test_bad_names(result, names, message):
    with pytest.raises(InputError, match=message):
        result.rename(names)


def test_a_legend_gives_the_mode_with_a_name_or_without(result):
    first, second, _ = legend_labels(result.rename({"EM1": "Clay"}))
    mode = float(re.fullmatch(r"EM2 \((.*) µm\)", second)[1])
    assert (first, mode) == (
        "Clay (4.1 µm)",
        pytest.approx(statistics(result)["mode_1_um"]["EM2"], 0.05),
    )


def test_names_and_proxies_follow_only_the_same_end_members(core, result):
    old = result.rename(NAMES).with_proxy("Sand", "Clay").with_proxy("Silt <i>")
    again = carried_over(old, unmix(core.data.drop("1").rebin("0.5 phi"), 3))
    assert (list(again.abundances), list(again.proxies)) == (
        list(old.abundances),
        list(old.proxies),
    )
    outer = carried_over(old, unmix(core.data, end_members=result.end_members.iloc[[0, 2]].values))
    assert (list(outer.abundances), list(outer.proxies)) == (["Clay", "Sand"], ["ln(Sand / Clay)"])
    S = result.end_members.to_numpy()
    split = unmix(core.data, end_members=[S[0], S[1], np.roll(S[2], 1), np.roll(S[2], -1)])
    assert list(carried_over(old, split).abundances) == ["Clay", "Silt <i>", "EM3", "EM4"]
    assert list(carried_over(old, unmix(simulate("two").data, 2)).proxies) == []


def test_proxies_and_what_happens_at_zero():
    data = Dataset([[2, 3, 5], [0, 0, 1], [1, 0, 0]], [1, 10, 100])
    result = unmix(data, end_members=np.eye(3)).with_proxy(["EM1", "EM2"])
    result = result.with_proxy("EM1", name="Wind").with_proxy("EM3", ["EM2", "EM1"], name="Wind")
    assert list(result.proxies) == ["EM1 + EM2", "Wind"]
    expected = [[0.5, 0], [0, np.log(200)], [1, -np.log(200)]]
    np.testing.assert_allclose(result.proxies, expected, atol=1e-6)
    assert proxy_bounds(result)["Wind at zero"].tolist() == [False, True, True]


def test_a_proxys_bounds_are_taken_jointly(result):
    table = proxy_bounds(result.with_proxy(list(NAMES), name="all").with_proxy("EM3", "EM1", "r"))
    np.testing.assert_allclose(table[["all lower", "all upper"]], 1, atol=1e-6)
    assert table["r"].between(table["r lower"], table["r upper"]).all()
    assert (table["r upper"] > table["r lower"]).all()


@pytest.mark.parametrize("sides", [([],), ("EM1", "EM1"), ("EM7",), ("EM1", 2), ("EM1", None, "")])
def test_bad_proxies(result, sides):
    with pytest.raises(InputError):
        result.with_proxy(*sides)


@pytest.mark.parametrize("name", ["EM2", "Depth (cm)", "specimen"])
def test_a_proxy_may_not_take_a_columns_name(result, name):
    with pytest.raises(InputError, match="already named"):
        result.with_proxy("EM1", name=name)
