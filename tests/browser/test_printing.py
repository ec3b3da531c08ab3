"""Saving a figure from a page. The dashboard and the report share the code."""

import io
import re
import struct
import zlib
from contextlib import closing

import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
from PIL import Image, ImageFilter
from playwright.sync_api import expect

from benchmarks.browser import drawing_page
from madnmf_widgets import Dataset, plot, unmix
from madnmf_widgets.export.pdf import pdf_of
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.figures.theme import to_json

NAMES = {"EM1": "Łódź <2 µm", "EM2": "Лёсс φ"}


@pytest.fixture(scope="module")
def blank(browser):
    html = '<div id="figure" style="width: 900px; height: 600px; color: white">'
    with closing(drawing_page(browser, html)) as page:
        yield page


@pytest.fixture
def drawn(blank, result):
    def draw(view="end_members", title=None, result=result):
        chart = views(result.rename(NAMES))[view]()
        chart["layout"]["title"]["text"] = title or view
        call = "json => (Plotly.purge(figure), drawFigure(Plotly, figure, JSON.parse(json)))"
        blank.evaluate(f"json => ({call})(json).then(() => null)", to_json(chart))
        return blank

    return draw


def choose_by_keyboard(page, choice):
    page.get_by_label("Save figure").first.press("Enter")
    page.get_by_role("button", name=choice).press("Enter")


def saved(page, choice):
    with page.expect_download() as waiting:
        choose_by_keyboard(page, choice)
    return waiting.value.path().read_bytes()


def check_for_a_journal(pdf, mm):
    """One page of that width, whose fonts are all embedded. Returns its text."""
    (page,) = pdfium.PdfDocument(pdf)
    assert page.get_width() / 72 * 25.4 == pytest.approx(mm, abs=0.3)  # a browser rounds to a pixel
    fonts = [text.get_font() for text in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT])]
    assert fonts
    assert all(pdfium.raw.FPDFFont_GetIsEmbedded(font) == 1 for font in fonts)
    return page.get_textpage().get_text_bounded()


@pytest.mark.parametrize(("columns", "choice", "mm"), [(1, "one column", 90), (2, "two", 190)])
def test_an_svg_has_a_columns_width_and_legible_type(drawn, result, columns, choice, mm):
    svg = saved(drawn(), f"SVG, {choice}").decode()
    assert f'width="{mm}mm"' in svg
    assert "Łódź &lt;2 µm" in svg.replace("&#60;", "&lt;").replace("&#181;", "µ")
    assert "rgb(255, 255, 255)" not in "".join(re.findall("<text.*?>", svg))
    width, height = map(int, re.search(r'viewBox="0 0 (\d+) (\d+)"', svg).groups())
    sizes = [float(size) * mm / width * 72 / 25.4 for size in re.findall(r"size: ([\d.]+)px", svg)]
    assert 7 <= min(sizes) <= max(sizes) <= 9
    layout = plot(result, columns=columns).layout
    assert (layout.width, layout.height) == (width, height)


def shades(image, size):
    """Blurred a little, since no two programs smooth an edge alike."""
    even = image.convert("RGB").resize(size, Image.Resampling.BOX)
    return np.asarray(even.filter(ImageFilter.GaussianBlur(2)), dtype=float)


@pytest.mark.parametrize("view", ["end_members", "summary", "ternary", "heat_map"])
def test_a_pdf_looks_like_the_svg(browser, drawn, view):
    svg = saved(drawn(view), "SVG, two columns")
    pdf = pdf_of(svg)
    text = check_for_a_journal(pdf, 190)
    assert view == "heat_map" or all(name in text for name in NAMES.values())
    pictures = list(pdfium.PdfDocument(pdf)[0].get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))
    assert bool(pictures) == (view == "heat_map")
    assert all(picture.get_px_size()[0] > 300 * 150 / 25.4 for picture in pictures)  # 300 dpi

    def differing(svg):
        """The share of the page on which PDFium's picture is far from the browser's."""
        with closing(browser.new_page(device_scale_factor=2)) as viewer:
            viewer.set_content(svg.decode())
            expected = Image.open(io.BytesIO(viewer.locator("svg").first.screenshot()))
        size = (expected.width // 2, expected.height // 2)
        rendered = pdfium.PdfDocument(pdf)[0].render(scale=3).to_pil()
        return (abs(shades(rendered, size) - shades(expected, size)).max(axis=2) > 30).mean()

    # Letters may differ, where the browser lacks Arial and its twins. Black gridlines would show.
    assert differing(svg) < 0.02
    if view == "end_members":
        black = b"<style>path { stroke: black !important; stroke-opacity: 1 !important }</style>"
        assert differing(black + svg) > 0.04


def test_the_dashboard_saves_a_pdf_or_says_why_not(app):
    assert "Grain size (µm)" in check_for_a_journal(saved(app.page, "PDF, one column"), 90)
    # No font has a letter from this end of Unicode.
    rename = (
        "plot => { plot.data.findLast(trace => trace.showlegend !== false).name = '\U0003fffd' }"
    )
    app.page.locator(".js-plotly-plot").first.evaluate(rename)
    choose_by_keyboard(app.page, "PDF, one column")
    expect(app.page.locator(".mad-unsaved:visible")).to_contain_text("has no font with")


def test_with_no_kernel_the_browser_prints_the_pdf(browser, drawn):
    page = drawn()
    page.add_init_script("window.print = () => { parent.printed = document.documentElement }")
    choose_by_keyboard(page, "PDF, one column")
    printed = page.wait_for_function("window.printed?.outerHTML").json_value()
    with closing(browser.new_page()) as printer:
        printer.set_content(printed)
        assert NAMES["EM1"] in check_for_a_journal(printer.pdf(prefer_css_page_size=True), 90)


def test_the_caption_can_be_left_out(drawn):
    page = drawn("abundances")
    page.get_by_label("Save figure").click()
    page.get_by_label("Draw the caption in").uncheck()
    assert page.locator(".mad-caption").inner_text() == "Ticks: sampled levels."
    with page.expect_download() as waiting:
        page.get_by_role("button", name="SVG, one column").click()
    assert "Ticks" not in waiting.value.path().read_text(encoding="utf-8")


def test_a_long_title_is_cut_to_fit(drawn):
    cut = drawn(title="Specimen " + "long… " * 60).locator(".gtitle").text_content()
    assert cut.startswith("Specimen long")
    assert len(cut) < 180


@pytest.mark.parametrize("oldest", [20_000, 2_600_000])
def test_an_axis_of_ages_leaves_room_for_its_title(drawn, core, oldest):
    ages = pd.DataFrame({"age": np.linspace(0, oldest, len(core.data))})
    data = Dataset(core.data.values, edges=core.data.edges, metadata=ages, depth="age")
    page = drawn("summary", result=unmix(data, 3, method="mad", max_iter=5))
    title, label = (page.locator(part).last.bounding_box() for part in (".y2title", ".y2tick text"))
    assert page.locator("#figure").bounding_box()["x"] <= title["x"] < label["x"] - title["width"]


def test_a_png_states_its_resolution(drawn):
    png = saved(drawn(), "PNG, one column")
    (width,) = struct.unpack(">I", png[16:20])
    name, per_metre, _, _, crc = struct.unpack(">4sIIBI", png[37:54])
    assert (name, crc) == (b"pHYs", zlib.crc32(png[37:50]))
    assert 1000 * width / per_metre == pytest.approx(90, abs=0.1)
