"""The panels about sediment itself: one grain, one specimen, and one lake."""

import ipywidgets as w
import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from ...analysis.unmixing import unmix
from ...arrays import Array
from ...figures import abundances, lessons
from ...figures.size_axis import SizeAxis
from ...model.classification import SCALES
from ...model.errors import counted, listed
from ...model.simulation import simulate
from ...model.sizes import to_microns
from ...reading.reader import read
from ...solver.rows import angles
from .notebooks import folder
from .panel import Panel, View, curves, misfit, warnings

SOURCES = ("River mud", "Loess", "Dune sand")
SPECIMEN = np.array([0.45, 0.2, 0.35])  # the shares that the student is to find
_MATCHED = 2.0  # degrees: closer than this, the two curves look like one
_WATER_DEPTH = 10  # m
# How the wind carries a grain up to each size in µm. In nature the limits move with its strength.
_CARRIED = {70: "lifts it in <b>suspension</b>", 500: "bounces it along in <b>saltation</b>"}
_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}


def _sources() -> tuple[SizeAxis, pd.DataFrame]:
    truth = simulate("core")
    return SizeAxis(truth.data, phi=False), truth.end_members.set_axis(SOURCES)


def grain() -> Panel:
    """One grain: its size in µm and φ, its name, and how it travels."""
    sizes, sources = _sources()

    def view(phi: float) -> View:
        microns = to_microns(np.array([phi]), "phi")
        size, seconds = float(microns[0]), float(seconds_to_sink(microns)[0])
        # A size on a limit takes the finer name, as 8 φ is clay.
        name = SCALES["wentworth"].grades.of(np.array([phi]))[0]
        wind = next((way for limit, way in _CARRIED.items() if size < limit), "can only roll it")
        caption = (
            f"<b>{phi:g} φ</b> is <b>{size:,.{int(size < 100)}f} µm</b>: {name}. It sinks "
            f"{_WATER_DEPTH} m in <b>{_duration(seconds)}</b>. Once it is loose, the wind {wind}."
        )
        sinking = lessons.settling(sizes, seconds_to_sink(sizes.x), (size, seconds))
        return View(caption, {"sources": lessons.sources(sizes, sources, size), "sinking": sinking})

    # From fine to coarse, as the figures run.
    steps = [(f"{phi:g}", phi) for phi in np.arange(10, 0, -0.5).tolist()]
    return Panel(view, w.SelectionSlider(options=steps, value=2.0, description="Size (φ)"))


def seconds_to_sink(microns: Array) -> Array:
    """For quartz in water at 20 °C: Stokes's law, with the drag that slows a sand grain added.

    The speed is R g D² / (18 ν + √(0.75 R g D³)), for a diameter D, a submerged specific gravity R
    and a kinematic viscosity ν.
    """
    diameter, buoyant_gravity, viscosity = microns * 1e-6, 1.65 * 9.81, 1e-6
    drag = 18 * viscosity + np.sqrt(0.75 * buoyant_gravity * diameter**3)
    return _WATER_DEPTH * drag / (buoyant_gravity * diameter**2)


def _duration(seconds: float) -> str:
    """In the largest unit of which there are two.

    >>> _duration(310), _duration(100)
    ('5 minutes', '100 seconds')
    """
    unit = max((unit for unit in _UNITS if seconds >= 2 * _UNITS[unit]), key=_UNITS.__getitem__)
    return counted(round(seconds / _UNITS[unit]), unit)


def mix() -> Panel:
    """Three sources, mixed by hand to match a specimen."""
    sizes, sources = _sources()
    specimen = SPECIMEN @ sources.to_numpy()

    def view(*amounts: int) -> View:
        shares = np.array(amounts) / max(sum(amounts), 1)
        parts = shares[:, None] * sources.to_numpy()
        figures = {
            "mixture": lessons.mixture(sizes, parts, specimen),
            "sources": lessons.sources(sizes, sources),
        }
        if not any(amounts):
            return View("Nothing reaches the lake bed. Raise a slider.", figures)
        apart = angles(parts.sum(axis=0), specimen)
        recipe = [
            f"{share:.0%} {name.lower()}" for share, name in zip(shares, SOURCES, strict=True)
        ]
        peaks = counted(len(find_peaks(parts.sum(axis=0))[0]), "peak")
        verdict = " That is a match." if apart < _MATCHED else ""
        return View(
            f"{listed(recipe)}: <b>{peaks}</b>, misfit <b>{apart:.1f}°</b>.{verdict}", figures
        )

    starts = zip(SOURCES, (20, 60, 20), strict=True)
    return Panel(view, *(w.IntSlider(amount, description=name) for name, amount in starts))


def lake() -> Panel:
    """The lake of lesson 4, at each number of end members."""
    data = read(folder() / "example_cores.csv")

    def view(k: int) -> View:
        result = unmix(data, k)
        figures = {
            "end_members": curves(result, None, "End members"),
            "abundances": abundances.abundances(result),
        }
        return View(f"K = {k}: {misfit(result)}.{warnings(result.warnings)}", figures)

    return Panel(view, w.IntSlider(3, 2, 6, description="K", continuous_update=False))
