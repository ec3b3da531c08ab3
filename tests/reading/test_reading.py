import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import InputError, read


def text(content, **options):
    return read(io.StringIO(content.replace("|", "\n")), **options)


def noted(data, words):
    return any(words in note for note in data.notes)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("id,63-125,125-250,250-500|a,20,30,50", [63, 125, 250, 500]),
        ("id,<125 µm,125-250 µm,>250 µm|a,20,30,50", [62.5, 125, 250, 500]),
        ("id,250 - 500 µm,500 µm - 1 mm,1 - 2 mm|a,20,30,50", [250, 500, 1000, 2000]),
        ("id,>3 phi,2-3 phi,1-2 phi|a,20,30,50", [62.5, 125, 250, 500]),
        ("Sieve (mm),Retained (g)|0.5,0|0.25,25|0.125,15|Pan,10|Total,50", [62.5, 125, 250, 500]),
        ("Sieve (mm),a|0.25,50|0.125,30|0,20", [62.5, 125, 250, 500]),
        ("um,a|<2,20|<6,30|<18,50", [2 / 3, 2, 6, 18]),
        ("Lower (um),Upper (um),a|10,20,20|20,40,30|40,80,50", [10, 20, 40, 80]),
        ("Diameter (Lower) um,a|10,20|20,30|40,50|80,", [10, 20, 40, 80]),
        ("um,10,20,40,80|a,,20,30,50", [10, 20, 40, 80]),
        ("Size (um),q,Passing|10,0,0|20,20,20|40,30,50|80,50,100", [10, 20, 40, 80]),
        ("name,D50,11 um,22 um,44 um,88 um|a,44,20,30,50,0", [11, 22, 44, 88]),
        ("um,10,20,40,80|a,0,20,50,100", [10, 20, 40, 80]),
        ("um,80,40,20,10|a,0,0.5,0.8,1", [10, 20, 40, 80]),
        ("Sieve (mm),% passing|2,100|1,50|0.5,20", [250, 500, 1000, 2000]),
        ("Size µm;Vol %|1.000,0;20|2.000,0;30|4.000,0;50", [1000, 2000, 4000, 8000]),
        ("id,63-125 µm [%],125-250 µm [%],250-500 µm [%]|a,20,30,50", [63, 125, 250, 500]),
        ("id,Fraction 1-2 mm,Fraction 2-4 mm,Fraction 4-8 mm|a,20,30,50", [1e3, 2e3, 4e3, 8e3]),
        ("id,PHI1,PHI0,PHIM1|a,20,30,50", [500, 1000, 2000, 4000]),
        ("Sieve No.,a|35,0|60,25|120,15|Pan,10", [62.5, 125, 250, 500]),
        ("Mesh,Opening (mm),a|35,0.5,0|60,0.25,25|120,0.125,15|Pan,Pan,10", [62.5, 125, 250, 500]),
        ("Aperture (microns),a|500,0|250,25|125,15|,10", [62.5, 125, 250, 500]),
        ("Sieve (µm),a|500,50|250,30|125,20|,100", [125, 250, 500, 1000]),
        ("x/µm,Q3,q3lg|10,0,0|20,20,0.7|40,50,0.9|160,100,0.8", [10, 20, 40, 160]),
        ("Lower um,Number %,Volume %|10,80,20|20,15,30|40,5,50|80,,", [10, 20, 40, 80]),
        (
            "No,id,10-20 um,20-40 um,40-80 um|1,a,20,30,50|Mean,,20,30,50|1xRSD,,1,2,1",
            [10, 20, 40, 80],
        ),
        ('"63" "125" "250"|"a" 20 30 50', [63, 125, 250, 500 - 3.968]),
    ],
)
def test_headings_give_the_right_edges(content, edges):
    data = text(content, **({"edges": "lower"} if content[0] == '"' else {}))
    np.testing.assert_allclose(data.values, [[0.2, 0.3, 0.5]])
    np.testing.assert_allclose(data.edges, edges, rtol=0.01)


