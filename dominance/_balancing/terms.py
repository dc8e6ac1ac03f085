"""The columns that a number gives to the basis, and how many the data can bear.

Nothing here sees the outcome. Every choice goes by ranks, so that it stays the same in other units
and mirrors if the covariate's sign is changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np
from scipy import special, stats

from dominance._balancing.covariates import Covariate, count_curved
from dominance._balancing.pool import Pool

# These were tuned on the power study and the random designs of `benchmarks.covariates`.
# A number gets up to this many straight pieces, with this many of the smallest group's independent
# units for each.
_MOST_PIECES = 16
_UNITS_PER_PIECE = 20
# All numbers together usually get one column for every so many of those units. Up to the given
# number of columns, half as many units will do. A fine basis gets one for every so many.
_UNITS_PER_COLUMN = 16
_EARLY_COLUMNS = 27
_UNITS_PER_FINE_COLUMN = 4
# A value gets a column of its own if it holds this share of the rows, and this share of a piece.
_COMMON = 0.05
_SHARE_OF_A_PIECE = 0.3
# Every group needs this many rows at such a value, and beyond the outermost knots.
FEWEST_ROWS = 4
# The pieces lie among the other rows, and need this many of those from the smallest group.
_ROWS_PER_PIECE = 8
# Knots at equal shares would leave long, straight tails, so their normal scores are stretched.
_STRETCH = 1.2

# The basis "coarse" has this many pieces times the fourth root of the rows: 3 for 1,000 rows.
_COARSE_FACTOR = 0.53
_MOST_COARSE_PIECES = 12
_COARSE_STRETCH = 1.5


@dataclass(frozen=True, eq=False)
class Terms:
    """A line that bends at the `knots`, jumps at the `steps`, and is free at the `common` values.

    With `has_hinges`, the line's columns are those of release 0.3.0: the excess over each knot.
    """

    knots: np.ndarray = field(default_factory=lambda: np.empty(0))
    steps: tuple[float, ...] = ()
    common: tuple[float, ...] = ()
    has_hinges: bool = False

    @property
    def width(self) -> int:
        return 1 + self.knots.size + len(self.steps) + len(self.common)

    def with_steps(self, steps: Sequence[float]) -> Self:
        return replace(self, steps=(*self.steps, *steps))

    def fill(self, values: np.ndarray, columns: np.ndarray) -> None:
        """`columns` has a row for each term."""
        rows = iter(columns)
        edges = [-np.inf, *self.knots, np.inf]
        for low, high in pairwise(edges):
            if self.has_hinges and low > -np.inf:
                np.maximum(values - low, 0, out=next(rows))
            else:
                # Unlike hinges, these stay far from collinear however long the tail is.
                np.clip(values, low, np.inf if self.has_hinges else high, out=next(rows))
        for step in self.steps:
            next(rows)[:] = values > step
        for value in self.common:
            next(rows)[:] = values == value


def count_columns(covariate: Covariate, terms: Terms) -> int:
    return terms.width if covariate.categories is None else len(covariate.categories) - 1


def count_pieces(pool: Pool, weights: list[np.ndarray]) -> tuple[list[int], list[int]]:
    """Each covariate's pieces in the usual basis, and in a fine one.

    The `weights` balance the means, so that the counts fall where the groups overlap poorly.
    """
    by_group = [
        [
            1 / (own @ own) / _find_design_effect(covariate, pool, rows)
            for covariate in pool.covariates
        ]
        for own, rows in zip(weights, pool.groups, strict=True)
    ]
    units = np.min(by_group, axis=0)
    n_curved = count_curved(pool.covariates)

    def share_out(n_columns: np.ndarray) -> list[int]:
        most = np.minimum(units / _UNITS_PER_PIECE, n_columns / n_curved)
        # The hair keeps rounding in the weights from deciding a half.
        return [int(count) for count in np.clip(most + 0.5001, 1, _MOST_PIECES)]

    usual = np.clip(_EARLY_COLUMNS, units / _UNITS_PER_COLUMN, 2 * units / _UNITS_PER_COLUMN)
    return share_out(usual), share_out(units / _UNITS_PER_FINE_COLUMN)


def _find_design_effect(covariate: Covariate, pool: Pool, rows: slice) -> float:
    """How many of a group's rows tell as much of the covariate's shape as one independent row."""
    if pool.clusters is None or not covariate.can_curve:
        return 1.0
    clusters = np.unique(pool.clusters[rows], return_inverse=True)[1]
    ranks = stats.rankdata(covariate.values[rows])
    ranks -= ranks.mean()
    sizes = np.bincount(clusters)
    if sizes.max() == 1 or not ranks.any():
        return 1.0
    within = ranks - (np.bincount(clusters, ranks) / sizes)[clusters]
    correlation = max(1 - within @ within / (ranks.size - sizes.size) / ranks.var(ddof=1), 0)
    # For a normal covariate, a term of degree k has the k-th power of its intraclass correlation.
    return float(1 + (sizes @ sizes / ranks.size - 1) * correlation**4)


def choose_terms(covariate: Covariate, pool: Pool, n_pieces: int) -> Terms:
    """A column for each common value, and then knots at shares of the target's other rows."""
    if not covariate.can_curve:
        return Terms()
    distinct, places = covariate.list_distinct(), covariate.places
    is_known = np.ones(places.size, bool) if covariate.is_blank is None else ~covariate.is_blank
    by_group = [np.bincount(places[rows], is_known[rows], distinct.size) for rows in pool.groups]
    in_target = np.bincount(places, is_known & pool.in_target, distinct.size)
    least = max(_COMMON, _SHARE_OF_A_PIECE / n_pieces) * in_target.sum()
    is_common = (in_target >= least) & (np.min(by_group, axis=0) >= FEWEST_ROWS)
    common = tuple(distinct[is_common].tolist())

    others = np.repeat(distinct, (in_target * ~is_common).astype(np.intp))
    fewest_others = min(counts @ ~is_common for counts in by_group)
    n_pieces = int(min(n_pieces, others.size, fewest_others // _ROWS_PER_PIECE))
    if n_pieces < 2:
        return Terms(common=common)
    ranks = np.round(_stretched_levels(n_pieces, _STRETCH) * (others.size - 1), 6)
    # Halfway between two rows, a knot is clear of both however it is rounded.
    below, above = (others[rounding(ranks).astype(np.intp)] for rounding in (np.floor, np.ceil))
    knots = np.unique(below / 2 + above / 2)
    for counts in by_group:
        reached = np.append(0, np.cumsum(counts * ~is_common))
        n_below = reached[np.searchsorted(distinct, knots)]
        n_above = reached[-1] - reached[np.searchsorted(distinct, knots, "right")]
        knots = knots[np.minimum(n_below, n_above) >= FEWEST_ROWS]
    return Terms(knots, common=common)


def count_coarse_pieces(pool: Pool) -> int:
    smallest = min(rows.stop - rows.start for rows in pool.groups)
    return int(np.clip(round(_COARSE_FACTOR * (2 * smallest) ** 0.25), 1, _MOST_COARSE_PIECES))


def choose_coarse_terms(covariate: Covariate, pool: Pool, n_pieces: int) -> Terms:
    """Knots at quantiles of the target, as in release 0.3.0."""
    if covariate.categories is not None or n_pieces == 1:
        return Terms()
    values = covariate.values[pool.in_target]
    knots = np.unique(np.quantile(values, _stretched_levels(n_pieces, _COARSE_STRETCH)))
    # At either end of the target's values a knot would bend nothing there.
    knots = knots[(knots > values.min()) & (knots < values.max())]
    is_binary = knots.size and np.isin(values, [values.min(), values.max()]).all()
    return Terms() if is_binary else Terms(knots, has_hinges=True)


def _stretched_levels(n_pieces: int, stretch: float) -> np.ndarray:
    return np.asarray(special.ndtr(stretch * special.ndtri(np.arange(1, n_pieces) / n_pieces)))
