"""A figure as a PDF that a journal takes: lines as lines, and text as text in embedded fonts."""

import re
from xml.etree import ElementTree

from ..model.errors import InputError

_POINTS_PER_MM = 72 / 25.4
# In the PDF's table from glyphs to letters, glyph 0 is the empty box of a letter that no font has.
_LACKING = re.compile(rb"beginbfchar\s+<0000> <(\w+)>")


def pdf_of(svg: bytes) -> bytes:
    """`svg` is as a figure's Save menu writes it, with its width and height in mm."""
    import vl_convert  # large, and seldom needed

    try:
        root = ElementTree.fromstring(svg)
        # The converter counts a pixel as a point.
        for side in ("width", "height"):
            root.set(side, str(float(root.attrib[side].removesuffix("mm")) * _POINTS_PER_MM))
    except (ElementTree.ParseError, KeyError, ValueError):
        raise InputError("It did not arrive as an SVG with its size in mm.") from None
    # It comes from a visitor's page, and the converter would fetch whatever it links to.
    for element in root.iter():
        links = [link for name, link in element.items() if name.endswith("href")]
        if not all(link.startswith("data:image/png;") for link in links):
            raise InputError("It links to something outside itself.")
    pdf = vl_convert.svg_to_pdf(ElementTree.tostring(root, "unicode"))
    if lacking := _LACKING.search(pdf):
        letter = bytes.fromhex(lacking[1].decode()).decode("utf-16-be")
        raise InputError(
            f"The computer that runs the dashboard has no font with “{letter}”. "
            "Install one there, or save as SVG or PNG."
        )
    return pdf
