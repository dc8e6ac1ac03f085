"""Differences of means, shares and percentiles, with limits from the draws that make the band."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dominance._bands.quantiles import find_quantiles, measure_by_size, read_at_quantiles
from dominance._corrections.correction import Correction, FiniteSampleCorrection
from dominance._corrections.rules import rules_at_thresholds, rules_for_mean
from dominance._curves.axis import Axis
from dominance._curves.moments import CurveReader
from dominance._curves.rounding import NOISE
from dominance._decision.bands import BandsResult
from dominance._report.differences import MeasureDifference
from dominance._report.superiority import (
    Superiority,
    estimate_superiority,
    find_placements,
    limit_superiority,
)
from dominance._samples.dataset import Dataset
from dominance._samples.samples import Margin, Samples
from dominance._standard_errors.spread import Spread, square_and_add

_PERCENTILES = {
    0.01: "1st percentile",
    0.05: "5th percentile",
    0.5: "median",
    0.95: "95th percentile",
    0.99: "99th percentile",
    0.999: "99.9th percentile",
}
_LEVELS = np.array(list(_PERCENTILES))
# A percentile is listed if both samples have this many rows' worth beyond it, and the share at a
# value if it holds this many of the pooled rows.
_FEWEST_ROWS = 10
# A value must also hold this share of the pooled rows, and only the commonest ones are listed.
_LEAST_SHARE = 0.1
_MOST_COMMON_VALUES = 2
# The band allows for two unmatched observations. A single percentile needs less of an allowance
# to cover as often as stated, which `benchmarks.level` checks.
_UNMATCHED = 0.5
# A scale is coarse near a percentile if it has no more values there, with `_FEWEST_ROWS` at each.
_MOST_COARSE_VALUES = 20


class _Share(NamedTuple):
    """The rows whose place among the pooled values is from `start` to `stop`, both included."""

    name: str
    start: int
    stop: int


class _Weights(NamedTuple):
    """The mean of a function of the values, summed by parts: `steps` weigh a stretch of the cdf."""

    start: int
    steps: np.ndarray

    @classmethod
    def of_mean(cls, at_atoms: np.ndarray) -> "_Weights":
        return cls(1, np.append(-np.diff(at_atoms), at_atoms[-1]))

    def read(self, cdfs: np.ndarray) -> np.ndarray:
        stretch = cdfs[:, self.start : self.start + self.steps.size]
        # Unlike a matrix product, this is rounded alike on any number of threads.
        return np.asarray(np.einsum("dk,k->d", stretch, self.steps) / cdfs[:, -1])


@dataclass(frozen=True)
class _MeansOfDraws:
    """For each draw and sample: the mean, each share, and the mean placement among the other."""

    first: list[_Weights]
    second: list[_Weights]

    def __call__(self, first_cdfs: np.ndarray, second_cdfs: np.ndarray) -> np.ndarray:
        ours = [weights.read(first_cdfs) for weights in self.first]
        theirs = [weights.read(second_cdfs) for weights in self.second]
        return np.array([ours, theirs]).transpose(2, 0, 1)


class Differences:
    """What to read from each draw of the `drawn` samples, and the table that follows from it."""

    def __init__(self, samples: Samples, drawn: Samples) -> None:
        self._samples = samples
        self._shares = _choose_shares(samples)
        self.readers: tuple[CurveReader, CurveReader] = read_at_quantiles(drawn, _LEVELS)
        self.estimator = _weigh(drawn, self._shares)

    def without_limits(self) -> list[MeasureDifference]:
        """The mean, the shares and every percentile, as observed."""
        samples = self._samples
        values = samples.outcome.flip(samples.grid).astype(float, copy=False)
        masses = [np.diff(margin.cdf) / margin.size for margin in samples.margins]
        places = [margin.positions for margin in samples.margins]
        first, second = (
            float(np.sum(mass * values.take(own))) for mass, own in zip(masses, places, strict=True)
        )
        rows = [MeasureDifference("mean", first, second)]
        for name, start, stop in self._shares:
            first, second = (
                float(m.mass_upto(stop) - m.mass_upto(start - 1)) / m.size for m in samples.margins
            )
            rows.append(MeasureDifference(name, first, second, is_share=True))
        quantiles = (find_quantiles(samples, m, _LEVELS).tolist() for m in samples.margins)
        for (level, name), first, second in zip(_PERCENTILES.items(), *quantiles, strict=True):
            rows.append(MeasureDifference(name, first, second, level=level))
        return rows

    def conclude(
        self, at_percentiles: Spread, estimates: np.ndarray, alpha: float
    ) -> tuple[list[MeasureDifference], Superiority, list[FiniteSampleCorrection]]:
        """Each pair of limits misses with probability `alpha`. `estimates` are the estimator's."""
        samples = self._samples
        observed = self.without_limits()
        drawn = at_percentiles.samples
        centres = self.estimator(drawn.first.cdf[None], drawn.second.cdf[None])
        errors = estimates - centres
        # For each draw: the first sample, the second, and their difference, as in a `Spread`.
        errors = np.hstack([errors, errors[:, :1] - errors[:, 1:]])
        rows, plan = [], at_percentiles.plan
        stated = plan.state(plan.corrections, "the limits of every measure")
        if samples.outcome.categories is None:
            (below, above), found = _margins_of_mean(at_percentiles, errors[:, :, 0], alpha)
            for side, name in enumerate(["lower", "upper"][samples.outcome.rising]):
                own = [each._replace(factor=np.take(each.factor, side)) for each in found]
                stated += plan.state(own, f"the mean's {name} limit")
            if not samples.outcome.greater_is_better:
                # The draws are of the negated values.
                below, above = above, below
            rows.append(_with_margins(observed[0], below, above))
        shares = observed[1 : 1 + len(self._shares)]
        variances = np.mean(errors[:, :, 1:-1] ** 2, axis=0)
        local = rules_at_thresholds(plan.case(drawn), None, None)
        at_shares = replace(at_percentiles, variances=variances, tail_effects=None, local=local)
        shares, found = _limit_shares(shares, at_shares, alpha)
        rows += shares
        stated += plan.state(found, "the limits of the shares")
        stated += plan.state(measure_by_size(at_percentiles), "the limits of the percentiles")
        rows += _limit_percentiles(observed[-_LEVELS.size :], samples, at_percentiles, alpha)
        # To first order, the error of the superiority is that of a difference of mean placements.
        variance, degrees = _estimate_variance(at_percentiles, errors[:, :, -1])
        t = at_percentiles.plan.critical_value(alpha / 2, degrees)
        sizes = np.array(at_percentiles.plan.effective_sizes(samples))
        return rows, limit_superiority(estimate_superiority(samples), variance, t, sizes), stated


