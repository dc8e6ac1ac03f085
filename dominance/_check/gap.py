"""The gap F1(x) - F2(x + m) at every threshold, with one-sided limits from the band's draws."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from dominance._corrections.correction import Correction
from dominance._corrections.rules import rules_for_unseen_share
from dominance._curves.moments import CurveReader
from dominance._standard_errors.measuring import Measured
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance._standard_errors.units import Units

BEFORE_ANY_VALUE = (CurveReader.of_cdf(np.zeros(1)),) * 2
# A sample with fewer rows has too few different resamples to show its own largest deviation.
_FEWEST_TO_RESAMPLE = 8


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
        lower = self.thresholds.curve - self.thresholds.spread_out(self.below)
        return np.maximum(lower, -1, out=lower)

    @property
    def upper(self) -> np.ndarray:
        upper = self.thresholds.curve + self.thresholds.spread_out(self.above)
        return np.minimum(upper, 1, out=upper)

    def with_lower_limit_at(self, measured: Measured, level: float) -> "Gap":
        """The same draws, for a fail that is judged at a stricter level."""
        radius = _find_lower_radius(measured, level)
        below = measured.spreads[0].margin(special.ndtr(-radius), sign=-1)
        return replace(self, below=below, lower_radius=radius)


def limit_gap(thresholds: Thresholds, measured: Measured, alpha: float) -> Gap:
    """The spreads that were `measured` are at the thresholds, and then `BEFORE_ANY_VALUE`."""
    samples, plan = thresholds.drawn.unbinned, thresholds.plan
    spread, spread_before = measured.spreads[:2]
    units = Units.of(samples, plan)
    lower_radius = _find_lower_radius(measured, alpha)

    def margin_below(own: Spread) -> np.ndarray:
        return own.margin(special.ndtr(-lower_radius), sign=-1)

    # A false pass needs a miss at the one threshold where the true gap is largest. So the upper
    # limit is pointwise, by Berger's (1982) intersection-union principle.
    upper_radius = plan.critical_value(alpha)

    def margin_above(own: Spread) -> np.ndarray:
        return _allow_for_unseen(own, units).margin(special.ndtr(-upper_radius), sign=1)

    heavy = rules_for_unseen_share(plan.case(samples), units.weights, units.worth, alpha)
    above, (unseen,) = (
        margin_above(replace(own, local=own.local + heavy)) for own in (spread, spread_before)
    )
    corrections = [
        *plan.corrections,
        *spread.measure_local(lambda own: [margin_below(own), margin_above(own)]),
        *replace(spread_before, local=heavy).measure_local(margin_above),
    ]
    if heavy and plan.is_corrected:
        worth = np.minimum(units.worth, samples.sizes / np.ravel(heavy[0].least_effects))
        units = units._replace(worth=worth)
    errors, below = np.sqrt(spread.variances[2]), margin_below(spread)
    return Gap(
        thresholds,
        units,
        errors,
        below,
        above,
        float(unseen),
        lower_radius,
        upper_radius,
        corrections,
    )


def _find_lower_radius(measured: Measured, level: float) -> float:
    """A false fail may come from any threshold, so the lower limit holds at all of them at once."""
    spread = measured.spreads[0]
    largest = np.quantile(measured.maxima, 1 - level, method="higher")
    # The gap peaks at one of a sample's own rows, so Bonferroni's bound over those always holds.
    n_rows = min(spread.samples.sizes)
    n_peaks = n_rows if n_rows < _FEWEST_TO_RESAMPLE else 1
    return spread.plan.critical_value(min(special.ndtr(-largest), level / n_peaks))


def _allow_for_unseen(spread: Spread, units: Units) -> Spread:
    """What a sample has missed counts in whole units, however alike the units that it has."""
    effects = spread.sizes / units.worth[:, None]
    if spread.tail_effects is not None:
        effects = np.maximum(effects, spread.tail_effects)
    return replace(spread, tail_effects=effects)
