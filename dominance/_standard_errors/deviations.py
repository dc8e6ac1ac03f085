"""What is kept of a resample: its largest standardised deviation, and running sums of squares."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dominance._compile import compiled, inlined, inlined_reduction
from dominance._curves.moments import CurveReader, moment_scratch, trace_moments
from dominance.resampling._sampler import CdfPair


class PairReader(NamedTuple):
    """Reads both samples' curves from a resample, and compares them with the observed `centres`.

    To standardise the deviation of D, `scales` has four rows. A resample's variance of D is the
    first row times the first sample's variance, plus the second row times the second's, plus the
    third row. The fourth is added to the deviation, for what lies between bins. A deviation counts
    `either_way`, or else only if it is positive.
    """

    first: CurveReader
    second: CurveReader
    centres: np.ndarray
    scales: np.ndarray
    either_way: bool = False


# From a chunk of draws of both cdfs, to an array with a row for each draw.
Estimator = Callable[[np.ndarray, np.ndarray], np.ndarray]


class BlockSums(NamedTuple):
    """For each pair, the sums of squared deviations of F1, F2 and D; and arrays for each chunk."""

    squares: list[np.ndarray]
    maxima: list[np.ndarray]
    estimates: list[np.ndarray]


def measure_block(
    wanted: tuple[list[PairReader], Estimator | None], resamples: Iterator[CdfPair]
) -> BlockSums:
    pairs, estimator = wanted
    block = BlockSums([np.zeros((3, pair.centres.shape[1])) for pair in pairs], [], [])
    scratches = [(*moment_scratch(pair.first), *moment_scratch(pair.second)) for pair in pairs]
    for first, second in resamples:
        for pair, scratch, sums in zip(pairs, scratches, block.squares, strict=True):
            squares = np.empty(len(first) if pair.scales.size else 0)
            _measure(first, second, pair, scratch, sums, squares)
            block.maxima.append(np.sqrt(squares))
        if estimator is not None:
            block.estimates.append(estimator(first, second))
    return block


@compiled
def _measure(
    first: np.ndarray,
    second: np.ndarray,
    pair: PairReader,
    scratch: tuple[np.ndarray, ...],
    sums: np.ndarray,
    largest_squares: np.ndarray,
) -> None:
    ours, running, theirs, other_running = scratch
    degree = pair.first.degree
    for draw in range(first.shape[0]):
        trace_moments(first[draw], pair.first, ours, running)
        trace_moments(second[draw], pair.second, theirs, other_running)
        _add_squares(ours[degree], theirs[degree], pair.centres, sums)
        if largest_squares.size:
            largest_squares[draw] = largest_square(
                ours, theirs, pair, pair.scales[3], pair.either_way
            )


@inlined
def _add_squares(
    ours: np.ndarray, theirs: np.ndarray, centres: np.ndarray, sums: np.ndarray
) -> None:
    for k in range(ours.size):
        one, other = ours[k] - centres[0, k], theirs[k] - centres[1, k]
        sums[0, k] += one * one
        sums[1, k] += other * other
        sums[2, k] += (one - other) * (one - other)


@inlined_reduction
def largest_square(
    ours: np.ndarray, theirs: np.ndarray, pair: PairReader, offsets: np.ndarray, either_way: bool
) -> float:
    """The largest square of (D* - D + offset) / se*, among positive ones or among all."""
    degree, factor = pair.first.degree, pair.first.factor
    centres, scales = pair.centres, pair.scales
    largest = np.int64(0)
    for k in range(ours.shape[1]):
        mean1, mean2 = ours[degree, k], theirs[degree, k]
        variance = scales[0, k] * max(factor * ours[-1, k] - mean1**2, 0.0) + scales[2, k]
        variance += scales[1, k] * max(factor * theirs[-1, k] - mean2**2, 0.0)
        deviation = (mean1 - centres[0, k]) - (mean2 - centres[1, k])
        deviation = max((abs(deviation) if either_way else deviation) + offsets[k], 0.0)
        # As in `max_excess`, a maximum of bit patterns vectorises.
        largest = max(largest, np.float64(deviation**2 / variance).view(np.int64))
    return np.int64(largest).view(np.float64)
