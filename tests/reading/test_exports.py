"""Made-up specimens, laid out as instruments, databases and programs lay theirs out."""

import io
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import norm

from madnmf_widgets import read, statistics

MEDIANS = {"Dune 1": 180.0, "Löss 2": 31.0, "Mud 3": 9.0}
MS2000, MS2000_NARROW = np.geomspace(0.01, 10_000, 101), np.geomspace(0.02, 2000, 101)
MS3000 = [float(f"{size:.3g}") for size in np.geomspace(0.01, 3500, 101)]
COULTER, HORIBA = np.geomspace(0.375198, 2000, 93), np.geomspace(0.01, 3000, 94)
SIEVES = np.array([4000, 2000, 1000, 500, 250, 125, 63.0])
ONE, SAND = ["Dune 1"], {"A-1": 300.0, "A-2": 420.0, "B-1": 190.0}


def finer(edges, median):
    return 100 * norm.cdf(np.log(np.asarray(edges) / median) / 0.7)


def amounts(edges, median):
    return np.diff(finer(edges, median))


def retained(sieves, median):
    """On each sieve from the coarsest, and then in the pan."""
    return -np.diff(np.r_[100, finer(sieves, median), 0])


def lines(rows, separator=",", mark="."):
    def written(cell):
        return cell if isinstance(cell, str) else f"{round(cell, 6):.6g}".replace(".", mark)

    return "\n".join(separator.join(map(written, row)) for row in rows)


def mastersizer_2000():
    head = [
        "Sample Name",
        "Obscuration",
        "d (0.1)",
        "d (0.5)",
        "Result Between User Sizes (Sizes in um)",
    ]
    body = [[name, 12.1, d / 2.45, d, "", *amounts(MS2000, d)] for name, d in MEDIANS.items()]
    return lines([head, ["", "", "", "", *MS2000], *body], "\t"), MEDIANS


def mastersizer_2000_upper_edges():
    body = [[name, *amounts(MS2000_NARROW, d)] for name, d in MEDIANS.items()]
    return lines([["id", *MS2000_NARROW[1:].round(3)], *body]), MEDIANS


def mastersizer_2000_lower_edges_in_columns():
    columns = [MS2000[:-1], *(amounts(MS2000, d) for d in MEDIANS.values())]
    return lines([["", *MEDIANS], *zip(*columns, strict=True)], ";", ","), MEDIANS


def mastersizer_printed_report():
    """Amounts between their edges, wrapped over four pairs of columns that share an edge."""
    shares, rows = amounts(MS2000, 180), [["Sample Name:", "Dune 1"], ["d(0.5):", 180, "um"], []]
    rows.append(["Size (µm)", "Volume In %"] * 4)
    for k in range(26):
        rows.append([cell for part in range(4) for cell in (MS2000[25 * part + k], "")])
        rows.append([cell for share in shares[k::25] for cell in ("", share) if k < 25])
    return lines(rows), ONE


def mastersizer_3000_with_three_quantities():
    head = ["Record Number", "Sample Name", "Dx (50)", *MS3000 * 3]
    body = []
    for k, (name, d) in enumerate(MEDIANS.items()):
        volume = np.r_[amounts(MS3000, d), 0]
        body.append([k + 1, name, d, *volume, *finer(MS3000, d), *(100 - finer(MS3000, d))])
    return lines([head, *body], "\t"), MEDIANS


def mastersizer_3000_pasted_pairs():
    head = [cell for name in MEDIANS for cell in (name, "")]
    titles = ["Size Classes (μm)", "Volume Density (%)"] * 3
    columns = [part for d in MEDIANS.values() for part in (MS3000, np.r_[amounts(MS3000, d), 0])]
    return lines([head, titles, *zip(*columns, strict=True)], "\t"), MEDIANS


def coulter_overlay():
    rows = [["LS"], ["File name:", *(f"{name}.$ls" for name in MEDIANS)], ["Sample ID:", *MEDIANS]]
    rows += [
        ["From", 0.375, 0.375, 0.375],
        ["To", 2000, 2000, 2000],
        ["Median:", *MEDIANS.values()],
        [],
    ]
    rows += [["% <", "Size", "Size", "Size"]]
    rows += [
        [p, *(d * np.exp(0.7 * norm.ppf(p / 100)) for d in MEDIANS.values())]
        for p in (10, 25, 50, 75, 90)
    ]
    rows += [[], ["Size", "% <", "% <", "% <"]]
    rows += [[size, *(finer(size, d) for d in MEDIANS.values())] for size in (1, 10, 100, 1000)]
    rows += [
        [],
        ["Channel Diameter (Lower)", *["Diff."] * 3],
        ["um", *["Volume"] * 3],
        ["", *"%%%"],
    ]
    rows += [
        *zip(COULTER[:-1], *(amounts(COULTER, d) for d in MEDIANS.values()), strict=True),
        [2000],
    ]
    return lines(rows, "\t"), MEDIANS