def test_a_distribution_wrapped_over_columns_is_one_specimen():
    data = text("Size (µm),Volume %,Size (µm),Volume %|1,5,27,30|3,10,81,20|9,25,243,10")
    assert (data.sizes.tolist(), data.values[0].tolist()) == (
        [1, 3, 9, 27, 81, 243],
        [0.05, 0.1, 0.25, 0.3, 0.2, 0.1],
    )


def test_a_column_of_class_names_does_not_make_it_long_form():
    rows = [
        f"{1.5 * 3**i},{'mud' if i < 3 else 'sand'},{a},{b}"
        for i, (a, b) in enumerate(
            zip([5, 10, 25, 30, 20, 10], [10, 30, 30, 15, 10, 5], strict=True)
        )
    ]
    assert text("|".join(["Size (µm),Kind,a,b", *rows])).names == ["a", "b"]


def test_options_overrule_the_reader():
    content = "id,1,2,3,4|a,10,20,30,40"
    data = text(content, unit="phi", edges="upper", orientation="rows", cumulative=False)
    np.testing.assert_allclose(data.edges, [31.25, 62.5, 125, 250, 500])
    np.testing.assert_allclose(data.values, [[0.4, 0.3, 0.2, 0.1]])


@pytest.mark.parametrize("sizes", [[10, 100, 1000], [5, 50, 500, 5000]])
def test_sizes_for_a_table_without_them(sizes):
    data = text("name,depth,results|a,1,20,30,50|b,7,10,10,80", sizes=sizes, unit="um")
    assert (data.names, data.depth, data.values[1].tolist()) == (
        ["a", "b"],
        "depth",
        [0.1, 0.1, 0.8],
    )


def test_whatever_is_changed_is_noted():
    data = text(
        "id,3,30,300,3000|a,10,,60,30|a,-0.1,20,60,20|b,0,0,0,0|c,1,2,3,4|d,5,5,80,10|Mean,5,10,60,25"
    )
    assert data.names == ["a", "a (2)", "c", "d"]
    for words in (
        "µm, assumed",
        "centre",
        "Blank",
        "Clipped 1",
        "empty specimen: b",
        "Repeated",
        "c (10)",
        "Mean",
    ):
        assert noted(data, words), words


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("just some words|and more", "No size distribution"),
        ("name,D10,D50,D90|a,3,30,300|b,5,45,200", "No size distribution"),
        ("id,3,30,300,3000|a,10,2O,60,10", "'2O' at row 2, column 3"),
        ("id,3,30,300,3000|a,10,#DIV/0!,60,10", "row 2, column 3"),
        ("id,3,30,300,3000|a,40,-20,60,20", "negative value -20"),
        ("id,3,30,30,300,3000|a,10,20,30,30,10", "repeated or out of order"),
        ("id,x3x,30,300,3000|a,10,20,60,10", "'x3x' at row 1, column 2 is not a size"),
        ("id,1,3,9,,81,243,729|a,1,2,6,9,4,2,1", "row 1, column 5 is not a size"),
        ("id,2,5,20,63|a,10,20,60,10", "Set unit"),
        ("id,1,2,3,4,5|a,10,20,40,20,10", "Set unit"),
        ("um,3,30,300,3000|a,1,2,3,40", "Set cumulative"),
        ("id,10-20 um,40-80 um,80-160 um|a,20,30,50", "gap"),
        ("sample,size_um,pct|a,3,10|a,30,60|a,300,30|a,3,10|a,30,60|a,300,30", "twice"),
        ("Tyler mesh,a|32,0|60,25|115,15|Pan,10", "not all US"),
        (
            "Age (ka),V1,V2,V3|0,20,30,50|1.2,9,60,31|2.4,70,10,20|3.6,5,15,80",
            "No size distribution",
        ),
        ("a,\0\1\2\3,b", "neither text nor a workbook"),
    ],
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        text(content)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("黄土剖面样品", "gbk"), ("Проба лёсса номер", "cp1251"), ("Grès", "cp1252")],
)
def test_legacy_code_pages(name, encoding):
    data = read(io.BytesIO(f"id,3,30,300\n{name},20,30,50".encode(encoding)))
    assert data.names == [name]
    assert noted(data, "set encoding")


