"""Any table that a person can read can be described in `marks`."""

import io

import numpy as np
import pytest

from madnmf_widgets import InputError, read

VALUES = [[0.1, 0.4, 0.3, 0.2], [0.3, 0.1, 0.4, 0.2]]
GRAMS = "|A,4,6,8,2|B,6,12,3,9"
WORDS = "id,gröbst,grob,fein,Staub" + GRAMS

# Each holds the same two specimens, with edges at 63, 125 and 250 µm.
MARKED = {
    "a pan in an unknown word": ("id,250,125,63,Staub" + GRAMS, {"E": "pan"}),
    "a size for each heading": (WORDS, {"B": "250", "C": "125", "D": "63 um", "E": "pan"}),
    "ranges for headings": (WORDS, {"B": ">250", "C": "125-250", "D": "63-125", "E": "<63"}),
    "no headings at all": (GRAMS[1:], {"B": "2 phi", "C": "3 phi", "D": "4 phi", "E": "pan"}),
    "numbered headings": ("id,1,2,3,4" + GRAMS, {"B": 250, "C": 125, "D": 63, "E": "pan"}),
    "a mistyped size": ("id,250,1250,63,pan" + GRAMS, {"C": "125"}),
    "a mistyped heading's cell": ("id,250,l25,63,pan" + GRAMS, {"C1": 125}),
    "a mistyped amount": ("id,250,125,63,pan|A,4,6,eight,2|B,6,12,3,9", {"D2": 8}),
    "a line that is no specimen": ("id,250,125,63,pan" + GRAMS + "|blank,1,-9,2,1", {4: "ignore"}),
    "a column among the classes": (
        "id,250,pH,125,63,pan|A,4,7,6,8,2|B,6,8,12,3,9",
        {"C": "ignore"},
    ),
    "a class that is none": ("id,500,250,125,63,pan|A,7,4,6,8,2|B,8,6,12,3,9", {"B": "metadata"}),
    "the names": ("Sample,Tag,250,125,63,pan|x,A,4,6,8,2|y,B,6,12,3,9", {"B": "name"}),
    "one of two blocks": (
        "id,250,125,63,pan,250,125,63,pan|A,9,1,1,7,4,6,8,2|B,2,8,1,5,6,12,3,9",
        {"F2:I3": "amounts"},
    ),
    "sizes far from the amounts": (
        "250,125,63,pan,,,|note,,,,,,|,,A,4,6,8,2|,,B,6,12,3,9",
        {"A1:D1": "sizes", "D3:G4": "amounts", "C": "name"},
    ),
    "a row of sizes": ("id,9,7,5,3|um,250,125,63,pan" + GRAMS, {"2": "sizes", "B:E": "amounts"}),
}


def turned(key):
    """The same cells of a table that is flipped."""
    corners = []
    for corner in str(key).split(":"):
        letter, digit = corner.strip("0123456789"), corner.lstrip("ABCDEFGHI")
        corners.append(
            f"{chr(64 + int(digit)) if digit else ''}{ord(letter) - 64 if letter else ''}"
        )
    return ":".join(corners)


def text(content, flipped=False, **options):
    rows = [row.split(",") for row in content.split("|")]
    rows = zip(*rows, strict=True) if flipped else rows
    return read(io.StringIO("\n".join(map(",".join, rows))), **options)


@pytest.mark.parametrize("flipped", [False, True], ids=["rows", "columns"])
@pytest.mark.parametrize("kind", MARKED)
def test_marks_rescue_a_table_and_leave_no_doubt(kind, flipped):
    content, marks = MARKED[kind]
    marks = {turned(key): value for key, value in marks.items()} if flipped else marks
    data = text(content, flipped, marks=marks)
    np.testing.assert_allclose(data.values, VALUES)
    np.testing.assert_allclose(data.edges[1:-1], [63, 125, 250], rtol=0.01)
    assert (data.names, data.doubts) == (["A", "B"], [])


@pytest.mark.parametrize("head", ["wer,was,x,y|", ""])
def test_long_form(head):
    rows = [
        f"{name},{size},{k * k},{20 * share}"
        for name, shares in zip("AB", VALUES, strict=True)
        for k, (size, share) in enumerate(zip(["pan", 63, 125, 250], shares, strict=True))
    ]
    data = text(head + "|".join(rows), marks={"A": "name", "B": "sizes", "D": "amounts"})
    np.testing.assert_allclose(data.values, VALUES)
    assert data.names == ["A", "B"]


def test_a_line_that_was_taken_for_a_copy_can_be_kept():
    content = "id,250,125,63,pan|A,20,30,40,10|A,4,6,8,2"
    assert len(text(content)) == 1
    assert len(text(content, marks={"3": "amounts"})) == 2


def test_the_same_marks_serve_a_batch(tmp_path):
    (tmp_path / "one.csv").write_text(WORDS.replace("|", "\n"), encoding="utf-8")
    (tmp_path / "two.csv").write_text("id,a,b,c,d\nC,1,2,6,1")
    data = read(tmp_path, marks={"B": "250", "C": "125", "D": "63", "E": "pan"})
    assert (data.names, data.values[2].tolist()) == (["A", "B", "C"], [0.1, 0.6, 0.2, 0.1])


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        (["F"], "must be a dictionary"),
        ({"F?": "pan"}, "Each key of marks"),
        ({"B": "sieve"}, "neither a size"),
        ({"B:E": "metadata"}, "leave no table"),
        ({"B:E": "amounts", "B": "250"}, r"\(C1\) has no size"),
        ({"B": 250, "C": 12, "D": 63, "E": 32}, "out of order"),
        ({"B:E": "pan"}, "no more than one pan"),
        ({"A:E": "ignore"}, "empty"),
    ],
)
def test_bad_marks(marks, message):
    with pytest.raises(InputError, match=message):
        text(WORDS, marks=marks)
