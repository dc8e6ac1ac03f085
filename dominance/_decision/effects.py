"""A measure in both samples, with limits for its difference and its relative change."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from dominance._stored import Stored

# Foster, Greer and Thorbecke's measures, each with the power of the relative shortfall it averages.
POVERTY = {"headcount": 0, "poverty_gap": 1, "poverty_severity": 2}
_DIFFERENCES = ["measure", "first", "second", "difference", "lower", "upper"]
CHANGES = ["change", "change_lower", "change_upper"]
_EFFECTS = [
    "measure",
    "first",
    "first_error",
    "second",
    "second_error",
    *_DIFFERENCES[3:],
    *CHANGES,
]


@dataclass(frozen=True)
class MeasureDifference(Stored):
    """A share or a poverty measure `is_share`, and any other measure is in the data's units.

    A percentile has its `level`. A limit that the data cannot give is infinite. The `change` is
    first / second - 1, or NaN if that means nothing.
    """

    measure: str
    first: float
    second: float
    lower: float = -math.inf
    upper: float = math.inf
    is_share: bool = False
    level: float | None = None
    first_error: float = math.nan
    second_error: float = math.nan
    change: float = math.nan
    change_lower: float = math.nan
    change_upper: float = math.nan

    @property
    def difference(self) -> float:
        return self.first - self.second

    @property
    def has_limits(self) -> bool:
        return math.isfinite(self.lower) or math.isfinite(self.upper)

    @property
    def has_change(self) -> bool:
        return not math.isnan(self.change)

    def sign_of_loss(self, greater_is_better: bool) -> int:
        """That of a change for the worse. Less poverty is better, whichever way the values run."""
        return -1 if greater_is_better and not self.is_share else 1

    def amounts(self, is_relative: bool) -> tuple[float, float, float]:
        """The change or else the difference, with its lower and upper limit."""
        if is_relative:
            return self.change, self.change_lower, self.change_upper
        return self.difference, self.lower, self.upper


def tabulate_differences(rows: Sequence[MeasureDifference]) -> pd.DataFrame:
    return tabulate_effects(rows)[_DIFFERENCES]


def tabulate_effects(rows: Sequence[MeasureDifference]) -> pd.DataFrame:
    return pd.DataFrame({name: [getattr(row, name) for row in rows] for name in _EFFECTS})