def test_a_folder_of_different_grids_is_merged_conserving_mass(tmp_path):
    for name in ("s2", "s10"):
        (tmp_path / f"{name}.txt").write_text("Lower um\tVolume %\n4\t20\n16\t30\n64\t50\n256\t\n")
    (tmp_path / "s11.txt").write_text("Lower um\tVolume %\n1\t10\n2\t40\n8\t50\n32\t\n")
    (tmp_path / "notes.md").write_text("Sampled in May.")
    data = read(tmp_path)
    assert (data.names, data.edges.tolist()) == (["s2", "s10", "s11"], [1, 2, 4, 16, 64, 256])
    np.testing.assert_allclose(data.values[1:], [[0, 0, 0.2, 0.3, 0.5], [0.1, 0.2, 0.45, 0.25, 0]])
    assert noted(data, "notes.md")
    with pytest.raises(InputError, match=r"notes\.md"):
        read(sorted(tmp_path.iterdir()))


def test_sheets(tmp_path):
    book = openpyxl.Workbook()
    for title in ("Laser", "Repeat"):
        sheet = book.create_sheet(title)
        sheet.append(["id", 3, 30, 300])
        sheet.append([title, 20, 30, 50])
    book.save(path := tmp_path / "book.xlsx")
    assert [read(path, sheet=sheet).names for sheet in (None, "repeat", 2)] == [
        ["Laser"],
        ["Repeat"],
        ["Repeat"],
    ]
    with pytest.raises(InputError, match="Sheet, Laser, Repeat"):
        read(path, sheet="Sieve")
    book["Laser"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="cells, which is the limit"):
        read(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be opened"):
        read(path)


@pytest.mark.parametrize("name", ["table.xls", "table.ods"])
def test_older_and_open_workbooks(root, name):
    assert read(root / "tests" / "fixtures" / name).values.tolist() == [[0.2, 0.3, 0.5]]


def test_limits(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(100_000_001)
    with pytest.raises(InputError, match="100 MB"):
        read(path)
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("x", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(10**7))
    with pytest.raises(InputError, match="unpacked"):
        read(path)
    sizes = ",".join(map(str, np.geomspace(1, 2000, 2001)))
    with pytest.raises(InputError, match="2,000 size classes"):
        text(f"um,{sizes}|a{',1' * 2001}")
    with pytest.raises(InputError, match="Cannot open"):
        read(tmp_path / "absent.csv")


def test_the_laboratory_files(outside):
    check = subprocess.run(
        [sys.executable, "-B", outside.parent / "lab_files.py"], capture_output=True, text=True
    )
    assert "13 of 13" in check.stdout


def test_a_depth_column_of_text_is_noted():
    data = read(io.StringIO("Sample,Depth,<63 µm,63-125,125-250\nA,1 cm,10,60,30\nB,2 cm,20,50,30"))
    assert data.depth is None
    assert "'Depth' holds text" in data.notes[-1]


def test_a_cumulative_curve_supplies_what_the_amounts_lack():
    rows = "40,20,50,50|20,10,30,20|10,5,20,10"
    data = text(f"High (µm),Low (µm),Cumulative finer,Frequency|80,40,100,0|{rows}")
    np.testing.assert_allclose(data.edges, [2.5, 5, 10, 20, 40])
    np.testing.assert_allclose(data.values, [[0.2, 0.1, 0.2, 0.5]])


def test_grams_percent_and_cumulative_are_one_specimen():
    heads = ",a,,,b,,|Sieve (µm),Weight (g),%,Cum %,Weight (g),%,Cum %"
    data = text(f"{heads}|250,15,30,30,2,10,10|125,25,50,80,14,70,80|Pan,10,20,100,4,20,100")
    assert data.names == ["a", "b"]
    np.testing.assert_allclose(data.values, [[0.2, 0.5, 0.3], [0.2, 0.7, 0.1]])


def test_too_few_sizes_are_refused(root):
    with pytest.raises(InputError, match="3 sizes"):
        read(root / "notebooks" / "example_core.csv", sizes=[1, 2, 3])


def test_names_that_resemble_the_words_of_a_report_stay_specimens():
    names = ["RSD-01", "Surface", "Mass flow", "Q3"]
    assert text("|".join(["id,3,30,300", *(f"{name},20,50,30" for name in names)])).names == names
