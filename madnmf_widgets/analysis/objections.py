"""When the data cannot bear any claim. Warnings, verdicts and the choice of K all ask here."""

from ..model.errors import counted
from ..model.result import Result
from ..solver.parametric import FAMILIES
from ..solver.plane import stands_out
from .problem import Problem, problem, too_few_specimens
from .warnings import shares_peaks, twins

SHIFTING = (
    "The specimens look like a gradual shift of one population, as sorting in transport makes, and "
    "not a mixture. These end members summarise them, but are not sources."
)
NO_MIXTURE = (
    "The specimens show no mixture: they differ no more than samples of one sediment do. Describe "
    "them by their statistics, or add specimens that differ more."
)
_SHARED_PEAKS = (
    "The end members share several peaks, which nearly every specimen has too. If each peak is a "
    "source, these end members are not the sources, and their modes are not the sources' modes. A "
    'parametric family such as method="lognormal" may separate them.'
)
_SPECIMENS_EACH = 3  # choice: the fewest for each end member
_ONE_SEDIMENT = 12.0  # choice: degrees from end to end; the test mixtures all span 20 or more


def objection(result: Result) -> str:
    """Why nothing can be claimed of a result's end members, or "" if something can."""
    data, S = result.data, result.end_members.to_numpy()
    if result.settings["method"] == "known":
        return ""
    if result.settings["method"] in FAMILIES and too_few_specimens(data, len(S)):
        return (
            "So few specimens show no mixing, so these end members rest on the formula alone. "
            "More specimens from the site would help most."
        )
    task = problem(data, len(S))
    free = result.settings["method"] == "auto" and "fixed" not in result.settings
    objected = objection_to(task)
    if free and objected not in (SHIFTING, NO_MIXTURE):
        if len(S) == 2 and twins(S, task.log_edges) and not task.plane.only_noise:
            return NO_MIXTURE
        if len(task.P) >= _SPECIMENS_EACH * len(S) and shares_peaks(task.P, S, task.log_edges):
            return _SHARED_PEAKS
    return objected


def objection_to(task: Problem) -> str:
    """Why no answer with this K could be trusted, or ""."""
    (m, _), n, k = task.P.shape, int(task.P.any(axis=0).sum()), task.k
    if task.shifting:
        return SHIFTING
    if m < _SPECIMENS_EACH * k:
        fewer = f", or lower K to {m // _SPECIMENS_EACH}" * (m >= 2 * _SPECIMENS_EACH)
        return (
            f"So few specimens cannot tell end members from noise: K = {k} needs "
            f"{_SPECIMENS_EACH * k}, and there are {m}. Add specimens{fewer}."
        )
    if shows_no_mixture(task):
        return NO_MIXTURE
    if k > most_end_members(n):
        fewer = f", or lower K to {most_end_members(n)}" * (most_end_members(n) >= 2)
        return (
            f"With only {counted(n, 'size class')}, {k} end members fit almost anything, noise "
            f"included. Measure more classes{fewer}."
        )
    if not task.resolved:
        return f"The data do not resolve {k} end members: at least one is fitted to noise. Lower K."
    return ""


def most_end_members(classes: int) -> int:
    """Noise is judged from the classes that the end members leave free: a third, and two."""
    return min(2 * classes // 3, classes - 2)


def shows_no_mixture(task: Problem) -> bool:
    """Whether the specimens differ by noise alone, or only as one sediment varies."""
    if not task.resolved and not stands_out(task.P, 2):
        return True
    return bool(task.span < _ONE_SEDIMENT and not task.plane.only_noise)
