"""Set the solver's tuned constants again, from cases whose truth is known.

Each function prints what it finds beside what the package holds, and changes no file. Tune on some
seeds, and report on others.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from madnmf_widgets import Dataset, bounds, unmix
from madnmf_widgets.analysis.problem import problem
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.solver import bounds as limits
from madnmf_widgets.solver import patterns, steady, varying, verdicts
from madnmf_widgets.solver.rows import match, peak_positions
from madnmf_widgets.solver.simplex import fcls

HELD = 0.93  # aimed at here, so that nine in ten hold on other cases


def tune(cases):
    """Halve and double each assumption in turn, and keep what lowers the mean error by 1%."""

    def error():
        fits = (unmix(Dataset(case.values, case.sizes), len(case.truth)) for case in cases)
        pairs = zip(cases, fits, strict=True)
        return np.mean([maem(case.truth, fit.end_members.to_numpy()) for case, fit in pairs])

    least = error()
    for module in (varying, steady):
        for name, usual in module.USUAL._asdict().items():
            best = module.USUAL
            for factor in (0.5, 2):
                module.USUAL = module.USUAL._replace(**{name: factor * usual})
                if (tried := error()) < 0.99 * least:
                    least, best = tried, module.USUAL
            module.USUAL = best
            print(f"{module.__name__}: {name} {usual:g} -> {getattr(best, name):g}, {least:.2f}°")


def least_quantile_loss(spare, start):
    """The weights with which `HELD` of the errors are held, with the least to `spare`."""

    def loss(weights):
        return np.maximum((1 - HELD) * spare(weights), -HELD * spare(weights)).mean()

    return minimize(loss, start, method="Nelder-Mead").x


def shortfalls(case):
    """For each set of constants: its terms, and the errors that they have to hold."""
    result = unmix(Dataset(case.values, case.sizes), len(case.truth))
    found, task = bounds(result), problem(result.data, len(case.truth))
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    order, refits = match(S, case.truth)[1], found.alternatives[1:]
    truth, shares, K = case.truth[order], case.abundances[:, order], len(S)
    evidence = verdicts.evidence(task.P, S, refits, found.scatter, task.log_edges)
    modes = peak_positions(S, task.log_edges) - peak_positions(truth, task.log_edges)
    r = np.corrcoef(A.T, shares.T).diagonal(K).clip(0.2)
    rows = {
        "MODE_LAW": (evidence.mode_terms(), np.abs(modes)),
        "TREND_LAW": (evidence.trend_terms(np.eye(K)), np.sqrt(1 / r**2 - 1)),
        "LEVEL_LAW": (evidence.level_terms(), np.abs((A - shares).mean(axis=0))),
    }
    if task.automatic().fit is not None and result.varying is not None:
        body = truth > 0.05 * truth.max(axis=1, keepdims=True)
        rows["ROUGH_WEIGHTS"] = limits.rough_terms(S, refits)[:, body], np.abs(S - truth)[body]
        moves = np.mean([(fcls(task.P, other) - fcls(task.P, S)) ** 2 for other in refits], axis=0)
        blur = A**2 @ np.einsum("kjj->kj", found.scatter[:-1]) / limits.ROUGH_BLUR**2
        heights = np.full(A.shape, result.varying.model.changing_heights)
        terms = np.array([moves, blur, np.full(A.shape, 1 - 1 / K), heights]).reshape(4, -1)
        rows["ROUGH_BLUR, ROUGH_DOUBT"] = terms, np.abs(A - shares).ravel()
    return rows


def abundance_width(weights, terms):
    """As `solver.bounds` works it out, with the two multipliers that the saved format fixes."""
    (blur, doubt, more), (moves, own, share, heights) = weights, terms
    return np.sqrt(2.6**2 * moves + 2**2 * (blur**2 * own + (doubt + more * heights) ** 2 * share))


# For each set of constants: its present values, and how they make a width from the terms.
WIDTHS = {
    "MODE_LAW": (verdicts.MODE_LAW, verdicts.power_law),
    "TREND_LAW": (verdicts.TREND_LAW, verdicts.power_law),
    "LEVEL_LAW": (verdicts.LEVEL_LAW, verdicts.power_law),
    "ROUGH_WEIGHTS": (limits.ROUGH_WEIGHTS, lambda weights, terms: np.sqrt(weights**2 @ terms**2)),
    "ROUGH_BLUR, ROUGH_DOUBT": (np.r_[limits.ROUGH_BLUR, limits.ROUGH_DOUBT], abundance_width),
}


def calibrate(cases):
    """The constants that make bounds and verdicts hold, and those that choose K."""
    rows = [shortfalls(case) for case in cases]
    for name, (present, width) in WIDTHS.items():
        if pairs := [row[name] for row in rows if name in row]:
            terms, errors = map(np.hstack, zip(*pairs, strict=True))
            found = least_quantile_loss(
                lambda w, f=width, t=terms, e=errors: np.log((f(w, t) + 1e-3) / (e + 1e-3)), present
            )
            print(f"{name}: {present} -> {found.round(3)}")
    for name, (present, found) in weights_of_k(cases).items():
        print(f"{name}: {present} -> {found.round(2)}")


def weights_of_k(cases):
    """Each of the two multinomial logits for K, fitted to the cases that it is used on."""
    examples = {"PATTERN_WEIGHTS": [], "ROUGH_WEIGHTS": []}
    for case in cases:
        data = Dataset(case.values, case.sizes)
        found = patterns.patterns(data.values, np.log(data.edges), 10)
        if found.terms is not None:
            name = "ROUGH_WEIGHTS" if found.rough else "PATTERN_WEIGHTS"
            examples[name].append((found.terms, len(case.truth) - 2))

    def fitted(present, seen):
        def loss(weights):
            return -np.mean([log_softmax(weights @ terms)[true] for terms, true in seen])

        return present, minimize(loss, present).x

    return {
        f"patterns.{name}": fitted(getattr(patterns, name), seen)
        for name, seen in examples.items()
        if seen
    }
