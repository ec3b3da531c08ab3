"""The model of sources that vary: each specimen holds its own version of each source.

With m specimens, n size classes and K sources, specimen i is

    pᵢ = Σₖ aᵢₖ (sₖ(tᵢₖ) + Σ_w zᵢₖ_w bₖ_w(tᵢₖ) + δₖ) + noise                              (1)

sₖ(t) is a smooth curve, a positive sum of Gaussian kernels, shifted by t along ln size. The bₖ_w
are its deformations, to first order: a stretch about its peak, shifts of part of the size axis,
and changes of height. δₖ is fine detail that the kernels cannot carry. The abundances a are a
Dirichlet draw. t and z are normal, with spreads that are fitted to the data and may be zero.

`inference` finds each specimen's a, t and z, and `varying` fits the rest. Equation numbers, here
and throughout the solver, are those of export/method_note.md.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from .variation import density_at_edges, smooth_fields

# Choices that saved models rely on. Lengths are in steps between kernels.
SHIFTS = np.arange(-4, 5)  # at which each source is tabulated
_KERNEL_WIDTH = 0.55  # any narrower, and their sum would ripple
_INTERPOLATION_WIDTH = 0.6  # any less, and a moving peak would wobble in height
_SHIFT_LENGTH = 12.5  # the correlation length of a local shift
_HEIGHT_LENGTH = 7.5  # and of a change of height


class VaryingSources(NamedTuple):
    """A fitted model, whole: with it, any specimen on the same classes can be unmixed."""

    log_edges: Array  # n + 1
    centres: Array  # B, evenly spaced in ln size: those of the kernels
    projection: Array  # n × d: curves are compared along these d directions
    log_weights: Array  # K × B, of the kernels in each source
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


class Basis:
    """What the size axis fixes, whatever the sources: the kernels, and the smooth fields."""

    def __init__(self, log_edges: Array, centres: Array) -> None:
        self.log_edges, self.centres, self.step = log_edges, centres, centres[1] - centres[0]
        self.shifts = self.step * SHIFTS  # G
        from_centres = log_edges - (centres + self.shifts[:, None])[:, :, None]
        self.kernels = np.diff(ndtr(from_centres / (_KERNEL_WIDTH * self.step)))  # G × B × n
        inside = log_edges.clip(centres[0], centres[-1])
        self.shift_fields = smooth_fields(inside, _SHIFT_LENGTH * self.step)
        self.height_fields = smooth_fields(
            (inside[1:] + inside[:-1]) / 2, _HEIGHT_LENGTH * self.step
        )
        # Which column of `spreads` each deformation belongs to.
        self.kinds = np.repeat([1, 2, 3], [1, len(self.shift_fields), len(self.height_fields)])

    def interpolation(self, shifts: Array) -> tuple[Array, Array]:
        """Eq. 4: weights (m × K × G) that read a `ShiftTable` at `shifts`, and their slopes."""
        width = _INTERPOLATION_WIDTH * self.step
        offsets = (self.shifts - shifts[..., None]) / width
        weights = np.exp(-0.5 * offsets * offsets)
        ones = np.ones((len(SHIFTS), 1))  # products sum a short axis far faster than `sum`
        weights /= weights @ ones
        offsets -= (weights * offsets) @ ones
        return weights, weights * offsets / width


class ShiftTable:
    """Each source at each of the G shifts.

    `curves` (eq. 2) is K × G × n, with rows that sum to one. `projected` holds them, and
    `deformations` (K × G × W × d) what `deformed` gives, along the model's directions.
    """

    def __init__(self, basis: Basis, model: VaryingSources) -> None:
        self.basis, self.model = basis, model
        self.weights = np.exp(model.log_weights - model.log_weights.max(axis=1, keepdims=True))
        masses = np.ascontiguousarray((self.weights @ basis.kernels).swapaxes(0, 1))
        self.totals = masses.sum(axis=2, keepdims=True) + 1e-300  # what is left within the classes
        self.curves = masses / self.totals
        self.projected = self.curves @ model.projection
        self.deformations = self.deformed(model.projection)

    def deformed(self, directions: Array) -> Array:
        """Eq. 3: the change that one standard deviation of each deformation makes.

        It is K × G × W × d, along the n × d `directions`. No deformation adds or removes mass.
        """
        basis, curves = self.basis, self.curves
        summit = self.weights**4  # a peak that moves smoothly, as the tallest kernel would not
        peaks = (summit @ basis.centres / summit.sum(axis=1))[:, None] + basis.shifts
        density = density_at_edges(curves, basis.log_edges)
        # Mass that crosses an edge leaves one class and enters the next.
        crossing = np.zeros((len(directions) + 1, directions.shape[1]))
        crossing[1:-1] = directions[:-1] - directions[1:]
        stretched = (density * (basis.log_edges - peaks[..., None]))[:, :, None] @ crossing
        shifted = (density[:, :, None] * basis.shift_fields) @ crossing
        raised = (curves[:, :, None] * basis.height_fields) @ directions
        raised -= (curves @ basis.height_fields.T)[..., None] * (curves @ directions)[:, :, None]
        changes = np.concatenate([stretched, shifted, raised], axis=2)
        return changes * self.model.spreads[:, None, basis.kinds, None]


def interpolate(table: Array, weights: Array) -> Array:
    """A K × G × anything table, read by m × K × G weights into m × K × anything."""
    return (weights.swapaxes(0, 1) @ table).swapaxes(0, 1)
