"""The range of simplices that fit the specimens as well as a given one."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, close, match
from .enclosure import Enclosure
from .plane import Plane, fit_plane

_SIGMAS = 2.0
_SLACK = 0.005  # of a peak: tails that were rounded or clipped must not pin a corner
_SIDEWAYS = 0.25  # of the way a corner could go alone; all the way, the band says little
_LEAST = 0.03  # of each class: even a nearly pure specimen fixes a corner no more closely


class Envelope(NamedTuple):
    lower: Array
    upper: Array
    least: Array  # abundances
    most: Array


def envelope(P: Array, S: Array, outlying: Array) -> Envelope:
    """Class-by-class extremes over the inner simplex, S, and S moved as the data allow."""
    plane = fit_plane(P[~outlying], len(S))
    enclosure = Enclosure(plane)
    V, inner = plane.locate(S), enclosure.smallest()
    inner = inner[match(S, plane.curves(inner))[1]]
    candidates = [V, inner, V + _room(plane, V, V), *_sideways(enclosure, V)]
    corners = np.array(candidates)
    curves, margin = plane.curves(corners), _SIGMAS * plane.error(corners)

    points = np.column_stack([plane.locate(P), np.ones(len(P))])
    least, most = np.ones((len(P), len(S))), np.zeros((len(P), len(S)))
    for candidate in candidates:
        A = close(points @ enclosure.inverse(candidate)[0])
        blur = _SIGMAS * enclosure.blur(candidate, 0.0)
        least, most = np.minimum(least, A - blur), np.maximum(most, A + blur)
    lower = np.minimum((curves - margin).min(axis=0), (1 - _LEAST) * S)
    upper = np.maximum((curves + margin).max(axis=0), (1 + _LEAST) * S)
    return Envelope(*(values.clip(0, 1) for values in (lower, upper, least, most)))


def _room(plane: Plane, V: Array, directions: Array) -> Array:
    """How much of its direction each corner can travel before a class turns negative."""
    S, change = plane.curves(V), directions @ plane.basis
    spare = np.maximum(S, 0) + _SIGMAS * plane.error(V) + _SLACK * S.max(axis=1, keepdims=True)
    return directions / np.maximum((-change / spare).max(axis=1, keepdims=True), 1.0)


def _sideways(enclosure: Enclosure, V: Array) -> list[Array]:
    """Each corner moved along each edge: out to zero, and in until a specimen falls outside."""
    own = np.arange(len(V))
    A = np.maximum(enclosure.points @ enclosure.inverse(V)[0] + enclosure.blur(V), 1e-9)
    moves = []
    for shift in own[1:]:
        other = np.roll(own, shift)
        edge = V[other] - V
        moves.append(_room(enclosure.plane, V, -edge))
        moves.append((A[:, other] / (A[:, other] + A)).min(axis=0)[:, None] * edge)
    return [V + _SIDEWAYS * move for move in moves]
