"""Making the draws from which a `Spread` is measured."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dominance._corrections.rules import rules_at_thresholds
from dominance._curves.moments import CurveReader
from dominance._samples.samples import Samples
from dominance._samples.tail_effects import Tails, find_balanced_effects
from dominance._standard_errors.deviations import Estimator, PairReader, measure_block
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance.resampling._plan import DrawPlan

_PILOT_DRAWS = 1000


class Measured(NamedTuple):
    """A spread for each pair of readers, and what was kept of each single draw."""

    spreads: list[Spread]
    maxima: np.ndarray
    estimates: np.ndarray


def measure_spreads(
    samples: Samples,
    plan: DrawPlan,
    readers: Sequence[tuple[CurveReader, CurveReader]],
    scales: np.ndarray | None = None,
    estimator: Estimator | None = None,
    *,
    either_way: bool = True,
    n_jobs: int | None,
    verbose: bool,
) -> Measured:
    """Make the draws once, and read all the readers from them.

    With `scales`, each draw's largest standardised deviation at the first pair of readers is kept.
    So is whatever an `estimator` makes of each draw.
    """
    pairs, mean_squares = [], []
    for first, second in readers:
        means, squares = _read_moments(samples, first, second)
        pairs.append(PairReader(first, second, means, np.empty((0, 0))))
        mean_squares.append(squares)
    if scales is not None:
        pairs[0] = pairs[0]._replace(scales=scales, either_way=either_way)
    # Only the first pair's variance is always measured. Independent rows need no draws for theirs.
    measured = pairs[:1] if _are_independent(plan) else pairs
    totals = [np.zeros((3, pair.centres.shape[1])) for pair in measured]
    maxima, estimates = [], []
    # Blocks arrive in order, so the sums are rounded alike on any backend.
    for block in plan.map_blocks(measure_block, (measured, estimator), n_jobs, verbose):
        maxima += block.maxima
        estimates += block.estimates
        for total, sums in zip(totals, block.squares, strict=True):
            total += sums
    spreads = []
    for place, (pair, squares) in enumerate(zip(pairs, mean_squares, strict=True)):
        degree, tails = pair.first.degree, _locate_tails(samples, pair)
        effects = None if tails is None else find_balanced_effects(samples, tails)
        local = rules_at_thresholds(plan.case(samples, degree + 1), tails, effects)
        if place < len(totals):
            variances = totals[place] / plan.n_draws
        else:
            variances = _find_textbook_variances(samples, pair.centres, squares)
        spreads.append(
            Spread(samples, plan, pair.centres, squares, variances, degree, effects, local)
        )
    return Measured(spreads, np.concatenate(maxima), np.concatenate(estimates or [np.empty(0)]))


def measure_band(
    thresholds: Thresholds,
    more_readers: Sequence[tuple[CurveReader, CurveReader]],
    estimator: Estimator | None = None,
    *,
    either_way: bool = True,
    n_jobs: int | None,
    verbose: bool,
) -> Measured:
    """The spread and each draw's largest deviation at the thresholds, and then further spreads."""
    return measure_spreads(
        thresholds.drawn,
        thresholds.plan,
        [thresholds.readers, *more_readers],
        np.vstack([measure_pilot(thresholds, n_jobs).scales(), thresholds.overshoot]),
        estimator,
        either_way=either_way,
        n_jobs=n_jobs,
        verbose=verbose,
    )


def measure_pilot(thresholds: Thresholds, n_jobs: int | None) -> Spread:
    """The spread at the thresholds, from draws of their own that scale the others to the design."""
    plan = thresholds.plan.as_pilot(min(_PILOT_DRAWS, thresholds.plan.n_draws))
    if _are_independent(plan):
        means, mean_squares = _read_moments(thresholds.drawn, *thresholds.readers)
        variances = _find_textbook_variances(thresholds.drawn, means, mean_squares)
        degree = thresholds.readers[0].degree
        return Spread(thresholds.drawn, plan, means, mean_squares, variances, degree)
    readers = [thresholds.readers]
    return measure_spreads(thresholds.drawn, plan, readers, n_jobs=n_jobs, verbose=False).spreads[0]


def _are_independent(plan: DrawPlan) -> bool:
    return not (plan.has_own_variance or plan.links_samples or plan.sampler.is_normal)


def _find_textbook_variances(
    samples: Samples, means: np.ndarray, squares: np.ndarray
) -> np.ndarray:
    own = (squares - means**2).clip(0) / np.array(samples.sizes)[:, None]
    return np.vstack([own, own.sum(axis=0)])


def _locate_tails(samples: Samples, pair: PairReader) -> Tails | None:
    """Without weights, a tail is like any other part of a sample."""
    if all(margin.weights is None for margin in samples.unbinned.margins):
        return None
    first, second = samples.margins
    below = (
        first.cdf[pair.first.upto] / first.size + second.cdf[pair.second.upto] / second.size
    ) / 2
    # An integrated curve depends on all the values below its threshold, and on no others.
    is_lower = (below < 0.5) | (pair.first.degree > 0)
    return Tails(np.where(is_lower, below, 1 - below), is_lower)


def _read_moments(
    samples: Samples, first: CurveReader, second: CurveReader
) -> tuple[np.ndarray, np.ndarray]:
    """Both samples' observed curves, and the mean squares of their terms."""
    first_means, first_squares = first.read(samples.first.cdf)
    second_means, second_squares = second.read(samples.second.cdf)
    return np.array([first_means, second_means]), np.array([first_squares, second_squares])
