"""Each kind of file that laboratories make, in several spellings, and each in both orientations.

A row ends at "|". Every table holds the same two specimens, on the same five classes.
"""

# ruff: noqa: E501  (a table reads best on one line)

import csv
import io

import numpy as np
import pytest

from madnmf_widgets import InputError, read

VALUES = [[0.05, 0.15, 0.4, 0.3, 0.1], [0.1, 0.35, 0.3, 0.2, 0.05]]
INNER_EDGES = [63, 125, 250, 500]
UP = "|A,5,15,40,30,10|B,10,35,30,20,5"
DOWN = "|A,10,30,40,15,5|B,5,20,30,35,10"
GRAMS = "|A,4,12,16,6,2|B,3,12,18,21,6"
SIEVES = "Sample,500,250,125,63,pan"

KINDS = {
    # Coded headings
    "a letter and ranges": "id,F31_5-63,F63-125,F125-250,F250-500,F500-1000" + UP,
    "ranges in mm": "id,f0_032-0_063,f0_063-0_125,f0_125-0_25,f0_25-0_5,f0_5-1" + UP,
    "ranges with underscores": "id,gs_32_63,gs_63_125,gs_125_250,gs_250_500,gs_500_1000" + UP,
    "underscores and two units": "id,LT63UM,63_125UM,125_250UM,250_500UM,500UM_1MM" + UP,
    "edges parted by a space": "id,32 63 um,63 125 um,125 250 um,250 500 um,500 1000 um" + UP,
    "edges in mm parted by a space": "id,0.032 0.063 mm,0.063 0.125 mm,0.125 0.25 mm,0.25 0.5 mm,0.5 1 mm"
    + UP,
    "plus for the open top": "id,um_500_plus,um_250_500,um_125_250,um_63_125,um_0_63" + DOWN,
    "open ends in Russian": "id,менее 63,63-125,125-250,250-500,более 500" + UP,
    "open ends in French": "id,moins de 63,63 à 125,125 à 250,250 à 500,plus de 500" + UP,
    "underscores for both": "id,f0_032_0_063,f0_063_0_125,f0_125_0_25,f0_25_0_5,f0_5_1" + UP,
    "R's ranges": "id,X.63,X63.125,X125.250,X250.500,X.500" + UP,
    "R's sieves in mm": "id,X0.5,X0.25,X0.125,X0.063,X.0.063" + DOWN,
    "R's sieves and a zero": "id,X500,X250,X125,X63,X0" + GRAMS,
    "percent in front": "id,pc_500,pc_250,pc_125,pc_63,pc_pan" + DOWN,
    "less than in letters": "id,pct_500,pct_250,pct_125,pct_63,pct_lt63" + DOWN,
    "the word sieve": "id,Sieve0.5,Sieve0.25,Sieve0.125,Sieve0.063,Pan" + GRAMS,
    "p for a point": "id,wt_0p5mm,wt_0p25mm,wt_0p125mm,wt_0p063mm,wt_pan" + GRAMS,
    "a leading zero": "id,s05,s025,s0125,s0063,pan" + DOWN,
    "phi in tenths": "id,phi_10,phi_20,phi_30,phi_40,pan" + GRAMS,
    "phi in hundredths": "id,phi100,phi200,phi300,phi400,pan" + GRAMS,
    "whole phi": "id,PHI_1,PHI_2,PHI_3,PHI_4,PAN" + DOWN,
    "whole phi, unsaid": "id,1,2,3,4,Pan" + GRAMS,
    "mesh with a hash": "id,#35,#60,#120,#230,Pan" + GRAMS,
    "mesh with No.": "id,No. 35,No. 60,No. 120,No. 230,Pan" + DOWN,
    "mesh and aperture": "id,No. 35 (0.5 mm),No. 60 (0.25 mm),No. 120 (0.125 mm),No. 230 (0.063 mm),Pan"
    + DOWN,
    "mesh, unmarked": "id,35,60,120,230,Pan" + GRAMS,
    "minus the last mesh": "id,#35,#60,#120,#230,-#230" + GRAMS,
    "R's intervals": 'id,"(31.5,63]","(63,125]","(125,250]","(250,500]","(500,1e+03]"' + UP,
    "the Mastersizer 3000's ranges": "id,"
    + ",".join(f'"Result In Range ({a},{2 * a}) μm"' for a in (31.25, 62.5, 125, 250, 500))
    + UP,
    "inequalities": "id,<63,63<d<125,125<d<250,250<d<500,500+" + UP,
    "ranges in Spanish": "id,32 a 63 µm,63 a 125 µm,125 a 250 µm,250 a 500 µm,500 a 1 000 µm" + UP,
    "R's phi": "id,phi.1,phi.2,phi.3,phi.4,pan" + GRAMS,
    "names turned round": "id,Silt/Clay,Sand_vf,Sand_f,Sand_m,Sand_c" + UP,
    "names as initials": "id,Fines,VFS,FS,MS,CS" + UP,
    "through and on": "id,+500,-500+250,-250+125,-125+63,-63" + DOWN,
    "a minus for the pan": "id,+500,+250,+125,+63,-63" + DOWN,
    "PANGAEA's": 'id,"<63 µm, >4 phi [%]","125-63 µm, 3-4 phi [%]","250-125 µm, 2-3 phi [%]","500-250 µm, 1-2 phi [%]",">500 µm, <1 phi [%]"'
    + UP,
    "names with sizes": "id,Mud (<63 µm),Very fine sand (63-125 µm),Fine sand (125-250 µm),Medium sand (250-500 µm),Coarser (>500 µm)"
    + UP,
    "names alone": "id,Mud,very_fine_sand,fine_sand,medium_sand,coarse_sand" + UP,
    "GRADISTAT's names": "id,% COARSE SAND:,% MEDIUM SAND:,% FINE SAND:,% V FINE SAND:,% MUD:"
    + DOWN,
    "beside percentiles": "id,D10,D50,D90,pc_500,pc_250,pc_125,pc_63,pan|A,80,210,500,10,30,40,15,5|B,63,140,420,5,20,30,35,10",
    # Units
    "mm over phi": ",0.5,0.25,0.125,0.0625,pan|,1,2,3,4,pan" + DOWN,
    "phi over µm": "phi,1,2,3,4,>4|µm,500,250,125,63,<63" + GRAMS,
    "mesh over mm": "Sieve no.,35,60,120,230,pan|mm,0.5,0.25,0.125,0.063,pan" + GRAMS,
    "class numbers over sizes": "Class,1,2,3,4,5|Size (µm),500,250,125,63,pan" + DOWN,
    "class names under sizes": SIEVES
    + "|,coarse sand,medium sand,fine sand,very fine sand,mud"
    + DOWN,
    "two edges and a centre": "from (µm),0,63,125,250,500|to (µm),63,125,250,500,|mid (µm),31,94,188,375,750"
    + UP,
    "centimetres": "Sieve (cm),0.05,0.025,0.0125,0.0063,pan" + DOWN,
    "mm and µm, marked": "Sieve,0.5 mm,0.25 mm,125 µm,63 µm,Pan" + GRAMS,
    "mm and µm, unmarked": "Sieve,0.5,0.25,125,63,Pan" + GRAMS,
    "units where they change": "Sieve,0.5 mm,0.25,125 µm,63,<63" + GRAMS,
    "only the pan in µm": "Size (mm),0.5,0.25,0.125,0.063,<63µm" + GRAMS,
    "metres": "Diameter (m),0.0005,0.00025,0.000125,0.000063,pan" + DOWN,
    "nanometres": "Size (nm),500000,250000,125000,63000,pan" + DOWN,
    # A second quantity
    "pandas' repeats": SIEVES
    + ",500.1,250.1,125.1,63.1,pan.1|A,4,12,16,6,2,10,30,40,15,5|B,3,12,18,21,6,5,20,30,35,10",
    "a total between two quantities": SIEVES
    + ",Total,,500,250,125,63,pan|A,4,12,16,6,2,40,,10,30,40,15,5|B,3,12,18,21,6,60,,5,20,30,35,10",
    "a hundred grams above percent": SIEVES
    + "|A,10.1,30.3,40.4,15.15,5.05|B,5,20,30,35,10||"
    + SIEVES
    + DOWN,
    "names that end in the quantity": SIEVES
    + "|A vol%,10,30,40,15,5|A num%,1,2,7,20,70|B vol%,5,20,30,35,10|B num%,1,1,3,15,80",
    "grams then percent": SIEVES
    + ",500,250,125,63,pan|A,4,12,16,6,2,10,30,40,15,5|B,3,12,18,21,6,5,20,30,35,10",
    "grams and percent in turn": "id,500_g,500_pct,250_g,250_pct,125_g,125_pct,63_g,63_pct,pan_g,pan_pct|A,4,10,12,30,16,40,6,15,2,5|B,3,5,12,20,18,30,21,35,6,10",
    "two quantities under each size": "id,500,,250,,125,,63,,pan,|,g,%,g,%,g,%,g,%,g,%|A,4,10,12,30,16,40,6,15,2,5|B,3,5,12,20,18,30,21,35,6,10",
    "amounts then passing": SIEVES
    + ",500,250,125,63|A,10,30,40,15,5,90,60,20,5|B,5,20,30,35,10,95,75,45,10",
    "number then volume": ",Number %,,,,,Volume %,,,,|"
    + SIEVES
    + ",500,250,125,63,pan|A,1,2,7,20,70,10,30,40,15,5|B,1,1,3,15,80,5,20,30,35,10",
    "each heading says the quantity": "id,"
    + ",".join(
        f"{by} % {size} µm" for by in ("Number", "Volume") for size in (500, 250, 125, 63, 0)
    )
    + "|A,1,2,7,20,70,10,30,40,15,5|B,1,1,3,15,80,5,20,30,35,10",
    "a line for each quantity": SIEVES
    + "|A (g),4,12,16,6,2|A (%),10,30,40,15,5|B (g),3,12,18,21,6|B (%),5,20,30,35,10",
    "a column says the quantity": "Sample,Basis,500,250,125,63,pan|A,Volume %,10,30,40,15,5|A,Number %,1,2,7,20,70|B,Volume %,5,20,30,35,10|B,Number %,1,1,3,15,80",
    "a second quantity for one alone": "id,Basis,500,250,125,63,pan|A,Weight (g),4,12,16,6,2|,%,10,30,40,15,5|B,Weight (g),3,12,18,21,6",
    "percent below grams": SIEVES + GRAMS + "||" + SIEVES + DOWN,
    "curves below amounts": SIEVES + DOWN + "||" + SIEVES + "|A,10,40,80,95,100|B,5,25,55,90,100",
    "differences below": SIEVES + DOWN + "||Difference from A|" + SIEVES + "|B,-5,-10,-10,20,5",
    # Sizes in every record
    "pairs": "Sample,Size (µm),%|A,1000,0,500,10,250,30,125,40,63,15,0,5|B,1000,0,500,5,250,20,125,30,63,35,0,10",
    "triplets": "Name,Diameter (µm),q (%),Undersize (%)|A,63,5,5,125,15,20,250,40,60,500,30,90,1000,10,100|B,63,10,10,125,35,45,250,30,75,500,20,95,1000,5,100",
    "numbered triplets": "Name,"
    + ",".join(f"Size{k},Vol{k},Cum{k}" for k in range(1, 6))
    + "|A,63,5,5,125,15,20,250,40,60,500,30,90,1000,10,100|B,63,10,10,125,35,45,250,30,75,500,20,95,1000,5,100",
    "all the sizes, then the amounts": "Name,Size (µm),,,,,Volume %|A,63,125,250,500,1000,5,20,60,90,100|B,63,125,250,500,1000,10,45,75,95,100",
    # Subtotals and other tables
    "subtotals before": "id,<125,125-500,<63,63-125,125-250,250-500,>500|A,20,70,5,15,40,30,10|B,45,50,10,35,30,20,5",
    "subtotals among": "Sample,500,250,Coarse sand total,125,63,Fine total,pan|A,4,12,16,16,6,22,2|B,3,12,15,18,21,39,6",
    "subtotals after": SIEVES
    + ",% < 125 µm,% > 250 µm,Total|A,10,30,40,15,5,20,40,100|B,5,20,30,35,10,45,25,100",
    "deviations among": "id,<63,sd,63-125,sd,125-250,sd,250-500,sd,>500,sd|A,5,1,15,1,40,2,30,1,10,1|B,10,1,35,2,30,2,20,1,5,1",
    "a table above": "Sample,Wet,Tare,Dry,Water|A,52,1.1,41,11|B,75,1.2,61,14||" + SIEVES + GRAMS,
    "a table below": SIEVES
    + GRAMS
    + "||Sample,Wet,Tare,Dry,Water,pH|A,52,1.1,41,11,7|B,75,1.2,61,14,8",
    "statistics below": SIEVES + DOWN + "||A,210,1.2,0.1,0.9,3|B,140,1.3,0.2,1.1,4",
    "a table beside": SIEVES
    + ",,Site,pH,Depth|A,4,12,16,6,2,,X,7,1|B,3,12,18,21,6,,Y,8,2|,,,,,,,Z,6,3",
    "tares above": "Sieve,500,250,125,63,pan|Tare (g),410,402,388,391,350||" + SIEVES + GRAMS,
    "percentiles below": SIEVES
    + GRAMS
    + "||Percentiles|Sample,10,16,50,84,90|A,80,99,210,430,500|B,63,70,140,330,420",
    "a subtotal with no heading": "Size (µm),500,250,,125,63,pan|A,10,30,40,40,15,5|B,5,20,25,30,35,10",
    "staggered amounts": "Size (µm),32,,63,,125,,250,,500,,1000|A,,5,,15,,40,,30,,10,|B,,10,,35,,30,,20,,5,",
    "a sum in any word": SIEVES + "|A,4,12,16,6,2|B,3,12,18,21,6|,7,24,34,27,8",
    "a difference in any word": SIEVES + DOWN + "|zubo,-5,-10,-10,20,5",
    "a copy of the form, unused": SIEVES + GRAMS + "||" + SIEVES + "|C,0,0,0,0,0|D,0,0,0,0,0",
    "tare, gross and net for each sieve": "id,"
    + ",".join(
        f"{what}_{size}um_g" for what in ("zubo", "keva", "net") for size in (500, 250, 125, 63)
    )
    + ",silt_frac_g|A,84,82,79,77,88,94,95,83,4,12,16,6,2|B,85,80,78,76,88,92,96,97,3,12,18,21,6",
    "rows of methods under the headings": "id,Mud,VFS,FS,MS,CS|Unit,pct,pct,pct,pct,pct|Method,M_01,M_01,M_01,M_01,M_01"
    + UP,
    "names in Portuguese": "id,Fines,Areia muito fina,Areia fina,Areia média,Areia grossa" + UP,
    "whole phi, retained": "id,PHI_1,PHI_2,PHI_3,PHI_4,PHI_5" + DOWN,
    "a remark beyond the sizes": SIEVES + ",,2600" + GRAMS,
    "two cores side by side": "Core 1,500,250,125,63,pan,,Core 2,500,250,125,63,pan|A,10,30,40,15,5,,B,5,20,30,35,10",
    # Pans
    "a pan in Spanish": "mm,0.5,0.25,0.125,0.063,Receptáculo" + GRAMS,
    "a pan called dry fines": "mm,0.5,0.25,0.125,0.063,dryfines" + GRAMS,
    "a pan rounded down": "mm,0.5,0.25,0.125,0.063,<0.06" + DOWN,
    "a pan rounded up": "µm,500,250,125,62.5,<63" + DOWN,
    "a pan just under the sieve": "mm,0.5,0.25,0.125,0.063,0.062" + DOWN,
    "a pan rounded far up": "mm,0.5,0.25,0.125,0.0625,<0.07" + DOWN,
    "a pan with the sieve's size": "mm,0.5,0.25,0.125,0.063,0.063" + GRAMS,
    "a pan by any name": "mm,0.5,0.25,0.125,0.063,Siebdurchgang" + DOWN,
    "a pan inside the sieves' code": "id,mass_500um_g,mass_250um_g,mass_125um_g,mass_63um_g,mass_pan_g"
    + GRAMS,
    "a pan in the sieves' code": "id,w500um,w250um,w125um,w63um,wpan" + GRAMS,
    "cumulative grams": "Cumulative weight (phi),1,2,3,4,pan|A,4,16,32,38,40|B,3,15,33,54,60",
    "a pan called mud": "Sample,500,250,125,63,Silt+clay" + DOWN,
    "upper edges and an open top": "id,63,125,250,500,>500" + UP,
    "passing, with no pan": "Sieve (mm),1,0.5,0.25,0.125,0.063|A,100,90,60,20,5|B,100,95,75,45,10",
    "finer than": "id,% <63 µm,% <125 µm,% <250 µm,% <500 µm,% <1000 µm|A,5,20,60,90,100|B,10,45,75,95,100",
}


