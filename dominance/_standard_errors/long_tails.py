"""What a long tail does to a mean, even if a sample happens not to show it.

A sample rarely holds a long tail's largest values, and then has no sign that it lacks them: its
mean and its variance are both too small. The pooled values still show the tail's shape.
"""

from typing import NamedTuple

import numpy as np

from dominance._curves.axis import Axis
from dominance._curves.rounding import NOISE
from dominance._samples.samples import Samples
from dominance.resampling._linked_weights import find_widening_for_link, measure_links
from dominance.resampling._plan import DrawPlan

# With fewer distinct values than these, there is no tail to miss, or none whose index can be read.
_FEWEST_VALUES = 10
_FEWEST_FOR_INDEX = 30
# The other constants were chosen with `benchmarks.level`.
# A test's draws are widened beyond the first skewness. Beyond the second, nothing is enough.
_HARMFUL_SKEWNESS = 0.28
MOST_SKEWNESS = 2.0
# A tail's index is measured on this many times the root of the number of rows.
_TAIL_ROWS = 2.5
# A few outliers raise the mean of a tail's logarithms, but not their median. So the index is at
# most this multiple of what the median gives.
_MOST_BEYOND_MEDIAN = 1.25
# From this index on, a tail has no finite variance. At 1 it has no mean, and limits widen no more.
_HEAVY = 0.5
# The index must be so many errors beyond that. Pairs have more to lose, and so need less proof.
_LEAST_ERRORS = 1.25
_LEAST_ERRORS_OF_PAIRS = 0.5
# A band is widened beyond the second index, by how far it is beyond the first.
_NORMAL = 0.2
_LONG = 0.25
# How fast standard errors are raised with the skewness, or with the index.
_SLOPE_FOR_TESTS = 0.85
_SLOPE_FOR_MEAN = 3.5
_SLOPE_FOR_SHORTFALLS = 2
# Beside a far larger sample, a Lorenz curve's bias counts like this much more skewness.
_LORENZ_BIAS = 2.5
_HARMFUL_FOR_LORENZ = 0.35
_SLOPE_FOR_LORENZ = 0.7
# The differences within pairs have a longer tail than the values.
_SLOPE_FOR_PAIRED_LORENZ = 1.1
_LONG_TAIL = "the tail is long"
# These put one end of the sorted values first.
_WORSE_END, _BETTER_END = slice(None), slice(None, None, -1)


class _Tail(NamedTuple):
    """Hill's (1975) index, which is 1 / a for a Pareto tail of shape a, and its rough error."""

    hill_index: float
    error: float


def find_clear_skewness(samples: Samples, plan: DrawPlan, least: float) -> float:
    """For the first mean less the second, if both had the pooled shape; 0 unless beyond `least`."""
    n1, n2 = plan.effective_sizes(samples)
    # The values' skewness is at most the square root of their number. Equal sizes cancel it.
    lopsidedness = (1 / n1**2 - 1 / n2**2) / (1 / n1 + 1 / n2) ** 1.5
    if abs(lopsidedness) * sum(samples.sizes) ** 0.5 < least or samples.grid.size < _FEWEST_VALUES:
        return 0.0
    skewness = lopsidedness * _find_pooled_skewness(samples)
    return skewness if abs(skewness) > least else 0.0


def _find_pooled_skewness(samples: Samples) -> float:
    return samples.unswapped.memo(
        "skewness", lambda: _measure_skewness(Axis.of(samples).points, samples.pooled_masses())
    )


def _measure_skewness(points: np.ndarray, masses: np.ndarray) -> float:
    deviations = points - np.average(points, weights=masses)
    variance, third = (np.average(deviations**power, weights=masses) for power in (2, 3))
    return float(third / variance**1.5) if variance > NOISE**2 else 0.0


def find_exposure(order: int, power: float = np.inf) -> float:
    """How much a statistic moves like a mean, if it integrates this power of a gap between curves.

    The area between two cdfs is a difference of means. A higher power sees less of a tail, and a
    maximum, whose power is infinite, sees only the ranks.
    """
    return 1.0 if order > 1 else min(1 / power, 1)


def widen_for_skewness(plan: DrawPlan, samples: Samples, exposure: float) -> DrawPlan:
    """For a test whose statistic has this `exposure` to the skewness of the means' difference.

    Only one direction is at risk: that in which a sample looks worse for lacking its tail.
    """
    if not exposure:
        return plan
    skewness = exposure * find_clear_skewness(samples, plan, _HARMFUL_SKEWNESS / exposure)
    factor = 1 + _SLOPE_FOR_TESTS * min(max(skewness, 0), MOST_SKEWNESS)
    return widen_for_linked_tail(plan.widened(factor, _LONG_TAIL), samples, exposure)


