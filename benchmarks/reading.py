"""How long the reader takes over large files, and to refuse those that hold no table.

Run it as `python -m benchmarks.reading`.
"""

import io
import time
import warnings

import numpy as np
import pandas as pd

from madnmf_widgets import InputError, read, simulate

SECONDS_TO_READ = 2  # an ordinary table of 10,000 specimens in 100 classes
SECONDS_TO_REFUSE = 5  # for each 10 MB


def tables():
    data = simulate("core", specimens=10_000).data.rebin(np.geomspace(0.2, 2000, 101))
    percent = (100 * data.to_frame()).round(4)
    return {"specimens in rows": percent.to_csv(), "specimens in columns": percent.T.to_csv()}


def no_tables():
    numbers = np.random.default_rng(0).random(1_200_000).round(6)
    return {
        "one line": "1.5," * 10_000_000,
        "one column": "\n".join(map(str, numbers)),
        "random numbers": pd.DataFrame(50 * numbers.reshape(-1, 40)).round(4).to_csv(),
    }


def main():
    warnings.simplefilter("ignore")
    for name, text in (tables() | no_tables()).items():
        start, megabytes = time.perf_counter(), len(text) / 1e6
        try:
            read(io.StringIO(text))
            outcome, target = "read", SECONDS_TO_READ
        except InputError:
            outcome, target = "refused", SECONDS_TO_REFUSE * megabytes / 10
        seconds = time.perf_counter() - start
        print(f"{name}, {megabytes:.0f} MB: {outcome} in {seconds:.1f} s (target {target:.1f} s)")


if __name__ == "__main__":
    main()