def coulter_listing():
    volume = amounts(COULTER, 180)
    number = volume / COULTER[1:] ** 3
    rows = [["Beckman Coulter LS 13 320"], ["Sample ID:", "Dune 1"], []]
    rows += [["Channel", "Channel", "Channel", "Channel", "Diff.", "Diff.", "Cum. <"]]
    rows += [["Number", "Diameter", "Diameter", "Diameter", "Number", "Volume", "Volume"]]
    rows += [["", "(Lower)", "(Center)", "(Upper)", "%", "%", "%"], ["", "um", "um", "um"]]
    centres = np.sqrt(COULTER[1:] * COULTER[:-1])
    columns = (
        range(1, 93),
        COULTER[:-1],
        centres,
        COULTER[1:],
        100 * number / number.sum(),
        volume,
        finer(COULTER[:-1], 180),
    )
    return lines([*rows, *zip(*columns, strict=True)], "\t"), ONE


def horiba_many_runs():
    rows = [
        [
            "Sample Name",
            "Median Size",
            "Mean Size",
            "Transmittance(R)",
            "",
            "Diameter(µm)",
            "q(%)",
            "UnderSize(%)",
        ]
    ]
    for name, d in MEDIANS.items():
        classes = np.c_[HORIBA[1:], amounts(HORIBA, d), finer(HORIBA[1:], d)].round(3)
        rows.append([name, f"{d}(µm)", f"{d * 1.3:.2f}(µm)", "88.1(%)", "", *classes.ravel(), ""])
    return lines(rows, "\t"), MEDIANS


def horiba_wrapped_report():
    cells = np.c_[range(1, 94), HORIBA[1:], amounts(HORIBA, 180), finer(HORIBA[1:], 180)].round(3)
    rows = [
        ["HORIBA LA-960"],
        ["Sample Name : Dune 1"],
        [],
        ["No.", "Diameter(µm)", "q(%)", "UnderSize(%)"] * 3,
    ]
    return lines(rows + np.hstack(np.split(cells, 3)).tolist()), ONE


def camsizer():
    edges = np.r_[0.001, 2 ** np.arange(5, 11.1, 0.25), 1e6]
    p3 = amounts(edges, 180)
    p0 = p3 / edges[1:] ** 3
    p0 *= 100 / p0.sum()
    rows = [["Retsch Technology"], ["Sample:", "Dune 1"], ["x [mm] at Q3 = 50.0 %", 0.18], []]
    rows += [
        [
            "Size class",
            "[mm]",
            "p0 [%]",
            "Q0 [%]",
            "p3 [%]",
            "Q3 [%]",
            "1-Q3 [%]",
            "q3 [%/mm]",
            "SPHT3",
            "PDN",
        ]
    ]
    lower = np.r_[0, edges[1:-1]] / 1000
    density = p3 / np.diff(edges) * 1000
    columns = (
        lower,
        edges[1:] / 1000,
        p0,
        p0.cumsum(),
        p3,
        p3.cumsum(),
        100 - p3.cumsum(),
        density,
        0.8 + p3 / 200,
        p0 * 977,
    )
    return lines([*rows, *zip(*columns, strict=True)], "\t", ","), ONE


def sedigraph():
    edges = 10 ** np.arange(2.0, -0.31, -0.1)
    rows = [
        ["SediGraph III Plus"],
        ["", "Sample:", "Mud 3"],
        ["", "Liquid Density:", "0.9941 g/cm³"],
        ["Report by Size Class"],
    ]
    rows += [
        [
            "High Diameter (µm)",
            "Low Diameter (µm)",
            "Average Diameter (µm)",
            "Cumulative Mass Finer (Percent)",
            "Mass Frequency (Percent)",
        ]
    ]
    high, low = edges[:-1], edges[1:]
    columns = (high, low, np.sqrt(high * low), finer(low, 9), finer(high, 9) - finer(low, 9))
    return lines([*rows, *zip(*columns, strict=True)]), ["Mud 3"]


