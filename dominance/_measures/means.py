"""Limits for a difference of means and for their ratio, with the moments of the draws.

`errors` have a row for each draw and a column for each sample. Greater is better in them.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from dominance._corrections.correction import Correction
from dominance._corrections.rules import rules_for_mean
from dominance._curves.rounding import NOISE
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.units import Units

# Up to this size, a sample's own variance is not trusted if the pooled one is larger.
_SMALL_SAMPLE = 30


class Margins(NamedTuple):
    """The limits lie so many standard `errors` below and above an estimate.

    The error's square is the draws' own variance times the `inflation`, or else a floor.
    """

    multipliers: np.ndarray
    error: float
    inflation: float
    corrections: list[Correction]


def find_margins(spread: Spread, errors: np.ndarray, tail: float, step: float | None) -> Margins:
    """Student's or Welch's interval, each limit of which misses with probability `tail`.

    With the `step` of the scale, which is 0 for a fine one, it also allows for small samples.
    """
    samples, plan = spread.samples, spread.plan
    gaps = errors[:, 0] - errors[:, 1]
    own, joint = np.mean(errors**2, axis=0), float(np.mean(gaps**2))
    sizes = _count_rows(spread)
    if step is not None:
        sizes = np.clip(Units.of(samples.unbinned, plan).worth, 2, sizes)
    variance, degrees = estimate_variance(spread, errors, sizes)
    # Even if all of a sample's values are equal, the next one may be a step away.
    floor = (step or 0) ** 2 * np.sum(sizes**-2.0)
    if not variance:
        return Margins(np.full(2, plan.critical_value(tail, degrees)), floor**0.5, 0, [])
    if step is not None:
        variance *= _compare_with_pooled(own, sizes)
    skewness = np.mean((gaps - gaps.mean()) ** 3) / joint**1.5
    gain = own.sum() / joint if plan.links_samples else 1
    t = plan.critical_value(tail, degrees)
    # Skewness moves both limits by Johnson's (1978) term. The term is too noisy to trust where it
    # would narrow the interval, so only the limit on the side of the long tail moves.
    johnson = (2 * special.ndtri(tail) ** 2 + 1) / 6
    shifts = np.maximum(johnson * np.array([-skewness, skewness]), 0)
    found = list(rules_for_mean(plan.case(samples), gain, t, johnson, shifts))
    multipliers = (t + shifts) * plan.factor_of(found)
    return Margins(multipliers, max(variance, floor) ** 0.5, variance / joint, found)


def _count_rows(spread: Spread) -> np.ndarray:
    return np.asarray(np.maximum(spread.sizes[:, 0] / spread.overall_effects[:, 0], 2))


def estimate_variance(
    spread: Spread, errors: np.ndarray, sizes: np.ndarray | None = None
) -> tuple[float, float]:
    """For a difference of means. The degrees of freedom are Student's for pairs, or Welch's."""
    sizes = _count_rows(spread) if sizes is None else sizes
    own = np.mean(errors**2, axis=0)
    variance = np.mean((errors[:, 0] - errors[:, 1]) ** 2)
    if not variance > NOISE**2:
        return 0.0, sizes.min() - 1
    variance *= np.average(find_bessel_factors(spread), weights=own)
    if spread.samples.paired:
        return variance, sizes.min() - 1
    return variance, own.sum() ** 2 / np.sum(own**2 / (sizes - 1))


def find_bessel_factors(spread: Spread) -> np.ndarray:
    """The plain bootstrap divides a sum of squares by n rather than by n - 1."""
    sizes = _count_rows(spread)
    return np.ones(2) if spread.plan.has_own_variance else sizes / (sizes - 1)


def _compare_with_pooled(variances: np.ndarray, sizes: np.ndarray) -> float:
    """A small sample often lacks the outliers, or the second peak, that a larger one shows."""
    pooled = np.average(variances * sizes, weights=sizes - 1) * np.sum(1 / sizes)
    return float(max(pooled / variances.sum(), 1) ** min(_SMALL_SAMPLE / sizes.min(), 1))
