"""The results that say where, and by how much."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from dominance._curves.difference import observed_difference
from dominance._decision.setting import Setting
from dominance._types import Ends


@dataclass(frozen=True, eq=False, kw_only=True)
class BandsResult(Setting):
    """What `DominanceBands` found: its attributes, without the trailing underscore.

    `reverse_violation_bound` is the second sample's, and `critical_value` the band's half-width
    in standard errors, where the data are dense.
    """

    grid: np.ndarray = field(repr=False)
    curve: np.ndarray = field(repr=False)
    standard_error: np.ndarray = field(repr=False)
    lower: np.ndarray = field(repr=False)
    upper: np.ndarray = field(repr=False)
    regions: pd.DataFrame = field(repr=False)
    quantiles: pd.DataFrame = field(repr=False)
    violation_bound: float
    reverse_violation_bound: float
    violation_ratio: float
    violation_ratio_bound: float
    critical_value: float
    crossings: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)

    def _named(self) -> Self:
        better = list(map(self._name_group, self.regions["better"]))
        return replace(super()._named(), regions=self.regions.assign(better=better))

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version < 4:
            difference = observed_difference(self.distributions.without_rows(), self.order)
            vars(self)["crossings"] = difference.changes_of_sign()

    def _regions_of(self, side: int) -> list[Ends]:
        """The ends of the regions where the first sample (0) or the second (1) is better."""
        regions = self.regions.itertuples(index=False)
        return [(start, stop) for start, stop, better in regions if better == self.labels[side]]


@dataclass(frozen=True, eq=False, kw_only=True)
class NonDominanceResult(Setting):
    """What `NonDominanceTest` found: its attributes, without the trailing underscore."""

    statistic: float
    pvalue: float
    critical_value: float
    reject: bool
    range: Ends
    quantiles: tuple[float, float] | None
    established_quantiles: tuple[float, float] | None
    established_range: Ends | None
    grid: np.ndarray = field(repr=False)
    curve: np.ndarray = field(repr=False)
    standard_error: np.ndarray = field(repr=False)

    @property
    def null_hypothesis(self) -> str:
        first, second = self.labels
        return (
            f"somewhere {self.distributions.outcome.show_range(*self.range)}, {first} is not "
            f"better than {second} at {self.question}"
        )