def sieve_worksheet():
    grams = 4.87 * retained(SIEVES, 180)
    tares = np.array([512.1, 480.3, 455.9, 421.0, 398.4, 371.2, 350.8, 362.5])
    rows = [["Sieve analysis"], ["Sample No.:", "Dune 1", "", "Dry mass (g):", 487], []]
    rows += [
        [
            "Sieve No.",
            "Opening (mm)",
            "Sieve (g)",
            "Sieve + soil (g)",
            "Soil retained (g)",
            "% retained",
            "Cumulative % retained",
            "% finer",
        ]
    ]
    share = grams / 4.87
    columns = (
        [5, 10, 18, 35, 60, 120, 230, "Pan"],
        [*SIEVES / 1000, "-"],
        tares,
        tares + grams,
        grams,
        share,
        share.cumsum(),
        100 - share.cumsum(),
    )
    return lines([*rows, *zip(*columns, strict=True), ["Total", "", "", "", 487, 100]]), ONE


def geotechnical_passing():
    heads = ['3/4"', '3/8"', "#4", "#10", "#20", "#40", "#60", "#100", "#200"]
    sieves = [19050, 9525, 4750, 2000, 850, 425, 250, 150, 75]
    body = [
        [name, 2.5 * k, 31, *finer(sieves, d).round(1)] for k, (name, d) in enumerate(SAND.items())
    ]
    return lines([["Boring", "Depth (ft)", "LL", *heads], *body]), SAND


def usgs_phi_classes():
    phis = np.arange(11, -6, -1)
    heads = [f"PHI_{phi}" if phi >= 0 else f"PHIM{-phi}" for phi in phis]
    edges = 1000 * 2.0 ** -np.r_[phis, -6]
    rows = [
        [
            "FIELD_NO",
            "LATITUDE",
            "DEPTH_M",
            "SAND_PCT",
            "SILT_PCT",
            "CLAY_PCT",
            "MEDIAN",
            "STDEV",
            *heads,
        ]
    ]
    for name, d in MEDIANS.items():
        clay, mud = finer([3.9, 62.5], d)
        rows.append(
            [
                name,
                41.5,
                -9999,
                100 - mud,
                mud - clay,
                clay,
                -np.log2(d / 1000),
                1.01,
                *amounts(edges, d).round(2),
            ]
        )
    return lines(rows), MEDIANS


def pangaea():
    edges = COULTER.round(3)
    heads = [f"{a:g}-{b:g} µm [%]" for a, b in pairwise(edges)]
    about = [
        "/* DATA DESCRIPTION:",
        "Citation:\tGrain size of core X1",
        "Parameter(s):\tDEPTH, sediment/rock [m] (Depth sed)",
    ]
    about += [f"\tSize fraction {head} * METHOD/DEVICE: laser" for head in heads] + [
        "Size:\t276 data points",
        "*/",
    ]
    body = [
        [name, 0.1 * k, 50, 50, *amounts(edges, d).round(3), d]
        for k, (name, d) in enumerate(MEDIANS.items())
    ]
    head = ["Sample label", "Depth sed [m]", "<63 µm [%]", "Sand [%]", *heads, "Median [µm]"]
    return "\n".join([*about, lines([head, *body], "\t")]), MEDIANS


def gradistat_input():
    rows = [
        ["Multiple Sample Data Input"],
        [],
        ["Sample Identity:", *SAND],
        ["Analyst:", *["lab"] * 3],
    ]
    rows += [
        ["Date:"],
        ["Initial Sample Weight:", 52, 52, 52],
        [],
        ["Aperture (microns)", "Class Weight Retained (g or %)"],
    ]
    sieves = np.r_[90000, 45000, 16000, 8000, SIEVES]
    columns = [
        [*sieves, ""],
        *([x or "" for x in (0.52 * retained(sieves, d)).round(2)] for d in SAND.values()),
    ]
    return lines([*rows, *zip(*columns, strict=True)]), SAND


def gradistat_output():
    grades = ["V COARSE", "COARSE", "MEDIUM", "FINE", "V FINE"]
    names = [f"% {grade} {kind}:" for kind in ("GRAVEL", "SAND", "SILT") for grade in grades]
    shares = np.array(
        [retained(1000 * 2.0 ** np.arange(5, -10, -1), d) / 100 for d in MEDIANS.values()]
    ).T
    rows = [
        ["", "", *MEDIANS],
        ["FOLK AND", "MEAN", *MEDIANS.values()],
        ["", "D50 (µm):", *MEDIANS.values()],
    ]
    rows += [
        ["", "% GRAVEL:", *shares[:5].sum(0)],
        ["", "% SAND:", *shares[5:10].sum(0)],
        ["", "% MUD:", *shares[10:].sum(0)],
    ]
    return lines(
        rows + [["", name, *row] for name, row in zip([*names, "% CLAY:"], shares, strict=True)]
    ), MEDIANS


