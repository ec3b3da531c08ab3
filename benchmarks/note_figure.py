"""Draw the figure of the method note: an ensemble's fits, with their answer and its rival.

python -m benchmarks.note_figure
"""

from pathlib import Path

import numpy as np

from madnmf_widgets import bounds, export, unmix
from madnmf_widgets.analysis.rivals import ensemble_of
from madnmf_widgets.figures.theme import colour
from madnmf_widgets.solver.consensus import aligned, backing

from .hard_cases import GRID
from .rough_cases import two_silts_and_two_sands

WIDTH, HEIGHT, LEFT, FOOT = 380, 240, 24, 42  # of a panel, in pixels


def panel(answer, fits, weights, top):
    def x(sizes):
        return LEFT + (WIDTH - 2 * LEFT) * np.log(sizes) / np.log(2000)

    def lines(curves, width, opacity):
        for k, curve in enumerate(curves):
            pairs = zip(x(GRID), (HEIGHT - FOOT) * (1 - 0.85 * curve / top), strict=True)
            points = " ".join(f"{across:.0f},{up:.1f}" for across, up in pairs if across >= LEFT)
            style = f'stroke="{colour(k)}" stroke-width="{width}" opacity="{opacity:.2f}"'
            yield f'<polyline points="{points}" fill="none" {style}/>'

    S, record = answer.end_members.to_numpy(), answer.provenance
    for fit, share in zip(aligned(S, fits)[0], weights * backing(S, fits), strict=True):
        yield from lines(fit, 0.7, min(0.15 + 8 * share, 0.7)) if share > 0.002 else ()
    yield from lines(S, 2.5, 1)
    yield f'<path d="M{LEFT} {HEIGHT - FOOT}H{WIDTH - LEFT}" stroke="#444"/>'
    for size in (1, 10, 100, 1000):
        yield f'<path d="M{x(size):.0f} {HEIGHT - FOOT}v4" stroke="#444"/>'
        yield f'<text x="{x(size):.0f}" y="{HEIGHT - FOOT + 17}">{size}</text>'
    yield f'<text x="{WIDTH / 2}" y="{HEIGHT - 7}">Grain size (µm)</text>'
    title = f"The {record.place} answer: support {record.support:.0%}"
    yield f'<text x="{WIDTH / 2}" y="18" font-weight="bold">{title}</text>'


if __name__ == "__main__":
    result = unmix(two_silts_and_two_sands(), 3)
    fits, weights = ensemble_of(result).members()
    answers = [result, bounds(result).rivals[0]]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * WIDTH}" height="{HEIGHT}" '
        'font-family="sans-serif" font-size="12" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for i, answer in enumerate(answers):
        drawn = panel(answer, fits, weights.sum(axis=0), fits.max())
        parts += [f'<g transform="translate({i * WIDTH})">', *drawn, "</g>"]
    path = Path(export.__file__).with_name("method_note.svg")
    path.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")
    print(*bounds(result).differences)
