"""Linear algebra that is rounded alike on any number of threads.

A BLAS splits a large product among its threads, and the split decides the last digits. Limiting
its threads would slow every other thread of the process too. So the work is cut into tiles that
are too small for a BLAS to split.
"""

import numpy as np

# OpenBLAS keeps a product on one thread until all three of its sides exceed about 64.
_TILE = 48


def upper_gram(rows: np.ndarray) -> np.ndarray:
    """The upper triangle of `rows.T @ rows`. What lies below the diagonal is not to be used."""
    size = rows.shape[1]
    rows = _fill_tiles(rows)
    gram = np.zeros((rows.shape[1],) * 2)
    for start in range(0, size, _TILE):
        gram[start : start + _TILE, start:] = _gram_of_first_tile(rows[:, start:])
    return gram[:size, :size]


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """The upper triangular U for which `U.T @ U` has the upper triangle of this matrix."""
    size = len(matrix)
    factor = _fill_tiles(matrix)
    for start in range(0, size, _TILE):
        panel = factor[start : start + _TILE, start:]
        panel -= _gram_of_first_tile(factor[:start, start:])
        for k in range(min(_TILE, size - start)):
            row = panel[k, k:]
            row -= np.einsum("j,jk->k", panel[:k, k], panel[:k, k:])
            row /= np.sqrt(row[0])
    return np.triu(factor[:size, :size])


def _fill_tiles(matrix: np.ndarray) -> np.ndarray:
    """A copy, with zeros added until it is made of whole tiles."""
    return np.pad(matrix, [(0, -length % _TILE) for length in matrix.shape])


def _gram_of_first_tile(rows: np.ndarray) -> np.ndarray:
    """`rows[:, :_TILE].T @ rows`, for a matrix of whole tiles."""
    n_across = rows.shape[1] // _TILE
    sums = np.zeros((n_across, _TILE, _TILE))
    for strip in rows.reshape(-1, _TILE, n_across, _TILE):
        tiles = strip.transpose(1, 0, 2)
        sums += np.ascontiguousarray(tiles[0].T) @ tiles
    return np.hstack(list(sums))
