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
_FAR = 3.0  # once λ takes the end members this far past their nearest, more cannot help
_LEVEL = 0.03  # answers this alike are the same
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

    def has_levelled() -> bool:
        """Where the end members have come up against zero, all greater λ give the same."""
        last = list(apart.values())[-2:]
        return max(last) - apart[best()] < _LEVEL and apart[0.0] - max(last) > _FAR

    for multiple in _MULTIPLES:
        if attempt(multiple * mad_lambda(A)) > apart[best()] + _FAR or has_levelled():
            break
    for _ in range(0 if has_levelled() else _HALVINGS):
        tried, lam = sorted(apart), best()
        at = tried.index(lam)
        for neighbour in tried[max(at - 1, 0) : at + 2]:
            attempt((lam + neighbour) / 2)
    report(1.0)
    return best() if apart[best()] < apart[0.0] - _WORTHWHILE else 0.0
