"""The methods paragraph."""

import io
import re

import pytest

from madnmf_widgets import __version__, load, read, suggest_k, unmix
from madnmf_widgets.export.archive import archive_bytes
from madnmf_widgets.export.methods import methods_paragraph, references


def test_it_says_how_the_file_was_read_and_what_was_left_out(root):
    data = read(root / "notebooks" / "example_core.csv", edges="upper")
    edited = data.drop(data.names[:2]).trim(largest=900)
    paragraph = methods_paragraph(unmix(edited, 3, method="mad"), None)
    for words in (
        "read from example_core.csv",
        "the upper edge of its class",
        f"left out 2 specimens ({data.names[0]}, {data.names[1]}).",
        "Classes coarser than 900 µm were left out",
        f"That left {len(edited)} specimens",
        f"madnmf-widgets {__version__}",
    ):
        assert words in paragraph
    cited = re.findall(r"([\w-]+)(?: and \w+)?, (\d{4})\)", paragraph)
    listed = references(paragraph)
    assert len(cited) == 4
    assert all(
        any(re.match(rf"{who}.* \({year}\).*doi:", work) for work in listed) for who, year in cited
    )


@pytest.mark.parametrize(("k", "why"), [(3, "the only plausible"), (2, "2 was chosen on other")])
def test_it_says_why_this_k(core, k, why):
    assert why in methods_paragraph(unmix(core.data, k), suggest_k(core.data))


def test_it_says_what_a_sampled_source_is(core):
    sampled = {"Mud": ["1", "2"], "Sand": ["20"]}
    result = load(
        io.BytesIO(archive_bytes(unmix(core.data, end_members=sampled).rename({"Mud": "Clay"})))
    )
    assert "Clay is the mean of 2 specimens (1, 2)." in methods_paragraph(result, None)


def test_it_tells_how_the_answer_was_reached(result, rivalled):
    steady, varying = (methods_paragraph(fit, None) for fit in (result, rivalled))
    assert "most plausible simplex" in steady
    assert "taken as steady" in steady
    assert "consensus of 7 fits of smooth, varying curves" in varying
    assert "A second answer" in varying
    assert any("method_note.md" in work for work in references(varying))
    fixed = methods_paragraph(unmix(rivalled.data, 3, vary=False), None)
    assert ("smooth, fixed curves" in fixed, "simplex" in fixed) == (True, False)
