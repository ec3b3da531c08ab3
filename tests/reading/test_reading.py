import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import InputError, read, simulate, statistics, unmix
from madnmf_widgets.model.convert import as_dataset
from madnmf_widgets.reading.plain import plain_table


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
        ("id,x3x,30,300,3000|a,10,20,60,10", r"'x3x' at row 1, column 2 \(B1\) is not a size"),
        ("id,1,3,9,,81,243,729|a,1,2,6,9,4,2,1", r"row 1, column 5 \(E1\) is not a size"),
        ("id,1,2,3,4,5|a,10,20,40,20,10", "Set unit"),
        ("id,10-20 um,40-80 um,80-160 um|a,20,30,50", "gap"),
        ("sample,size_um,pct|a,3,10|a,30,60|a,300,30|a,3,10|a,3,60|a,300,30", "twice"),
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
    np.testing.assert_allclose(data.values[1], [0, 0, 0.2, 0.3, 0.5])
    assert data.values[2, 0] == pytest.approx(0.1)  # below an edge that it was measured at
    np.testing.assert_allclose(data.values[2], [0.1, 0.2, 0.45, 0.25, 0], atol=0.03)
    assert noted(data, "notes.md")
    with pytest.raises(InputError, match=r"notes\.md"):
        read(sorted(tmp_path.iterdir()))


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
    with pytest.raises(InputError, match="cells in one line"):
        text("1," * 1_000_001)
    with pytest.raises(InputError, match="Cannot open"):
        read(tmp_path / "absent.csv")


def test_an_array_has_the_limits_of_a_file():
    with pytest.raises(InputError, match="2,000 size classes"):
        unmix(np.ones((5, 30_000)), 2)


def test_a_plain_table_keeps_its_numbers_beside_a_word():
    table = plain_table(io.StringIO("Depth;Fe\n1;0,5\n2;<LOD\n3;3,5"))
    assert table["Fe"].tolist() == [0.5, "<LOD", 3.5]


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
    names = ["RSD-01", "Surface", "Mass flow", "Q3", "Cv"]
    assert text("|".join(["id,3,30,300", *(f"{name},20,50,30" for name in names)])).names == names


@pytest.mark.parametrize(
    ("heads", "edges"),
    [
        ("250;500;1.000;2.000", [250, 500, 1000, 2000]),
        ("0.250;0.500;1.000;2.000", [250, 500, 1000, 2000]),
        ("250-500;500-1.000;1.000-2.000;>2.000", [250, 500, 1000, 2000]),
    ],
)
@pytest.mark.parametrize("depth", ["1.5", "1,5"])
def test_points_in_the_sizes_beside_decimal_commas(heads, edges, depth):
    data = text(f"Probe;Tiefe;{heads}|a;{depth};20,5;29,5;45,0;5,0|b;3;10,0;30,0;50,0;10,0")
    np.testing.assert_allclose(data.edges[:4], edges)
    assert data.depths.tolist() == [1.5, 3]


def test_phi_with_an_implied_point_and_a_letter_for_minus():
    data = text("id,phi_n225,phi_n2,phi_n15,phi_n1,phi_0,phi_05,phi_1,pan|a,0,2,3,9,7,3,2,1")
    np.testing.assert_allclose(-np.log2(data.edges[1:] / 1000), [1, 0.5, 0, -1, -1.5, -2, -2.25])


@pytest.mark.parametrize(
    ("silts", "scale", "clay"),
    [
        ("very fine silt,fine silt,medium silt,coarse silt,very fine sand", "Wentworth", 3.9),
        (
            "very fine silt,fine silt,medium silt,coarse silt,very coarse silt",
            "Blott and Pye",
            1.95,
        ),
        ("Feinschluff,Mittelschluff,Grobschluff,Feinsand,Mittelsand", "ISO 14688", 2),
    ],
)
def test_the_scale_of_named_classes_is_noted(silts, scale, clay):
    data = text(f"id,clay,{silts}|a,10,10,20,30,20,10")
    assert noted(data, scale)
    assert data.edges[1] == pytest.approx(clay, rel=0.01)


