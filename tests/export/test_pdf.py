"""What the converter refuses. tests/browser/test_printing.py looks at real figures."""

import pytest

from madnmf_widgets import InputError
from madnmf_widgets.export.pdf import pdf_of

SVG = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
    width="90mm" height="30mm">{}</svg>"""


@pytest.mark.parametrize("attribute", ["href", "xlink:href"])
def test_it_fetches_no_file_for_a_visitor(tmp_path, attribute):
    private = tmp_path / "private.svg"
    private.write_text(SVG.format('<text y="20">private</text>'))
    with pytest.raises(InputError, match="outside itself"):
        pdf_of(SVG.format(f'<g><image {attribute}="{private}"/></g>').encode())


@pytest.mark.parametrize("svg", ["", SVG[:-3], "<svg/>", SVG.replace("90mm", "100%")])
def test_a_broken_svg_is_named(svg):
    with pytest.raises(InputError, match="SVG with its size in mm"):
        pdf_of(svg.encode())


def test_a_letter_that_no_font_has_is_named():
    unassigned = "\U0003fffd"
    with pytest.raises(InputError, match=f"no font with “{unassigned}”"):
        pdf_of(SVG.format(f'<text y="20" font-family="sans-serif">a{unassigned}</text>').encode())
