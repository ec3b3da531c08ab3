"""A reading that the file does not bear out is doubted. The words here are in no language."""

import io
import warnings

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import InputError, read
from madnmf_widgets.model.errors import DoubtWarning
from madnmf_widgets.reading.decode import open_book
from madnmf_widgets.reading.options import Options
from madnmf_widgets.reading.sheets import read_sheets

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
    "a true mean and median": (
        SIEVES + PERCENT + "|Mean,5.7,12.7,28.3,26.7,20,6.7|Median,5,10,30,30,15,5",
        "summarise others",
    ),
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
    "a blank that leaves its specimen short": (
        SIEVES + PERCENT + "|D,5,10,30,35,8,",
        "B5:G5 were left out",
        {"marks": {"B5:G5": "ignore"}},
    ),
    "a blank among weights": (
        SIEVES + GRAMS + "|D,2,5,,14,9,4",
        "blanks at D5",
        {"marks": {"D5": "0"}},
    ),
    "a blank on the top sieve, where the others have grains": (
        SIEVES + GRAMS + "|D,,5,8,14,9,4",
        "blanks at B5",
        {"marks": {"B5": "0"}},
    ),
    "a site called Median": (
        SIEVES + PERCENT + "|Median,1,4,10,20,40,25",
        "B5:G5 look like further specimens",
        {"marks": {"5": "amounts"}},
    ),
    "a specimen of two classes": (
        SIEVES + GRAMS + "|D,,,,,12,30",
        "B5:G5 look like further specimens",
        {"marks": {"5": "amounts"}},
    ),
    "the same names again, with other amounts": (
        f"{SIEVES}{PERCENT}||{SIEVES}{GRAMS}",
        "two sets of amounts",
        {"marks": {"B7:G9": "ignore"}},
    ),
    "a curve's point under a garbled heading": (
        "mm,2,0.5,0.125,0.063,O.02|A,100,80,40,20,9|B,100,90,60,45,30",
        "F2:F3 fit on the curves",
        {"marks": {"F": "metadata"}},
    ),
    "a curve that breaks off": (
        "mm,2,0.5,0.063,0.02,0.002|A,100,80,40,,|B,100,90,60,45,30",
        "B2:F2 end before the others",
        {"marks": {"B2:F2": "ignore"}},
    ),
    "curves that may be weights": (
        "Cumulative (µm),500,250,125,63,32|A,0,9,16,19,23|B,0,6,14,20,26",
        "stop at 26 or less",
        {"cumulative": "weights", "confirmed": True},
    ),
    "grains finer than any": (
        "µm,0.002,0.02,0.2,2,20|A,5,10,30,80,100",
        "finer than 0.002",
        {"unit": "mm"},
    ),
    "a D50 that shows nothing of the unit": (
        "id,D50,<2,2-5,5-20,20-63|A,8,10,20,60,10",
        "no unit",
        {"unit": "um"},
    ),
    "shares by number": (
        "Size (µm),Number (%)|1-2,50|2-4,15|4-8,30|8-16,5",
        "volume or mass",
        {"confirmed": True},
    ),
    "a copy among many": (
        laser(100 * HILL / HILL.sum())
        + "".join(
            f"|s{k},{','.join(map(str, np.roll(100 * HILL / HILL.sum(), k)))}" for k in range(-6, 7)
        ),
        "B9:AO9 may be no specimens, as they repeat",
        {"marks": {"B9:AO9": "ignore"}},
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


@pytest.mark.parametrize("kind", DOUBTED)
def test_each_answer_ends_its_doubt(kind):
    content, words, _ = DOUBTED[kind]
    book = open_book(content.replace("|", "\n").encode(), None)
    doubts = read_sheets(book, Options(), "file")[0].doubts
    doubt = next(doubt for doubt in doubts if words in doubt.text)
    assert doubt.answers or "confirmed" in doubt.text or "marks" in doubt.text
    for answer in doubt.answers:
        after = read_sheets(book, Options(**answer.options), "file")[0]
        assert doubt.text not in [doubt.text for doubt in after.doubts]


def test_cells_settle_only_where_the_table_is():
    content, words, _ = DOUBTED["percentages that fall short"]
    assert words in text(content, cells="A1:D3", orientation="rows").doubts[0]


def test_a_unit_does_not_silence_a_median_that_disagrees():
    content, words, _ = DOUBTED["a median that does not come out"]
    assert words in text(content, unit="um").doubts[0]


def test_a_mark_outside_the_sheet_is_not_passed_over():
    assert "for 40 lies outside" in text(SIEVES + PERCENT, marks={"40": "ignore"}).doubts[0]
    with pytest.raises(InputError, match="for Z lies outside"):
        text(SIEVES + PERCENT, marks={"Z": "pan"})


def test_a_row_that_was_read_is_not_said_to_be_left_out():
    other = "||zubo,a,b,c,d,e,f|x,900,5,700,1,300,4"
    data = text(f"{SIEVES}{PERCENT}{other}||D,5,15,25,35,15,5{other}")
    assert data.names == ["A", "B", "C", "D"]
    assert any("B7:G7, B12:G12" in note for note in data.notes)


RUNS = "|A,5,10,30,35,15,5|A,7,12,28,33,15,5|{},6,11,29,34,15,5"
RUNS += "|B,2,3,20,30,35,10|B,2,5,22,30,31,10|{},2,4,21,30,33,10"


@pytest.mark.parametrize("names", [("Average of 'A'", "Average of 'B'"), ("A keva", "B keva")])
def test_averages_among_their_runs(names):
    content = SIEVES + RUNS.format(*names)
    data = text(content)
    assert len(data) == 6
    assert "averages of others" in data.doubts[0]
    runs, averages = (text(content, keep=keep) for keep in ("runs", "averages"))
    assert (len(runs), averages.names, runs.doubts, averages.doubts) == (4, list(names), [], [])
    assert data.average().names == ["A", "B"]
    np.testing.assert_allclose(data.average().values, averages.values)


def test_a_batch_is_checked_for_specimens_that_count_twice(tmp_path):
    hill = laser(100 * HILL / HILL.sum()).replace("|", "\n")
    (tmp_path / "one.csv").write_text(hill)
    (tmp_path / "two.csv").write_text(hill)
    assert "repeat others" in read(tmp_path).doubts[0]
    (tmp_path / "two.csv").write_text(hill.replace("\nA,", "\nA average,"))
    assert "averages of others" in read(tmp_path).doubts[0]
    assert read(tmp_path, keep="runs").names == ["A"]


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


def test_a_sheet_of_specimens_without_sizes_is_doubted_and_can_be_read():
    book = openpyxl.Workbook()
    headed = "id,32-63,63-125,125-250,250-500,500-1000,1000-2000|Z,10,20,30,25,10,5"
    for sheet, rows in ((book.active, headed), (book.create_sheet("Bare"), PERCENT[1:])):
        for row in rows.split("|"):
            sheet.append(row.split(","))
    book.save(stream := io.BytesIO())
    (doubt,) = read_sheets(open_book(stream.getvalue(), None), Options(), "file")[0].doubts
    assert "Bare seem to hold specimens" in doubt.text
    readings = [read(io.BytesIO(stream.getvalue()), **answer.options) for answer in doubt.answers]
    assert [(data.names, data.doubts) for data in readings] == [(["Z"], []), (["A", "B", "C"], [])]
