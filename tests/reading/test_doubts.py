"""A reading that the file does not bear out is doubted. The words here are in no language."""

import io
import warnings

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import read
from madnmf_widgets.model.errors import DoubtWarning

SIEVES = "id,1000,500,250,125,63,pan"
GRAMS = "|A,1,4,12,16,6,2|B,2,3,9,18,21,6|C,1,7,15,9,4,3"
PERCENT = "|A,5,10,30,35,15,5|B,2,3,20,30,35,10|C,10,25,35,15,10,5"
FINE = np.geomspace(1, 1000, 40)


def text(content, **options):
    return read(io.StringIO(content.replace("|", "\n")), **options)


def laser(amounts):
    return f"id,{','.join(f'{size:.4g}' for size in FINE)}|A,{','.join(map(str, amounts))}"


HILL = np.exp(-0.5 * np.log(FINE / 30) ** 2)
PROVEN = {
    "percentages": (SIEVES + PERCENT, "add up to 100%"),
    "a total in any word": (
        f"{SIEVES},zubo|A,1,4,12,16,6,2,41|B,2,3,9,18,21,6,59",
        "totals beside",
    ),
    "a weight above the table": ("zubo,41||" + SIEVES + "|A,1,4,12,16,6,2", "a total in the file"),
    "a curve": ("um,63,125,250,500|A,10,40,90,100", "reach 100%"),
    "a D90 that tells the edge": ("id,D90,63,125,250,500|A,500,20,40,30,10", "D90 comes out"),
    "mud that tells the edge": (
        "id,zubo,16,31,63,125,250|A,30,10,20,40,20,10|B,20,5,15,30,35,15",
        "share of mud",
    ),
    "a pan that makes up a total": (
        "id,zubo,500,250,125,63,keva|A,40,4,12,16,6,2|B,60,3,12,18,21,6",
        "taken as the pan",
    ),
    "fine classes, whose edge matters little": (laser(100 * HILL / HILL.sum()), "add up to 100%"),
    "weights, closed by a pan": (SIEVES + GRAMS, "taken as weights"),
}

# Each file, what its doubt says, and options that settle it.
DOUBTED = {
    "a last column in an unknown word": (
        "Sieve (µm),500,250,125,63,keva|A,4,12,16,6,9|B,3,12,18,21,7",
        "F2:F3 touch the table",
        {"marks": {"F": "pan"}},
    ),
    "percentages that fall short": (
        "id,63-125,125-250,250-500|A,20,40,22|B,10,45,15",
        "about 76",
        {"confirmed": True},
    ),
    "coarse classes and no sign of the edge": (
        "id,500,250,125,63|A,10,40,30,20",
        "Only habit says that each size in B1:E1",
        {"edges": "upper"},
    ),
    "a median that does not come out": (
        "id,D50 (µm),10-20,20-40,40-80,80-160|A,48000,10,30,40,20",
        "times the one printed in B2",
        {"unit": "mm"},
    ),
    "a unit that could be another": (
        "id,<2,2-5,5-20,20-63|A,10,20,60,10",
        "no unit",
        {"unit": "mm"},
    ),
    "values that may be a curve": (
        "um,<3,3-30,30-300,300-3000,zubo|A,1,2,3,40,46",
        "only rise or only fall",
        {"cumulative": False},
    ),
    "empty sieves": (
        SIEVES + "|A,410,402,388,371,350,344",
        "as empty sieves do",
        {"confirmed": True},
    ),
    "a line of tares": (
        SIEVES + GRAMS + "|keva,410,402,388,371,350,344",
        "B5:G5 may be no specimens",
        {"marks": {"5": "ignore"}},
    ),
    "a line that does not add up": (
        SIEVES + PERCENT + "|keva,1,9,2,8,3,1",
        "B5:G5 may be no specimens",
        {"marks": {"5": "amounts"}},
    ),
    "a sum of two others": (
        SIEVES + GRAMS + "|keva,2,11,27,25,10,5",
        "a sum or a difference",
        {"marks": {"5": "ignore"}},
    ),
    "a specimen that was taken for another table": (
        SIEVES + GRAMS + "||zubo,a,b,c,d,e,f|D,2,5,20,14,9,4",
        "B7:G7 look like further specimens",
        {"marks": {"7": "amounts"}},
    ),
    "more classes under words": (
        "id,<63,63-2000,>2000,ka,ke,ki,ko,ku,va"
        "|A,30,60,10,5,10,30,35,15,5|B,20,75,5,2,3,20,30,35,10|C,45,40,15,10,25,35,15,10,5",
        "E2:J4 add up, and are more than were read",
        {"cells": "A1:D4"},
    ),
    "two quantities in turn": (
        laser(
            (HILL * (1 + 9 * (np.arange(40) % 2)) / HILL.sum() / 5.5 + np.arange(40) % 2).round(4)
        ),
        "jump up and down",
        {"confirmed": True},
    ),
    "one curve among many that turns back": (
        "um,63,125,250,500" + "".join(f"|s{k},{k},40,90,100" for k in range(10)) + "|x,9,60,50,100",
        "B12:E12 were left out",
        {"marks": {"D12": 70}},
    ),
    "named classes": (
        "id,mud,very fine sand,fine sand,medium sand,coarse sand|A,10,20,40,20,10",
        "B1:F1 are only named",
        {"marks": {"B": "<50", "C": "50-100", "D": "100-250", "E": "250-500", "F": "500-1000"}},
    ),
}


