"""Thresholds in a tail that rest on a few heavy rows, however large the sample is.

If weights follow the outcome, a sample is thin in one tail. Its few rows there get large weights,
and often it has none, so that its draws show no variance.
"""

from typing import NamedTuple

import numpy as np

from dominance._corrections.correction import Case, Correction, LocalCorrection, ramp
from dominance._corrections.informative_weights import INFORMATIVE
from dominance._curves.rounding import round_off
from dominance._samples.samples import Margin, Samples
from dominance._samples.tail_effects import Tails, list_tail_shares, mean_within_tails

_HEAVY_TAIL = "the rows in a tail are heavy"
# A tail is heavy if this share of the rows, at one end, are typically so many times as heavy as all
# the rows, and if that is so many standard errors.
_OUTER_SHARE = 0.1
_LEAST_RATIO = 1.5
_LEAST_ERRORS = 3.5
# A tail's weights are judged from at least this many of its outermost rows.
_OUTERMOST = 10
# With such weights, the largest t is so many times too large, at first order and above it.
_EXCESS_OF_LARGEST_T = 1.15
_EXCESS_ABOVE_FIRST_ORDER = 1.25
# The lowest values are counted by what they are worth, if they are this many times the mean weight.
_HEAVY_ROW = 1.75
# Kish's count of the units stands, unless it is this many times their worth in the worst case.
_MOST_OPTIMISM = 1.3


class _HeavyTails(NamedTuple):
    """For the lower and the upper tail of each sample: how clearly it is heavy, and its `effects`.

    Those are Kish's design effects in tails of each size that `list_tail_shares` gives.
    """

    strengths: np.ndarray
    effects: np.ndarray


def heavy_tail_rows(case: Case, tails: Tails) -> LocalCorrection | None:
    """A heavy tail has the design effect of its outermost rows, and not that of the sample."""
    if (heavy := _find_heavy_tails(case.samples)) is None:
        return None
    strengths, effects = _read_at(heavy, tails, case.samples)
    overall = np.array(case.effects)[:, None]
    return LocalCorrection(_HEAVY_TAIL, overall * np.maximum(effects / overall, 1) ** strengths)


def heavy_lowest_rows(
    case: Case, tails: Tails, balanced_effects: np.ndarray | None
) -> LocalCorrection | None:
    """An integrated curve starts with a few rows. One heavy row must not pass for many there."""
    if case.order == 1:
        return None
    weights = np.full(
        tails.shares.size, max(m.kish_effect() for m in case.samples.unbinned.margins)
    )
    if balanced_effects is not None:
        weights = np.maximum(weights, balanced_effects.max(axis=0))
    elif (heavy := _find_heavy_tails(case.samples)) is not None:
        strengths, effects = _read_at(heavy, tails, case.samples)
        weights = np.maximum(weights, np.max(effects**strengths, axis=0))
    if weights.max() <= _HEAVY_ROW:
        return None
    distinct, places = np.unique(weights, return_inverse=True)
    strengths = np.array([ramp(weight, _HEAVY_ROW) for weight in distinct.tolist()])[places]
    return LocalCorrection("the weights are very unequal", lowest_weight=weights**strengths)


def heavy_rows_under_largest_t(case: Case) -> Correction:
    """Only one direction is at risk, whichever tail is heavy.

    In one tail a sample may lack its heavy rows. In the other it is so precise that nothing cancels
    the other sample's skewness.
    """
    if (heavy := _find_heavy_tails(case.samples)) is None:
        return Correction()
    lower, upper = heavy.strengths
    full = _EXCESS_OF_LARGEST_T if case.order == 1 else _EXCESS_ABOVE_FIRST_ORDER
    correction = Correction.ramped(INFORMATIVE, full, float(max(upper[0], lower[1])))
    return correction._replace(includes=INFORMATIVE)


def heavy_unseen_units(
    case: Case, weights: list[np.ndarray], worth: np.ndarray, alpha: float
) -> LocalCorrection | None:
    """The bad units that a sample has missed may be its heaviest kind, and not typical ones.

    `weights` are both samples' units' own, and `worth` is their number by Kish's count.
    """
    worst = np.array([_count_at_worst(own, alpha) for own in weights])
    strengths = np.array([ramp(ratio, _MOST_OPTIMISM) for ratio in worth / worst])
    if not strengths.any():
        return None
    effects = case.samples.sizes / worth * (worth / worst) ** strengths
    return LocalCorrection("the unseen bad units may be the heaviest", effects[:, None])


def _count_at_worst(weights: np.ndarray, alpha: float) -> float:
    """How many equal units would leave as large a share unseen, with probability `alpha`.

    The share is largest if a unit of weight w is bad with the chance 1 - level / w, or never.
    """
    heaviest = np.sort(weights[weights > 0])[::-1]
    levels = np.exp((np.log(alpha) + np.cumsum(np.log(heaviest))) / np.arange(1, heaviest.size + 1))
    share = np.maximum(heaviest - levels.max(), 0).sum() / heaviest.sum()
    return round_off(np.log(alpha) / np.log1p(-share))


def _read_at(heavy: _HeavyTails, tails: Tails, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Both samples' strengths and effects at each threshold."""
    strengths = np.where(tails.is_lower, *heavy.strengths[..., None])
    return strengths, tails.interpolate(samples, heavy.effects)


def _find_heavy_tails(samples: Samples) -> _HeavyTails | None:
    """Balancing weights are known in every tail, and need no rule."""
    source = samples.unbinned
    if source.adjustment is not None or all(m.weights is None for m in source.margins):
        return None

    def measure() -> _HeavyTails:
        first, second = (_measure_tails(m, list_tail_shares(source)) for m in source.margins)
        return _HeavyTails(*(np.stack(both, axis=1) for both in zip(first, second, strict=True)))

    heavy = source.memo("heavy tails", measure)
    return heavy if heavy.strengths.any() else None


def _measure_tails(margin: Margin, shares: np.ndarray) -> _HeavyTails:
    """For one sample."""
    strengths, effects = np.zeros(2), np.ones((2, shares.size))
    atoms, weights = margin.row_atoms(), margin.row_weights()
    logs = np.log(weights)
    logs -= logs.mean()
    counts, log_sums = np.bincount(atoms), np.bincount(atoms, logs)
    for end, inwards in enumerate([slice(None), slice(None, None, -1)]):
        n_rows = np.cumsum(counts[inwards])
        last = int(np.argmin(abs(n_rows - _OUTER_SHARE * margin.size)))
        excess = log_sums[inwards][: last + 1].sum() / n_rows[last]
        by_chance = _LEAST_ERRORS * logs.std() / n_rows[last] ** 0.5
        strengths[end] = ramp(excess, max(np.log(_LEAST_RATIO), by_chance))
        if strengths[end]:
            masses = np.diff(margin.cdf)[inwards] / margin.size
            squares = np.bincount(atoms, weights**2)[inwards] / margin.size
            least = masses[: np.searchsorted(n_rows, _OUTERMOST) + 1].sum() * (1 - 1e-9)
            effects[end] = mean_within_tails(masses, squares, np.maximum(shares, least))
    return _HeavyTails(strengths, effects)