@pytest.mark.parametrize(
    "table",
    [
        "id,coarse sand,medium sand,fine sand,very fine sand,mud|a,10,30,30,20,10",
        "id,class,percent|a,coarse sand,10|a,medium sand,30|a,fine sand,30|a,very fine sand,20"
        "|a,mud,10|b,coarse sand,5|b,medium sand,25|b,fine sand,40|b,very fine sand,20|b,mud,10",
    ],
)
def test_assumed_sizes_are_not_credited_to_the_file(table):
    data = text(table)
    assert noted(data, "Wentworth")
    assert not noted(data, "the file says")
    assert not noted(data, "edges in the file")


LASER = np.geomspace(0.2, 2000, 41)


def laser(sizes, first=1.0, last=1.0):
    amounts = np.r_[first, np.full(len(sizes) - 2, (100 - first - last) / (len(sizes) - 2)), last]
    return f"id,{','.join(map(str, sizes))}|a,{','.join(map(str, amounts))}"


@pytest.mark.parametrize(
    ("content", "options", "ends"),
    [
        ("name,500,250,125,90,63,pan|A,5,10,10,10,5,60", {}, (True, True)),
        ("name,500,250,125,90,63,pan|A,0,15,10,10,5,60", {}, (True, False)),
        ("name,< 63 µm,63 to 125 µm,125 to 500 µm|A,20,30,50", {}, (True, False)),
        ("name,32-63,63-125,125-500|A,20,30,50", {}, (False, False)),
        ("mm,2,1,0.5,0.25|A,100,80,50,20", {}, (True, False)),
        ("mm,2,1,0.5,0.25|A,95,80,50,0", {}, (False, True)),
        (laser(LASER), {}, (False, False)),
        (laser(LASER), {"edges": "lower"}, (False, False)),
    ],
)
def test_pans_and_top_sieves_are_open_and_a_laser_is_not(content, options, ends):
    data = text(content, **options)
    assert (data.open_below, data.open_above) == ends


@pytest.mark.parametrize("heads", [[500, 250, 125, "pan"], ["> 500", "250-500", "125-250", "<125"]])
def test_a_data_frame_has_open_classes_too(heads):
    data = as_dataset(pd.DataFrame([[5, 15, 20, 60]], columns=heads))
    assert (data.open_below, data.open_above, data.edges[1:-1].tolist()) == (
        True,
        True,
        [125, 250, 500],
    )


def test_a_laser_grid_that_ends_at_2000_has_no_gravel():
    assert statistics(text(laser(LASER, last=3.0)))["gravel_percent"].iloc[0] == pytest.approx(0)


def test_metadata_stay_what_they_are():
    heads = "Sample,Core,Depth,Taken,Box,63,125,250,pan"
    data = text(
        f"{heads}|a,K1,0-1,2021-05-03,007,20,30,40,10|b,K1,10–12 cm,2021-05-04,012,9,41,40,10"
    )
    assert data.metadata.loc["b"].tolist() == ["K1", "10–12 cm", pd.Timestamp("2021-05-04"), "012"]
    assert data.depths.tolist() == [0.5, 11]


