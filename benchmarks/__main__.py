"""Print the benchmarks as Markdown tables."""

import argparse
import os

# As under `madnmf`. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from . import (
    accuracy,
    browser,
    calibration,
    crowd,
    hard_cases,
    mixtures,
    page,
    rough_cases,
    speed,
    views,
)

TIMED = {"library": speed, "page": page, "crowd": crowd, "views": views}
SCORED = ("accuracy", "calibrate", "calibrate-k", "sensitivity")


def show(headings, *sources):
    print("| " + " | ".join(headings) + " |", "|---" * len(headings) + "|", sep="\n")
    for rows in sources:
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


def cases(seed):
    for path in options.cases:
        yield from mixtures.drawn(path, [seed])


parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("part", nargs="?", choices=("speed", *TIMED, *SCORED), default="speed")
parser.add_argument("--seeds", nargs="+", type=int, help="30 and 31, or 0 and 1 for sensitivity")
parser.add_argument(
    "--cases",
    nargs="+",
    default=[rough_cases.__file__, hard_cases.__file__],
    help="Python files with cases(seed), for accuracy and sensitivity",
)
options = parser.parse_args()
if options.part == "accuracy":
    show(accuracy.HEADINGS, accuracy.rows(options.seeds or (30, 31), cases))
elif options.part == "sensitivity":
    drawn = [case for seed in options.seeds or (0, 1) for case in cases(seed)]
    show(("model", "prior", "halved", "doubled"), calibration.sensitivity(drawn))
elif options.part == "calibrate":
    calibration.calibrate(mixtures.for_bounds())
elif options.part == "calibrate-k":
    calibration.calibrate_k(mixtures.for_k())
else:
    parts = list(TIMED.values()) if options.part == "speed" else [TIMED[options.part]]
    if not browser.chromium_path():
        print("There is no Chromium on PATH, so only the library can be timed.")
        parts = [speed]
    show(("work", "measured", "target"), *(part.rows() for part in parts))
