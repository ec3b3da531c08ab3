"""How many mystery cores can be solved with only what their panel shows.

    python -m benchmarks.mystery [FIRST LAST]

A scripted student follows the lesson's own advice, and never sees the truth before the score.
"""

import argparse
from collections import Counter

import numpy as np

from madnmf_widgets.analysis.warnings import split_sources
from madnmf_widgets.app.lessons.mystery.cores import DEPTHS, PROCESSES, mystery_core
from madnmf_widgets.app.lessons.mystery.marking import Mark, modes, score
from madnmf_widgets.app.lessons.panel import quickly

# Over a source's usual share. In 300 cores every event added over 0.34, and no drift over 0.24.
RISE = 0.3


def process_at(mode):
    """The row of the lesson's field guide that is nearest in size."""
    return min(PROCESSES, key=lambda process: abs(np.log(mode / np.sqrt(np.prod(process.modes)))))


def unmixed(data):
    """Raise K until two end members are the same process, and go back one."""
    best = quickly(data, 2)
    for k in range(3, len(PROCESSES) + 1):
        result = quickly(data, k)
        if len({process_at(mode) for mode in modes(result)}) < k:
            break
        best = result
    return best


def marks(result, processes):
    """Mark the height of each rise of one source at which all the others fall."""
    excess = (result.abundances - result.abundances.median()).to_numpy()
    found = []
    for k, process in enumerate(processes):
        alone = (excess[:, k] > RISE) & (np.delete(excess, k, axis=1).max(axis=1) < 0)
        for run in np.ma.clump_masked(np.ma.masked_array(DEPTHS, alone)) if process.event else ():
            found.append(Mark(int(DEPTHS[run][excess[run, k].argmax()]), process.event))
    return found


def attempt(number):
    """The score. Its mistakes include all that the panel said to mislead."""
    core = mystery_core(number)
    result = unmixed(core.truth.data)
    processes = [process_at(mode) for mode in modes(result)]
    outcome = score(core, result, [process.name for process in processes], marks(result, processes))
    stray = [
        f"{process.name} peaks at {mode:.2g} µm, outside the lesson's table."
        for process, mode in zip(processes, modes(result), strict=True)
        if not process.guide[0] <= mode <= process.guide[1]
    ]
    splits = split_sources(result.end_members.to_numpy(), np.log(result.data.edges))
    return outcome._replace(mistakes=[*outcome.mistakes, *stray, *splits])


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.mystery", description=__doc__)
    parser.add_argument("first", nargs="?", type=int, default=1)
    parser.add_argument("last", nargs="?", type=int, default=100)
    options = parser.parse_args()
    totals = Counter()
    for number in range(options.first, options.last + 1):
        outcome = attempt(number)
        totals[outcome.total] += 1
        if outcome.mistakes:
            print(f"Core {number}: {outcome.total}.", *outcome.mistakes, flush=True)
    print(f"Full marks on {totals[100]} of {totals.total()} cores.")
