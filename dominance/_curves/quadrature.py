"""Integrals of a user's weight function over many cells at once."""

from collections.abc import Callable

import numpy as np

from dominance._types import UserData

_TOLERANCE = 1e-11
_MOST_HALVINGS = 40
_BATCH = 2**16


def integrate_weight(weight: Callable[..., UserData], edges: np.ndarray) -> np.ndarray:
    """The mean of `weight` between consecutive edges, by adaptive Simpson's rule.

    Simpson's nodes include the ends, so a jump anywhere in a cell is seen and located.
    """
    batches = (edges[at : at + _BATCH + 1] for at in range(0, edges.size - 1, _BATCH))
    return np.concatenate([np.empty(0), *(_cell_means(weight, batch) for batch in batches)])


def _cell_means(weight: Callable[..., UserData], edges: np.ndarray) -> np.ndarray:
    left = edges[:-1]
    right = edges[1:]
    cells, means = np.arange(left.size), np.zeros(left.size)
    allowed = None
    for depth in range(_MOST_HALVINGS + 1):
        nodes = np.linspace(left, right, 5)
        w = _evaluate(weight, nodes.ravel()).reshape(nodes.shape)
        coarse = (w[0] + 4 * w[2] + w[4]) / 6
        fine = (w[0] + 4 * w[1] + 2 * w[2] + 4 * w[3] + w[4]) / 12
        allowed = _TOLERANCE * w.max(axis=0) if allowed is None else allowed
        share = 0.5**depth
        done = share * abs(fine - coarse) <= allowed[cells]
        if depth == _MOST_HALVINGS or cells.size > 16 * _BATCH:
            done[:] = True
        np.add.at(means, cells[done], share * fine[done])
        if done.all():
            break
        cells = np.tile(cells[~done], 2)
        left, right = nodes[[0, 2]][:, ~done].ravel(), nodes[[2, 4]][:, ~done].ravel()
    return means


def _evaluate(weight: Callable[..., UserData], x: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        try:
            w = np.asarray(weight(x), dtype=float)
        except (TypeError, ValueError):
            # A function written for one number at a time, with math.exp or an `if`.
            w = np.array([weight(point) for point in x], dtype=float)
    if w.shape not in [(), x.shape]:
        raise ValueError(f"weight must return one number for each x; got shape {w.shape}.")
    w = np.broadcast_to(w, x.shape)
    bad = np.flatnonzero(~((w >= 0) & (w < np.inf)))
    if bad.size:
        raise ValueError(
            "weight must be finite and not negative over the range of the data; "
            f"got weight({x[bad[0]]:g}) = {w[bad[0]]:g}."
        )
    return w
