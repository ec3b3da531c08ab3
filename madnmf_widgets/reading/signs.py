"""Signs, in labels and in numbers, of what a line of a table is."""

import re

import numpy as np

from ..model.convert import AGE_WORDS, DEPTH_WORDS
from ..model.headings import units_in
from ..solver.arrays import Array


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


SIZE = _words(
    r"size|diam|sieve|mesh|apertur|opening|grain|class|korn|gr(ö|oe)(ß|ss)e|taille|tami[sz]|"
    r"tama[ñn]o|sieb|zeef|粒径|粒级|размер"
)
NOT_SIZE = _words(
    rf"{DEPTH_WORDS}|{AGE_WORDS}|\bd[xv]?\s*[(\[]?\s*\d|mean|median|mode|record|"
    r"(?<!sieve )(number|\bno\b)|\bid\b|date|time|year|distance|elevation|height|%|cum"
)
QUANTITY = _words(
    r"%|percent|volum|weight|\bmass|\bwt\b|\bvol\b|freq|proportion|fraction|retain|passing|cumul|"
    r"\bdiff|\bvalue|amount|^[pq]\d?$|\(g\)|anteil|体积|含量"
)
CUMULATIVE = _words(
    r"\bcum|passing|passant|finer|coarser|undersize|oversize|durchgang|累[计积]|(?-i:\bQ3\b)"
)
BY_COUNT = _words(r"\b(number|surface|area)\b.*%|diff\W*(number|surface)")
BY_VOLUME = _words(r"\b(volume|mass|weight)\b")
SUMMARY = _words(
    r"((grand |sub)?totals?|sum(me|a|ma)?|somme|gesamt|mean|average|avg|median|min(imum)?|"
    r"max(imum)?|std|sd|合计|总计|平均)\W*(\(.*\))?"
)
SPREAD = _words(r"\bs\.d\.|(\b|\dx)std?\.? ?dev|(\b|\dx)rsd\W*$|standard deviation")
MEDIAN = _words(r"(?<![a-z])(d[xv]?|x)\s*[(_]?\s*(50|0[.,]50?)(?![\d.,])|median|médian")
NAME = (
    _words(r"(sample|specimen)[ _.]?(name|id)|nom de l.[ée]chantillon|probenname|样品名称"),
    _words(r"(sample|specimen|name|id|label|[ée]chantillon|probe|muestra|样品)s?[ _.]?(no|code)?"),
)
# Apertures in µm that are off the quarter-φ series: ISO 565, ASTM E11 and BS 410.
_SIEVES = (20, 25, 40, 50, 56, 71, 80, 100, 112, 140, 160, 200, 224, 280, 315, 400, 450, 560, 630)


def names_sizes(label: str) -> bool:
    return bool(SIZE.search(label) or units_in(label)) and not NOT_SIZE.search(label)


def closes(values: Array) -> Array:
    """Which rows add up to 1 or to 100."""
    totals = np.nansum(values, axis=-1)
    return (np.abs(totals - 1) < 0.03) | (np.abs(totals - 100) < 3)


def trend(values: Array) -> Array:
    """1 for rows that only rise, -1 for rows that only fall, else 0. Rounding is forgiven."""
    slack = 0.005 * np.fmax.reduce(values, axis=-1, keepdims=True)
    falls = (np.fmax.accumulate(values, axis=-1) - values > slack).any(axis=-1)
    rises = (values - np.fmin.accumulate(values, axis=-1) > slack).any(axis=-1)
    return rises.astype(int) - falls


def accumulates(values: Array) -> Array:
    """Which rows look like cumulative curves that reach 1 or 100."""
    top = np.fmax.reduce(values, axis=-1)
    return (trend(values) != 0) & (((top > 0.9) & (top < 1.02)) | ((top > 90) & (top < 102)))


def even(values: Array, tolerance: float = 0.12) -> bool:
    """Whether nearly all the steps are alike."""
    steps = np.diff(values)
    usual = np.median(steps) if steps.size > 1 else 0
    return bool(usual and np.mean(np.abs(steps / usual - 1) < tolerance) >= 0.8)


def phi_steps(sizes: Array) -> bool:
    """Whether these ascending numbers are an even series over the φ that grains have."""
    return even(sizes) and sizes[0] >= -12 and sizes[0] + 1 <= sizes[-1] <= 20


def geometric(sizes: Array) -> bool:
    sizes = sizes[sizes > 0]
    return sizes.size > 3 and sizes.max() > 7 * sizes.min() and even(np.log(sizes), 0.2)


def sieves(microns: Array) -> bool:
    """Whether these are a few standard apertures, with perhaps a pan or hydrometer readings."""
    sizes = microns[microns > 0]
    regular = sizes.size > 2 and np.ptp(np.diff(np.log(sizes))) < 0.1
    coarse = sizes[sizes >= (19 if regular else 62)]
    if coarse.size < 3 or sizes.size > 35 or (regular and coarse.size < sizes.size):
        return False
    standard = np.r_[np.outer((1, 10, 100), _SIEVES).ravel(), 1000 * 2 ** (np.arange(-22, 30) / 4)]
    return bool((np.abs(coarse[:, None] / standard - 1).min(axis=1) < 0.021).all())


def sieves_in_either_unit(sizes: Array) -> bool:
    """Whether ascending sizes are standard apertures, as µm or as mm."""
    return sieves(sizes) or sieves(1000 * sizes)
