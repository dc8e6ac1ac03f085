"""Whether a measure is shown to be within the margin, or beyond it."""

from dataclasses import dataclass
from typing import NamedTuple

from dominance._curves.rounding import TIE
from dominance._decision.effects import MeasureDifference
from dominance._samples.allowance import Allowance


class Loss(NamedTuple):
    """By how much the candidate is worse, with its limits, and by how much it may be."""

    estimate: float
    least: float
    most: float
    allowed: float


@dataclass(frozen=True)
class Judge:
    """On a coarse scale, a percentile can jump by a `step` although hardly anything has changed.

    So that never puts it beyond the margin. If the mean `can_decide`, it counts as within. A loss
    that exceeds the margin only by the rounding of this `precision` is within it too.
    """

    allowance: Allowance
    greater_is_better: bool
    step: float
    can_decide: bool
    precision: str

    def find_loss(self, row: MeasureDifference, in_units: bool = False) -> Loss:
        """Relative to the baseline if the margin is, unless it is wanted `in_units`."""
        allowed = float(self.allowance.amount_at(row.second))
        allowed += float(self.allowance.rounding_error(row.second, self.precision))
        if is_relative := self.allowance.is_relative and row.has_change and not in_units:
            allowed /= abs(row.second)
        sign = row.sign_of_loss(self.greater_is_better)
        estimate, *limits = (sign * amount for amount in row.amounts(is_relative))
        least, most = sorted(limits)
        return Loss(estimate, least, most, allowed)

    def is_within(self, row: MeasureDifference) -> bool:
        may_jump = row.level is not None and self.step and self.can_decide
        if may_jump and self.find_loss(row, in_units=True).most <= self.step * (1 + TIE):
            return True
        loss = self.find_loss(row)
        return loss.most <= loss.allowed * (1 + TIE)

    def is_beyond(self, row: MeasureDifference) -> bool:
        if row.level is not None and self.step:
            loss = self.find_loss(row, in_units=True)
            if loss.least <= max(self.step, loss.allowed) * (1 + TIE):
                return False
        loss = self.find_loss(row)
        return loss.least > loss.allowed * (1 + TIE)
