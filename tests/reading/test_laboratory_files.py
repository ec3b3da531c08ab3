"""Other people's files read right, few are doubted, and each doubt's advice leads somewhere."""

import json
import runpy
import subprocess
import sys

import pytest

from madnmf_widgets import read
from madnmf_widgets.reading.decode import open_book
from madnmf_widgets.reading.options import Options
from madnmf_widgets.reading.sheets import read_sheets


@pytest.fixture(scope="module")
def verdicts(outside):
    """What the outside check says of each file."""
    command = [sys.executable, "-B", outside.parent / "lab_files.py", "--all"]
    lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert len(lines) > 60
    return dict(line.split(maxsplit=1) for line in lines[:-1])


def test_all_are_right_and_at_most_a_third_doubted(verdicts):
    assert {name: said for name, said in verdicts.items() if not said.startswith("right")} == {}
    assert sum("doubted" in said for said in verdicts.values()) <= len(verdicts) / 3


def endings(path, options, steps=3):
    """The options that a user ends with, by each way of answering the doubts in turn."""
    readings = read_sheets(open_book(path.read_bytes(), None), Options(**options), path.stem)
    doubts = [doubt for reading in readings for doubt in reading.doubts]
    if readings[0].error or (doubts and not steps):
        return
    if not doubts:
        yield options
    elif not (answers := [answer for doubt in doubts for answer in doubt.answers]):
        assert all("confirmed" in doubt.text or "marks" in doubt.text for doubt in doubts)
        yield options | {"confirmed": True}
    else:
        for answer in answers:
            yield from endings(path, answer.added_to(options), steps - 1)


def test_the_advice_of_each_doubt_ends_in_the_right_reading(outside, verdicts):
    fault = runpy.run_path(str(outside.parent / "lab_files.py"))["fault"]
    for folder in (outside / name for name in ("lab", "awkward", "blemished")):
        for answer in json.loads((folder / "answers.json").read_text(encoding="utf-8")):
            path = folder / answer["files"][0]
            if "doubted" in verdicts[path.name]:
                ends = list(endings(path, answer["options"]))
                if ends and "keep" in ends[0]:  # the answer counts both runs and averages
                    assert sum(len(read(path, **end)) for end in ends) == answer["specimens"]
                else:
                    faults = (fault([path], answer | {"options": end, "doubt": ""}) for end in ends)
                    assert None in faults, path.name