def find_unadjusted(dataset: Dataset) -> MeasureDifference | None:
    """With covariates: the means without them or, on an ordinal scale, the medians."""
    if dataset.unadjusted is None:
        return None
    samples = dataset.unadjusted.select()
    measure = "mean" if samples.outcome.categories is None else "median"
    rows = Differences(samples, samples).without_limits()
    return next(row for row in rows if row.measure == measure)


def differences_of_old_report(bands: BandsResult) -> tuple[MeasureDifference, ...]:
    """Release 0.2.0 kept no draws, so only the median has limits: those of the stored band."""
    samples = bands.distributions.without_rows()
    *_, lower, upper = bands.quantiles.loc[bands.quantiles["level"] == 0.5].iloc[0]
    rows = Differences(samples, samples).without_limits()
    (median,) = (replace(row, lower=lower, upper=upper) for row in rows if row.level == 0.5)
    return (median,) if samples.outcome.categories else (rows[0], median)


def _choose_shares(samples: Samples) -> list[_Share]:
    outcome = samples.outcome
    masses = samples.pooled_masses()
    total = sum(samples.sizes)
    last = masses.size - 1
    if not last:
        return []
    common = np.flatnonzero(masses >= max(_LEAST_SHARE * total, _FEWEST_ROWS))
    common = np.sort(common[np.argsort(-masses[common], kind="stable")][:_MOST_COMMON_VALUES])
    shares = [
        _Share(f"share at {outcome.show(samples.grid[place])}", place, place)
        for place in common[outcome.rising].tolist()
    ]
    # Where most rows are at the lowest value, as with revenue, the others are what people count.
    lowest, others = (0, (1, last)) if outcome.greater_is_better else (last, (0, last - 1))
    if masses[lowest] > total / 2 and others not in [share[1:] for share in shares]:
        shares.append(_Share(f"share above {outcome.show(samples.grid[lowest])}", *others))
    return shares


