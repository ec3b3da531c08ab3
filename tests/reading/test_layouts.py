"""Seeded round trips: a random table, laid out and blemished at random, is never misread."""

import csv
import io
from itertools import pairwise, zip_longest

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import InputError, read

UNITS = {"µm": lambda s: s, "mm": lambda s: s / 1000, "phi": lambda s: -np.log2(s / 1000)}
NAMES = ["Löss 1", "Düne", "007", "A, B", "Côte 3", "K-12", "x;y", "S 8", "S 9"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def make_table(rng):
    n, m = rng.integers(8, 60), rng.integers(2, 9)
    sizes = np.geomspace(rng.uniform(0.1, 2), rng.uniform(300, 3000), n)
    modes = np.exp(rng.uniform(1, 5, (m, 1)))
    values = np.exp(-0.5 * (np.log(sizes / modes) / rng.uniform(0.7, 1.5, (m, 1))) ** 2) + 1e-3
    return sizes, values / values.sum(axis=1, keepdims=True), NAMES[:m]


def lay_out(rng, sizes, values, names):
    unit, order = pick(rng, *UNITS), pick(rng, slice(None), slice(None, None, -1))
    label = pick(rng, str, str.upper if unit != "µm" else str)(f"Size ({unit})")
    scale = pick(rng, 1, 100, rng.uniform(200, 900, (len(names), 1)))
    heads, lines = UNITS[unit](sizes)[order].tolist(), (scale * values)[:, order].tolist()
    pairs = list(zip(names, lines, strict=True))
    layout = pick(rng, "rows", "columns", "long", "pairs", "stacked")
    if layout == "long":
        body = [[name, *cell] for name, line in pairs for cell in zip(heads, line, strict=True)]
        slip = body[rng.integers(len(heads)) or 1]
        slip[0] = pick(rng, slip[0].lower(), slip[0].replace(" ", "\xa0"), f"{slip[0]}x")
        return [["Sample", label, "Amount"], *body]
    header, body = [label, *heads], [[name, *line] for name, line in pairs]
    if layout == "pairs":
        return list(zip(*(line for row in body for line in (header, row)), strict=True))
    if layout == "stacked":
        return [header, body[0], [], header, *body[1:]]
    if rng.random() < 0.5:
        header, body = [*header, "Total"], [[*row, sum(row[1:])] for row in body]
    if layout == "columns":
        return list(zip(header, *body, strict=True))
    return [[*header, "Depth"], *([*row, 2.5 * i] for i, row in enumerate(body))]


def decorate(rng, rows):
    above = pick(rng, [], [["Lake core, 2019"], []], [["Operator:", "lab 2"], ["Runs:", 3]])
    below = pick(rng, [], [[], ["Checked and approved"]])
    rows = [list(row) for row in rows]
    rows.insert(rng.integers(1, len(rows)), [])
    return [*above, *rows, *below]


def as_workbook(rng, rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet, margin = book.create_sheet("Data"), pick(rng, [], [None])
    for row in rows:
        sheet.append([*margin, *row])
    book.save(stream)
    return stream.getvalue()


def as_text(rng, rows):
    separator, mark = pick(
        rng, (",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")
    )
    pad, stream = pick(rng, "", " "), io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator=pick(rng, "\n", "\r\n", "\r"))
    for row in rows:
        writer.writerow(
            f"{pad}{c if isinstance(c, str) else f'{c:.8g}'.replace('.', mark)}{pad}" for c in row
        )
    return stream.getvalue().encode(
        pick(rng, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    )


@pytest.mark.parametrize("seed", range(100))
def test_round_trip(seed):
    rng = np.random.default_rng(seed)
    sizes, values, names = make_table(rng)
    rows = decorate(rng, lay_out(rng, sizes, values, names))
    data = read(io.BytesIO(pick(rng, as_text, as_text, as_workbook)(rng, rows)))
    assert data.names == names
    np.testing.assert_allclose(data.sizes, sizes, rtol=1e-6)
    np.testing.assert_allclose(data.values, values, rtol=1e-6)


def make_awkward_table(rng):
    """Ascending edges in µm, with 0 for a pan, and shares as rough as sieves give."""
    step = pick(rng, 0.25, 0.5, 1)
    finest, count = pick(rng, 4, 4, 5, 9), rng.integers(4, 12)
    edges = np.r_[0, 1000 * 2.0 ** (step * np.arange(count) - finest)]
    shares = rng.dirichlet(np.full(count, pick(rng, 0.7, 3)), rng.integers(1, 7)) + 0.002
    names = pick(
        rng,
        NAMES,
        [f"S{k}" for k in range(9)],
        ["5", "10", "20", "40", "80", "160"],
        [f"{k}-{k + 2}" for k in range(0, 18, 2)],
    )
    return edges, shares / shares.sum(axis=1, keepdims=True), names[: len(shares)]


def spell(rng, edges):
    """A heading for each class, the sizes' label, and whether the classes are sieves and a pan."""
    unit = pick(rng, *UNITS)
    sizes = [f"{size:.6g}" for size in UNITS[unit](edges[1:]) + 0]
    pan = pick(rng, "pan", f"{'>' if unit == 'phi' else '<'}{sizes[0]}")
    form = pick(rng, "plain", "plain", "unit", "range", "code")
    if form == "range":
        return [
            pan,
            *(f"{a} to {b}" for a, b in pairwise(sizes)),
        ], f"Size ({unit})"
    if form == "code":
        codes = [
            f"{unit.replace('µ', 'u')}_{size.replace('.', '_').replace('-', 'n')}" for size in sizes
        ]
        return ["pan", *codes[:-1]], "Sample"
    suffix = f" {unit}" * (form == "unit")
    return [pan + suffix * (pan != "pan"), *(size + suffix for size in sizes[:-1])], pick(
        rng, f"Sieve ({unit})", "Sample" if suffix else unit
    )


BLEMISHES = [
    "blank among the sizes",
    "a size twice",
    "padding",
    "a remark",
    "a bad cell elsewhere",
    "a blank amount",
    "a garbled heading",
    "an average",
]


def blemished(rng, blemish, header, rows, width):
    """The table with one blemish in its first `width` classes."""
    j, table = rng.integers(2, width), [list(header), *map(list, rows)]
    for i, row in enumerate(table):
        if blemish == "blank among the sizes":
            row[j:j] = [""] * (1 + j % 3 * 4)
        elif blemish == "a size twice":
            row.insert(j, row[j])
        elif blemish == "padding":
            row[width + 1 : width + 1] = [0.0] * 3
        elif blemish == "a garbled heading" and i == 0:
            row[pick(rng, 1, j, width)] = "kaz"
        elif blemish == "a blank amount" and i == len(rows):
            row[2 + np.argmax(row[2:width])] = ""
    if blemish == "a remark":
        table.append([*[""] * (j - 1), "rerun", 12, "on Monday"])
    elif blemish == "an average" and len(rows) > 1:
        table.append([f"Average of {rows[0][0]}", *rows[0][1:]])
    return table


def lay_out_awkwardly(rng, edges, shares, names, blemish):
    heads, label = spell(rng, edges)
    order = pick(rng, slice(None), slice(None, None, -1))
    heads, shares = heads[order], shares[:, order]
    grams = shares * rng.uniform(20, 300, (len(shares), 1))
    first, second = pick(
        rng,
        (100 * shares, grams),
        (grams, 100 * shares),
        (shares, 100 * shares),
        (100 * shares, 100 * shares.cumsum(axis=1)),
    )
    header, rows = (
        [label, *heads],
        [[name, *line] for name, line in zip(names, first.tolist(), strict=True)],
    )
    again = [[name, *line] for name, line in zip(names, second.tolist(), strict=True)]
    other = [
        ["Sample", "Wet", "Dry", "pH", "Fe"],
        *([name, *rng.uniform(1, 60, 4)] for name in names),
    ]
    extra = pick(rng, "none", "beside", "below", "above", "unrelated", "statistics", "total")
    if blemish == "a bad cell elsewhere":
        other[-1][2], extra = "lost", pick(rng, "above", "unrelated")
    header, rows = {
        "beside": (header + heads, [row + more[1:] for row, more in zip(rows, again, strict=True)]),
        "statistics": (
            [*header, "D10", "D50", "D90"],
            [[*row, *np.sort(rng.uniform(5, 99, 3))] for row in rows],
        ),
        "total": ([*header, "Total"], [[*row, sum(row[1:])] for row in rows]),
    }.get(extra, (header, rows))
    above = [*other, []] if extra == "above" else []
    below = {"below": [[], header, *again], "unrelated": [[], *other]}.get(extra, [])
    table = [*above, *blemished(rng, blemish, header, rows, len(heads)), *below]
    return pick(rng, table, [list(row) for row in zip_longest(*table, fillvalue="")])


def read_awkward(seed, blemish):
    """Whether it was read right. If it was not, that must have been refused or doubted."""
    rng = np.random.default_rng(seed)
    edges, shares, names = make_awkward_table(rng)
    rows = lay_out_awkwardly(rng, edges, shares, names, blemish)
    rows = [[float(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    try:
        data = read(io.BytesIO(pick(rng, as_text, as_text, as_workbook)(rng, rows)))
    except InputError:
        return False
    right = data.values.shape == shares.shape and np.allclose(data.values, shares, rtol=1e-5)
    right = right and np.allclose(data.edges[1:-1], edges[1:-1], rtol=1e-4)
    assert right or data.doubts, f"seed {seed}"
    return right


@pytest.mark.parametrize("blemish", [None, *BLEMISHES])
def test_an_awkward_layout_is_read_right_doubted_or_refused(blemish):
    count, first = (20, 100 + 20 * BLEMISHES.index(blemish)) if blemish else (100, 0)
    right = np.mean([read_awkward(seed, blemish) for seed in range(first, first + count)])
    assert right >= (0.97 if not blemish else 0.85 if blemish in BLEMISHES[:5] else 0)
