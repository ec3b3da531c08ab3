"""Saving a figure from a page. The dashboard and the report share the code."""

import re
import struct
import zlib

import pytest

from madnmf_widgets import plot
from madnmf_widgets.figures.browser import drawing_js, plotly_path
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.figures.theme import to_json


@pytest.fixture(scope="module")
def page(browser, result):
    page = browser.new_page()
    page.set_content('<div id="figure" style="width: 1200px; height: 700px; color: white"></div>')
    page.add_script_tag(path=plotly_path())
    page.add_script_tag(content=drawing_js())
    chart = views(result.rename({"EM1": "Clay <2 µm"}))["end_members"]()
    page.evaluate("json => void drawFigure(Plotly, figure, JSON.parse(json))", to_json(chart))
    yield page
    page.close()


def save_by_keyboard(page, choice):
    page.get_by_label("Save figure: Automatic: end members").press("Enter")
    with page.expect_download() as waiting:
        page.get_by_role("button", name=choice).press("Enter")
    return waiting.value.path().read_bytes()


@pytest.mark.parametrize(("columns", "choice", "mm"), [(1, "one column", 90), (2, "two", 190)])
def test_an_svg_has_a_columns_width_and_legible_type(page, result, columns, choice, mm):
    svg = save_by_keyboard(page, f"SVG, {choice}").decode()
    assert f'width="{mm}mm"' in svg
    assert "Clay &lt;2 µm" in svg.replace("&#60;", "&lt;").replace("&#181;", "µ")
    assert "rgb(255, 255, 255)" not in "".join(re.findall("<text.*?>", svg))
    width, height = map(int, re.search(r'viewBox="0 0 (\d+) (\d+)"', svg).groups())
    sizes = [float(size) * mm / width * 72 / 25.4 for size in re.findall(r"size: ([\d.]+)px", svg)]
    assert 7 <= min(sizes) <= max(sizes) <= 9
    layout = plot(result, columns=columns).layout
    assert (layout.width, layout.height) == (width, height)


def drawing_in(pdf):
    """The page's commands, found through the file's own table of objects."""
    table = pdf[int(pdf.split()[-2]) :]
    starts = [int(start) for start in re.findall(rb"(\d{10}) 00000 n", table)]
    assert all(pdf[start:].startswith(b"%d 0 obj" % (i + 1)) for i, start in enumerate(starts))
    contents = pdf[starts[int(re.search(rb"/Contents (\d+)", pdf)[1]) - 1] :]
    return zlib.decompressobj().decompress(contents.partition(b"stream\n")[2]).decode()


def test_a_pdf_has_a_columns_width_and_holds_lines_and_text(page):
    pdf = save_by_keyboard(page, "PDF, one column")
    width = float(re.search(rb"/MediaBox \[0 0 ([\d.]+)", pdf)[1])
    assert width / 72 * 25.4 == pytest.approx(90, abs=0.01)
    assert b"/Image" not in pdf
    drawing = drawing_in(pdf)
    assert "Clay <2 µm".encode("cp1252").hex() in drawing
    assert re.search(r"/greek [^<]*<66> Tj", drawing)  # the φ of the axis
    assert drawing.count("\nS\n") > 10


def test_the_caption_can_be_left_out(browser, result):
    page = browser.new_page()
    page.set_content('<div id="figure" style="width: 900px; height: 500px"></div>')
    page.add_script_tag(path=plotly_path())
    page.add_script_tag(content=drawing_js())
    chart = to_json(views(result)["abundances"]())
    page.evaluate("json => void drawFigure(Plotly, figure, JSON.parse(json))", chart)
    page.get_by_label("Save figure").click()
    page.get_by_label("Draw the caption in").uncheck()
    assert page.locator(".mad-caption").inner_text() == "Ticks: sampled levels."
    with page.expect_download() as waiting:
        page.get_by_role("button", name="SVG, one column").click()
    assert "Ticks" not in waiting.value.path().read_text(encoding="utf-8")
    page.close()


def test_a_long_title_is_cut_to_fit(page):
    title = {"text": "Specimen " + "long… " * 30, "font": {"size": 14}}
    cut = page.evaluate("title => (fitTitle({title, font: {}}, 330), title.text)", title)
    assert cut.startswith("Specimen long")
    assert len(cut) < 60


def test_a_png_states_its_resolution(page):
    png = save_by_keyboard(page, "PNG, one column")
    (width,) = struct.unpack(">I", png[16:20])
    name, per_metre, _, _, crc = struct.unpack(">4sIIBI", png[37:54])
    assert (name, crc) == (b"pHYs", zlib.crc32(png[37:50]))
    assert 1000 * width / per_metre == pytest.approx(90, abs=0.1)
