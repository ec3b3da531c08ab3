"""One blemish neither cuts nor stops a table, and evidence beside the amounts is used."""

# ruff: noqa: E501  (a table reads best on one line)

import io
from itertools import zip_longest

import numpy as np
import pytest

from madnmf_widgets import InputError, read

VALUES = [[0.1, 0.2, 0.4, 0.2, 0.1], [0.05, 0.35, 0.3, 0.25, 0.05]]
INNER_EDGES = [63, 125, 250, 500]
TABLE = "Sample,pan,63,125,250,500|Dune A,10,20,40,20,10|Dune B,5,35,30,25,5"

WIDE = {
    "blanks among the sizes": "um,63,125,,,,,,,,,250,500,1000|A,10,30,,,,,,,,,70,90,100|B,5,40,,,,,,,,,70,95,100",
    "a form's unused sizes": "um,16,31,,63,,125,250,500,1000,2000|A,,,,10,,30,70,90,100,|B,,,,5,,40,70,95,100,",
    "a size twice": "um,pan,63,125,125,250,500|A,10,20,40,40,20,10|B,5,35,30,30,25,5",
    "padding after": "um,pan,63,125,250,500,0,0,0,0|A,10,20,40,20,10,0,0,0,0|B,5,35,30,25,5,0,0,0,0",
    "padding of a curve": "um,63,125,250,500,1000,0,0|A,10,30,70,90,100,100,100|B,5,40,70,95,100,100,100",
    "a total of the sizes": "no,1,2,3,4,5,Total|um,1000,500,250,125,63,1938|A,100,90,70,30,10,300|B,100,95,70,40,5,310",
    "a remark": TABLE + "|,,rerun,12,,",
    "a bad cell in a table below": TABLE + "||Sample,pH,LOI,Fe,Mn,Zn|A,7,3,lost,4,5|B,6,4,12,4,5",
    "running totals of grams": "Cumulative (g),1000,500,250,125,63,pan|A,0,4,12,28,36,40|B,0,3,18,36,57,60",
    "those, with a total": "um,1000,500,250,125,63,Total|A cum (g),0,4,12,28,36,40|B cum (g),0,3,18,36,57,60",
    "weights in a light dish": "um,pan,63,125,250,500|A+,14,18,26.2,18,14|A,4,8,16,8,4|B,3,21,18,15,3",
}


def text(content, flipped=False, **options):
    rows = [row.split(",") for row in content.split("|")]
    rows = zip_longest(*rows, fillvalue="") if flipped else rows
    return read(io.StringIO("\n".join(map(",".join, rows))), **options)


def long(row=lambda name, size, share, finer: f"{name},{size},{share}", head="Percent"):
    rows = [
        row(name, size, round(100 * share), round(100 * finer))
        for name, shares in zip(("Dune A", "Dune B"), VALUES, strict=True)
        for size, share, finer in zip((0, *INNER_EDGES), shares, np.cumsum(shares), strict=True)
    ]
    return "|".join([f"Sample,Size (µm),{head}", *rows])


def assert_right(data):
    np.testing.assert_allclose(data.values, VALUES, atol=1e-12)
    np.testing.assert_allclose(data.edges[1:-1], INNER_EDGES)


@pytest.mark.parametrize("flipped", [False, True], ids=["rows", "columns"])
@pytest.mark.parametrize("kind", WIDE)
def test_a_wide_table(kind, flipped):
    data = text(WIDE[kind], flipped)
    assert_right(data)
    assert data.doubts == []


LONG = {
    "a small letter": long().replace("Dune B,125", "Dune b,125"),
    "a no-break space": long()
    .replace("Dune B,125", "Dune\xa0B,125")
    .replace("e B,250", "e\xa0B,250"),
    "a row twice": long().replace("Dune B,125,30", "Dune B,125,30|Dune B,125,30"),
    "padding": long() + "|,0,0|,0,0",
    "a title between specimens": long().replace("Dune B,0", "|Second trip,north side,dry|Dune B,0"),
    "other tables": f"Site,Lat,Lon|x,51,3|y,52,4|z,53,5||{long()}||Sample,pH,LOI|x,7,lost|y,6,3|z,4,4",
}