def r_g2sd():
    columns = [
        [f'"{size:g}"' for size in [*SIEVES, 0]],
        *(0.3 * retained(SIEVES, d) for d in SAND.values()),
    ]
    return lines([[f'"{name}"' for name in SAND], *zip(*columns, strict=True)], " "), SAND


def r_rysgran():
    phis = np.arange(-1.5, 4.1, 0.5)
    body = [[name, *0.4 * retained(1000 * 2**-phis, d)] for name, d in SAND.items()]
    return lines(
        [["Samples", *(f"X{phi:g}".replace("-", ".") for phi in phis), "Pan"], *body]
    ), SAND


def r_tidy():
    heads = [*(f"X{size / 1000:g}" for size in SIEVES), "pan"]
    body = [
        [name, "north", *cell]
        for name, d in SAND.items()
        for cell in zip(heads, retained(SIEVES, d), strict=True)
    ]
    return lines([["sample", "site", "name", "value"], *body]), SAND


def long_with_both_edges_and_two_bases():
    edges, rows = (
        np.geomspace(1, 2000, 23),
        [["Sample", "Basis", "Lower size (µm)", "Upper size (µm)", "Percent"]],
    )
    for name, d in MEDIANS.items():
        for basis, median in (("by number", d / 3), ("by volume", d)):
            rows += [
                [name, basis, *cell]
                for cell in zip(edges[:-1], edges[1:], amounts(edges, median), strict=True)
            ]
    return lines(rows), MEDIANS


def reports_one_below_another():
    rows = []
    for name, d in MEDIANS.items():
        rows += [
            ["Sample Name", name],
            ["Median", d],
            [],
            ["Diameter (µm)", "q (%)", "Undersize (%)"],
        ]
        rows += [*np.c_[HORIBA[1:], amounts(HORIBA, d), finer(HORIBA[1:], d)].round(3).tolist(), []]
    return lines(rows), MEDIANS


def sympatec_in_german():
    edges = np.geomspace(0.5, 875, 31)
    density = np.r_[0, amounts(edges, 31)] / 100 / np.log10(edges[1] / edges[0])
    rows = [["Probenname: Löss 2"], ["x10 = 12,6 µm", "x50 = 31 µm"], [], ["xo/µm", "Q3/%", "q3lg"]]
    return lines([*rows, *zip(edges, finer(edges, 31), density, strict=True)], ";", ","), ["Löss 2"]


def aligned_with_spaces():
    body = [
        f"{size:>10g}  " + "  ".join(f"{x:10.2f}" for x in row)
        for size, *row in zip(SIEVES, *(finer(SIEVES, d) for d in SAND.values()), strict=True)
    ]
    return "\n".join(["Percent passing", "Size (um)   " + "   ".join(SAND), "-" * 46, *body]), SAND


def mastersizer_s():
    """The curve belongs to the upper edges, which come after the amounts."""
    columns = (COULTER[:-1], amounts(COULTER, 180), COULTER[1:], finer(COULTER[1:], 180))
    rows = [["Sample ID: Dune 1"], ["Size_Low (um)", "In %", "Size_High (um)", "Under%"]]
    return lines([*rows, *zip(*columns, strict=True)]), ONE


def mastersizer_2000_to_two_places():
    body = [[name, *amounts(MS2000, d)] for name, d in MEDIANS.items()]
    return lines([["id", *MS2000[1:].round(2)], *body]), MEDIANS


def cilas_wrapped_downwards():
    sizes, rows = np.geomspace(0.3, 600, 60).round(2), [["Sample name: Löss 2"], []]
    for own in np.split(sizes, 6):
        rows += [["x", *own], ["Q3", *finer(own, 31).round(2)], ["q3", *finer(own, 31) % 7], []]
    return lines(rows, "\t"), ["Löss 2"]


def bare_percentiles_before_the_sizes():
    body = [[name, d / 2.45, d, d * 2.45, *amounts(MS2000, d)] for name, d in MEDIANS.items()]
    return lines([["id", 10, 50, 90, *MS2000[1:]], *body]), MEDIANS


def sieve_blocks_under_their_names():
    shares = [retained(SIEVES, d) for d in SAND.values()]
    columns = [part for own in shares for part in ([*SIEVES, "pan"], 0.4 * own, own, [""] * 8)]
    rows = [[cell for name in SAND for cell in (name, "", "", "")]]
    rows += [["Sieve (µm)", "Weight (g)", "%", ""] * 3, *zip(*columns, strict=True)]
    return lines(rows), SAND


