"""The scores under the figures, and what they mean."""

from html import escape

from ...analysis.choosing import Suggestion
from ...analysis.unmixing import at_sweep
from ...export.prose import k_sentence, stop_sentence
from ...figures.end_members import shows_bounds
from ...figures.theme import colour
from ...model.bounds import Bounds
from ...model.methods import METHOD_NAMES
from ...model.result import Result
from ..outcome import Fit

_COLUMNS = {
    "MAEM": ("End members", "MAEM: mean angle between estimated and true end members."),
    "MAAB": ("Abundances", "MAAB: mean angle between estimated and true abundances."),
    "Misfit": ("Misfit", "Mean angle between specimens and their fits."),
    "Distance": ("Distance", "How far apart the end members are."),
    "R²": ("R²", "How well the specimens are fitted. It says nothing of the end members' truth."),
}
_CLAIMS = {
    "Peaks at": "The range that holds its true mode.",
    "Its ups and downs": "r is the least correlation to expect with the true abundances.",
    "Mean off by up to": "How far its mean abundance may be from the true one.",
}
_TUNINGS = {"same": "same λ and α", "defaults": "own defaults"}


def peer_name(fit: Fit, tuning: str) -> str:
    """A peer is never named without its tuning, which decides much of its score."""
    return f"{METHOD_NAMES[fit.peers[tuning].settings['method']]}, {_TUNINGS[tuning]}"


def scores(fit: Fit, shown: Result, sweep: int | None) -> str:
    """A table with a row for the result as `shown`, and one for each peer at the same sweep."""
    varying = "" if shown.varying is None else ", as the sources vary"
    results = {METHOD_NAMES[shown.settings["method"]] + varying: shown}
    for tuning, peer in fit.peers.items():
        results[peer_name(fit, tuning)] = peer if sweep is None else at_sweep(peer, sweep)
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


def in_brief(fit: Fit, shown: Result) -> str:
    """The scores that a slider moves, on one line."""
    if not fit.truth:
        return f"Misfit <b>{shown.fit['angle'].mean():.2f}°</b>, R² <b>{shown.r2:.4f}</b>"
    angles = fit.truth.score(shown)
    return (
        f"Error: end members <b>{angles['MAEM']:.2f}°</b>, abundances <b>{angles['MAAB']:.2f}°</b>"
    )


def lead(result: Result, bounds: Bounds | None) -> str:
    """One sentence over a row for each end member. It keeps its height while the bounds are due."""
    rows = []
    for k, name in enumerate(result.end_members.index):
        cells = ["…"] * len(_CLAIMS)
        if bounds:
            cells = bounds.in_words(name)
        swatch = f'<span class="mad-swatch" style="background:{colour(k)}"></span>'
        rows.append(f"<th>{swatch}{escape(name)}</th>" + "".join(f"<td>{x}</td>" for x in cells))
    head = "".join(f'<th title="{hint}">{title}</th>' for title, hint in _CLAIMS.items())
    table = f"<table><tr><td></td>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
    if bounds and bounds.objection:
        return (
            f"<p><b>Nothing can be claimed.</b> {escape(bounds.objection)}</p>{_warnings(result)}"
        )
    sentence = escape(bounds.headline) if bounds else "Finding what can be claimed…"
    if result.provenance.provisional:
        sentence = "<b>Provisional:</b> this is a first fit, and it may still change."
    return f"<p>{sentence}</p>{table}{_warnings(result)}"


def explanation(fit: Fit, bounds: Bounds | None, suggestion: Suggestion | None) -> str:
    """What stands under the figures: what the scores mean, the stop, K, and the reading."""
    result, sentences = fit.result, []
    if fit.truth:
        sentences.append(
            "The angles are errors against the truth (the paper's MAEM and MAAB): lower is better. "
            "R² can be near 1 for wrong end members too."
        )
    if "same" in fit.peers:
        sentences.append("The paper compares at the same λ and α.")
    if result.snapshots:
        sentences.append(escape(stop_sentence(result)))
    if bounds and shows_bounds(result, fit.truth):
        sentences.append(escape(bounds.summary))
    if suggestion:
        sentences.append(f"{k_sentence(result, suggestion)} “How many?” compares them.")
    text = f"<p>{' '.join(sentences)}</p>"
    if fit.truth:
        return text + _warnings(result)
    notes = escape(" ".join(result.data.notes))
    return text + (notes and f'<p class="mad-notes"><b>Reading (see File):</b> {notes}</p>')


def _warnings(result: Result) -> str:
    return "".join(f'<p class="mad-warning">{escape(text)}</p>' for text in result.warnings)
