"""Print the benchmarks as Markdown tables."""

import argparse
import os
import runpy

# As under `madnmf`. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from . import accuracy, browser, crowd, hard_cases, page, speed, views

TIMED = {"library": speed, "page": page, "crowd": crowd, "views": views}


def show(headings, *sources):
    print("| " + " | ".join(headings) + " |", "|---" * len(headings) + "|", sep="\n")
    for rows in sources:
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("part", nargs="?", choices=("speed", *TIMED, "accuracy"), default="speed")
parser.add_argument("--seeds", nargs="+", type=int, default=[30, 31, 32], help="for accuracy")
parser.add_argument("--cases", default=hard_cases.__file__, help="a Python file with cases(seed)")
options = parser.parse_args()
if options.part == "accuracy":
    show(accuracy.HEADINGS, accuracy.rows(options.seeds, runpy.run_path(options.cases)["cases"]))
else:
    parts = list(TIMED.values()) if options.part == "speed" else [TIMED[options.part]]
    if not browser.chromium_path():
        print("There is no Chromium on PATH, so only the library can be timed.")
        parts = [speed]
    show(("work", "measured", "target"), *(part.rows() for part in parts))
