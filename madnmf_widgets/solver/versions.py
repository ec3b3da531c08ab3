"""The model of sources that vary: each specimen holds its own version of each source.

With m specimens, n size classes and K sources, specimen i is

    pᵢ = Σₖ aᵢₖ (sₖ(tᵢₖ) + Σ_w zᵢₖ_w bₖ_w(tᵢₖ) + dₖ) + noise

sₖ(t) is a smooth curve, a positive sum of narrow bells, moved t along ln size. The bₖ_w are its
other ways of changing, to first order: a stretch about its peak, shifts of part of the size axis,
and changes of height. dₖ is fine detail that the bells cannot carry. The abundances a are a
Dirichlet draw. t and z are normal, with spreads that are fitted to the data and may be zero.

`inference` finds each specimen's a, t and z, and `varying` fits the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from .variation import density_at_edges, smooth_fields

# Lengths are in steps between bells, which are 0.2 in ln size unless the peaks are narrow.
SHIFTS = np.arange(-4, 5)  # at which each source is tabulated
_BELL_WIDTH = 0.55  # any narrower, and their sum would ripple
_BLEND = 0.6  # between tabulated shifts: any less, and a moving peak would wobble in height
# How far along the axis a local shift, or a change of height, stays much the same. Halving or
# doubling either raised the error on the tuning cases.
_SHIFT_LENGTH = 12.5
_HEIGHT_LENGTH = 7.5


class VaryingSources(NamedTuple):
    """A fitted model, whole: with it, any specimen on the same classes can be unmixed."""

    log_edges: Array  # n + 1
    centres: Array  # B, evenly spaced in ln size: those of the bells
    projection: Array  # n × d: curves are compared along these d directions
    log_weights: Array  # K × B, of the bells in each source
    detail: Array  # K × n
    spreads: Array  # K × 4: standard deviations of the shift, stretch, local shifts and heights
    concentrations: Array  # K, of the Dirichlet draw
    noise: Array  # d: the variance left along each direction

    @property
    def changing_heights(self) -> float:
        """How much the sources' heights change between specimens, as a share."""
        return float(self.spreads[:, 3].mean())

    def matches(self, K: int, n: int) -> bool:
        """Whether it is a whole model of K sources on n classes."""
        B, d = self.centres.size, self.noise.size
        shapes = (n + 1,), (B,), (n, d), (K, B), (K, n), (K, 4), (K,), (d,)
        positive = min(self.noise.min(), self.concentrations.min(), np.diff(self.centres).min()) > 0
        return tuple(array.shape for array in self) == shapes and bool(positive)

    def reordered(self, order: Array) -> "VaryingSources":
        """The same model, with its sources in another order."""
        by_source = ("log_weights", "detail", "spreads", "concentrations")
        return self._replace(**{name: getattr(self, name)[order] for name in by_source})


class Axis:
    """What the size axis fixes, whatever the sources: the bells and the ways of changing."""

    def __init__(self, log_edges: Array, centres: Array) -> None:
        self.log_edges, self.centres, self.step = log_edges, centres, centres[1] - centres[0]
        self.shifts = self.step * SHIFTS  # G
        from_centres = log_edges - (centres + self.shifts[:, None])[:, :, None]
        self.bells = np.diff(ndtr(from_centres / (_BELL_WIDTH * self.step)))  # G × B × n
        inside = log_edges.clip(centres[0], centres[-1])
        self.local_shifts = smooth_fields(inside, _SHIFT_LENGTH * self.step)
        self.heights = smooth_fields((inside[1:] + inside[:-1]) / 2, _HEIGHT_LENGTH * self.step)
        # Which column of `spreads` each way belongs to.
        self.kinds = np.repeat([1, 2, 3], [1, len(self.local_shifts), len(self.heights)])

    def blend(self, shifts: Array) -> tuple[Array, Array]:
        """Weights (m × K × G) that read a `Table` at shifts (m × K), and their slopes by shift."""
        width = _BLEND * self.step
        offsets = (self.shifts - shifts[..., None]) / width
        weights = np.exp(-0.5 * offsets**2)
        weights /= weights.sum(axis=-1, keepdims=True)
        offsets -= (weights * offsets).sum(axis=-1, keepdims=True)
        return weights, weights * offsets / width


class Table:
    """Each source at each of the axis's G shifts.

    `curves` is K × G × n, with rows that sum to one. `ways` is K × G × W × n: the change that one
    standard deviation of each way makes. No way adds or removes mass.
    """

    def __init__(self, axis: Axis, model: VaryingSources) -> None:
        self.weights = np.exp(model.log_weights - model.log_weights.max(axis=1, keepdims=True))
        masses = (self.weights @ axis.bells).transpose(1, 0, 2)
        self.totals = masses.sum(axis=2, keepdims=True) + 1e-300  # what is left within the classes
        self.curves = masses / self.totals
        summit = self.weights**4  # a peak that moves smoothly, as the tallest bell would not
        peaks = (summit @ axis.centres / summit.sum(axis=1))[:, None] + axis.shifts
        density = density_at_edges(self.curves, axis.log_edges)[:, :, None]
        stretched = np.diff(density * (axis.log_edges - peaks[:, :, None, None]))
        shifted = np.diff(density * axis.local_shifts)
        mean_heights = (self.curves @ axis.heights.T)[..., None]
        raised = self.curves[:, :, None] * (axis.heights - mean_heights)
        self.ways = np.concatenate([stretched, shifted, raised], axis=2)
        self.ways *= model.spreads[:, None, axis.kinds, None]


def read_off(table: Array, weights: Array) -> Array:
    """A K × G × anything table, blended by m × K × G weights into m × K × anything."""
    return (weights.transpose(1, 0, 2) @ table).transpose(1, 0, 2)