def as_file(table, flipped=False):
    rows = list(csv.reader(table.split("|")))
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    stream = io.StringIO()
    csv.writer(stream).writerows(zip(*rows, strict=True) if flipped else rows)
    return io.StringIO(stream.getvalue())


@pytest.mark.parametrize("flipped", [False, True], ids=["rows", "columns"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_same_specimens(kind, flipped):
    data = read(as_file(KINDS[kind], flipped))
    np.testing.assert_allclose(data.values, VALUES, atol=1e-12)
    np.testing.assert_allclose(data.edges[1:-1], INNER_EDGES, rtol=0.01)
    assert [name[0] for name in data.names] == ["A", "B"]


@pytest.mark.parametrize("step", [1, -1])
def test_named_classes_beside_the_sieves_are_not_lost(step):
    heads = ["Gravel", "1000", "500", "250", "125", "63", "Silt", "Clay"]
    grams = [1, 2, 4, 9, 11, 6, 5, 2]
    data = read(as_file(f"id,{','.join(heads[::step])}|A,{','.join(map(str, grams[::step]))}"))
    np.testing.assert_allclose(data.values[0], np.array(grams[::-1]) / 40)
    np.testing.assert_allclose(data.edges[1:-1], [3.9, 63, 125, 250, 500, 1000, 2000])


@pytest.mark.parametrize("flipped", [False, True], ids=["rows", "columns"])
def test_ranges_that_a_spreadsheet_made_dates_of_are_an_error(flipped):
    table = "id,<2,2-Apr,4-Aug,16-Aug,16-32,32-63,63-125,125-250|A,1,2,4,9,11,6,5,2"
    with pytest.raises(InputError, match="16-Aug"):
        read(as_file(table, flipped))


@pytest.mark.parametrize("flipped", [False, True])
def test_two_like_specimens_each_in_grams_and_percent_stay_two(flipped):
    table = (
        "id,1000,500,250,125,63,pan|A (g),2,4,12,14,6,2|A (%),5,10,30,35,15,5"
        "|B (g),2,4.1,12,13.9,6,2|B (%),5,10.25,30,34.75,15,5"
    )
    assert read(as_file(table, flipped)).values[:, 4] == pytest.approx([0.1, 0.1025])


@pytest.mark.parametrize(
    "headings",
    [
        "PHI_MI_1_0,PHI_0_0,PHI_1_0,PHI_2_0,PAN",
        "GT2MM,1_2MM,500UM_1MM,250_500UM,LT250UM",
    ],
)
def test_codes_on_either_side_of_a_millimetre(headings):
    data = read(as_file(f"id,{headings}{DOWN}", False))
    assert data.edges[1:-1] == pytest.approx([250, 500, 1000, 2000])


@pytest.mark.parametrize("key", ["Sample:", "Batch:"])
def test_reports_pasted_one_under_another_are_all_kept_whatever_they_weigh(key):
    blocks = [
        f"{key},{name}|Date,1/2/2020|mm,g,%|"
        + "|".join(
            f"{size},{share * total:g},{100 * share:g}"
            for size, share in zip((0.5, 0.25, 0.125, 0.063, "pan"), shares[::-1], strict=True)
        )
        for name, shares, total in zip("AB", VALUES, (90, 240), strict=True)
    ]
    data = read(as_file("||".join(blocks)))
    np.testing.assert_allclose(data.values, VALUES)
    assert (list(data.names) == ["A", "B"]) == (key == "Sample:")


def test_numbered_columns_of_sizes_are_not_themselves_sizes():
    sizes, amounts = np.geomspace(1, 1000, 25).round(3), np.full(25, 4)
    headings = [f"{what} {k}" for what in ("Size class (µm)", "Volume (%)") for k in range(1, 26)]
    rows = [["Name", *headings], ["A", *sizes, *amounts], ["B", *sizes, 3, 5, *amounts[2:]]]
    data = read(as_file("|".join(",".join(map(str, row)) for row in rows)), edges="centre")
    assert data.sizes == pytest.approx(sizes, rel=1e-3)
    assert data.values[:, 0] == pytest.approx([0.04, 0.03])


def test_a_footnote_neither_gives_the_unit_nor_makes_long_form():
    heads = "id,F0_5-1,F1-2,F2-63,F63-125,F125-250"
    lines = "|A,0,15,45,30,10|B,0,35,35,25,5|C,0,20,55,10,15|D,0,30,65,2,3"
    data = read(as_file(f"Sieved at 2 mm|{heads}{lines}||n =,4"))
    assert (data.names, data.edges[-1]) == (["A", "B", "C", "D"], 250)


def test_other_properties_of_each_size_are_no_amounts():
    with pytest.raises(InputError, match="Porosity, Permeability, and not amounts"):
        read(as_file("Size (µm),Porosity,Permeability|63,0.4,2|125,0.3,9|250,0.35,7|500,0.3,150"))


NO_DISTRIBUTION = {
    "percentiles": "id,D10,D25,D50,D75,D90|A,3,12,30,90,300|B,5,20,45,80,200",
    "percentiles that end near 100": "id,x10,x50,x90|A,3,30,95|B,5,45,99",
    "percentiles in phi": "id,phi5,phi16,phi25,phi50,phi75,phi84,phi95|A,1,1.5,2,3,4,5,7|B,1,2,2.5,3,3.5,4,6",
    "sand, silt and clay": "id,Gravel,Sand,Silt,Clay|A,0,20,50,30|B,5,45,30,20",
    "depth ranges": "Depth (cm),pH,Water,Carbon|0-2,7,40,3|2-5,7.2,38,2|5-10,7.3,30,2|10-20,7.5,25,1",
    "depth ranges with units": "Layer,Sand,Silt,Clay|0-5 cm,20,50,30|5-10 cm,25,45,30|10-20 cm,30,40,30",
    "numbered specimens": "id,Fe,Ca,Ti|S1,20,50,30|S2,25,45,30|S3,30,40,30|S4,35,35,30",
    "a time series": "Year,a,b,c|1990,20,50,31|2000,25,45,38|2010,30,40,12|2020,35,35,9",
}


@pytest.mark.parametrize("flipped", [False, True], ids=["rows", "columns"])
@pytest.mark.parametrize("kind", NO_DISTRIBUTION)
def test_other_tables_are_refused(kind, flipped):
    with pytest.raises(InputError, match="No size distribution"):
        read(as_file(NO_DISTRIBUTION[kind], flipped))
