"""The scores under the figures, and what they mean."""

import re
from html import escape

from ...analysis.unmixing import at_sweep
from ...export.prose import k_sentence, stop_sentence
from ...figures.catalogue import shows_bounds
from ...model.bounds import Bounds
from ...model.methods import METHOD_NAMES
from ...model.result import Result
from ..pipeline import Fit

_COLUMNS = {
    "MAEM": ("End members", "MAEM: mean angle between estimated and true end members."),
    "MAAB": ("Abundances", "MAAB: mean angle between estimated and true abundances."),
    "Misfit": ("Misfit", "Mean angle between specimens and their fits."),
    "Distance": ("Distance", "How far apart the end members are."),
    "R²": ("R²", "How well the specimens are fitted. It says nothing of the end members' truth."),
}
_TUNINGS = {"same": "same λ and α", "defaults": "own defaults"}


def rival_name(fit: Fit, tuning: str) -> str:
    """A rival is never named without its tuning, which decides much of its score."""
    return f"{METHOD_NAMES[fit.rivals[tuning].settings['method']]}, {_TUNINGS[tuning]}"


def scores(fit: Fit, shown: Result, sweep: int | None) -> str:
    """A table with a row for the result as `shown`, and one for each rival at the same sweep."""
    varying = "" if shown.varying is None else ", as the sources vary"
    results = {METHOD_NAMES[shown.settings["method"]] + varying: shown}
    for tuning, rival in fit.rivals.items():
        results[rival_name(fit, tuning)] = rival if sweep is None else at_sweep(rival, sweep)
    rows = {}
    for name, result in results.items():
        angles = fit.truth.score(result) if fit.truth else {"Misfit": result.fit["angle"].mean()}
        cells = {measure: f"{angle:.2f}°" for measure, angle in angles.items()}
        rows[name] = cells | {"Distance": f"{result.distance:.4f}", "R²": f"{result.r2:.4f}"}
    if fit.truth:
        rows["Truth"] = dict.fromkeys(rows[name], "") | {"Distance": f"{fit.truth.distance:.4f}"}
    columns = [_COLUMNS[measure] for measure in rows[name]]
    head = "".join(f'<th title="{escape(hint)}">{title}</th>' for title, hint in columns)
    body = "".join(
        f"<tr><th>{name}</th>{''.join(f'<td>{cell}</td>' for cell in row.values())}</tr>"
        for name, row in rows.items()
    )
    return f"<table><tr><td></td>{head}</tr>{body}</table>"


def verdict(fit: Fit, bounds: Bounds | None) -> str:
    """What can be claimed, and then any warnings. Without a truth it stands over the figures."""
    result, sentences = fit.result, []
    if fit.truth:
        sentences.append(
            "The angles are errors against the truth (the paper's MAEM and MAAB): lower is better. "
            "R² can be near 1 for wrong end members too."
        )
    if "same" in fit.rivals:
        sentences.append("The paper compares at the same λ and α.")
    if result.snapshots:
        sentences.append(escape(stop_sentence(result)))
    if shows_bounds(result, fit.truth):
        summary = escape(bounds.summary) if bounds else "Finding what can be claimed…"
        sentences.append(re.sub(r"It would help most .*", r"<b>\g<0></b>", summary))
    warnings = "".join(f'<p class="mad-warning">{escape(text)}</p>' for text in result.warnings)
    return f"<p>{' '.join(sentences)}</p>" * bool(sentences) + warnings


def background(fit: Fit) -> str:
    """What stands under the figures of a user's own data: the choice of K, and the reading."""
    result, parts = fit.result, []
    if fit.suggestion and result.settings["method"] != "known":
        parts.append(f"<p>{k_sentence(result, fit.suggestion)} “How many?” compares them.</p>")
    if notes := " ".join(result.data.notes):
        parts.append(f'<p class="mad-notes"><b>Reading (see File):</b> {escape(notes)}</p>')
    return "".join(parts)
