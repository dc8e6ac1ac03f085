"""Where the weighted groups still differ in a number, and whether chance explains that.

The rows are gathered into cells of neighbouring values. At each border between cells, the gap is
the difference of two groups' weights below it. The basis already balances most of that step, so
only the step's residual on the basis can vary by chance.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dominance._balancing.covariates import Covariate
from dominance._balancing.pool import Pool
from dominance._balancing.solver import Solution
from dominance._samples.adjustment import invert_products

_N_CELLS = 512


class CovariateGap(NamedTuple):
    """Below a `value`, the first group's share differs from the `other` group's by this `size`.

    `t` is the size in standard errors. Every group has at least the `fewest` rows on either side.
    """

    t: float
    size: float
    value: float
    other: int
    fewest: int


def find_gaps(pool: Pool, basis: np.ndarray, solutions: list[Solution]) -> dict[int, CovariateGap]:
    """The clearest gap in each number that has more than two values, by the covariate's place."""
    gaps: dict[int, CovariateGap] = {}
    cells = {place: _Cells(own, pool) for place, own in enumerate(pool.covariates) if own.can_curve}
    for other in range(1, len(solutions) if cells else 0):
        comparison = _Comparison(pool, basis, solutions, other)
        for place, own in cells.items():
            sizes, errors = comparison.measure(own)
            at = int(np.argmax(sizes / errors))
            gap = CovariateGap(
                sizes[at] / errors[at], sizes[at], own.borders[at], other, own.fewest[at]
            )
            gaps[place] = max(gap, gaps.get(place, gap))
    return gaps


def measure_imbalance(pool: Pool, basis: np.ndarray, weights: list[np.ndarray]) -> float:
    """The score statistic for these weights also balancing this basis. It is about chi-squared."""
    statistics = []
    for other in range(1, len(weights)):
        rows, signed = _against_first(pool, weights, other)
        imbalance, scale = basis[:, rows] @ signed, signed @ signed
        inverse = invert_products(basis[:, rows], signed**2 / scale)
        statistics.append(imbalance @ inverse @ imbalance / scale)
    return float(np.mean(statistics))


class _Cells:
    """Each row's cell, and the borders between the cells. They mirror if the values do."""

    def __init__(self, covariate: Covariate, pool: Pool) -> None:
        distinct, places = covariate.list_distinct(), covariate.places
        # A common value needs only one cell, however many rows it holds.
        counts = np.minimum(np.bincount(places), 1 + places.size // _N_CELLS)
        from_middle = (2 * counts.cumsum() - counts - counts.sum()) / (2 * counts.sum())
        is_start = np.diff(np.round(from_middle * _N_CELLS)) > 0
        self.of_rows = np.append(0, np.cumsum(is_start)).astype(np.int16)[places]
        lasts = np.flatnonzero(is_start)
        self.borders = distinct[lasts] / 2 + distinct[lasts + 1] / 2
        self.count = self.borders.size + 1
        below = np.cumsum([np.bincount(self.of_rows[g], None, self.count) for g in pool.groups], 1)
        self.fewest = np.minimum(below, below[:, -1:] - below).min(axis=0)


class _Comparison:
    """The first group beside another."""

    def __init__(
        self, pool: Pool, basis: np.ndarray, solutions: list[Solution], other: int
    ) -> None:
        self._rows, self._signed = _against_first(pool, [s.weights for s in solutions], other)
        self._basis = np.ascontiguousarray(basis.T[self._rows])
        self._clusters = None if pool.clusters is None else pool.clusters[self._rows]
        # A group that happens to lack some cells shows no variance there. But if the weights are
        # right, a row's square is expected to be the product of its weights in the two groups.
        counterparts = [
            _weigh_as(solutions[group], pool, basis, pool.groups[group], pool.groups[own])
            for own, group in ((0, other), (other, 0))
        ]
        self._squares = self._signed**2, abs(self._signed) * np.concatenate(counterparts)
        self._inverses = [
            invert_products(self._basis.T, own / own.sum()) / own.sum() for own in self._squares
        ]

    def measure(self, cells: _Cells) -> tuple[np.ndarray, np.ndarray]:
        """The size of the gap at each border, and its standard error."""
        own = cells.of_rows[self._rows]
        sizes = abs(np.bincount(own, self._signed, cells.count).cumsum()[:-1])
        variances = np.max(list(self._estimate_variances(own, cells.count)), axis=0)
        # One row's worth is added, so that a step that the basis already has gives no 0 / 0.
        return sizes, np.sqrt(variances.clip(0) + np.mean(self._signed**2))

    def _estimate_variances(self, cells: np.ndarray, n_cells: int) -> Iterator[np.ndarray]:
        for squares, inverse in zip(self._squares, self._inverses, strict=True):
            # The basis starts with a column of ones, so the first sum is of the squares alone.
            sums = _sum_by(cells, n_cells, squares, self._basis).cumsum(axis=0)[:-1]
            slopes = sums @ inverse
            yield sums[:, 0] - np.sum(slopes * sums, axis=1)
        if self._clusters is not None:
            shape = self._clusters.max() + 1, n_cells
            steps = sparse.csr_array((self._signed, (self._clusters, cells)), shape)
            columns = _sum_by(self._clusters, shape[0], self._signed, self._basis)
            squared = (steps.T @ steps).toarray().cumsum(axis=0).cumsum(axis=1).diagonal()[:-1]
            crossed = (steps.T @ columns).cumsum(axis=0)[:-1]
            yield squared + np.sum(slopes * (slopes @ (columns.T @ columns) - 2 * crossed), axis=1)


def _against_first(
    pool: Pool, weights: list[np.ndarray], other: int
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the first group and another, with the other's weights negated."""
    return np.r_[pool.groups[0], pool.groups[other]], np.concatenate([weights[0], -weights[other]])


def _weigh_as(
    solution: Solution, pool: Pool, basis: np.ndarray, own_rows: slice, rows: slice
) -> np.ndarray:
    """The weights that some rows would have in the group whose solution this is."""
    weights, coefficients, _ = solution
    heaviest = own_rows.start + int(weights.argmax())
    logits = coefficients @ basis[1:, rows] - coefficients @ basis[1:, heaviest]
    logits += np.log(pool.sampling_weights[rows] / pool.sampling_weights[heaviest])
    # Far beyond a group's own rows, its weights would grow without bound.
    return np.asarray(weights.max() * np.exp(np.minimum(logits, 0)))


def _sum_by(codes: np.ndarray, n_codes: int, factors: np.ndarray, rows: np.ndarray) -> np.ndarray:
    membership = sparse.csc_array(
        (factors, codes, np.arange(codes.size + 1)), (n_codes, codes.size)
    )
    return np.asarray(membership @ rows)
