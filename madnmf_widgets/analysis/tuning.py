"""MAD-NMF's λ without a truth: the one that brings it nearest to the automatic answer.

docs/method.md has the evidence, and the rules that did worse.
"""

from math import inf

from ..model.metrics import maem
from ..solver.hals import Sweeper, hals, mad_lambda
from ..solver.progress import progress_between, report
from .problem import Problem

_MULTIPLES = (0, 0.05, 0.2, 0.5, 1, 2, 4, 8)  # of the default λ
_HALVINGS = 3
# In degrees:
_OVERSHOT = 3.0  # once λ takes the end members this far past their nearest, more cannot help
_LEVEL = 0.02  # neighbours this alike leave nothing to refine
_WORTHWHILE = 0.1  # a smaller gain does not earn a push

NO_PUSH = (
    "The suggested λ is 0: pushing the end members outward does not help these data. Every λ that "
    "was tried left them as far from the automatic answer, or further."
)


def suggested_lambda(task: Problem, alpha: float, stop: str, limit: int) -> float:
    """To two figures, so that the number which is printed repeats the run."""
    with progress_between(0.0, 0.6):
        reference = task.automatic().end_members
    A, S = task.start
    apart: dict[float, float] = {}

    def attempt(lam: float) -> float:
        if (lam := float(f"{lam:.2g}")) not in apart:
            done = 0.6 + 0.4 * len(apart) / (len(_MULTIPLES) + 2 * _HALVINGS)
            with progress_between(done, done):
                run = hals(Sweeper(task.P, A, S, lam, alpha), stop, limit)
            apart[lam] = inf if run.stop_reason == "convexity" else maem(reference, run.end_members)
        return apart[lam]

    def best() -> float:
        return min(sorted(apart), key=apart.__getitem__)

    for multiple in _MULTIPLES:
        if attempt(multiple * mad_lambda(A)) > apart[best()] + _OVERSHOT:
            break
    for _ in range(_HALVINGS):
        tried, lam = sorted(apart), best()
        at = tried.index(lam)
        for neighbour in tried[max(at - 1, 0) : at + 2]:
            if apart[neighbour] - apart[lam] > _LEVEL:
                attempt((lam + neighbour) / 2)
    report(1.0)
    return best() if apart[best()] < apart[0.0] - _WORTHWHILE else 0.0
