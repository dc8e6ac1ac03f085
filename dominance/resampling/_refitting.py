"""What makes a draw allow for balancing weights having been fitted.

A design draws each sample's imbalance u beside its cdf, and the cdf then moves by its response to
u. `_samples/adjustment.py` has the formula.
"""

from collections.abc import Sequence

import numpy as np

from dominance._compile import compiled, compiled_reduction, inlined
from dominance._samples.adjustment import Adjustment
from dominance._samples.samples import Samples

# The kernels take this many rows of a matrix at a time, and this many of its columns.
_ROWS_AT_ONCE = 4
_TILE = 1024


class Refitting:
    """For samples that may be on bins. Sides are in the samples' own order."""

    def __init__(self, samples: Samples, adjustment: Adjustment) -> None:
        self._width = adjustment.width
        self._responses = [
            adjustment.responses(side, samples.row_atoms(side), margin.positions.size)
            for side, margin in enumerate(samples.margins)
        ]

    def add_to_masses(self, masses: Sequence[np.ndarray], imbalances: np.ndarray) -> None:
        """Each row of both samples' `masses` gains its response to that row of `imbalances`."""
        for own, imbalance, responses in zip(
            masses, np.hsplit(imbalances, 2), self._responses, strict=True
        ):
            own += imbalance @ responses

    def for_cdfs(self, offsets: Sequence[np.ndarray], centre: np.ndarray) -> "CdfRefitting":
        """It adds the `offsets` to every draw, and takes the imbalances from their `centre`."""
        matrices = []
        for responses, offset, own in zip(
            self._responses, offsets, np.split(centre, 2), strict=True
        ):
            running = np.zeros((self._width, offset.size))
            np.cumsum(responses, axis=1, out=running[:, 1:])
            matrices.append(padded(np.vstack([running, offset - own @ running])))
        return CdfRefitting(matrices, self._width)


class CdfRefitting:
    """Each matrix has a cdf's response to every entry of u, and then a row that is always added."""

    def __init__(self, matrices: list[np.ndarray], width: int) -> None:
        self._matrices, self._width = matrices, width

    def apply(self, cdfs: Sequence[np.ndarray], imbalances: np.ndarray) -> None:
        width = self._width
        for side, (drawn, matrix) in enumerate(zip(cdfs, self._matrices, strict=True)):
            factors = np.zeros((len(drawn) + 1, len(matrix)))
            factors[:-1, width] = 1
            factors[:-1, :width] = imbalances[:, side * width : (side + 1) * width]
            _add_combinations(factors, matrix, drawn)


def sum_imbalances(
    adjustment: Adjustment, group: int, targets: np.ndarray, sums: np.ndarray, factors: np.ndarray
) -> None:
    """Add each row's part in both imbalances, times its factor, to its target column of `sums`."""
    for rows, parts in adjustment.imbalances(group):
        _add_columns(parts, factors[rows], targets[rows].astype(np.intp), sums)


def padded(matrix: np.ndarray) -> np.ndarray:
    """With rows of zeros added, so that the kernels can take it."""
    return np.pad(matrix, [(0, -len(matrix) % _ROWS_AT_ONCE), (0, 0)])


def multiply(multipliers: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """`multipliers @ matrix.T` for a padded matrix. For so few draws, BLAS would be slower."""
    products = np.zeros((len(multipliers) + 1, len(matrix)))
    _add_products(multipliers, matrix, products)
    return products[:-1]


@compiled_reduction
def _add_products(multipliers: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """Two draws share each read of the matrix. An odd one out is repeated in a spare row."""
    last = multipliers.shape[0] - 1
    for start in range(0, matrix.shape[1], _TILE):
        stop = min(start + _TILE, matrix.shape[1])
        for draw in range(0, last + 1, 2):
            one = multipliers[draw, start:stop]
            other = multipliers[min(draw + 1, last), start:stop]
            for row in range(0, matrix.shape[0], _ROWS_AT_ONCE):
                a, b = matrix[row, start:stop], matrix[row + 1, start:stop]
                c, d = matrix[row + 2, start:stop], matrix[row + 3, start:stop]
                xa = xb = xc = xd = ya = yb = yc = yd = 0.0
                for k in range(one.size):
                    x, y = float(np.int32(one[k])), float(np.int32(other[k]))
                    xa, xb, xc, xd = xa + x * a[k], xb + x * b[k], xc + x * c[k], xd + x * d[k]
                    ya, yb, yc, yd = ya + y * a[k], yb + y * b[k], yc + y * c[k], yd + y * d[k]
                _add_four(out[draw, row:], xa, xb, xc, xd)
                _add_four(out[draw + 1, row:], ya, yb, yc, yd)


@inlined
def _add_four(sums: np.ndarray, a: float, b: float, c: float, d: float) -> None:
    sums[0] += a
    sums[1] += b
    sums[2] += c
    sums[3] += d


@compiled
def _add_columns(
    parts: np.ndarray, factors: np.ndarray, targets: np.ndarray, sums: np.ndarray
) -> None:
    for entry in range(parts.shape[0]):
        for k in range(targets.size):
            sums[entry, targets[k]] += factors[k] * parts[entry, k]


@compiled
def _add_combinations(factors: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """`out += factors @ matrix`, two draws at a time. `factors` has a spare row of zeros."""
    last = out.shape[0] - 1
    for start in range(0, matrix.shape[1], _TILE):
        stop = min(start + _TILE, matrix.shape[1])
        for draw in range(0, last + 1, 2):
            one = out[draw, start:stop]
            other = out[min(draw + 1, last), start:stop]
            for row in range(0, matrix.shape[0], _ROWS_AT_ONCE):
                a, b = matrix[row, start:stop], matrix[row + 1, start:stop]
                c, d = matrix[row + 2, start:stop], matrix[row + 3, start:stop]
                x, y = factors[draw, row:], factors[draw + 1, row:]
                xa, xb, xc, xd = x[0], x[1], x[2], x[3]
                ya, yb, yc, yd = y[0], y[1], y[2], y[3]
                for k in range(one.size):
                    ak, bk, ck, dk = a[k], b[k], c[k], d[k]
                    one[k] += (xa * ak + xb * bk) + (xc * ck + xd * dk)
                    other[k] += (ya * ak + yb * bk) + (yc * ck + yd * dk)
