"""How heavy a sample's rows are in a tail, even if it happens to have none there.

If weights follow the outcome, a sample is thin in one tail. Its few rows there get large weights,
and often it has none, so that its draws show no variance. Sampling weights are judged there by the
sample's outermost rows. Balancing weights are known for the other sample's rows too.
"""

import numpy as np

from dominance._samples.samples import Margin, Samples
from dominance.resampling._linked_weights import find_widening_for_link
from dominance.resampling._plan import DrawPlan

# The tails are measured at this many shares of the pooled rows, and interpolated between them.
_N_SHARES = 100
# Sampling weights follow the outcome if this share of the rows, at one end, are typically so many
# times as heavy as all the rows, and if that is so many standard errors. See `benchmarks.level`.
_OUTER_SHARE = 0.1
_LEAST_RATIO = 1.5
_LEAST_ERRORS = 3.5
# A tail's weights are judged from at least this many of its outermost rows.
_OUTERMOST = 10
# With such weights, the largest t is so many times too large, at first order and above it.
_EXCESS_OF_LARGEST_T = 1.15, 1.25


def find_tail_effects(
    samples: Samples, shares: np.ndarray, is_lower: np.ndarray
) -> np.ndarray | None:
    """Each sample's design effect in the lower or upper tails of these sizes, if it may differ."""
    measured, (lower, upper) = _find_tails(samples.unbinned)
    if not (lower.any() or upper.any()):
        return None
    return np.array(
        [
            np.where(is_lower, np.interp(shares, measured, low), np.interp(shares, measured, high))
            for low, high in zip(lower, upper, strict=True)
        ]
    )


def widen_for_heavy_rows(plan: DrawPlan, samples: Samples, order: int) -> DrawPlan:
    """For the largest t, which has thresholds that rest on few rows however large a sample is.

    In one tail a sample may lack its heavy rows. In the other it is so precise that nothing cancels
    the other sample's skewness. Both put the same direction at risk.
    """
    if samples.adjustment is not None or all(m.weights is None for m in samples.margins):
        return plan
    _, (lower, upper) = _find_tails(samples)
    if not (upper[0].any() or lower[1].any()):
        return plan
    factor = max(_EXCESS_OF_LARGEST_T[order > 1] / find_widening_for_link(samples), 1)
    return plan.widened(factor, "the weights follow the outcome")


def _find_tails(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """The shares at which the tails are measured, and the effects there."""
    shares = np.geomspace(1 / sum(samples.sizes), 1, _N_SHARES)
    return shares, samples.memo("tail effects", lambda: _measure_tails(samples, shares))


def _measure_tails(samples: Samples, shares: np.ndarray) -> np.ndarray:
    """For the lower and the upper tails, both samples' effects at these shares."""
    if samples.adjustment is not None:
        return _measure_balanced_tails(samples, shares)
    return np.stack([_measure_own_tails(margin, shares) for margin in samples.margins], axis=1)


def _measure_own_tails(margin: Margin, shares: np.ndarray) -> np.ndarray:
    """Kish's design effect among a sample's lowest and highest rows; 0 unless they are heavy."""
    effects = np.zeros((2, shares.size))
    atoms, weights = margin.row_atoms(), margin.row_weights()
    logs = np.log(weights)
    logs -= logs.mean()
    counts, log_sums = np.bincount(atoms), np.bincount(atoms, logs)
    for end, inwards in enumerate([slice(None), slice(None, None, -1)]):
        n_rows = np.cumsum(counts[inwards])
        last = int(np.argmin(abs(n_rows - _OUTER_SHARE * margin.size)))
        excess = log_sums[inwards][: last + 1].sum() / n_rows[last]
        if excess > max(np.log(_LEAST_RATIO), _LEAST_ERRORS * logs.std() / n_rows[last] ** 0.5):
            masses = np.diff(margin.cdf)[inwards] / margin.size
            squares = np.bincount(atoms, weights**2)[inwards] / margin.size
            least = masses[: np.searchsorted(n_rows, _OUTERMOST) + 1].sum() * (1 - 1e-9)
            effects[end] = _running_mean(masses, squares, np.maximum(shares, least))
    return effects


def _measure_balanced_tails(samples: Samples, shares: np.ndarray) -> np.ndarray:
    assert samples.adjustment is not None
    rows = samples.adjustment.groups[:2]
    places = np.concatenate([m.positions[m.row_atoms()] for m in samples.margins])
    weights = np.concatenate([own.weights for own in rows]) / 2
    masses = np.bincount(places, weights)
    lower, upper = [], []
    for side, own in enumerate(rows):
        # What this sample's balancing would multiply each row of either sample by.
        logits = [own.coefficients @ each.basis for each in rows]
        typical = np.log(own.weights @ np.exp(logits[side] - logits[side].max()))
        logits = [each - logits[side].max() - typical for each in logits]
        # Kish's design effect is the weighted mean of the weights, and no row can exceed the total.
        kish = own.weights.size * (own.weights @ own.weights)
        effects = kish * np.exp(
            np.minimum(np.concatenate(logits), -np.log(kish / own.weights.size))
        )
        totals = np.bincount(places, weights * effects)
        lower.append(_running_mean(masses, totals, shares))
        upper.append(_running_mean(masses[::-1], totals[::-1], shares))
    return np.array([lower, upper])


def _running_mean(masses: np.ndarray, totals: np.ndarray, shares: np.ndarray) -> np.ndarray:
    reached = np.cumsum(masses)
    ends = np.searchsorted(reached[:-1], shares)
    return np.asarray(np.cumsum(totals)[ends] / reached[ends])
