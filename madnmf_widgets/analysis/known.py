"""Abundances for end members that are already known."""

import numpy as np

from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset
from ..model.errors import InputError, check_count
from ..model.grain_statistics import end_member_data
from ..model.result import Result, fine_to_coarse, labelled
from ..model.sizes import rebin
from ..solver.plane import rank
from ..solver.rows import sum_to_one
from ..solver.simplex import fcls
from .problem import MOST_END_MEMBERS


def with_known(data: Dataset, given: Table | Result, k: int | None) -> Result:
    known = end_member_data(given) if isinstance(given, Result) else as_dataset(given)
    S, warnings = known.values, []
    check_count("The number of end members, one to a row,", len(S), 2, MOST_END_MEMBERS)
    if k not in (None, len(S)):
        raise InputError(f"k is {k}, but {len(S)} end members were given. Leave k out.")
    same_count = len(known.sizes) == len(data.sizes)
    if not (known.has_sizes and data.has_sizes):
        if not same_count:
            raise InputError(
                f"The end members have {len(known.sizes)} classes and the data {len(data.sizes)}. "
                "Give both their sizes, so that one can be rebinned."
            )
    elif not (same_count and np.allclose(known.sizes, data.sizes, rtol=1e-3)):
        S = rebin(S, known.edges, data.edges)
        lost = max(1 - S.sum(axis=1).min(), 0)
        if lost > 0.5:
            raise InputError(
                f"{lost:.0%} of an end member is outside the data's sizes. Check units."
            )
        S = sum_to_one(S)
        loss = f", losing up to {lost:.1%}" if lost >= 0.001 else ""
        warnings.append(f"The end members were rebinned to the data's classes{loss}.")
    if rank(S @ S.T) < len(S):
        warnings.append("One end member is a mixture of the others, so abundances are not unique.")
    order = fine_to_coarse(data, S)
    numbered = all(name.isdigit() for name in known.names)
    names = None if numbered else [known.names[i] for i in order]
    tables = labelled(data, S[order], fcls(data.values, S[order]), names)
    return Result(data, {"k": len(S), "method": "known"}, *tables, warnings=warnings)
