"""Tails that go on beyond the data: by their index, or because a small sample ends early."""

from typing import NamedTuple

import numpy as np

from dominance._corrections.correction import Case, Correction, ramp
from dominance._curves.rounding import NOISE
from dominance._messages import plain

VERY_LONG_TAIL = "the tail is very long"
# With fewer distinct values than these, a tail's index cannot be read.
_FEWEST_FOR_INDEX = 30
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
# A band is corrected beyond the second index, by how far it is beyond the first.
_NORMAL = 0.2
_LONG = 0.25
# How fast standard errors are raised with the index.
_SLOPE_FOR_MEAN = 3.5
_SLOPE_FOR_SHORTFALLS = 2
# A sample is far smaller beyond this ratio. It lacks a tail where it should have so many rows.
_LOPSIDED = 1.75
_CLEAR_LACK = 2.5
# These put one end of the sorted values first.
_WORSE_END, _BETTER_END = slice(None), slice(None, None, -1)


class _Tail(NamedTuple):
    """Hill's (1975) index, which is 1 / a for a Pareto tail of shape a, and its rough error."""

    hill_index: float
    error: float


def infinite_variance(case: Case, gain: float) -> Correction:
    """For the limits of a mean, if a tail clearly has no finite variance.

    A link between the samples, such as pairing, has divided the variance by the `gain`. It does not
    shrink the part of a mean that lies in an unseen tail, so the gain goes as the tail lengthens.
    """
    index, error = case.samples.unbinned.memo(
        ("longest tail", case.effects), lambda: max(_measure_tails(case, [_WORSE_END, _BETTER_END]))
    )
    least_errors = _LEAST_ERRORS_OF_PAIRS if case.samples.paired else _LEAST_ERRORS
    excess = max(min(index, 1) - _HEAVY, 0)
    full = (1 + _SLOPE_FOR_MEAN * excess) * (1 + 2 * excess * max(gain - 1, 0)) ** 0.5
    # The square halves the ramp. Over a whole one, the limits would miss too often.
    strength = ramp(max(index - least_errors * error, 0) ** 2, _HEAVY**2)
    return Correction.ramped(VERY_LONG_TAIL, full, strength)


def long_worst_tail(case: Case) -> Correction:
    """For a band above first order, whose far end rests on the worst values alone."""
    [(index, error)] = _measure_tails(case, [_WORSE_END])
    least = min(index, 1) - error / 2
    full = 1 + _SLOPE_FOR_SHORTFALLS * max(least - _NORMAL, 0)
    return Correction.ramped("the worst values have a long tail", full, ramp(least, _LONG))


def smaller_sample_ends_early(
    case: Case, shares: np.ndarray, margins: np.ndarray, floored: np.ndarray
) -> Correction:
    """For a band above first order, if a far smaller sample lacks the other's worst values.

    There the draws are damped by the smaller sample's floor on the variance, so the `margins` must
    be at least the `floored` ones. `shares` are both samples' rows that count at each threshold.
    """
    sizes = case.effective_sizes
    smaller = int(sizes[1] < sizes[0])
    expected = sizes[smaller] * shares[1 - smaller, shares[smaller] == 0].max(initial=0)
    strength = min(ramp(max(sizes) / min(sizes), _LOPSIDED), ramp(expected, _CLEAR_LACK))
    reason = "the smaller sample lacks the worst values"
    return Correction.ramped(reason, np.maximum(floored / margins, 1), strength)


def _measure_tails(case: Case, ends: list[slice]) -> list[_Tail]:
    """The tails at these ends of the pooled values."""
    source = case.samples.unbinned
    if source.grid.size < _FEWEST_FOR_INDEX:
        return [_Tail(0, 0)] * len(ends)
    points, masses = source.grid, source.pooled_masses()
    worth = sum(case.effective_sizes) / sum(source.sizes)
    return [_measure_tail(points[end], masses[end], worth) for end in ends]


def _measure_tail(points: np.ndarray, masses: np.ndarray, worth: float) -> _Tail:
    """The tail at the start of the points. Each row is `worth` so many independent ones."""
    # Distances are from the other end. The rows there, often zeros, are no part of the tail.
    n_rows = max(worth * masses[:-1].sum(), 1)
    in_tail = min(_TAIL_ROWS * n_rows**0.5, n_rows / 2)
    reached = np.cumsum(masses[: points.size // 2])
    edge = int(np.searchsorted(reached[:-1], in_tail / worth * (1 - NOISE))) + 1
    # Whole numbers are subtracted exactly, however large they are.
    outer = points[: edge + 1].astype(float if points.dtype.kind == "f" else object)
    distances = (outer - plain(points[-1])).astype(float)
    logs = np.log(distances[:-1] / distances[-1])
    median = logs[np.searchsorted(reached, reached[edge - 1] / 2 * (1 - NOISE))]
    index = min(np.average(logs, weights=masses[:edge]), _MOST_BEYOND_MEDIAN * median / np.log(2))
    return _Tail(float(index), float(in_tail**-0.5))
