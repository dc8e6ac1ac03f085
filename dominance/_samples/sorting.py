"""Sorting and pooling two arrays of valid values of one type."""

from dataclasses import replace

import numpy as np

from dominance._samples.samples import Margin, Samples


def sort_samples(
    first: np.ndarray,
    second: np.ndarray,
    *,
    paired: bool,
    keep_rows: bool,
    weights: tuple[np.ndarray, np.ndarray] | None = None,
    counts: tuple[np.ndarray, np.ndarray] | None = None,
) -> Samples:
    keep_rows = keep_rows or paired or counts is not None
    sorted_samples = [_find_atoms(values, keep_rows) for values in (first, second)]
    grid, positions = _pool(*(distinct for distinct, _, _ in sorted_samples))
    margins = []
    for k, (_, cdf, atoms) in enumerate(sorted_samples):
        margin = Margin(int(cdf[-1]), positions[k], cdf, atoms)
        margin = margin if counts is None else _count(margin, counts[k])
        margins.append(margin if weights is None else _weigh(margin, weights[k]))
    return Samples(grid, margins[0], margins[1], paired)


def move_values(samples: Samples, first: np.ndarray, second: np.ndarray) -> Samples:
    """The same rows, with new values for both samples' atoms. They must not change their order."""
    margins, distinct = [], []
    for margin, values in zip(samples.margins, (first, second), strict=True):
        # Rounding can make neighbouring atoms into one.
        if not np.all(values[1:] > values[:-1]):
            values, starts, runs = _find_runs(values, np.arange(values.size))
            assert runs is not None
            atoms = None if margin.atoms is None else runs[margin.atoms]
            margin = replace(margin, cdf=margin.cdf[starts], atoms=atoms)
        margins.append(margin)
        distinct.append(values)
    grid, positions = _pool(*distinct)
    one, other = (replace(m, positions=own) for m, own in zip(margins, positions, strict=True))
    return replace(samples, grid=grid, first=one, second=other)


def _pool(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The distinct values of two sorted arrays, and each array's places among them."""
    pooled = np.concatenate([first, second])
    # A stable sort merges the two sorted runs in linear time.
    order = np.argsort(pooled, kind="stable")
    grid, _, places = _find_runs(pooled[order], order)
    assert places is not None
    return grid, np.split(places, [first.size])


def _find_atoms(
    values: np.ndarray, keep_rows: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    if not keep_rows:
        return _find_runs(np.sort(values), None)
    order = np.argsort(values)
    return _find_runs(values[order], order)


def _find_runs(
    ordered: np.ndarray, order: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Distinct values, where each run of them starts, and each unsorted entry's run."""
    starts = np.ones(ordered.size + 1, dtype=bool)
    starts[1:-1] = ordered[1:] != ordered[:-1]
    runs = None
    if order is not None:
        runs = np.empty(ordered.size, dtype=np.uint32)
        runs[order] = np.cumsum(starts[:-1], dtype=np.uint32) - np.uint32(1)
    return ordered[starts[:-1]], np.flatnonzero(starts).astype(np.int32), runs


def _count(margin: Margin, counts: np.ndarray) -> Margin:
    """The margin that the repeated rows would have."""
    cdf = np.zeros_like(margin.cdf)
    cdf[1:] = np.bincount(margin.row_atoms(), counts).cumsum()
    return replace(margin, size=int(cdf[-1]), cdf=cdf, counts=counts)


def _weigh(margin: Margin, weights: np.ndarray) -> Margin:
    # Summing in sorted order keeps the rounding independent of row order.
    if margin.positions.size == margin.size:
        order = np.empty(margin.size, dtype=np.intp)
        order[margin.row_atoms()] = np.arange(margin.size)
    else:
        order = np.lexsort((weights, margin.row_atoms()))
    weights = weights / weights.max()
    running = np.concatenate([[0.0], np.cumsum(weights[order])])
    scale = margin.size / running[-1]
    return replace(margin, cdf=running[margin.cdf] * scale, weights=weights * scale)
