"""A quick look at the tails, so that a test that weighs the bulk cannot hide a plain violation."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from dominance._curves.rounding import find_largest
from dominance._samples.samples import Margin, Samples
from dominance._stored import Stored
from dominance.resampling._plan import DrawPlan

# Each tail is this share of the distinct values, and is looked at in up to this many places.
_TAIL = 0.1
_N_PLACES = 60
# The evidence is overwhelming at the level divided by this, which at 5% is 13 values against
# none. By the study `tail_remarks` in the benchmarks, equal distributions then rarely get it.
_OVERWHELMING = 250
# Weights, clusters or runs can make a few units look like many values, so a design's own
# standard error must confirm the violation.
_LEAST_DESIGN_T = 3.3
# A sample's weights in a tail are judged from at least this many of its outermost values.
_OUTERMOST = 10


@dataclass(frozen=True)
class TailViolation(Stored):
    """Both samples' `shares` at or below a `threshold` or, if not `is_worst_tail`, above it.

    The threshold is among the package's values. `chance` is that of so lopsided a split.
    """

    threshold: float
    is_worst_tail: bool
    shares: tuple[float, float]
    chance: float

    def is_overwhelming(self, alpha: float) -> bool:
        return self.chance <= alpha / _OVERWHELMING


def find_tail_violation(
    samples: Samples, order: int, plan: DrawPlan, alpha: float
) -> TailViolation | None:
    """The rows in a tail should split between the samples as their sizes do, as in a sign test."""
    n_values = samples.grid.size
    if n_values < 2 or plan.sampler.kind == "subsampling":
        return None
    ranks = np.unique(np.geomspace(1, max(_TAIL * n_values, 1), _N_PLACES).astype(np.intp))
    # Above first order, a shortage of the best values is no violation in itself.
    places = ranks - 1 if order > 1 else np.append(ranks - 1, n_values - 1 - ranks)
    is_worst = np.arange(places.size) < ranks.size
    shares = np.array([margin.mass_upto(places) / margin.size for margin in samples.margins])
    shares = np.where(is_worst, shares, 1 - shares).clip(0)
    sizes = np.divide(samples.sizes, np.maximum(plan.effects[:2], 1))
    counts = shares * sizes[:, None]
    # The violation is too many of the first sample among the worst, or of the second at the best.
    many, few = np.where(is_worst, counts, counts[::-1])
    expected = np.where(is_worst, sizes[0], sizes[1]) / sizes.sum()
    chances = special.betainc(np.maximum(many, 1e-9), few + 1, expected)
    best = find_largest(-chances)
    place = int(places[best])
    violation = TailViolation(
        samples.grid[place], bool(is_worst[best]), tuple(shares[:, best]), float(chances[best])
    )
    is_found = (
        violation.is_overwhelming(alpha)
        and (order == 1 or _integral_violates(samples, place, order))
        and _design_confirms(samples, place, plan)
    )
    return violation if is_found else None


def _integral_violates(samples: Samples, place: int, order: int) -> bool:
    """Whether the first sample also has the larger mean shortfall, just above this value."""
    threshold = samples.grid[place + 1]
    first, second = (samples.mean_shortfall(side, threshold, order - 1) for side in (0, 1))
    return first > second


def _design_confirms(samples: Samples, place: int, plan: DrawPlan) -> bool:
    if plan.sampler.variance is None:
        return True
    scores, cdfs = [], []
    for margin, sign in zip(samples.margins, (1, -1), strict=True):
        cdfs.append(margin.mass_upto(place) / margin.size)
        is_below = margin.positions[margin.row_atoms()] <= place
        scores.append(sign * (is_below - cdfs[-1]) * margin.row_weights() / margin.size)
    if plan.is_swapped:
        scores.reverse()
    variance = plan.sampler.variance(
        (samples.origin or samples).adjust_scores((scores[0], scores[1]))
    )
    # A sample may lack rows in this tail only because they are rare there, and so heavy.
    sizes = [m.size / _tail_weight(m, place, sum(cdfs) < 1) for m in samples.margins]
    pooled = float(np.average(cdfs, weights=sizes))
    variance = max(variance, pooled * (1 - pooled) * (1 / sizes[0] + 1 / sizes[1]))
    return bool(cdfs[0] - cdfs[1] > _LEAST_DESIGN_T * variance**0.5)


def _tail_weight(margin: Margin, place: int, is_lower: bool) -> float:
    """The weighted mean of a sample's weights in a tail, which is Kish's design effect there."""
    atoms, n_below = margin.row_atoms(), np.searchsorted(margin.positions, place, side="right")
    if is_lower:
        weights = margin.row_weights()[atoms < max(n_below, _OUTERMOST)]
    else:
        weights = margin.row_weights()[atoms >= min(n_below, margin.positions.size - _OUTERMOST)]
    return float(weights @ weights / (weights.sum() or 1)) or 1.0
