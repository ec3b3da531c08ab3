"""Other answers that the data support, and how they differ from a result, in words."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..model.classification import SCALES
from ..model.dataset import Dataset, classes_of
from ..model.errors import counted, joined
from ..model.methods import METHOD_NAMES
from ..model.metrics import maem
from ..model.result import Result
from ..model.sizes import to_phi
from ..solver.consensus import DISTINCT
from ..solver.ensemble import Ensemble
from ..solver.parametric import FAMILIES, as_good_as_free
from ..solver.progress import progress_between
from ..solver.rows import angles, match, peak_positions
from ..solver.verdicts import correlations
from .known import held_in
from .problem import problem
from .untuned import checked, from_answer, from_family
from .warnings import SAME_MODE

_ALIKE = 10.0  # choice: degrees within which two end members are the same sediment
_IN_STEP = 0.9  # choice: the correlation from which two answers' abundances agree


def ensemble_of(result: Result) -> Ensemble:
    known = held_in(result)
    task = problem(result.data, len(result.end_members))
    return task.ensemble(result.settings.get("vary"), known and known.curves)


def rivals_of(result: Result) -> list[Result]:
    """The automatic method's answers other than this one, the best supported first."""
    data, S = result.data, result.end_members.to_numpy()
    if result.settings["method"] != "auto" and result.provenance.rank == 1:
        return []
    ensemble, known, vary = ensemble_of(result), held_in(result), result.settings.get("vary")
    with progress_between(0.0, 0.4):
        answers = [ensemble.answer(), *ensemble.rivals()]
    with progress_between(0.4, 0.4):
        found = [
            from_answer(data, ensemble, answer, vary, known, rank=rank)
            for rank, answer in enumerate(answers, 1)
            if maem(S, answer.end_members) > DISTINCT / 2
        ]
    if data.has_sizes and not known and result.settings["method"] == "auto":
        with progress_between(0.4, 1.0):
            family = as_good_as_free(ensemble.P, answers[0].end_members, ensemble.log_edges)
        if family and all(maem(a.end_members, family[1].end_members) > _ALIKE for a in answers):
            found.append(checked(from_family(data, *family, len(answers) + 1)))
    return [replace(rival, view=result.view) for rival in found]


def paired(result: Result, rival: Result) -> tuple[Array, Array]:
    """A rival's end members and abundances, in the order of their partners in the result."""
    S = rival.end_members.to_numpy()
    order = match(result.end_members.to_numpy(), S)[1]
    return S[order], rival.abundances.to_numpy()[:, order]


def difference(result: Result, rival: Result) -> str:
    """One sentence on how well a rival is supported, and what it does otherwise."""
    record, method = rival.provenance, rival.settings["method"]
    if method in FAMILIES:
        subject = f"A {METHOD_NAMES[method].replace('Logn', 'logn')} fit, as close as any curves,"
    else:
        subject = "The first answer" if record.rank == 1 else f"A {record.place} answer"
        subject += "" if record.support is None else f", from {record.support:.0%} of the fits,"
    contrast = _contrast(result.data, result.end_members.to_numpy(), paired(result, rival)[0])
    return f"{subject} {contrast}."


def _contrast(data: Dataset, ours: Array, theirs: Array) -> str:
    apart = angles(ours, theirs)
    k = int(apart.argmax())
    if not data.has_sizes:
        return f"differs most in end member {k + 1}, counting from the finest ({apart[k]:.0f}°)"
    log_edges, labels = np.log(data.edges), [classes_of(data).modes(S) for S in (ours, theirs)]
    modes = peak_positions(np.array([ours, theirs]), log_edges)
    grades = SCALES["wentworth"].grades.of(to_phi(np.exp(modes)))
    here, there = (Counter(grade.split()[-1] for grade in row) for row in grades)
    if np.abs(modes[0] - modes[1]).max() > 2 * SAME_MODE and (here - there).total() == 1:
        (whole,), (split,) = here - there, there - here
        if here[whole] > 1 and there[split] > 1:
            return f"splits the {split} instead of the {whole}; K = {len(ours) + 1} may show both"
    changed = [j for j in np.argsort(-apart)[:2] if j == k or apart[j] > _ALIKE]
    clauses = []
    for j in sorted(changed):
        own, other = (f"{grades[side, j]} (mode {labels[side][j]})" for side in (0, 1))
        if abs(modes[0, j] - modes[1, j]) > SAME_MODE and own != other:
            clauses.append(f"has a {other} in place of the {own}")
        else:
            before, after = (_sorting(S[j], log_edges) for S in (ours, theirs))
            clauses.append(
                f"makes the {own} {'better' if after < before else 'more poorly'} sorted"
            )
    more = int((apart > _ALIKE).sum()) - len(changed)
    return joined(clauses + [f"changes {counted(more, 'other end member')}"] * (more > 0))


def _sorting(curve: Array, log_edges: Array) -> float:
    x = (log_edges[1:] + log_edges[:-1]) / 2
    return float(curve @ (x - curve @ x) ** 2)


def agreement(result: Result, rivals: list[Result]) -> str:
    """What a result and all its rivals say alike, with {0}, {1}, ... for its end members."""
    if not rivals:
        return ""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    curves, shares = map(np.array, zip(*(paired(result, rival) for rival in rivals), strict=True))
    agreed = {
        "the shape of": angles(S, curves).max(axis=0) < _ALIKE,
        "the ups and downs of": correlations(A, shares).min(axis=0) >= _IN_STEP,
    }
    said = [
        f"on {what} {joined([f'{{{k}}}' for k in np.flatnonzero(alike)])}"
        for what, alike in agreed.items()
        if alike.any()
    ]
    # Answers that part the sizes differently may still agree on the fine against the coarse.
    unsure = ~agreed["the ups and downs of"]
    finer = [table.abundances.to_numpy().cumsum(axis=1)[:, :-1] for table in (result, *rivals)]
    sums = {
        j: min(correlations(finer[0][:, [j]], other).max() for other in finer[1:])
        for j in range(1, len(S) - 2)
        if unsure[: j + 1].any() and unsure[j + 1 :].any()
    }
    if sums and sums[best := max(sums, key=sums.__getitem__)] >= _IN_STEP:
        said.append(f"on the ups and downs of {' + '.join(f'{{{k}}}' for k in range(best + 1))}")
    if not said:
        return "The answers agree on no end member, so publish none as the only reading."
    return f"All the answers agree {', and '.join(said)}: that is what can be published."