def _weigh(drawn: Samples, shares: list[_Share]) -> _MeansOfDraws:
    points = Axis.of(drawn).points
    by_sample = []
    for side, margin in enumerate(drawn.margins):
        weights = [_Weights.of_mean(points[margin.positions])]
        # A common value has a bin to itself, so on bins too a share is a stretch of the cdf.
        places = margin.positions if drawn.binning is None else drawn.binning.edges
        for share in shares:
            start, stop = np.searchsorted(places, [share.start, share.stop + 1]).tolist()
            steps = np.zeros(stop - start + 1)
            steps[0] -= 1
            steps[-1] += 1
            weights.append(_Weights(start, steps))
        by_sample.append([*weights, _Weights.of_mean(find_placements(drawn, side))])
    return _MeansOfDraws(*by_sample)


def _with_margins(row: MeasureDifference, below: float, above: float) -> MeasureDifference:
    return replace(row, lower=float(row.difference - below), upper=float(row.difference + above))


def _estimate_variance(spread: Spread, errors: np.ndarray) -> tuple[float, float]:
    """For a difference of means. The degrees of freedom are Student's for pairs, or Welch's."""
    sizes = np.maximum(spread.sizes[:, 0] / spread.overall_effects[:, 0], 2)
    own = np.mean(errors[:, :2] ** 2, axis=0)
    variance = np.mean(errors[:, 2] ** 2)
    if not variance > NOISE**2:
        return 0.0, sizes.min() - 1
    if not spread.plan.has_own_variance:
        # The plain bootstrap divides a sum of squares by n rather than by n - 1.
        variance *= np.average(sizes / (sizes - 1), weights=own)
    if spread.samples.paired:
        return variance, sizes.min() - 1
    return variance, own.sum() ** 2 / np.sum(own**2 / (sizes - 1))


def _margins_of_mean(
    spread: Spread, errors: np.ndarray, alpha: float
) -> tuple[np.ndarray, list[Correction]]:
    """Student's or Welch's interval, with the moments of the draws."""
    samples, plan = spread.samples, spread.plan
    variance, degrees = _estimate_variance(spread, errors)
    if not variance:
        return np.zeros(2), []
    own, joint = np.mean(errors[:, :2] ** 2, axis=0), np.mean(errors[:, 2] ** 2)
    skewness = np.mean((errors[:, 2] - errors[:, 2].mean()) ** 3) / joint**1.5
    gain = own.sum() / joint if plan.links_samples else 1
    error = variance**0.5 * Axis.of(samples).unit
    t = plan.critical_value(alpha / 2, degrees)
    # Skewness moves both limits by Johnson's (1978) term. The term is too noisy to trust where it
    # would narrow the interval, so only the limit on the side of the long tail moves.
    johnson = (2 * special.ndtri(alpha / 2) ** 2 + 1) / 6
    shifts = np.maximum(johnson * np.array([-skewness, skewness]), 0)
    found = list(rules_for_mean(plan.case(samples), gain, t, johnson, shifts))
    return (t + shifts) * plan.factor_of(found) * error, found


def _limit_shares(
    rows: list[MeasureDifference], spread: Spread, alpha: float
) -> tuple[list[MeasureDifference], list[Correction]]:
    """The band's own construction, for one share at a time."""
    if not rows:
        return [], []
    shares = np.array([[row.first for row in rows], [row.second for row in rows]])
    spread = replace(spread, means=shares, mean_squares=shares)
    (below, above), found = spread.band_margins(
        special.ndtr(-spread.plan.critical_value(alpha / 2))
    )
    return [
        _with_margins(row, min(down, 1 + row.difference), min(up, 1 - row.difference))
        for row, down, up in zip(rows, below, above, strict=True)
    ], found


