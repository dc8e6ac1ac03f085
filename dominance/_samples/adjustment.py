"""How each row moves two balanced samples, if the weights are fitted again in every resample.

Let w be a sample's balancing weights, b its basis centred at the target's mean, H the sum of
w b b', and t each row's share of the target. If a design changes row i's weight by the share e_i,
then to first order the weight of row j changes by

    e_j w_j  +  w_j b_j' inverse(H) u,     where     u = sum of e_i t_i b_i - sum of e_i w_i b_i.

Here u is the imbalance that the resample would have under the old weights. Its first sum is over
the target's rows, and its second over the sample's. Every design draws it beside the cdfs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg

_CELLS_AT_ONCE = 2**16
# A direction of the whitened basis with less variance than this is not in the sample at all.
_LEAST_VARIANCE = 1e-9
# A row with a leverage of 1 has no residual to enlarge, so any cap that keeps it finite will do.
_MOST_LEVERAGE = 0.95


class BalancedRows(NamedTuple):
    """One group's rows, after balancing.

    `basis` has a row of ones, and then a row for each whitened column of the basis. `weights` add
    up to 1, and are the sampling weights times exp(`coefficients` @ `basis`), up to a factor.
    `target_shares` add up to 1 over all groups, and are None outside the target.
    """

    basis: np.ndarray
    weights: np.ndarray
    coefficients: np.ndarray
    target_shares: np.ndarray | None


class _Side(NamedTuple):
    """One of the two samples. `moving_weights` are its weights, enlarged for their leverage."""

    rows: BalancedRows
    inverse: np.ndarray
    leverages: np.ndarray
    moving_weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The two samples, and the other groups that belong to the target of a ranking."""

    sides: tuple[_Side, _Side]
    others: tuple[BalancedRows, ...]

    @classmethod
    def of(cls, groups: Sequence[BalancedRows], clusters: Sequence[np.ndarray] | None) -> Self:
        n_in_target = sum(rows.target_shares is not None for rows in groups)
        first, second = (
            _prepare_side(
                rows,
                None if clusters is None else clusters[side],
                is_whole_target=n_in_target == 1 and rows.target_shares is not None,
            )
            for side, rows in enumerate(groups[:2])
        )
        return cls((first, second), tuple(groups[2:]))

    @property
    def groups(self) -> list[BalancedRows]:
        return [self.sides[0].rows, self.sides[1].rows, *self.others]

    @property
    def width(self) -> int:
        """The length of one sample's imbalance."""
        return len(self.sides[0].inverse)

    def swapped(self) -> Self:
        return replace(self, sides=self.sides[::-1])

    def moving_weights(self, side: int) -> np.ndarray:
        """What a design's multipliers act on, on the scale on which weights average 1."""
        weights = self.sides[side].moving_weights
        return weights * weights.size

    def imbalances(self, group: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows of a group at a time, with a column for what each adds to both samples' u."""
        basis, _, _, target_shares = self.groups[group]
        for rows in in_chunks(basis):
            parts = np.zeros((2, *basis[:, rows].shape))
            if target_shares is not None:
                # The target's mean is a ratio, so its total weight does not count.
                parts[:, 1:] = basis[1:, rows] * target_shares[rows]
            if group < 2:
                parts[group] -= basis[:, rows] * self.sides[group].moving_weights[rows]
            yield rows, parts.reshape(2 * self.width, -1)

    def responses(self, side: int, atoms: np.ndarray, n_atoms: int) -> np.ndarray:
        """For each entry of u, how it changes the mass of each atom. `atoms` go row by row."""
        (basis, weights, _, _), inverse, _, _ = self.sides[side]
        sums = np.array([np.bincount(atoms, weights * column, n_atoms) for column in basis])
        return np.asarray(weights.size * inverse @ sums)

    def adjust_scores(self, scores: tuple[np.ndarray, np.ndarray]) -> list[np.ndarray]:
        """From the rows' parts in an estimate with fixed weights, every group's true parts.

        A sample's rows keep only their residuals on the basis. The rest goes to the target's rows.
        """
        adjusted = [np.zeros(rows.weights.size) for rows in self.groups]
        slopes = np.zeros(self.width)
        for total, side, score in zip(adjusted, self.sides, scores, strict=False):
            if score.any():
                basis, weights, _, _ = side.rows
                own_slopes = side.inverse @ (basis @ score)
                outcome = np.divide(score, weights, out=np.zeros(score.size), where=weights > 0)
                total += side.moving_weights * (outcome - own_slopes @ basis)
                slopes += own_slopes
        for total, rows in zip(adjusted, self.groups, strict=True):
            if rows.target_shares is not None:
                total += rows.target_shares * (slopes[1:] @ rows.basis[1:])
        return adjusted


def in_chunks(basis: np.ndarray) -> Iterator[slice]:
    """The data's rows, so few at a time that a copy of their part of the basis stays in cache."""
    size = max(_CELLS_AT_ONCE // max(len(basis), 1), 1)
    return (slice(start, start + size) for start in range(0, basis.shape[1], size))


def weighted_products(basis: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum of w b b' over the data's rows."""
    total = np.zeros((len(basis), len(basis)))
    for rows in in_chunks(basis):
        total += (basis[:, rows] * weights[rows]) @ basis[:, rows].T
    return total


def invert_products(basis: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.asarray(linalg.pinvh(weighted_products(basis, weights), atol=_LEAST_VARIANCE))


def _prepare_side(rows: BalancedRows, clusters: np.ndarray | None, is_whole_target: bool) -> _Side:
    inverse = invert_products(rows.basis, rows.weights)
    if is_whole_target:
        # This sample keeps its weights, so nothing is fitted to it.
        return _Side(rows, inverse, np.zeros(rows.weights.size), rows.weights)
    leverages = find_leverages(rows.basis, rows.weights, inverse, clusters)
    # A fit shrinks a residual's variance by 1 - h. Undoing just that (the power 1/2) is too little
    # where overlap is poor, so the power rises towards the jackknife's 1 with the leverage.
    # Every design already allows for the mean's own leverage, which is 1 / n.
    capped = np.clip(leverages - 1 / leverages.size, 0, _MOST_LEVERAGE)
    return _Side(rows, inverse, leverages, rows.weights / (1 - capped) ** ((1 + capped) / 2))


def find_leverages(
    basis: np.ndarray, weights: np.ndarray, inverse: np.ndarray, clusters: np.ndarray | None
) -> np.ndarray:
    """Each row's leverage or, with clusters, that of its cluster's mean."""
    means = basis
    if clusters is not None:
        sums = np.array([np.bincount(clusters, weights * column) for column in basis])
        weights = sums[0]
        means = np.divide(sums, weights, out=np.zeros_like(sums), where=weights > 0)
    distances = [np.sum(inverse @ means[:, at] * means[:, at], axis=0) for at in in_chunks(means)]
    leverages = weights * np.concatenate(distances)
    return np.asarray(leverages if clusters is None else leverages[clusters])
