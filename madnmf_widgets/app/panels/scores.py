"""The scores under the figures, and what they mean."""

from html import escape

from ...analysis.uncertainty import UNSTABLE
from ...export.prose import k_sentence, stop_sentence
from ...figures.catalogue import shows_bounds
from ...model.bounds import Bounds
from ...model.methods import METHOD_NAMES
from ...model.result import Result
from ..pipeline import Fit

_HINTS = {
    "MAEM": "Mean angle between estimated and true end members. Lower is better.",
    "MAAB": "Mean angle between estimated and true abundances. Lower is better.",
    "Distance": "How far apart the end members are.",
    "R²": "How well the specimens are fitted. It says nothing of the end members' truth.",
    "Misfit": "Mean angle between specimens and their fits.",
}


def scores(fit: Fit, shown: list[Result]) -> str:
    rows = {}
    for result in shown:
        angles = fit.truth.score(result) if fit.truth else {"Misfit": result.fit["angle"].mean()}
        cells = {name: f"{angle:.2f}°" for name, angle in angles.items()}
        cells |= {"Distance": f"{result.distance:.4f}", "R²": f"{result.r2:.4f}"}
        rows[METHOD_NAMES[result.settings["method"]]] = cells
    if fit.truth:
        rows["Truth"] = dict.fromkeys(cells, "") | {"Distance": f"{fit.truth.distance:.4f}"}
    head = "".join(f'<th title="{escape(_HINTS[name])}">{name}</th>' for name in cells)
    body = "".join(
        f"<tr><th>{name}</th>{''.join(f'<td>{cell}</td>' for cell in row.values())}</tr>"
        for name, row in rows.items()
    )
    return f"<table><tr><td></td>{head}</tr>{body}</table>"


def verdict(fit: Fit, ranges: Bounds | None) -> str:
    result, sentences = fit.result, []
    if result.snapshots:
        sentences.append(stop_sentence(result))
    if shows_bounds(result, fit.truth):
        sentences += [ranges.summary, _movement(ranges)] if ranges else ["Finding the bounds…"]
    else:
        sentences.append(
            "MAEM and MAAB are mean angles from the true end members and abundances: lower is "
            "better. R² can be near 1 for wrong end members too."
            if fit.truth
            else ""
        )
    if fit.suggestion and result.settings["method"] != "known":
        sentences.append(k_sentence(result, fit.suggestion))
    if fit.rival and not result.snapshots:
        lam, alpha = fit.rival.settings["lam"], fit.rival.settings["alpha"]
        sentences.append(f"AnalySize runs at its own defaults here: λ = {lam:.3g}, α = {alpha:g}.")
    notes = " ".join(result.data.notes)
    reading = (
        f'<p class="mad-notes"><b>Reading (see File):</b> {escape(notes)}</p>' if notes else ""
    )
    warnings = "".join(f'<p class="mad-warning">{escape(text)}</p>' for text in result.warnings)
    return f"{warnings}<p>{escape(' '.join(sentences))}</p>{reading}"


def _movement(ranges: Bounds) -> str:
    """That of the steady end members. The summary gives the others'."""
    steady = ranges.stability[ranges.stability < UNSTABLE]
    moves = ", ".join(f"{name} {angle:.1f}°" for name, angle in steady.items())
    return moves and f"Steady on resampled specimens: {moves}."