@pytest.mark.parametrize("kind", LONG)
def test_long_form(kind):
    data = text(LONG[kind])
    assert_right(data)
    assert (data.names, data.doubts) == (["Dune A", "Dune B"], [])


@pytest.mark.parametrize("slip", ["Dnue B", "Dune A"])
def test_a_mistyped_name_is_overruled_and_doubted(slip):
    content = long().replace("Dune B,125", f"{slip},125")
    assert_right(data := text(content))
    assert data.names == ["Dune A", "Dune B"]
    assert "A9" in data.doubts[0]
    assert text(content, marks={"A9": "Dune B"}).doubts == []


def test_names_that_differ_in_case_throughout_stay_apart():
    assert text(long().replace("Dune B", "dune a")).names == ["Dune A", "dune a"]


def test_replicates_in_long_form_keep_their_name():
    assert text(long().replace("Dune B", "Dune A")).names == ["Dune A", "Dune A (2)"]


def test_a_curve_beside_long_form_shows_the_edges():
    def row(name, size, share, finer):
        return f"{name},{ {0: 63, 63: 125, 125: 250, 250: 500, 500: 1000}[size] },{share},{finer}"

    assert_right(data := text(long(row, "ka,ke")))
    assert data.doubts == []


def test_a_curve_in_any_words_supplies_what_the_amounts_lack():
    data = text("um,ka,ke|16,0.03,25|31,0.1,35|63,0.2,55|125,0.25,80|250,0.15,95|500,0.05,100")
    np.testing.assert_allclose(data.values, [[0.25, 0.1, 0.2, 0.25, 0.15, 0.05]])
    assert data.doubts == []


def test_sizes_finer_than_any_grain_are_in_mm():
    data = text("id,0.002,0.02,0.2,2,20,200|A,5,20,50,80,95,100")
    assert (data.edges[[1, -1]].tolist(), data.doubts) == ([2, 200_000], [])


def test_finest_sizes_that_are_rounded_alike():
    sizes = np.geomspace(1, 1000, 300)
    hill = np.exp(-0.5 * np.log(sizes / 60) ** 2)
    rows = [
        f"{size:.1f},{100 * share:.4f}"
        for size, share in zip(sizes, hill / hill.sum(), strict=True)
    ]
    np.testing.assert_allclose(
        text("|".join(["um,A", *rows, "0,0", "0,0"])).sizes, sizes, rtol=0.01
    )


def test_reports_above_a_table_of_their_runs():
    reports = "".join(f"Sample ID:,{name}|Operator:,lab|Runs:,1||" for name in "KKL")
    table = (
        ",K_1,K_2,L_1|Channel,Diff.,Diff.,Diff.|Diameter,Volume,Volume,Volume|(Lower),%,%,%|um,,,"
    )
    data = text(f"{reports}{table}|63,20,20.2,50|125,50,49.9,30|250,30,29.9,20|500,,,")
    assert (data.names, data.doubts) == (["K_1", "K_2", "L_1"], [])
    assert not {"Channel", "(Lower)", "Operator"} & set(data.metadata)


def test_a_refusal_for_want_of_sizes_says_so():
    with pytest.raises(InputError, match=r"B1:F3 add up .* Give sizes\.$"):
        text("A,10,20,40,20,10|B,5,35,30,25,5|C,30,30,20,15,5")


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("heading", ["", "n/a"])
def test_a_point_of_the_curves_that_has_lost_its_size_is_doubted(heading, flipped):
    table = f"Finer (µm),{heading},63,125,250,500,1000|A,4,10,30,70,90,100|B,2,5,40,70,95,100"
    (doubt,) = text(table, flipped).doubts
    assert "fit on the curves but were not read" in doubt


@pytest.mark.parametrize("flipped", [False, True])
def test_a_pan_that_was_never_weighed_proves_nothing(flipped):
    table = "um,500,250,125,63,pan|A,4,8,16,8,|B,3,15,18,21,|C,9,6,4,7,"
    (doubt,) = text(table, flipped).doubts
    assert "If a class is missing" in doubt
    assert text(table.replace(",|", ",0|") + "0", flipped).doubts == []
