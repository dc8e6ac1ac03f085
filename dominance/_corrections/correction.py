"""What a rule looks at, what it returns, and how that is stated in a result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dominance._curves.rounding import round_off
from dominance._samples.samples import Samples
from dominance._stored import Stored

# A correction starts at its rule's threshold, and applies in full from this multiple of it.
_END_OF_RAMP = 1.3


def ramp(measure: float, threshold: float) -> float:
    """How far a correction applies: 0 up to the threshold, and then rising evenly to 1."""
    return round_off(min(max((measure / threshold - 1) / (_END_OF_RAMP - 1), 0), 1))


def blend_degrees(start: float, end: float, strength: float) -> float:
    """Degrees of freedom on their way along a ramp. Student's t is nearly linear in 1 / degrees."""
    if strength in (0, 1) or start == end:
        return end if strength else start
    return round_off(1 / ((1 - strength) / start + strength / end))


class Information(NamedTuple):
    """The `degrees_of_freedom` of an estimated variance, and the factor by which it falls short."""

    degrees_of_freedom: float = np.inf
    understatement: float = 1.0


class Correction(NamedTuple):
    """What one rule asks for. It does nothing at a `strength` of 0.

    Attributes
    ----------
    reason
        The words in which results state it.
    factor
        On the standard errors. It is an array if it differs between thresholds or limits.
    strength
        How far along its ramp the rule is. The factor and the degrees allow for that already.
    degrees_of_freedom
        Those of Student's t, if the rule lowers them.
    includes
        The reason of another correction, whose factor this one's already holds.
    """

    reason: str = ""
    factor: float | np.ndarray = 1.0
    strength: float = 0.0
    degrees_of_freedom: float = np.inf
    includes: str = ""

    @classmethod
    def ramped(cls, reason: str, full: float | np.ndarray, strength: float) -> "Correction":
        """Each step along the ramp multiplies the factor by the same amount, up to the `full`."""
        return cls(reason, full**strength, strength)


class LocalCorrection(NamedTuple):
    """What a rule asks for at single thresholds. Its factor follows once the draws are made.

    `least_effects` are lower bounds on both samples' design effects. `lowest_weight` is the typical
    weight of the lowest rows, which an integrated curve rests on at its start.
    """

    reason: str
    least_effects: float | np.ndarray = 0.0
    lowest_weight: float | np.ndarray = 1.0


class Case(NamedTuple):
    """What a rule looks at.

    `effects` are the two samples' design effects, and `scarcity` is what the design's own rule has
    found. A test integrates this `power` of the gap between curves of this `order`.
    """

    samples: Samples
    effects: tuple[float, float]
    scarcity: Correction
    order: int = 1
    power: float = np.inf

    @property
    def effective_sizes(self) -> tuple[float, float]:
        first, second = self.samples.unbinned.sizes
        return first / self.effects[0], second / self.effects[1]

    @property
    def exposure(self) -> float:
        """How much the statistic moves like a mean, from 0 to 1.

        The area between two cdfs is a difference of means. A higher power sees less of a tail, and
        a maximum, whose power is infinite, sees only the ranks.
        """
        return 1.0 if self.order > 1 else min(1 / self.power, 1)


@dataclass(frozen=True)
class FiniteSampleCorrection(Stored):
    """A finite-sample correction that applied to one part of a result.

    Attributes
    ----------
    reason : str
    factor : float
        On the standard errors. If it differs between thresholds, this is the largest. It is NaN
        in a fit that release 0.4.0 pickled.
    degrees_of_freedom : float or None
        Those of Student's t, if the correction brought that in or lowered them.
    applies_to : str
        Which test, direction, band or measure.
    """

    reason: str
    factor: float
    degrees_of_freedom: float | None
    applies_to: str
