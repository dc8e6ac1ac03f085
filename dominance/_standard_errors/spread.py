"""How much each sample's curve varies under the design, and the limits that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from dominance._corrections.correction import Correction, LocalCorrection
from dominance._corrections.rules import rules_for_integrated_band
from dominance._curves.rounding import is_below
from dominance._samples.samples import Samples
from dominance.resampling._plan import DrawPlan

# These four were chosen by simulating the band's coverage, as `benchmarks.coverage` does.
# Where few observations lie below a threshold, this many stand in with the overall design effect.
_TYPICAL = 3
# The correlation is shrunk as if each sample had this many with no partner in the other.
_UNMATCHED = 2
# The lowest values' typical shortfall is taken from at least this many of them.
_LOWEST = 12
# Observations' worth of variance added to a resample's. With 1, lopsided sizes cover 99%.
FLOOR = 1.25

# Far above most values, a margin is at least this share of the normal one. See `benchmarks.level`.
_LEAST_MARGIN = 0.9

_LEAST_TAIL = 1e-100


@dataclass(frozen=True, eq=False)
class Spread:
    """Arrays have a row for each sample, and a column for each threshold.

    A curve is a mean of one term for each observation: an indicator at first order, and a power
    of the shortfall above it. `variances` are the design's, with a third row for D. `tail_effects`
    are lower bounds on the design effects at each threshold, as balancing weights imply them.
    `local` has the finite-sample corrections that were found at these thresholds.
    """

    samples: Samples
    plan: DrawPlan
    means: np.ndarray
    mean_squares: np.ndarray
    variances: np.ndarray
    degree: int
    tail_effects: np.ndarray | None = None
    local: tuple[LocalCorrection, ...] = ()

    def swapped(self, samples: Samples, plan: DrawPlan) -> "Spread":
        """The same draws, for the `null_variance` of the swapped samples under their plan."""
        return Spread(
            samples,
            plan,
            self.means[::-1],
            self.mean_squares[::-1],
            self.variances[[1, 0, 2]],
            self.degree,
        )

    @property
    def sizes(self) -> np.ndarray:
        return np.array(self.samples.sizes, dtype=float)[:, None]

    @property
    def overall_effects(self) -> np.ndarray:
        return np.array(self.plan.effects[:2])[:, None]

    @property
    def _applied(self) -> tuple[LocalCorrection, ...]:
        return self.local if self.plan.is_corrected else ()

    def measure_local(self, measure: Callable[["Spread"], ArrayLike]) -> list[Correction]:
        """Each local correction, with the factor by which it alone multiplies this measure."""
        if not self.local:
            return []
        plan = replace(self.plan, is_corrected=True)
        plain = np.asarray(measure(replace(self, local=())))
        alone = ((own, measure(replace(self, plan=plan, local=(own,)))) for own in self.local)
        return [Correction(own.reason, _ratio(np.asarray(m), plain, 1), 1) for own, m in alone]

    @cached_property
    def terms(self) -> np.ndarray:
        """The size that a term would have if all were that or 0: exactly 1 at first order."""
        if self.degree == 0:
            return np.ones_like(self.means)
        totals, squares = self.sizes * self.means, self.sizes * self.mean_squares
        pooled = _ratio(squares.sum(axis=0), totals.sum(axis=0), 0)
        weight = reduce(np.maximum, (own.lowest_weight for own in self._applied), np.ones(1))
        n_rows = _ratio(totals.sum(axis=0), pooled, 0) / weight
        enough = np.flatnonzero(~is_below(n_rows, _LOWEST / 2))
        start = enough[0] if enough.size else -1
        # An unseen value may lie well below the lowest, so the terms there do not shrink to 0.
        pooled[:start] = np.maximum(pooled[:start], pooled[start])
        pooled[pooled == 0] = 1e-100
        return np.maximum(_ratio(squares, totals, 0), (squares + pooled**2) / (totals + pooled))

    @cached_property
    def effective_sizes(self) -> np.ndarray:
        """How many independent rows would estimate each curve as precisely, at each threshold."""
        if not self.plan.has_own_variance:
            return np.broadcast_to(self.sizes, self.means.shape)
        iid = np.maximum(self.mean_squares - self.means**2, 0) / self.sizes
        effects = self.overall_effects
        for correction in self._applied:
            effects = np.maximum(effects, correction.least_effects)
        if self.tail_effects is not None:
            effects = np.maximum(effects, self.tail_effects)
        prior = _TYPICAL * (self.terms / self.sizes) ** 2 * effects
        return np.asarray(self.sizes * (iid + prior) / (self.variances[:2] + prior * effects))

    @cached_property
    def correlation(self) -> np.ndarray:
        return self.shrunk_correlation(_UNMATCHED)

    def shrunk_correlation(self, unmatched: float) -> np.ndarray:
        if not self.plan.links_samples:
            return np.zeros(self.means.shape[1])
        first, second, difference = self.variances
        sds = np.sqrt(self.variances[:2] + unmatched * (self.terms / self.effective_sizes) ** 2)
        return np.asarray((first + second - difference) / 2 / sds.prod(axis=0))

    @cached_property
    def _single_variances(self) -> np.ndarray:
        """What one observation adds to the variance of each curve."""
        return (self.terms / self.effective_sizes) ** 2

    @cached_property
    def _floor(self) -> np.ndarray:
        return np.asarray(FLOOR * self._single_variances.sum(axis=0))

    @cached_property
    def _shrinkage(self) -> np.ndarray:
        """The share of the two curves' variances that is left in their difference."""
        own = self.variances[:2] + self._single_variances
        twice_covariance = 2 * self.shrunk_correlation(1) * np.sqrt(own).prod(axis=0)
        return np.asarray(1 - twice_covariance / own.sum(axis=0))

    def scales(self) -> np.ndarray:
        """What makes a resample's variance follow its own moments, as the sample's does."""
        if self.plan.sampler.is_normal:
            return np.vstack([np.zeros_like(self.means), self.variances[2] + self._floor])
        return np.vstack([self._shrinkage / self.effective_sizes, self._floor])

    def cautious_variance(self) -> np.ndarray:
        """The sample's variance of D by those `scales`, or the pooled one if that is more.

        A sample with few values in a tail has a small variance there, which proves nothing.
        """
        sizes, scales = self.effective_sizes, self.scales()
        own = np.maximum(self.mean_squares - self.means**2, 0)
        shares = self.sizes / self.overall_effects
        shares = shares / shares.sum()
        pooled = (shares * own).sum(axis=0) + shares.prod() * (self.means[0] - self.means[1]) ** 2
        excess = self._shrinkage * ((pooled - own) / sizes).sum(axis=0)
        return np.asarray((scales[:2] * own).sum(axis=0) + scales[2] + np.maximum(excess, 0))

    def margins(self, tail: float) -> tuple[np.ndarray, np.ndarray]:
        """How far below and above D its limits lie, if each misses with probability `tail`."""
        return self.margin(tail, -1), self.margin(tail, 1)

    def margin(self, tail: float, sign: int) -> np.ndarray:
        """How far D's limit lies above it, if the `sign` is 1, or below it, if that is -1.

        Each curve gets a Clopper-Pearson interval, and Newcombe's square-and-add joins them.
        """
        # With very few degrees of freedom, the normal tail that matches Student's can underflow.
        tail = max(tail, _LEAST_TAIL)
        sizes, correlation = self.effective_sizes, self.correlation
        first, second = self.own_margins(tail, [sign, -sign])
        # With dependence, D counts the few unmatched observations. If they lean one way, it is
        # skewed like a Poisson count, whose limit lies z^2 / 3 observations further out there.
        single = (self.terms / sizes).mean(axis=0)
        lean = (self.means[0] - self.means[1]) * single / (self.variances[2] + single**2)
        lean = np.clip(lean, -1, 1) * np.maximum(correlation, 0)
        skew = lean * single * special.ndtri(tail) ** 2 / 3
        margin = square_and_add(first, second, correlation) + np.maximum(sign * skew, 0)
        if self.degree == 0:
            return margin
        # Far above most values, a binomial's skewness overstates that of the shortfalls. That
        # cancels between two like samples, but not if one of them has most of the variance.
        is_far = np.min(self.means / self.terms, axis=0) > 0.5
        least = is_far * _LEAST_MARGIN * -special.ndtri(tail)
        return np.asarray(np.maximum(margin, least * np.sqrt(self.variances[2])))

    def own_margins(self, tail: float, signs: list[int]) -> np.ndarray:
        """How far each curve's Clopper-Pearson limit lies from it, on the side of its sign."""
        shares = np.clip(self.means / self.terms, 0, 1)
        # A share rises as far as its complement falls.
        falling = np.where(np.array(signs)[:, None] > 0, 1 - shares, shares)
        distances = _distance_below(falling, self.effective_sizes, max(tail, _LEAST_TAIL))
        return np.asarray(self.terms * distances)

    def band_margins(self, tail: float) -> tuple[np.ndarray, list[Correction]]:
        """The `margins` as two rows, with the corrections that they have beyond the plan's."""
        margins = np.array(self.margins(tail))
        local = self.measure_local(lambda spread: spread.margins(tail))
        if self.degree == 0:
            return margins, local
        floored = -special.ndtri(max(tail, _LEAST_TAIL)) * np.sqrt(self.variances[2] + self._floor)
        case, shares = self.plan.case(self.samples), self.means / self.terms
        found = list(rules_for_integrated_band(case, shares, margins, floored))
        return margins * self.plan.factor_of(found), local + found

    def null_variance(self) -> np.ndarray:
        """The variance of D, or what it would be if the curves met, if that is more.

        A sample with no value below a threshold has variance 0 there, which proves nothing.
        """
        sizes = self.sizes / self.overall_effects
        shares = sizes / sizes.sum()
        between = shares.prod() * (self.means[0] - self.means[1]) ** 2
        pooled = (shares * sizes * self.variances[:2]).sum(axis=0) + between
        excess = pooled * (1 / sizes).sum() - self.variances[:2].sum(axis=0)
        return np.asarray(self.variances[2] + np.maximum(excess, 0))


def square_and_add(one: np.ndarray, other: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """Newcombe's margin for a difference, from each estimate's margin in the direction it adds."""
    with np.errstate(invalid="ignore"):
        joined = np.sqrt(np.maximum(one**2 + other**2 - 2 * correlation * one * other, 0))
    return np.where(np.isinf(one + other), np.inf, joined)


def _distance_below(shares: np.ndarray, sizes: np.ndarray, tail: float) -> np.ndarray:
    # The inverse is slow, and a sample's share stays the same at the other sample's values.
    is_new = np.ones(shares.shape, dtype=bool)
    is_new[:, 1:] = (np.diff(shares) != 0) | (np.diff(sizes) != 0)
    counts = (sizes * shares)[is_new]
    limits = special.betaincinv(np.maximum(counts, 1e-300), sizes[is_new] - counts + 1, tail)
    limits = limits[np.cumsum(is_new) - 1].reshape(shares.shape)
    return np.asarray(shares - np.minimum(limits, shares))


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float) -> np.ndarray:
    return np.asarray(
        np.divide(top, bottom, out=np.full(top.shape, float(otherwise)), where=bottom > 0)
    )
