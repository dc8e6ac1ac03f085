"""From samples to the first one's smallest lead on a range, and to what that establishes."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dominance._curves.difference import observed_difference
from dominance._decision.bands import NonDominanceResult
from dominance._fit.setup import Setup
from dominance._messages import plain, warn
from dominance._samples.samples import Samples
from dominance._standard_errors.measuring import measure_spreads
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance._types import Ends, Threshold, UserData, UserLabel

# The central ranges that are tried, by the share left out on either side.
_TAILS = np.append(np.arange(450, 0, -5), 1) / 1000


@dataclass(frozen=True, kw_only=True)
class RangeSetup(Setup):
    """The range is given by its `thresholds` or, if there are none, by its pooled `quantiles`."""

    quantiles: Sequence[float]
    thresholds: Sequence[Threshold] | None


def find_non_dominance(setup: RangeSetup, samples: Samples, seed: int) -> NonDominanceResult:
    thresholds = Thresholds.of(samples, setup.order, setup.bind(samples, seed))
    measured = measure_spreads(
        thresholds.drawn,
        thresholds.plan,
        [thresholds.readers],
        n_jobs=setup.n_jobs,
        verbose=setup.verbose,
    )
    return conclude_non_dominance(setup, samples, thresholds, measured.spreads[0])


def conclude_non_dominance(
    setup: RangeSetup, samples: Samples, thresholds: Thresholds, spread: Spread
) -> NonDominanceResult:
    plan = thresholds.plan
    errors = thresholds.unit * np.sqrt(spread.null_variance())
    all_errors = thresholds.spread_out(errors)
    leads = np.divide(
        -thresholds.curve, all_errors, out=np.zeros(all_errors.size), where=all_errors > 0
    )
    critical_value = plan.critical_value(setup.alpha)

    def smallest_lead(low: Threshold, high: Threshold) -> float:
        inside = leads[_knots_between(thresholds.knots, low, high, setup.order)]
        is_beyond = low < samples.grid[0] or (setup.order == 1 and high > samples.grid[-1])
        return float(inside.min(initial=0 if is_beyond or not inside.size else np.inf))

    ends = _find_range(setup, samples)
    statistic = smallest_lead(*ends)
    # Each range lies within the next, so stopping at the first failure keeps the level.
    central = _central_ranges(setup, samples)
    n_passed = bisect_left(central, True, key=lambda pair: smallest_lead(*pair) <= critical_value)
    established_quantiles = established_range = None
    if n_passed:
        tail = float(_TAILS[n_passed - 1])
        established_quantiles = tail, round(1 - tail, 3)
        established_range = _state_range(setup, samples, *central[n_passed - 1])
    quantiles = float(setup.quantiles[0]), float(setup.quantiles[1])
    outcome, rows = samples.outcome, thresholds.rows
    return NonDominanceResult(
        **setup.describe(samples, plan, {"the non-dominance test": plan.corrections}),
        statistic=statistic,
        pvalue=max(plan.tail(statistic), float(np.finfo(float).tiny)),
        critical_value=critical_value,
        reject=statistic > critical_value,
        range=_state_range(setup, samples, *ends),
        quantiles=quantiles if setup.thresholds is None else None,
        established_quantiles=established_quantiles,
        established_range=established_range,
        grid=outcome.flip(thresholds.knots[rows])[outcome.rising],
        curve=thresholds.curve[rows][outcome.rising],
        standard_error=errors[outcome.rising],
    )


def mostly_leads(setup: RangeSetup, samples: Samples) -> bool:
    """Whether the first sample's curve is the lower one at most values of the range."""
    low, high = _find_range(setup, samples)
    curve = observed_difference(samples, setup.order)
    inside = _knots_between(samples.grid, low, high, setup.order)
    values = curve.values[curve.pooled][inside]
    return bool(values.size == 0 or np.mean(values > 0) <= 0.5)


def _find_range(setup: RangeSetup, samples: Samples) -> list[Threshold]:
    """Its worst and best end, among the package's values."""
    outcome, grid = samples.outcome, samples.grid
    if setup.thresholds is not None:
        given = _read_thresholds(setup.thresholds, outcome.categories)
        low, high = sorted(map(outcome.flip, given))
        if low < grid[0] or (setup.order == 1 and high > grid[-1]):
            shown = " to ".join(map(outcome.show, grid[[0, -1]]))
            warn(
                f"thresholds={setup.thresholds!r} reaches beyond the data ({shown}), where "
                "the samples do not differ, so nothing can be established. Narrow the range."
            )
    elif grid.size == 2:
        # Two values have one threshold between them, whatever their quantiles.
        low, high = grid.tolist()
    else:
        levels = np.array(setup.quantiles, dtype=float)
        levels = levels if outcome.greater_is_better else 1 - levels[::-1]
        low, high = _pooled_quantiles(samples, levels).tolist()
    if setup.order == 1 and low < high == grid[-1]:
        # At the best value both cdfs are 1 by definition, so the range ends before it.
        high = max(low, plain(grid[-2]))
    if (low == grid[-1]) if setup.order == 1 else (high == grid[0]):
        advice = "Choose a wider range." if grid.size > 1 else "All the values are equal."
        warn(
            f"The range holds only the {'best' if setup.order == 1 else 'worst'} value, "
            f"{outcome.show(low)}, where the curves meet by definition. {advice}"
        )
    return [low, high]


def _central_ranges(setup: RangeSetup, samples: Samples) -> list[list[Threshold]]:
    """From the middle tenth outwards. Each holds a value at which the curves can differ."""
    ranges = _pooled_quantiles(samples, np.stack([_TAILS, 1 - _TAILS], axis=1))
    if setup.order == 1:
        ranges = np.minimum(ranges, samples.grid[-2:][0])
    else:
        ranges[:, 1] = np.maximum(ranges[:, 1], samples.grid[:2][-1])
    return list(ranges.tolist())


def _state_range(setup: RangeSetup, samples: Samples, low: Threshold, high: Threshold) -> Ends:
    """In the user's units. Above first order the curves meet at the worst value."""
    if setup.order > 1 and samples.grid[0] == low < high and samples.grid.size > 1:
        low = min(plain(samples.grid[1]), high)
    low, high = sorted(map(samples.outcome.flip, (low, high)))
    return low, high


def _read_thresholds(
    thresholds: UserData, categories: tuple[UserLabel, ...] | None
) -> list[Threshold]:
    rule = "two finite numbers" if categories is None else "two of the ordered categories"
    error = ValueError(f"thresholds must be {rule}, the lower one first; got {thresholds!r}.")
    try:
        low, high = thresholds if categories is None else map(categories.index, thresholds)
        if not -np.inf < low <= high < np.inf:
            raise error
    except (TypeError, ValueError):
        raise error from None
    return [low, high]


def _pooled_quantiles(samples: Samples, levels: np.ndarray) -> np.ndarray:
    pooled = samples.memo("pooled cdf", samples.pooled_cdf)
    return samples.grid[np.searchsorted(pooled[:-1], (levels - 1e-12) * pooled[-1])]


def _knots_between(knots: np.ndarray, low: Threshold, high: Threshold, order: int) -> slice:
    """The knots that decide the curve on a range, less the one where it is 0 by definition."""
    start = int(np.searchsorted(knots, low, side="right")) - 1
    if order == 1:
        return slice(
            max(start, 0), min(int(np.searchsorted(knots, high, side="right")), knots.size - 1)
        )
    return slice(max(start, 1), int(np.searchsorted(knots, high)) + 1)