@pytest.mark.parametrize(
    ("key", "name", "encoding"),
    [
        ("Sample ID:", "Düne 3", "cp1252"),
        ("Nom de l'échantillon", "Grès 7", "cp1252"),
        ("Nazwa próbki", "Łąka 2", "cp1250"),
        ("Název vzorku", "Řeka 4", "cp1250"),
        ("Название образца", "Лёсс 1", "cp1251"),
        ("Όνομα δείγματος", "Άμμος 5", "cp1253"),
        ("Numune adı", "Kıyı 6", "cp1254"),
        ("样品名称", "黄土 8", "gbk"),
        ("樣品名稱", "黃土 8", "cp950"),
        ("試料名", "砂丘 9", "cp932"),
        ("시료명", "모래 1", "cp949"),
    ],
)
@pytest.mark.parametrize("form", ["{}\t{}", "\t\t{}\t{}", "{}: {}"])
def test_a_report_takes_the_name_that_it_prints(key, name, encoding, form):
    about = form.format(key.rstrip(":"), name)
    report = f"{about}\nRun\t12\n\nDiameter (um)\tq (%)\n3\t20\n30\t50\n300\t30\n"
    assert read(io.BytesIO(report.encode(encoding))).names == [name]


def test_a_printed_median_that_disagrees_is_flagged():
    assert "0.314 times" in text("id,D50,10-20 um,20-40 um,40-80 um|a,90,20,60,20").doubts[0]
    assert not text("id,D50 (mm),10-20 um,20-40 um,40-80 um|a,0.028,20,60,20").doubts


def test_percentages_a_thousand_times_too_large_are_flagged():
    assert noted(text("Size (µm),Volume %|3,20125|30,49750|300,30125"), "far too large")


def test_a_simulated_table_reads_back_as_it_was():
    data = simulate("core", noise=0.01, specimens=10).data
    again = read(io.StringIO(data.to_frame().to_csv()))
    np.testing.assert_allclose(statistics(again)["D50"], statistics(data)["D50"])


def test_whole_lines_in_quotes():
    data = text('"id;<63;63-125;125-250"|"a;20,5;29,5;50"|"""b"";10;30;60"')
    assert (data.names, data.values[1].tolist()) == (["a", "b"], [0.1, 0.3, 0.6])


def test_long_form_among_other_analytes_and_with_traces():
    rows = [
        f"{name},{what},{value}"
        for name, values in (("P1", "7.1 Sand 10 40 30 20"), ("P2", "6.5 Sand <0.01 50 30 20"))
        for what, value in zip(["pH", "Class", -1, 0, 1, 2], values.split(), strict=True)
    ]
    data = text("|".join(["sample,analysis,result", *rows]))
    assert (data.names, data.values[1].tolist()) == (["P1", "P2"], [0.2, 0.3, 0.5, 0])


def test_a_short_replicate_is_no_second_quantity():
    rows = [f"s{k // 3},{10 + k},{50 - k},40" for k in range(12)] + ["s3,19.95,37.05,38"]
    assert len(text("|".join(["id,<63,63-125,125-250", *rows]))) == 13


def test_a_survey_with_classes_that_nobody_measured():
    heads = [f"PHIm{-phi}" if phi < 0 else f"PHI_{phi}" for phi in range(-11, 19)]
    rows = [[f"Z{k}", *[-9999] * 11, 10 + k, 50 - k, 30, 10, *[-9999] * 15] for k in range(4)]
    data = text("|".join(",".join(map(str, row)) for row in [["id", *heads], *rows]))
    assert (len(data), data.sizes[data.values[0].argmax()]) == (4, pytest.approx(707, rel=0.01))


def test_home_made_headings_over_columns_that_add_up():
    heads = "Site,0_VCSand_18,1_Coarse_35,2_Medium_60,3_Fine_120,4_VFine_230,5_BottomPan"
    data = text(heads + "|A,5,10,30,35,15,5|B,2,3,20,30,35,10|C,10,25,35,15,10,5")
    assert data.edges[1:-1].tolist() == [63, 125, 250, 500, 1000]
    assert "not plain sizes" in data.doubts[0]


def test_the_abbreviations_of_a_scale_that_splits_fine_sand():
    data = text("id,csa,msa,fsa,vfsa,csi,msi,fsi,clay|a,20,30,10,15,15,5,3,2")
    assert data.edges[1:].tolist() == pytest.approx([2, 6.3, 20, 63, 125, 200, 630, 2000])
