"""Fit the constants in `solver/laws.py` to cases whose truth is known, and test the chosen ones.

`calibrate` and `calibrate_k` write the terms of each law to a table in benchmarks/terms, and
`fitted` gives the law from its table alone. `mixtures` lists the cases: report on other seeds.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_softmax

from madnmf_widgets import Dataset, unmix
from madnmf_widgets.analysis.limits import spread_of
from madnmf_widgets.analysis.objections import objection
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.solver import laws, patterns, steady, varying
from madnmf_widgets.solver.ensemble import Ensemble
from madnmf_widgets.solver.rows import match, peak_positions, representative
from madnmf_widgets.solver.verdicts import Evidence, correlations, power_law

TERMS = Path(__file__).with_name("terms")
# The share of errors that each law holds here, so that nine in ten hold on other cases.
HELD = {"CURVES": 0.97, "ABUNDANCES": 0.93, "MODE": 0.95, "TREND": 0.93, "LEVEL": 0.95}
IN_QUADRATURE = ("CURVES", "ABUNDANCES")
OF_K = ("K_CALM", "K_FIELD")
# Few cases are clean, drifting cores, whose fits all agree and are all a little off. So the weight
# of a corner's move has a floor, without which their abundances were held a quarter of the time.
# The other floors keep the search from sticking at zero, where a square has no slope.
_FLOORS = {"ABUNDANCES": [0.01, 0.01, 0.01, 0.16, 0.01, 0.01, 0.01], "CURVES": [0.01] * 7}
_POINTS = 20  # from each case, for a law in quadrature
_SHRINKAGE = 0.004  # on the squared weights for K, which the cases alone leave ill fixed


def table(name):
    return pd.read_csv(TERMS / f"{name.lower()}.csv")


def fitted(name):
    """The law of that name, to two decimals, from its table."""
    rows = table(name)
    terms = rows.filter(like="term").to_numpy().T
    if name in OF_K:
        return _logit(terms, rows["case"].to_numpy(), rows["true"].to_numpy(bool)).round(2)
    return _quantile_law(name, terms, rows["error"].to_numpy()).round(2)


def _quantile_law(name, terms, errors):
    """Quantile regression in logarithms: `HELD` of the errors are held, with the least to spare."""
    quadrature = name in IN_QUADRATURE

    def loss(law):
        width = np.sqrt(law**2 @ terms**2) if quadrature else power_law(law, terms)
        spare = np.log((width + 1e-3) / (errors + 1e-3))
        return np.mean((1 - HELD[name]) * spare + np.logaddexp(0, -30 * spare) / 30)  # no corner

    start = np.ones(len(terms)) if quadrature else np.zeros(len(terms) + 1)
    # Each error may only widen a claim. The power laws' scale and last term are free.
    floors = _FLOORS[name] if quadrature else [None, *[0] * (len(terms) - 1), None]
    limits, options = [(floor, None) for floor in floors], {"ftol": 1e-14, "gtol": 1e-9}
    return minimize(loss, start, method="L-BFGS-B", bounds=limits, options=options).x


def _logit(terms, cases, true):
    firsts = np.flatnonzero(np.diff(cases)) + 1

    def loss(weights):
        logs = np.concatenate([log_softmax(part) for part in np.split(weights @ terms, firsts)])
        return _SHRINKAGE * weights @ weights - logs[true].mean()

    return minimize(loss, np.zeros(len(terms))).x


def _keep(name, pieces, first=("error",)):
    """Write a law's table, from arrays with its `first` columns and its terms as their rows."""
    rows = np.hstack(pieces).T
    columns = [*first, *(f"term{j + 1}" for j in range(rows.shape[1] - len(first)))]
    TERMS.mkdir(exist_ok=True)
    path = TERMS / f"{name.lower()}.csv"
    pd.DataFrame(rows, columns=columns).to_csv(path, index=False, float_format="%.3g")
    getattr(laws, name)[:] = fitted(name)
    print(f"{name} = np.array({getattr(laws, name).tolist()})", flush=True)


