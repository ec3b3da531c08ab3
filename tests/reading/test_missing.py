"""A missing value is not zero."""

import io

import numpy as np
import pytest

from madnmf_widgets import InputError, read

HEAD = "id,500,250,125,63,pan"
MARKS = ["NaN", "n/a", "NA", "#REF!", "#DIV/0!", "#N/A", "null", "-9999"]


def table(*rows):
    return read(io.StringIO("\n".join(rows)))


@pytest.mark.parametrize("mark", [*MARKS, ""])
def test_a_specimen_that_falls_short_is_left_out_and_its_cell_named(mark):
    data = table(HEAD, "a,10,30,40,15,5", f"b,5,{mark},30,35,10", "c,5,20,30,35,10")
    assert data.names == ["a", "c"]
    assert any("'b'" in note and "(C3)" in note for note in data.notes)


@pytest.mark.parametrize("mark", [*MARKS, "", "-"])
def test_it_is_zero_where_the_total_leaves_no_room(mark):
    data = table(HEAD, "a,10,30,40,15,5", f"b,{mark},25,30,35,10")
    np.testing.assert_allclose(data.values[1], [0.1, 0.35, 0.3, 0.25, 0])


def test_a_small_share_is_still_missed():
    assert table(HEAD, "a,10,30,40,15,5", "b,NaN,24.52,30.11,35.07,10").names == ["a"]


def test_weights_need_a_printed_total():
    rows = ["a,4,12,16,6,2", "b,n/a,12,18,21,6", "c,n/a,12,18,21,6"]
    assert table(HEAD, *rows).names == ["a"]
    totalled = [f"{row},{total}" for row, total in zip(rows, (40, 57, 60), strict=True)]
    assert table(f"{HEAD},Total", *totalled).names == ["a", "b"]


def test_with_no_specimen_left_it_is_an_error():
    with pytest.raises(InputError, match=r"'a' has NaN at row 2, column 4 \(D2\)"):
        table(HEAD, "a,10,30,NaN,15,5")


def test_in_long_form():
    rows = [
        f"{name},{size},{x}"
        for name, xs in (("a", "20 50 30"), ("b", "20 NA 30"))
        for size, x in zip((3, 30, 300), xs.split(), strict=True)
    ]
    assert table("sample,size (um),percent", *rows).names == ["a"]


def test_a_curve_is_bridged_in_its_middle_but_not_beyond_its_end():
    data = table(
        "mm,2,1,0.5,0.25", "a,100,80,50,20", "b,100,NA,60,20", "c,100,80,50,NA", "d,NA,100,50,20"
    )
    assert data.names == ["a", "b", "d"]
    np.testing.assert_allclose(data.values[1], [0.2, 0.4, 0.2, 0.2])
