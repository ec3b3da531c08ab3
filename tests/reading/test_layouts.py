"""A seeded round trip: any mix of layout and dialect reads as the clean table does."""

import csv
import io

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import read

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


@pytest.mark.parametrize("seed", range(200))
def test_round_trip(seed):
    rng = np.random.default_rng(seed)
    sizes, values, names = make_table(rng)
    rows = decorate(rng, lay_out(rng, sizes, values, names))
    data = read(io.BytesIO(pick(rng, as_text, as_text, as_workbook)(rng, rows)))
    assert data.names == names
    np.testing.assert_allclose(data.sizes, sizes, rtol=1e-6)
    np.testing.assert_allclose(data.values, values, rtol=1e-6)
