"""Rival readings, and the options that settle them: `cells` and `sizes`."""

import io

import numpy as np
import pytest

from madnmf_widgets import InputError, read
from madnmf_widgets.model.errors import DoubtWarning

TWO_TABLES = """Sample ID:,Dune

Sieve (mm),Weight (g),,Diameter (µm),Volume %
1,2,,4,10
0.5,6,,16,20
0.25,8,,64,40
pan,4,,256,30
"""


def text(content, **options):
    return read(io.StringIO(content.replace("|", "\n")), **options)


def test_rivals_are_both_named_and_either_can_be_pointed_at():
    with pytest.warns(DoubtWarning, match=r"D3:E7 was read, but A1:B7.*cells"):
        assert text(TWO_TABLES).sizes.tolist() == [4, 16, 64, 256]  # as it adds up to 100%
    assert text(TWO_TABLES, cells="A3:B7").values.tolist() == [[0.2, 0.4, 0.3, 0.1]]
    laser = text(TWO_TABLES, cells="$d$3:$e$7")
    assert (laser.names, laser.sizes.tolist()) == (["Dune"], [4, 16, 64, 256])


def test_two_sets_of_amounts_that_nothing_tells_apart_are_never_two_specimens():
    content = "id,3,30,300,3,30,300|a,20,30,50,70,20,10|b,10,30,60,60,30,10"
    with pytest.warns(DoubtWarning, match="B2:D3 and E2:G3"):
        assert len(text(content)) == 2
    data = text(content, cells="A1:A3,E1:G3")
    assert (data.names, data.values[0].tolist()) == (["a", "b"], [0.7, 0.2, 0.1])


def test_one_open_range_serves_a_batch_of_different_lengths(tmp_path):
    for name, rows in (("one", "a,20,30,50,x"), ("two", "b,10,30,60,y\nc,10,40,50,z")):
        (tmp_path / f"{name}.csv").write_text(f"1,2,4,8,16\nid,3,30,300,3000\n{rows}")
    assert read(tmp_path, cells="A2:D").names == ["a", "b", "c"]


def test_a_table_beyond_the_search():
    content = (
        "x,1,2|" * 20
        + "".join(f"row {k},{k},7|{k},k,l||" for k in range(400))
        + "id,3,30,300|a,20,30,50"
    )
    assert text(content, cells="A1221:D1222").values.tolist() == [[0.2, 0.3, 0.5]]


@pytest.mark.parametrize(
    ("cells", "message"),
    [("A1", "range like"), ("A0:C8", "range like"), (7, "range like"), ("H1:K9", "fills A1:E7")],
)
def test_bad_ranges(cells, message):
    with pytest.raises(InputError, match=message):
        text(TWO_TABLES, cells=cells)


@pytest.mark.parametrize(
    "content",
    [
        "20,30,50,7.3,8520|10,10,80,7.1,8490",
        "4,20,30,50,7.3|2,10,10,80,7.1",
        "Depth,V1,V2,V3,Time|4,20,30,50,0|2,10,10,80,0",
        "id,1,2,3|a,80,120,200|b,30,30,240",
        "20,10|30,10|50,80",
    ],
)
def test_sizes_take_the_right_columns(content):
    data = text(content, sizes=[3, 30, 300])
    np.testing.assert_allclose(data.values, [[0.2, 0.3, 0.5], [0.1, 0.1, 0.8]])


def test_sizes_ask_where_nothing_shows_the_columns():
    content = "2,5,3,7.3,8520|3,24,3,7.1,8490"
    with pytest.raises(InputError, match=r"A1:E2.*cells"):
        text(content, sizes=[3, 30, 300])
    assert text(content, sizes=[3, 30, 300], cells="A:C").values[0].tolist() == [0.2, 0.5, 0.3]