@pytest.mark.parametrize("kind", PROVEN)
def test_a_file_that_bears_its_reading_out_raises_no_doubt(kind):
    content, reason = PROVEN[kind]
    with warnings.catch_warnings(action="error"):
        data = text(content)
    assert data.doubts == []
    assert any(reason in note for note in data.notes)


@pytest.mark.parametrize("kind", DOUBTED)
def test_a_doubt_is_warned_of_with_its_cells_and_its_option_settles_it(kind):
    content, words, options = DOUBTED[kind]
    with pytest.warns(DoubtWarning, match=words):
        assert any(words in doubt for doubt in text(content).doubts)
    assert text(content, **options).doubts == []


def test_a_mark_settles_only_its_own_doubt():
    content = "id,1000,500,250,125,63,keva" + GRAMS + "|zubo,410,402,388,371,350,344"
    (doubt,) = text(content, marks={"G": "pan"}).doubts
    assert "B5:G5" in doubt


def test_confirmed_doubts_are_kept_as_notes():
    data = text("id,500,250,125,63|A,10,40,30,20", confirmed=True)
    assert any(note.startswith("Confirmed as read: Only habit") for note in data.notes)


def test_in_a_batch_a_doubt_names_its_file(tmp_path):
    for name, rows in (("good", PERCENT), ("odd", PERCENT + "|keva,1,9,2,8,3,1")):
        (tmp_path / f"{name}.csv").write_text((SIEVES + rows).replace("|", "\n"))
    (doubt,) = read(tmp_path).doubts
    assert doubt.startswith("odd.csv: ")


@pytest.mark.parametrize(
    ("first", "names", "words"),
    [
        ("|A,5,10,30,35,15,5", ["A"], "other specimens, or more classes, in the sheets Second"),
        (
            "|A,5,ten,30,35,15,5",
            ["A", "B", "C"],
            "Another sheet has a table that cannot be read",
        ),
    ],
)
def test_another_sheet_may_be_the_one_that_is_meant(first, names, words):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, first), (book.create_sheet("Second"), PERCENT)):
        for row in (SIEVES + rows).split("|"):
            sheet.append(row.split(","))
    book.save(stream := io.BytesIO())
    data = read(io.BytesIO(stream.getvalue()))
    assert data.names == names
    assert words in data.doubts[0]
    assert read(io.BytesIO(stream.getvalue()), sheet="Second").doubts == []
