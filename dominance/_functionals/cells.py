"""A statistic split into cells along its curve, so that it can be restricted to any contact set."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dominance._compile import compiled, inlined_reduction
from dominance._samples.samples import Samples

# A permutation's contact set is found to within one of this many cells, which keeps it cheap.
N_CELLS = 64
# In place of a power, this asks for the maximum.
MAXIMUM = 0.0


class Reduction(NamedTuple):
    """A cell runs from one of the `edges` to the next.

    Its part of the statistic is the sum of `masses` (1 if empty) times the positive gaps to this
    `power`, or their `MAXIMUM`. Its level is its mean gap.
    """

    edges: np.ndarray
    masses: np.ndarray
    power: float


class Cells(NamedTuple):
    """`function(first_cdfs, second_cdfs, curve, reduction, parts, levels)` fills a row a draw.

    A cell is in contact if it has a part, or if its level is above what `floor` makes of the
    levels' mean and sd. `locate` finds the cell of each point of the result's grid, and `shares`
    are the edges as shares of the pooled sample.
    """

    function: Callable[..., None]
    curve: Any
    reduction: Reduction
    floor: Callable[[np.ndarray, np.ndarray], Any]
    locate: Callable[[np.ndarray], np.ndarray]
    shares: np.ndarray


def difference_cells(
    samples: Samples, floor: float, unit: float, masses: np.ndarray, power: float
) -> Cells:
    """For a statistic of `unit` times D, which is in contact above `floor`."""
    pooled = np.append(0, samples.pooled_cdf()) / sum(samples.sizes)
    edges = np.unique(np.searchsorted(pooled[:-1], np.arange(N_CELLS + 1) / N_CELLS - 1e-12))
    cells = np.repeat(np.arange(edges.size - 1), np.diff(edges))[samples.outcome.rising]
    reduction = Reduction(edges, masses, power)
    units = np.full(samples.grid.size, unit / (float(samples.first.size) * samples.second.size))
    return Cells(
        trace_differences, units, reduction, lambda *_: floor * unit, lambda _: cells, pooled[edges]
    )


def trace_differences(
    first: np.ndarray,
    second: np.ndarray,
    units: np.ndarray,
    reduction: Reduction,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    """An arrangement's n1 n2 D, times the `units` at each pooled value, reduced to cells."""
    _reduce_differences(first, second, units, reduction, np.empty(units.size), parts, levels)


@compiled
def _reduce_differences(
    first: np.ndarray,
    second: np.ndarray,
    units: np.ndarray,
    reduction: Reduction,
    gaps: np.ndarray,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    for draw in range(first.shape[0]):
        ours, theirs = first[draw, 1:], second[draw, 1:]
        n1, n2 = float(ours[-1]), float(theirs[-1])
        for k in range(gaps.size):
            gaps[k] = (ours[k] * n2 - theirs[k] * n1) * units[k]
        _reduce_cells(gaps, reduction, parts[draw], levels[draw])


@inlined_reduction
def _reduce_cells(
    gaps: np.ndarray, reduction: Reduction, parts: np.ndarray, levels: np.ndarray
) -> None:
    edges, masses, power = reduction
    for cell in range(edges.size - 1):
        # A slice for each cell would cost more than its sums. Unsigned places vectorise as well.
        start, stop = np.uint64(edges[cell]), np.uint64(edges[cell + 1])
        part = 0.0
        level = 0.0
        for k in range(start, stop):
            level += gaps[k]
        if power == MAXIMUM:
            largest: Any = 0
            for k in range(start, stop):
                largest = max(largest, np.float64(gaps[k]).view(np.int64))
            part = np.int64(largest).view(np.float64)
        elif masses.size == 0:
            for k in range(start, stop):
                part += gaps[k] if gaps[k] > 0 else 0.0
        elif power == 2:
            for k in range(start, stop):
                part += masses[k] * gaps[k] * gaps[k] if gaps[k] > 0 else 0.0
        else:
            for k in range(start, stop):
                part += masses[k] * gaps[k] ** power if gaps[k] > 0 else 0.0
        parts[cell], levels[cell] = part, level / (edges[cell + 1] - edges[cell])