def calibrate(cases):
    """The laws of bounds, and then those of verdicts, whose terms depend on them."""
    rng, answers, found = np.random.default_rng(0), [], {name: [] for name in HELD}

    def sample(errors, squares):
        rows = np.vstack([np.abs(errors), np.sqrt(squares.clip(0))])
        return rows[:, rng.integers(len(errors), size=_POINTS)]

    for case in cases:
        result = unmix(Dataset(case.values, case.sizes), len(case.truth))
        if objection(result):
            continue
        spread, A = spread_of(result), result.abundances.to_numpy()
        order = match(spread.S, case.truth)[1]
        truth, shares = case.truth[order], getattr(case, "abundances", None)
        body = truth > 0.05 * truth.max(axis=1, keepdims=True)
        found["CURVES"].append(sample((spread.S - truth)[body], spread.curve_terms()[:, body]))
        if shares is not None:
            shares, terms = shares[:, order], spread.abundance_terms(result.data.values, A)
            found["ABUNDANCES"].append(sample((A - shares).ravel(), terms.reshape(len(terms), -1)))
        answers.append((spread, truth, A, shares))
    for name in IN_QUADRATURE:
        _keep(name, found.pop(name))

    for spread, truth, A, shares in answers:
        S, edges = spread.S, spread.log_edges
        evidence = Evidence(spread.P, S, spread.ellipses(), edges, spread.weights[1].sum())
        moved = np.abs(peak_positions(S, edges) - peak_positions(truth, edges))
        found["MODE"].append([moved, *evidence.mode_terms()])
        if shares is not None:
            error = np.sqrt(1 / correlations(A, shares).clip(0.2, 1) ** 2 - 1)
            found["TREND"].append([error, *evidence.trend_terms(np.eye(len(S)))])
            found["LEVEL"].append([np.abs((A - shares).mean(axis=0)), *evidence.level_terms()])
    for name, pieces in found.items():
        _keep(name, pieces)


def calibrate_k(cases):
    """Each of the two laws for K, from those of its cases that it would be used on."""
    for name in OF_K:
        pieces = []
        for case in cases[name]:
            data = Dataset(case.values, case.sizes)
            seen = patterns.patterns(data.values, np.log(data.edges), min(7, len(data) // 2))
            if seen.terms is not None and OF_K[seen.field_like] == name:
                ks = np.arange(seen.terms.shape[1]) + 2
                pieces.append([0 * ks + len(pieces), ks == len(case.truth), *seen.terms])
        _keep(name, pieces, ("case", "true"))


def sensitivity(cases):
    """Yield each prior, with the mean change in one fit's error when it is halved, and doubled."""
    errors = {}
    for case in cases:
        P, K = representative(case.values, 100), len(case.truth)
        edges = np.log(Dataset(case.values, case.sizes).edges)
        ensemble = Ensemble(P, K, edges, None, None)
        start = 0.85 * ensemble.in_plane + 0.15 * P.mean(axis=0)

        def error(priors, P=P, K=K, edges=edges, start=start, truth=case.truth):
            if isinstance(priors, steady.Priors):
                return maem(truth, steady.Search(P, K, edges, priors).run())
            fit = varying.Fit(varying.Space(P, edges), start, priors=priors)
            return maem(truth, fit.run(34).end_members())

        usual = varying.USUAL if ensemble.share > 0.5 else steady.USUAL
        changed = [
            [error(usual._replace(**{name: factor * value})) for factor in (0.5, 2)]
            for name, value in usual._asdict().items()
        ]
        errors.setdefault(usual, []).append(np.array(changed) - error(usual))
    for usual, changes in errors.items():
        for name, change in zip(usual._fields, np.mean(changes, axis=0), strict=True):
            yield type(usual).__module__.split(".")[-1], name, *(f"{by:+.2f}°" for by in change)