def coulter_chosen_sizes_then_channels():
    rows = [["LS"], ["Sample ID:", "Dune 1"], ["Median:", 180], [], ["um", "% <"]]
    rows += [[size, finer(size, 180)] for size in (16, 31, 63, 125, 250, 500, 1000, 2000)]
    rows += [[], ["Channel", "Cum. >"], ["Diameter", "Volume"], ["(Lower)", "%"], ["um"]]
    return lines([*rows, *zip(COULTER, 100 - finer(COULTER, 180), strict=True)], "\t"), ONE


def coulter_native():
    rows = ["[common]", "SampleID=Dune 1", "[#Bindiam]", *COULTER, "[Binunits]", "Units=0, 0"]
    rows += ["[#Binheight]", *amounts(COULTER, 180), "[SizeStats]", "Median= 180", "[end]"]
    return lines([row] for row in rows), ONE


def horiba_with_values_before_the_names():
    rows = [["Zubo", "Keva", "", "Diameter(µm)", "q(%)", "UnderSize(%)"]]
    for name, d in MEDIANS.items():
        classes = np.c_[HORIBA[1:], amounts(HORIBA, d), finer(HORIBA[1:], d)].round(3)
        rows.append([f"{1.3 * d:.4f}(µm)", name, "", *classes.ravel()])
    return lines(rows), MEDIANS


def bench_sheet_in_unknown_words():
    grams, tares = (2 * retained(SIEVES, 180)).round(1), np.linspace(440, 280, 8).round(1)
    columns = [*SIEVES / 1000, "pan"], range(1, 9), tares, tares + grams, grams
    rows = [
        ["Sample:", "Dune 1"],
        ["mm", "Vu", "Zubo", "Keva", "Haji"],
        *zip(*columns, strict=True),
    ]
    return lines(rows), ONE


def geotechnical_database():
    rows = [["GROUP", "PROJ"], ["DATA", 121], [], ["GROUP", "GRAT"]]
    rows += [["HEADING", "LOCA_ID", "GRAT_SIZE", "GRAT_PERP"], ["UNIT", "", "mm", "%"]]
    rows += [["TYPE", "ID", "3SF", "0DP"]]
    rows += [
        ["DATA", name, size / 1000, finer(size, d)] for name, d in SAND.items() for size in SIEVES
    ]
    return lines(rows), SAND


EXPORTS = [
    geotechnical_database,
    coulter_chosen_sizes_then_channels,
    coulter_native,
    horiba_with_values_before_the_names,
    bench_sheet_in_unknown_words,
    mastersizer_s,
    mastersizer_2000_to_two_places,
    cilas_wrapped_downwards,
    bare_percentiles_before_the_sizes,
    sieve_blocks_under_their_names,
    mastersizer_2000,
    mastersizer_2000_upper_edges,
    mastersizer_2000_lower_edges_in_columns,
    mastersizer_printed_report,
    mastersizer_3000_with_three_quantities,
    mastersizer_3000_pasted_pairs,
    coulter_overlay,
    coulter_listing,
    horiba_many_runs,
    horiba_wrapped_report,
    camsizer,
    sedigraph,
    sieve_worksheet,
    geotechnical_passing,
    usgs_phi_classes,
    pangaea,
    gradistat_input,
    gradistat_output,
    r_g2sd,
    r_rysgran,
    r_tidy,
    long_with_both_edges_and_two_bases,
    reports_one_below_another,
    sympatec_in_german,
    aligned_with_spaces,
]


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_specimens_and_their_medians(export):
    text, names = export()
    data = read(io.StringIO(text))
    assert [name.removesuffix(" by volume") for name in data.names] == list(names)
    # The wrong edge is 4.5% out on the finest of these grids; whole-φ classes interpolate to 3%.
    tolerance = 0.01 if len(data.sizes) > 25 else 0.03
    medians = [(MEDIANS | SAND)[name] for name in names]
    np.testing.assert_allclose(statistics(data)["D50"], medians, rtol=tolerance)
    assert not data.doubts


@pytest.mark.parametrize("key", ["Nom des données", "Sample #", "Проба №"])
def test_a_report_is_named_for_its_sample_and_not_for_its_run(key):
    text = f"ID#,201906111818521\n{key},Dune 1\n\nDiameter (µm),q (%)\n4,20\n16,50\n64,30"
    assert read(io.StringIO(text)).names == ["Dune 1"]