def widen_for_linked_tail(plan: DrawPlan, samples: Samples, exposure: float = 1) -> DrawPlan:
    """If weights follow the outcome into a long tail, more is needed than every plan allows."""
    if samples.grid.size < 3 or not measure_links(samples).any():
        return plan
    needed = find_widening_for_link(samples, _find_pooled_skewness(samples), exposure)
    return plan.widened(needed / find_widening_for_link(samples), _LONG_TAIL)


def widen_for_lorenz_curves(plan: DrawPlan, samples: Samples) -> DrawPlan:
    """A few values hold much of a long tail's total. Equal sizes do not cancel that for shares."""
    # Each sample is divided by its mean, because its units must not matter.
    masses = [np.diff(margin.cdf) for margin in samples.margins]
    values = [samples.grid[margin.positions].astype(float) for margin in samples.margins]
    relative = [own / np.average(own, weights=m) for own, m in zip(values, masses, strict=True)]
    tail = max(_measure_skewness(np.concatenate(relative), np.concatenate(masses)), 0)
    smaller, larger = sorted(plan.effective_sizes(samples))
    skewness = (tail + _LORENZ_BIAS * (1 - smaller / larger)) / smaller**0.5
    for_link = find_widening_for_link(samples, tail)
    if skewness <= _HARMFUL_FOR_LORENZ and for_link == 1:
        return plan
    slope = _SLOPE_FOR_PAIRED_LORENZ if samples.paired else _SLOPE_FOR_LORENZ
    factor = 1 + slope * min(skewness, MOST_SKEWNESS)
    factor *= for_link / find_widening_for_link(samples)
    return plan.widened(factor, "a few rows decide the shares of the total")


def find_widening_of_mean(samples: Samples, plan: DrawPlan, gain: float) -> float:
    """The factor on the limits of a mean: 1, unless a tail clearly has no finite variance.

    A link between the samples, such as pairing, has divided the variance by the `gain`. It does not
    shrink the part of a mean that lies in an unseen tail, so the gain goes as the tail lengthens.
    """
    index, error = max(_measure_tails(samples, plan, [_WORSE_END, _BETTER_END]))
    if index - (_LEAST_ERRORS_OF_PAIRS if samples.paired else _LEAST_ERRORS) * error <= _HEAVY:
        return 1.0
    excess = min(index, 1) - _HEAVY
    return float((1 + _SLOPE_FOR_MEAN * excess) * np.sqrt(1 + 2 * excess * max(gain - 1, 0)))


def find_widening_of_shortfalls(samples: Samples, plan: DrawPlan) -> float:
    """The factor on a band above first order, whose far end rests on the worst values alone."""
    [(index, error)] = _measure_tails(samples, plan, [_WORSE_END])
    least = min(index, 1) - error / 2
    return 1 + _SLOPE_FOR_SHORTFALLS * (least - _NORMAL) if least > _LONG else 1.0


def _measure_tails(samples: Samples, plan: DrawPlan, ends: list[slice]) -> list[_Tail]:
    """The tails at these ends of the pooled values."""
    source = samples.unbinned
    if source.grid.size < _FEWEST_FOR_INDEX:
        return [_Tail(0, 0)] * len(ends)
    points, masses = Axis.of(source).points, source.pooled_masses()
    worth = sum(plan.effective_sizes(source)) / sum(source.sizes)
    return [_measure_tail(points[end], masses[end], worth) for end in ends]


def _measure_tail(points: np.ndarray, masses: np.ndarray, worth: float) -> _Tail:
    """The tail at the start of the points. Each row is `worth` so many independent ones."""
    # Distances are from the other end. The rows there, often zeros, are no part of the tail.
    n_rows = max(worth * masses[:-1].sum(), 1)
    in_tail = min(_TAIL_ROWS * n_rows**0.5, n_rows / 2)
    reached = np.cumsum(masses[: points.size // 2])
    edge = int(np.searchsorted(reached[:-1], in_tail / worth * (1 - NOISE))) + 1
    logs = np.log((points[:edge] - points[-1]) / (points[edge] - points[-1]))
    median = logs[np.searchsorted(reached, reached[edge - 1] / 2 * (1 - NOISE))]
    index = min(np.average(logs, weights=masses[:edge]), _MOST_BEYOND_MEDIAN * median / np.log(2))
    return _Tail(float(index), float(in_tail**-0.5))
