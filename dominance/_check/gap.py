"""The gap F1(x) - F2(x + m) at every threshold, with one-sided limits from the band's draws."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from dominance._check.units import Units
from dominance._corrections.correction import Correction
from dominance._curves.moments import CurveReader
from dominance._samples.samples import Samples
from dominance._standard_errors.measuring import measure_band
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance.resampling._plan import DrawPlan


@dataclass(frozen=True, eq=False)
class Gap:
    """The gap is the curve of the `thresholds`. At those, `below` and `above` lead to its limits.

    `errors` are its standard errors there, and `unseen` is its upper limit below all the data.
    """

    thresholds: Thresholds
    units: Units
    errors: np.ndarray
    below: np.ndarray
    above: np.ndarray
    unseen: float
    lower_radius: float
    upper_radius: float
    corrections: list[Correction]

    @property
    def lower(self) -> np.ndarray:
        return np.maximum(self.thresholds.curve - self.thresholds.spread_out(self.below), -1)

    @property
    def upper(self) -> np.ndarray:
        return np.minimum(self.thresholds.curve + self.thresholds.spread_out(self.above), 1)


def measure_gap(
    samples: Samples, plan: DrawPlan, alpha: float, n_jobs: int | None, verbose: bool
) -> Gap:
    """The second of the `samples` has already been moved by the margin."""
    thresholds = Thresholds.of(samples, 1, plan)
    units = Units.of(samples, plan)
    before_any_value = (CurveReader.of_cdf(np.zeros(1)),) * 2
    measured = measure_band(
        thresholds, [before_any_value], either_way=False, n_jobs=n_jobs, verbose=verbose
    )
    spread, spread_before = measured.spreads

    # A false fail may come from any threshold, so the lower limit holds at all of them at once.
    largest = np.quantile(measured.maxima, 1 - alpha, method="higher")
    lower_radius = plan.critical_value(min(special.ndtr(-largest), alpha))

    def margin_below(own: Spread) -> np.ndarray:
        return own.margin(special.ndtr(-lower_radius), sign=-1)

    below = margin_below(spread)

    # A false pass needs a miss at the one threshold where the true gap is largest. So the upper
    # limit is pointwise, by Berger's (1982) intersection-union principle.
    upper_radius = plan.critical_value(alpha)

    def margin_above(own: Spread) -> np.ndarray:
        return _allow_for_unseen(own, units).margin(special.ndtr(-upper_radius), sign=1)

    above, unseen = margin_above(spread), float(margin_above(spread_before)[0])
    local = spread.measure_local(lambda own: [margin_below(own), margin_above(own)])
    errors, corrections = np.sqrt(spread.variances[2]), [*plan.corrections, *local]
    return Gap(
        thresholds, units, errors, below, above, unseen, lower_radius, upper_radius, corrections
    )


def _allow_for_unseen(spread: Spread, units: Units) -> Spread:
    """What a sample has missed counts in whole units, however alike the units that it has."""
    effects = spread.sizes / units.worth[:, None]
    if spread.tail_effects is not None:
        effects = np.maximum(effects, spread.tail_effects)
    return replace(spread, tail_effects=effects)
