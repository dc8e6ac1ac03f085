"""Samples on bins of the pooled values, for draws whose cost does not depend on their size."""

from dataclasses import replace

import numpy as np

from dominance._samples.samples import Binning, Margin, Samples

# Siegmund's constant: a random walk's maximum falls short of its path's by this many steps' sd.
_OVERSHOOT = 0.5826
# The outermost 1 / 500 of each sample gets this many more edges, spaced evenly in log rank.
_RANKS_IN_A_TAIL = 24
_TAILS_PER_SAMPLE = 500


def bin_samples(samples: Samples, n_bins: int, contact_places: np.ndarray) -> Samples:
    """`contact_places` lists places among the pooled values, which get half of the bins."""
    edges = _choose_edges(samples, n_bins, contact_places)
    margins = [
        Margin(m.size, np.arange(edges.size), np.append(0, m.mass_upto(edges)).astype(float))
        for m in samples.margins
    ]
    binned = Samples(
        samples.grid[edges],
        margins[0],
        margins[1],
        samples.paired,
        samples.labels,
        outcome=samples.outcome,
        binning=Binning(samples, edges, np.empty(0)),
    )
    return replace(binned, binning=Binning(samples, edges, _measure_overshoot(binned, edges)))


def sum_squared_weights(binned: Samples, side: int, rows: np.ndarray | None = None) -> np.ndarray:
    """For each bin, over all of one sample's rows or the marked ones."""
    assert binned.binning is not None
    source = binned.binning.source
    margin = source.margins[side]
    if margin.weights is None and rows is None:
        return np.diff(binned.margins[side].cdf)
    squares = margin.counts if margin.weights is None else source.moving_weights()[side] ** 2
    if rows is not None:
        squares = rows if squares is None else squares * rows
    return np.bincount(binned.row_atoms(side), squares, binned.grid.size)


def _choose_edges(samples: Samples, n_bins: int, contact_places: np.ndarray) -> np.ndarray:
    """The last pooled value of each bin."""
    n_values = samples.grid.size
    if n_values <= n_bins:
        return np.arange(n_values)
    edges = [np.array([0, n_values - 1])]
    if contact_places.size:
        edges.append(
            contact_places[np.linspace(0, contact_places.size - 1, n_bins // 2).astype(np.intp)]
        )
    count = n_bins // (4 if contact_places.size else 2)
    for side, margin in enumerate(samples.margins):
        # Narrower towards the tails, down to single rows, where values lie far apart.
        # The two samples' angles are staggered, so that equal samples do not repeat each edge.
        angles = (np.arange(count) + (1 + 2 * side) / 4) / count * np.pi / 2
        ranks = np.geomspace(1, max(margin.size / _TAILS_PER_SAMPLE, 2), _RANKS_IN_A_TAIL) - 0.5
        masses = np.concatenate([np.sin(angles) ** 2 * margin.size, ranks, margin.size - ranks])
        atoms = np.searchsorted(margin.cdf[1:-1], masses.astype(margin.cdf.dtype))
        # A value that holds more than a bin's worth of rows gets a bin to itself.
        is_heavy = margin.cdf[atoms + 1] - margin.cdf[atoms] > margin.size / n_bins
        places = margin.positions[atoms].astype(np.intp)
        edges += [places, np.maximum(places[is_heavy] - 1, 0)]
    return np.unique(np.concatenate(edges))


def _measure_overshoot(binned: Samples, edges: np.ndarray) -> np.ndarray:
    """How far the maximum of D near each edge is expected to exceed its value there."""
    unmatched = binned.row_atoms(0) != binned.row_atoms(1) if binned.paired else None
    variance = sum(
        sum_squared_weights(binned, side, unmatched) / n**2 for side, n in enumerate(binned.sizes)
    )
    return np.asarray(_OVERSHOOT * np.sqrt(variance) * (1 - np.diff(edges, prepend=-1) ** -0.5))
