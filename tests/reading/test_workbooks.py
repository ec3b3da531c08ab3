import io
import re
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from madnmf_widgets import InputError, read, save, unmix

HEAD = ["id", 3, 30, 300]


def book(**sheets):
    made = openpyxl.Workbook()
    made.active.title = "About"
    made.active.append(["Sampled in May."])
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


def saved(made):
    made.save(stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


@pytest.fixture
def cores():
    return book(
        **{title: [HEAD, [title.lower(), 20, 30, 50]] for title in ("Old", "North", "South")}
    )


@pytest.mark.parametrize(
    ("sheet", "names"),
    [
        (None, ["north"]),
        ("old", ["old"]),
        (3, ["south"]),
        (["South"], ["south"]),
        ("*", ["north", "south"]),
        (["South", 1], ["south", "old"]),
    ],
)
def test_the_choice_of_sheets(cores, sheet, names):
    cores["Old"].sheet_state = "hidden"
    data = read(saved(cores), sheet=sheet)
    assert data.names == names
    if len(names) > 1:
        assert data.metadata["sheet"].str.lower().tolist() == names


def test_a_sheet_that_was_asked_for_must_be_there_and_hold_a_table(cores):
    with pytest.raises(InputError, match="About, Old, North, South"):
        read(saved(cores), sheet="Sieve")
    with pytest.raises(InputError, match="Sheet 'About': No size distribution"):
        read(saved(cores), sheet=["North", "About"])


def test_a_report_on_each_sheet_is_named_after_it():
    report = [["Size (µm)", "Volume %"], [3, 20], [30, 30], [300, 50]]
    assert read(saved(book(P1=report, P2=report)), sheet="*").names == ["P1", "P2"]


@pytest.mark.parametrize("sheet", [None, "*"])
def test_a_summary_by_named_classes_gives_way_to_the_sizes(sheet):
    summary = [
        ["id", "Clay", "Silt", "Fine sand", "Medium sand", "Coarse sand"],
        ["a", 20, 30, 20, 20, 10],
    ]
    data = read(saved(book(Summary=summary, Sizes=[HEAD, ["a", 20, 30, 50]])), sheet=sheet)
    assert data.values.tolist() == [[0.2, 0.3, 0.5]]


def test_formatting_far_below_is_no_cell_but_a_value_is(cores):
    cores["Old"].row_dimensions[1_048_576].height = 20
    cores["Old"]["AZ1048575"].number_format = "0.0"
    assert read(saved(cores)).names == ["old"]
    cores["Old"]["XFD1048576"] = 1
    with pytest.raises(InputError, match="cells, which is the limit"):
        read(saved(cores))
    assert read(saved(cores), sheet="North").names == ["north"]


def test_macro_modules_listed_as_sheets(cores):
    module = b'<sheet name="Module1" sheetId="9" state="veryHidden" r:id=""/></sheets>'
    with (
        zipfile.ZipFile(saved(cores)) as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"</sheets>", module))
    assert len(read(io.BytesIO(stream.getvalue()), sheet="*")) == 3


@pytest.mark.parametrize("cell", ["#REF!", "=Z1*2"])
def test_errors_and_uncalculated_formulas_are_missing_values(cell):
    data = read(
        saved(book(Data=[HEAD, ["a", 20, 30, 50], ["b", 20, 30, cell], ["c", cell, 40, 60]]))
    )
    assert data.names == ["a", "c"]
    assert any("'b'" in note and "(D3)" in note for note in data.notes)


def test_an_error_cell_is_found_however_its_xml_is_written():
    source = zipfile.ZipFile(saved(book(Data=[HEAD, ["a", 2, 3, 4], ["b", 2, 3, "#REF!"]])))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            xml = source.read(name).replace(b'<c r="D3" t="e">', b"<c t='e'\n r='D3'>\n  ")
            copy.writestr(name, xml)
    assert read(io.BytesIO(stream.getvalue())).names == ["a"]


def test_dates_stay_dates():
    day = datetime(2021, 5, 3, 14, 30)
    data = read(saved(book(Data=[[*HEAD, "Run"], ["a", 20, 30, 50, day], ["b", 20, 30, 50, None]])))
    assert data.metadata["Run"].iloc[0] == day


def test_a_damaged_workbook(cores):
    with pytest.raises(InputError, match="cannot be opened"):
        read(io.BytesIO(saved(cores).read(500)))


@pytest.mark.parametrize("name", ["table.xls", "table.ods"])
def test_older_and_open_workbooks(root, name):
    assert read(root / "tests" / "fixtures" / name).values.tolist() == [[0.2, 0.3, 0.5]]


def test_our_own_workbook_opens_on_its_data_with_its_open_classes(tmp_path):
    rows = [f"s{k},{5 + k},{30 - k},{40 - 2 * k},{15 + k},{10 + k}" for k in range(8)]
    data = read(io.StringIO("\n".join(["id,500,250,125,63,pan", *rows])))
    (path,) = save(unmix(data, 2, method="mad"), tmp_path / "result.xlsx")
    again, end_members = read(path), read(path, sheet="End members")
    assert again.names == data.names
    np.testing.assert_allclose(again.values, data.values)
    for other in (again, end_members):
        np.testing.assert_allclose(other.edges, data.edges)
        assert (other.open_below, other.open_above) == (True, True)


def rewritten(stream, change):
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(copied := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(name, source.read(name)))
    return io.BytesIO(copied.getvalue())


def prefixed_xlsx(_):
    def prefixed(name, xml):
        if "worksheets/sheet" not in name:
            return xml
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")

    rows = [HEAD, ["a", 20, 30, 50], ["b", 20, 30, "#REF!"]]
    return rewritten(saved(book(Data=rows)), prefixed)


def ods(root):
    def cell(kind, value, more=""):
        typed = f'office:value-type="{kind}" office:{"string-" * (kind == "string")}value'
        return f'<table:table-cell {more} {typed}="{"" if more else value}"><text:p>{value}</text:p></table:table-cell>'  # noqa: E501

    cells = [cell("string", "b"), cell("float", 20), cell("float", 30)]
    row = "".join([*cells, cell("string", "#REF!", 'table:formula="of:=#REF!"')])
    end = f"<table:table-row>{row}</table:table-row></table:table>".encode()
    return rewritten(
        root / "tests/fixtures/table.ods", lambda _, xml: xml.replace(b"</table:table>", end)
    )


@pytest.mark.parametrize(
    "made", [prefixed_xlsx, ods, lambda root: root / "tests/fixtures/error.xls"]
)
def test_an_error_is_no_zero_in_any_format(root, made):
    data = read(made(root))
    assert len(data) == 1
    assert any("'b' has #REF! at row 3, column 4" in note for note in data.notes)
