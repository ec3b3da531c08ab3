"""A lake core with a hidden history, made from a number.

Teachers set cores by number, so a number must give the same core in every release. This module
therefore borrows nothing from `simulate`, and draws only on `random.Random.random`, the one stream
that Python promises never to change. A test pins it: new kinds of core need new numbers.
"""

from math import cos, log, pi, sqrt
from random import Random
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....arrays import Array
from ....model.dataset import Dataset
from ....model.errors import check_count
from ....model.result import labelled
from ....model.simulation import Simulation

LAST_NUMBER = 999_999
SPACING = 2  # cm between specimens
DEPTHS = SPACING * np.arange(1, 101)
_EDGES = 2000 * 2 ** (np.arange(-39, 1) / 3)  # µm, in thirds of φ


class Process(NamedTuple):
    """A way for grains to reach the lake, and the event that brings more of them."""

    name: str
    modes: tuple[float, float]  # µm: each core's source peaks somewhere between these
    guide: tuple[int, int]  # µm, as the lesson lists it: wider, as a peak is read to its class
    width: float  # of the peak, in ln size
    event: str = ""
    thickness: tuple[float, float] = (0, 0)  # cm, of an event's bed
    sudden: bool = False  # the bed has a sharp base and fades upward


MUD = Process("Settling mud", (2.5, 4.5), (2, 6), 0.7)
PROCESSES = (
    MUD,
    Process("Wind-blown dust", (18, 26), (15, 30), 0.45, "Drought", (16, 24)),
    Process("River sand", (70, 90), (55, 120), 0.35, "Flood", (8, 12), sudden=True),
    Process("Dune sand", (210, 260), (170, 360), 0.3, "Dune advance", (14, 22)),
    Process("Beach sand", (620, 780), (500, 900), 0.3, "Storm", (6, 10), sudden=True),
)


class Bed(NamedTuple):
    """A stretch of the core, in cm, where one process brought more or less than usual."""

    process: Process
    top: int
    base: int


class Core(NamedTuple):
    """The specimens with their true sources, and the history that made them."""

    number: int
    truth: Simulation  # its end members are named for their processes
    events: list[Bed]
    lull: Bed | None  # the mud fails, so every other share rises though nothing else changed


class _Dice:
    """Every kind of draw that a core needs, from uniform numbers alone."""

    def __init__(self, number: int) -> None:
        self._next = Random(number).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def index(self, count: int) -> int:
        return int(count * self._next())

    def normal(self, count: int) -> Array:
        """By the Box-Muller transform."""
        pairs = [(1 - self._next(), self._next()) for _ in range(count)]
        return np.array([sqrt(-2 * log(radius)) * cos(2 * pi * turn) for radius, turn in pairs])

    def drift(self) -> Array:
        """A value at each depth, of variance one, that resembles its neighbours."""
        values = self.normal(len(DEPTHS))
        for i in range(1, len(values)):
            values[i] = 0.6 * values[i - 1] + 0.8 * values[i]
        return values


def mystery_core(number: int) -> Core:
    """Mud and two to four other sources, with three or four events, and a lull in half the cores.

    >>> mystery_core(17).truth.data
    <Dataset: 100 specimens, 39 classes, 0.2441 to 2000 µm>
    """
    dice = _Dice(check_count("core", number, 1, LAST_NUMBER))
    processes = list(PROCESSES)
    for _ in range((2, 2, 1, 1, 0)[dice.index(5)]):
        del processes[1 + dice.index(len(processes) - 1)]
    events, lull = _history(processes, dice)
    shares = _shares(processes, events, lull, dice)
    delivered = shares.T[:, :, None] * np.array([_curves(process, dice) for process in processes])
    clean = delivered.sum(axis=0)
    measured = clean * (1 + 0.02 * dice.normal(clean.size).reshape(clean.shape))
    data = Dataset(
        measured / measured.sum(axis=1, keepdims=True),
        edges=_EDGES,
        names=[f"{depth} cm" for depth in DEPTHS],
        metadata=pd.DataFrame({"Depth (cm)": DEPTHS}),
        depth="Depth (cm)",
    )
    sources = delivered.sum(axis=1) / shares.sum(axis=0)[:, None]
    names = [process.name for process in processes]
    return Core(number, Simulation(data, *labelled(data, sources, shares, names)), events, lull)


def _history(processes: list[Process], dice: _Dice) -> tuple[list[Bed], Bed | None]:
    """The events from the top down, and the lull. At least 10 cm part any two.

    Every source but the mud has an event. One that never came to the fore could not be told from
    the others, and the core would be unfair.
    """
    causes, count = processes[1:], 3 + dice.index(2)
    while len(causes) < count:
        causes.append(processes[1 + dice.index(len(processes) - 1)])
    causes += [MUD] * dice.index(2)
    causes = [causes.pop(dice.index(len(causes))) for _ in range(len(causes))]  # shuffled
    spans = [(14, 20) if cause is MUD else cause.thickness for cause in causes]
    thicknesses = [SPACING * round(dice.between(*span) / SPACING) for span in spans]
    spare = int(DEPTHS[-1]) - sum(thicknesses) - 10 * (len(causes) + 1)
    slack = sorted(SPACING * dice.index(spare // SPACING + 1) for _ in causes)
    beds = []
    for i, cause in enumerate(causes):
        top = slack[i] + 10 * (i + 1) + sum(thicknesses[:i])
        beds.append(Bed(cause, top, top + thicknesses[i]))
    lull = next((bed for bed in beds if bed.process is MUD), None)
    return [bed for bed in beds if bed is not lull], lull


def _shares(processes: list[Process], events: list[Bed], lull: Bed | None, dice: _Dice) -> Array:
    """Specimens × sources. Each supply drifts, and a specimen holds them in proportion."""
    usual = [1.0 if process is MUD else dice.between(0.3, 0.5) for process in processes]
    supply = np.column_stack([level * np.exp(0.2 * dice.drift()) for level in usual])
    for bed in events:
        supply[:, processes.index(bed.process)] += dice.between(1.2, 2.4) * sum(usual) * _pulse(bed)
    if lull:
        supply[:, 0] *= 1 - 0.85 * _pulse(lull)
    return supply / supply.sum(axis=1, keepdims=True)


def _pulse(bed: Bed) -> Array:
    """From 0 outside the bed to 1 at its height: its base if it was sudden, or else its middle."""
    down = np.maximum(DEPTHS - bed.top + SPACING, 0) / (bed.base - bed.top + SPACING)
    shape = down**1.5 if bed.process.sudden else np.sin(pi * down)
    return np.where(down <= 1, shape, 0)


def _curves(process: Process, dice: _Dice) -> Array:
    """Specimens × classes: a peak with a fine tail, a little finer or coarser in each specimen."""
    sizes = np.log(_EDGES[:-1] * _EDGES[1:]) / 2
    modes = log(dice.between(*process.modes)) + 0.08 * dice.drift()
    widths = process.width * np.exp(0.05 * dice.drift())
    offsets = (sizes - modes[:, None]) / widths[:, None]
    curves = np.exp(-0.5 * offsets**2) + 0.08 * np.exp(-0.5 * ((offsets + 1.5) / 1.6) ** 2)
    return curves / curves.sum(axis=1, keepdims=True)
