"""A planned sample size, with what it assumed."""

from dataclasses import dataclass

import pandas as pd

from dominance._formatting import format_percent
from dominance._stored import Stored
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure
from dominance._types import Canvas
from dominance.plot._power import PowerDisplay


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampleSizePlan(Stored):
    """What `plan_sample_size` found.

    Attributes
    ----------
    sizes : (int, int) or None
        Both samples' number of `units`: rows, pairs or clusters. None if no size would do, and then
        there is a `reason`.
    relative_error : float
        The sizes' Monte Carlo standard error, as a share of them.
    rates : DataFrame
        For the sizes `n1` and `n2` that were tried: the `repetitions`, the `rate` of success, and
        its `standard_error`.
    power, success, assumptions, seed
        What was asked, and of which data.
    """

    sizes: tuple[int, int] | None
    units: str
    relative_error: float
    reason: str
    rates: pd.DataFrame
    power: float
    success: str
    assumptions: str
    seed: int

    def summary(self) -> Summary:
        """The sizes or why there are none, what was assumed, and the power at each size tried."""
        aim = f"a chance of {format_percent(self.power)} of {self.success}"
        answer = f"No size was found that gives {aim}. {self.reason}"
        if self.sizes is not None:
            first, second = self.sizes
            amount = f"{first:,} {self.units}" + " in each sample" * (self.units != "pairs")
            if first != second:
                amount = f"{first:,} {self.units} in the first sample and {second:,} in the second"
            answer = (
                f"About {amount} give {aim}. The Monte Carlo error of that size is about "
                f"{self.relative_error:.0%}. A small pilot's own error can be far larger."
            )
        rows = [
            [
                f"{row.n1:,}",
                f"{row.n2:,}",
                f"{row.repetitions:,}",
                f"{row.rate:.1%}",
                f"{row.standard_error:.1%}",
            ]
            for row in self.rates.itertuples()
        ]
        names = ["first", "second", "runs", "power", "error"]
        table = pd.DataFrame([list(map(Figure, row)) for row in rows], columns=names, dtype=object)
        assumed = f"Assumed: {self.assumptions} Seed {self.seed}."
        return Summary.compose("Sample size", answer, assumed, table, width=80)

    def plot(self, *, ax: Canvas = None) -> PowerDisplay:
        """Draw the simulated power against the second sample's size."""
        size = None if self.sizes is None else self.sizes[1]
        return PowerDisplay(self.rates, self.power, size, self.units).plot(ax=ax)

    def __repr__(self) -> str:
        return str(self.summary())
