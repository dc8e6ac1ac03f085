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
    centres1, centres2 = centres[0], centres[1]
    sums1, sums2, sums_of_gap = sums[0], sums[1], sums[2]
    for k in range(ours.size):
        one, other = ours[k] - centres1[k], theirs[k] - centres2[k]
        sums1[k] += one * one
        sums2[k] += other * other
        sums_of_gap[k] += (one - other) * (one - other)


@inlined_reduction
def largest_square(
    ours: np.ndarray, theirs: np.ndarray, pair: PairReader, offsets: np.ndarray, either_way: bool
) -> float:
    """The largest square of (D* - D + offset) / se*, among positive ones or among all."""
    degree, factor = pair.first.degree, pair.first.factor
    mean1, square1 = ours[degree], ours[-1]
    mean2, square2 = theirs[degree], theirs[-1]
    centre1, centre2 = pair.centres[0], pair.centres[1]
    scale1, scale2, floor = pair.scales[0], pair.scales[1], pair.scales[2]
    largest = np.int64(0)
    for k in range(mean1.size):
        variance = scale1[k] * max(factor * square1[k] - mean1[k] ** 2, 0.0) + floor[k]
        variance += scale2[k] * max(factor * square2[k] - mean2[k] ** 2, 0.0)
        deviation = (mean1[k] - centre1[k]) - (mean2[k] - centre2[k])
        deviation = max((abs(deviation) if either_way else deviation) + offsets[k], 0.0)
        # As in `max_excess`, a maximum of bit patterns vectorises.
        largest = max(largest, np.float64(deviation**2 / variance).view(np.int64))
    return np.int64(largest).view(np.float64)
