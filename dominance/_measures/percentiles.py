"""Limits for a percentile's difference and change, from each sample's order statistics."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special, stats

from dominance._curves.rounding import NOISE
from dominance._decision.effects import MeasureDifference
from dominance._measures.ratios import join_for_change
from dominance._samples.quantiles import find_quantiles, find_ranks, replace_capped
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread, square_and_add

# The band allows for two unmatched observations. A single percentile needs less of an allowance
# to cover as often as stated, which `benchmarks.level` checks.
_UNMATCHED = 0.5
# A scale is coarse near a percentile if it has no more values there, with so many rows at each.
_MOST_COARSE_VALUES = 20
_ROWS_AT_EACH = 10
# Woodruff's (1952) standard error is read from an interval of this many errors on either side.
_WOODRUFF = 1.96


def limit_percentiles(
    observed: list[MeasureDifference],
    samples: Samples,
    spread: Spread,
    tail: float,
    are_capped: bool,
) -> list[MeasureDifference]:
    """The `spread` is that of both cdfs at these percentiles.

    If they `are_capped`, values beyond a cutoff count as the cutoff. Otherwise they are unknown.
    """

    def find(levels: np.ndarray) -> np.ndarray:
        """The last axis but one is for the two samples."""
        both = [find_quantiles(samples, samples.margins[k], levels[..., k, :]) for k in (0, 1)]
        values = np.stack(both, axis=-2)
        return values if are_capped else replace_capped(samples, values, np.inf)

    levels = np.array([row.level for row in observed])
    tail = special.ndtr(-spread.plan.critical_value(tail))
    sizes = np.maximum(spread.effective_sizes.round(), 1)
    estimates = np.array([[row.first, row.second] for row in observed]).T
    low, high = _find_order_statistics(find, levels, sizes, np.array([tail, 1 - tail]))
    below, above = np.maximum(estimates - low, 0), np.maximum(high - estimates, 0)
    reach = _WOODRUFF * np.sqrt(levels * (1 - levels) / sizes)
    ends = find(np.array([levels - reach, levels + reach]))
    low, high = np.where(np.isinf(ends), np.nan, ends)
    errors = (high - low) / (2 * _WOODRUFF)
    correlations = spread.shrunk_correlation(_UNMATCHED)
    downs = square_and_add(below[0], above[1], correlations)
    ups = square_and_add(above[0], below[1], correlations)
    if samples.outcome.categories is not None:
        downs, ups = np.ceil(downs), np.ceil(ups)
    rows = []
    for k, row in enumerate(observed):
        first, second = replace_capped(samples, estimates[:, k], np.nan).tolist()
        if np.isnan(first - second) and not are_capped:
            rows.append(
                MeasureDifference(row.measure, first, second, np.nan, np.nan, level=row.level)
            )
            continue
        row = replace(
            row, lower=float(row.difference - downs[k]), upper=float(row.difference + ups[k])
        )
        row = replace(row, first_error=float(errors[0, k]), second_error=float(errors[1, k]))
        if row.has_change:
            lower, upper = join_for_change(row, below[:, k], above[:, k], correlations[k])
            row = replace(row, change_lower=lower, change_upper=upper)
        own_limits = np.column_stack([estimates[:, k] - below[:, k], estimates[:, k] + above[:, k]])
        rows.append(_round_outwards(row, samples, own_limits))
    return rows


def _round_outwards(
    row: MeasureDifference, samples: Samples, own_limits: np.ndarray
) -> MeasureDifference:
    """On a coarse scale, move the limits out to differences and changes that its values can have.

    A percentile there jumps by a whole step. Square-and-add would shrink such errors to a part of
    a step, if the samples are correlated or if both percentiles may jump. `own_limits` have
    a row for each sample.
    """
    reach = 2 * max(row.upper - row.difference, row.difference - row.lower)
    first, second = (_find_coarse_values(samples, own, reach) for own in (row.first, row.second))
    if not (first.size and second.size):
        return row
    slack = NOISE * abs(np.append(first, second)).max()
    lower, upper = _widen_to(np.subtract.outer(first, second), row.lower, row.upper, slack)
    second = second[second > 0]
    differences, changes = np.subtract.outer(first, second), np.divide.outer(first, second) - 1
    change_lower, change_upper = _widen_to(changes, row.change_lower, row.change_upper, NOISE)
    # Ratios lie so close together that this barely widens their limits. So those also take in any
    # two values that each sample's own limits and the difference's limits allow.
    is_allowed = np.outer(
        _is_reached(first, own_limits[0], slack), _is_reached(second, own_limits[1], slack)
    )
    is_allowed &= (lower - slack <= differences) & (differences <= upper + slack)
    change_lower = float(changes[is_allowed].min(initial=change_lower))
    change_upper = float(changes[is_allowed].max(initial=change_upper))
    return replace(
        row, lower=lower, upper=upper, change_lower=change_lower, change_upper=change_upper
    )


def _is_reached(values: np.ndarray, limits: np.ndarray, slack: float) -> np.ndarray:
    """Whether each lies within the limits, once those are moved out to the nearest values."""
    lower, upper = _widen_to(values, limits[0], limits[1], slack)
    return np.asarray((lower <= values) & (values <= upper))


def _widen_to(possible: np.ndarray, lower: float, upper: float, slack: float) -> list[float]:
    lows, highs = possible[possible <= lower + slack], possible[possible >= upper - slack]
    return [float(lows.max()) if lows.size else lower, float(highs.min()) if highs.size else upper]


def _find_coarse_values(samples: Samples, centre: float, reach: float) -> np.ndarray:
    """The pooled values within `reach` of the centre, if the scale is coarse there; else none."""
    ends = sorted(map(samples.outcome.flip, (centre - reach, centre + reach)))
    start, stop = np.searchsorted(samples.grid, ends)
    start, stop = max(start - 1, 0), min(stop + 2, samples.grid.size)
    n_rows = samples.mass_within(start, stop - 1)
    is_coarse = stop - start <= min(_MOST_COARSE_VALUES, round(n_rows, 6) / _ROWS_AT_EACH)
    return (
        samples.outcome.flip(samples.grid[start:stop]).astype(float) if is_coarse else np.empty(0)
    )


def _find_order_statistics(
    find: Callable[[np.ndarray], np.ndarray],
    levels: np.ndarray,
    sizes: np.ndarray,
    chances: np.ndarray,
) -> np.ndarray:
    """By chance, sample and level: the value that lies above the true quantile with that chance.

    It is interpolated between two order statistics, and is infinite if it lies beyond the data.
    """
    chances = chances[:, None, None]
    ranks = find_ranks(chances, sizes, levels)
    before, upto = stats.binom.cdf([ranks - 1, ranks], sizes, levels)
    low, high = find(np.array([ranks, ranks + 1]) / sizes)
    with np.errstate(invalid="ignore", divide="ignore"):
        between = low + (chances - before) / (upto - before) * (high - low)
    return np.where(np.isinf(low), low, np.where(np.isinf(high), high, between))
