"""The check's margin, which it grants by making the second sample that much worse."""

from dataclasses import dataclass

import numpy as np

from dominance._messages import Message, Option
from dominance._samples.samples import Samples
from dominance._samples.sorting import move_values
from dominance._samples.values import EXACT_IN_FLOAT

# Storing two values, converting their units and moving one leaves fewer rounding errors than this.
_MOST_ROUNDINGS = 4
# Coarse floats could otherwise stretch a small margin to several times its size.
_MOST_STRETCH = 0.1
# A step is measured to within this share of itself.
_STEP_ERROR = 1e-3


@dataclass(frozen=True)
class Allowance:
    """An `amount` in the data's units or, if it `is_relative`, as a share of each value.

    With the `step` of a coarse scale, it is rounded up to whole steps, and is at least one.
    """

    amount: float
    is_relative: bool
    step: float = 0.0

    def worsen(self, values: np.ndarray) -> np.ndarray:
        """For the package's values, of which the greater are better."""
        return np.asarray(values - self.amount_at(values))

    def amount_at(self, values: np.ndarray | float) -> np.ndarray | float:
        """In the data's units."""
        amount = self.amount * (np.abs(values) if self.is_relative else 1)
        if not self.step:
            return amount
        return np.asarray(self.step * np.maximum(np.ceil(amount / self.step - _STEP_ERROR), 1))

    def rounding_error(self, values: np.ndarray | float, precision: str = "float64") -> np.ndarray:
        """How far from its exact place a value of this floating type can be, once it is moved."""
        size = np.abs(values) + (0 if self.is_relative else self.amount)
        unit = float(max(np.finfo(precision).eps, np.finfo(float).eps))
        error = np.minimum(_MOST_ROUNDINGS * unit * size, _MOST_STRETCH * self.amount_at(values))
        return np.asarray(error + _STEP_ERROR * self.step)

    def grant(self, samples: Samples) -> Samples:
        """A moved value that meets one of the first sample, but for rounding, ties with it."""
        if not (self.amount or self.step):
            return samples
        self._check_values(samples)
        first, second = (np.asarray(samples.grid.take(m.positions), float) for m in samples.margins)
        moved = self.worsen(second)
        slack = self.rounding_error(moved, find_rounding(samples))
        nearest = first.take(np.searchsorted(first[:-1], moved - slack))
        np.copyto(moved, nearest, where=abs(nearest - moved) <= slack)
        return move_values(samples, first, np.maximum.accumulate(moved, out=moved))

    def _check_values(self, samples: Samples) -> None:
        outcome = samples.outcome
        if outcome.categories is not None:
            raise ValueError(
                Message(
                    "Ordered categories have no distances, so ",
                    Option("margin"),
                    " must be 0. To allow a step, compare their scores as numbers.",
                )
            )
        lowest, highest = outcome.flip(samples.grid[[0, -1]])[outcome.rising].tolist()
        if self.is_relative and self.amount and lowest < 0:
            raise ValueError(
                f"A relative margin needs values that are not negative, and the lowest is "
                f"{lowest:g}. Give the margin in the data's units."
            )
        if isinstance(lowest, int) and max(-lowest, highest) > EXACT_IN_FLOAT:
            raise ValueError(
                "Whole numbers beyond 2**53 cannot be moved by a margin without losing digits. "
                "Subtract a common origin from both samples, or use larger units."
            )


def find_rounding(samples: Samples) -> str:
    """The floating type that rounded the values. Small whole numbers were not rounded."""
    precision, values = samples.outcome.precision, samples.grid
    if precision not in ("float16", "float32") or values.dtype.kind != "f":
        return precision
    is_small = max(-values[0], values[-1]) <= 2.0 ** (np.finfo(precision).nmant + 1)
    return "float64" if is_small and np.array_equal(values, values.round()) else precision