def _limit_percentiles(
    observed: list[MeasureDifference], samples: Samples, spread: Spread, alpha: float
) -> list[MeasureDifference]:
    """The median, and the percentiles that the samples support and that say something."""
    tail = special.ndtr(-spread.plan.critical_value(alpha / 2))
    sizes = np.maximum(spread.effective_sizes.round(), 1)
    below, above = [], []
    for margin, size in zip(samples.margins, sizes, strict=True):
        estimates = find_quantiles(samples, margin, _LEVELS)
        below.append(np.maximum(estimates - _order_statistic(samples, margin, size, tail), 0))
        above.append(np.maximum(_order_statistic(samples, margin, size, 1 - tail) - estimates, 0))
    downs = square_and_add(below[0], above[1], spread.shrunk_correlation(_UNMATCHED))
    ups = square_and_add(above[0], below[1], spread.shrunk_correlation(_UNMATCHED))
    if samples.outcome.categories is not None:
        downs, ups = np.ceil(downs), np.ceil(ups)
    rows_beyond = np.min(spread.sizes / spread.overall_effects) * np.minimum(_LEVELS, 1 - _LEVELS)
    rows = []
    for row, down, up, n_beyond in zip(observed, downs, ups, rows_beyond, strict=True):
        row = _round_outwards(_with_margins(row, down, up), samples)
        is_supported = round(n_beyond, 6) >= _FEWEST_ROWS and row.has_limits
        says_something = samples.grid.size > 2 and not row.lower == row.upper == 0
        if row.level == 0.5 or (is_supported and says_something):
            rows.append(row)
    return rows


def _round_outwards(row: MeasureDifference, samples: Samples) -> MeasureDifference:
    """On a coarse scale, move the limits out to differences that two of its values can have.

    A percentile there jumps by a whole step. Square-and-add would shrink such errors to a part of
    a step, if the samples are correlated or if both percentiles may jump.
    """
    reach = 2 * max(row.upper - row.difference, row.difference - row.lower)
    first, second = (_find_coarse_values(samples, own, reach) for own in (row.first, row.second))
    possible = np.subtract.outer(first, second)
    slack = NOISE * abs(np.append(first, second)).max(initial=0)
    lower, upper = possible[possible <= row.lower + slack], possible[possible >= row.upper - slack]
    return replace(
        row,
        lower=float(lower.max()) if lower.size else row.lower,
        upper=float(upper.min()) if upper.size else row.upper,
    )


def _find_coarse_values(samples: Samples, centre: float, reach: float) -> np.ndarray:
    """The pooled values within `reach` of the centre, if the scale is coarse there; else none."""
    ends = sorted(map(samples.outcome.flip, (centre - reach, centre + reach)))
    start, stop = np.searchsorted(samples.grid, ends)
    start, stop = max(start - 1, 0), min(stop + 2, samples.grid.size)
    n_rows = samples.mass_within(start, stop - 1)
    is_coarse = stop - start <= min(_MOST_COARSE_VALUES, round(n_rows, 6) / _FEWEST_ROWS)
    return (
        samples.outcome.flip(samples.grid[start:stop]).astype(float) if is_coarse else np.empty(0)
    )


def _order_statistic(
    samples: Samples, margin: Margin, sizes: np.ndarray, chance: float
) -> np.ndarray:
    """For each level, the value that lies above the true quantile with this chance.

    It is interpolated between two order statistics, and is infinite if it lies beyond the data.
    """
    ranks = stats.binom.ppf(chance, sizes, _LEVELS)
    beyond = chance - stats.binom.cdf(ranks - 1, sizes, _LEVELS)
    low, high = (find_quantiles(samples, margin, rank / sizes) for rank in (ranks, ranks + 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        between = low + beyond / stats.binom.pmf(ranks, sizes, _LEVELS) * (high - low)
    return np.select([np.isinf(low), np.isinf(high)], [low, high], between)
