"""The record of how a result was reached."""

from dataclasses import dataclass, field

_PLACES = ("first", "second", "third", "fourth", "fifth", "sixth")


@dataclass(frozen=True, eq=False)
class Provenance:
    """How a result was reached. What a method or an earlier release did not record is None.

    Attributes
    ----------
    rank, support
        1 for the answer of `unmix`, and more for its rivals; and the share of the fits behind it.
    fits, models
        How many fits were made, and the weights of the "steady" and the "varying" model.
    variation
        How much the sources were found to vary, in the units of `simulate`.
    converged
        Whether more steps would hardly have moved the end members.
    provisional
        Whether it is a first look, from a few of the fits.
    lam_chosen
        Whether `lam="auto"` chose λ.
    sampled, reused
        By position: the specimens that a known end member is the mean of, and the end members
        that were taken from an earlier result.
    """

    rank: int = 1
    support: float | None = None
    fits: int | None = None
    models: dict[str, float] = field(default_factory=dict)
    variation: float | None = None
    converged: bool | None = None
    provisional: bool = False
    lam_chosen: bool = False
    sampled: dict[int, tuple[str, ...]] = field(default_factory=dict)
    reused: tuple[int, ...] = ()

    @property
    def place(self) -> str:
        """The rank as a word."""
        return _PLACES[self.rank - 1] if self.rank <= len(_PLACES) else "further"
