"""The calibrated permutation test, for any statistic that splits into `Cells`.

Each arrangement gets its statistic, its own contact set, and a score: how many reference curves
reach that statistic on that set. A lower score is more extreme, and then a larger statistic. The
observed arrangement is treated like any other, which is what makes the test exact.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dominance._compile import compiled
from dominance._curves.rounding import TIE
from dominance._fit.exchangeability import LOPSIDED_PAIRS, hidden_skewness, widening_for
from dominance._functionals.cells import MAXIMUM, Reduction
from dominance._functionals.statistic import (
    Description,
    Kernel,
    Statistic,
    find_function,
    name_function,
)
from dominance._samples.samples import Samples
from dominance.resampling._calibrated import Arrangements
from dominance.resampling._plan import DrawPlan
from dominance.resampling._sampler import CdfPair

# There are as many reference arrangements as draws, within these limits. Each one costs time in
# every draw.
_FEWEST_REFERENCES = 200
_MOST_REFERENCES = 1000
# A key tells this many statistics apart within a score. Keys must differ by more than a tie does.
_STEPS_PER_SCORE = 10**5


class _Tracer(NamedTuple):
    function: str
    curve: Any
    reduction: Reduction

    def trace(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The parts and the levels, each with a row for each arrangement."""
        traced = np.empty((2, len(first), self.reduction.edges.size - 1))
        find_function(self.function)(first, second, self.curve, self.reduction, *traced)
        return traced


class _Calibration(NamedTuple):
    """What is needed to score an arrangement, and to compare it with the observed one.

    `references` has a row of parts for each cell. `reference_statistics` are their statistics on
    the observed contact set, falling from infinity to 0. `observed` is a score and a statistic.
    """

    tracer: _Tracer
    floors: np.ndarray
    references: np.ndarray
    reference_statistics: np.ndarray
    observed: tuple[int, float]


def calibrate(statistic: Statistic, samples: Samples, plan: DrawPlan) -> Statistic:
    """The same statistic, with a kernel that scores each arrangement against the references."""
    assert statistic.cells is not None, "a test without cells must ask for EVERY_VALUE"
    cells = statistic.cells()
    is_maximum = cells.reduction.power == MAXIMUM
    tracer = _Tracer(name_function(cells.function), cells.curve, cells.reduction)

    # The references say how low a cell's level may lie, and still be in contact.
    parts, levels = np.hstack([tracer.trace(*cdfs) for cdfs in draw_references(plan)])
    mean, sd = levels.mean(axis=0), levels.std(axis=0)
    # A level on the floor itself is out, however either was rounded.
    floors = cells.floor(mean, sd) + TIE * sd
    references = np.ascontiguousarray(parts.T)

    # The observed arrangement is scored like any other.
    own_parts, own_levels = tracer.trace(*observed_arrangement(samples))
    (score,), (value,) = _score(own_parts, own_levels, floors, references, is_maximum)
    contact = (own_parts[0] > 0) | (own_levels[0] > floors)
    on_contact = (np.max if is_maximum else np.sum)(references[contact], axis=0, initial=0)
    reference_statistics = np.concatenate([[np.inf], np.sort(on_contact)[::-1], [0]])
    calibration = _Calibration(tracer, floors, references, reference_statistics, (score, value))

    def describe() -> Description:
        grid, curve, _ = statistic.describe_curve()
        return grid, curve, contact[cells.locate(grid)]

    skewness = hidden_skewness(samples, cells.shares, contact)
    everywhere = np.ones(1, dtype=bool)
    widening = widening_for(skewness, 1 if is_maximum else cells.reduction.power)
    if skewness:
        # Widening the draws is the same as shrinking the observed statistic.
        value /= widening
        score = np.count_nonzero(on_contact >= value * (1 - TIE))
    key = float(_order_keys(np.array([score]), np.array([value]), references)[0])
    key_kernel = Kernel.of(calibrated_draws, calibration, np.array([True]), everywhere)
    return replace(
        statistic,
        scale=statistic.scale * widening,
        kernel=Kernel.of(calibrated_draws, calibration, np.array([False]), everywhere),
        describe_curve=describe,
        ordering=Statistic(key, 1.0, key_kernel, describe),
        warning=LOPSIDED_PAIRS if skewness else "",
    )


def observed_arrangement(samples: Samples) -> CdfPair:
    """The samples as a chunk of one arrangement, whose cdfs are on the pooled grid."""
    first, second = (
        np.append(0, margin.cdf[margin.atoms_upto(samples.grid.size)]).astype(np.int32)[None]
        for margin in samples.margins
    )
    return first, second


def draw_references(plan: DrawPlan) -> Iterable[CdfPair]:
    """Arrangements that do not depend on which one was observed."""
    sampler = plan.sampler
    assert isinstance(sampler, Arrangements)
    if not sampler.n_listed:
        return plan.pilot(int(np.clip(plan.n_draws, _FEWEST_REFERENCES, _MOST_REFERENCES)))
    last = plan.n_draws - 1
    numbers = np.linspace(0, last // 2, _MOST_REFERENCES // 2).round().astype(np.int64)
    # With their mirror images, so that it does not matter which sample leads.
    first, second = sampler.listed(np.union1d(numbers, last - numbers))
    return [(second, first) if plan.is_swapped else (first, second)]


def calibrated_draws(
    first: np.ndarray,
    second: np.ndarray,
    calibration: _Calibration,
    wants_keys: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    """Each arrangement as the statistic that would be as extreme on the observed contact set.

    A column of `out` that `wants_keys` gets keys that order the arrangements instead.
    """
    tracer, floors, references, reference_statistics, (own_score, own) = calibration
    parts, levels = tracer.trace(first, second)
    scores, values = _score(parts, levels, floors, references, tracer.reduction.power == MAXIMUM)
    draws = np.clip(values, reference_statistics[scores + 1], reference_statistics[scores])
    # Rounding must not move a draw to the other side of the observed statistic.
    reaches = (scores < own_score) | ((scores == own_score) & (values >= own * (1 - TIE)))
    draws = np.where(reaches, np.maximum(draws, own), np.minimum(draws, own * (1 - 10 * TIE)))
    for column, wanted in enumerate(wants_keys[:, 0]):
        out[: draws.size, column] = _order_keys(scores, values, references) if wanted else draws


def _order_keys(scores: np.ndarray, values: np.ndarray, references: np.ndarray) -> np.ndarray:
    """Whole numbers that rise as the score falls, and then as the statistic rises."""
    fractions = values / (values + (references.max() or 1))
    # Tied statistics often give an exact half, so the keys step up a little way from there.
    return np.floor((references.shape[1] - scores + fractions) * _STEPS_PER_SCORE + 0.50001)


def _score(
    parts: np.ndarray,
    levels: np.ndarray,
    floors: np.ndarray,
    references: np.ndarray,
    is_maximum: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """For each arrangement: how many references reach its statistic, and that statistic."""
    scores = np.zeros(len(parts), dtype=np.int64)
    values = np.zeros(len(parts))
    in_contact = (parts > 0) | (levels > floors)
    scratch = np.empty(references.shape[1])
    _count_reaching(parts, in_contact, references, is_maximum, scratch, scores, values)
    return scores, values


@compiled
def _count_reaching(
    parts: np.ndarray,
    in_contact: np.ndarray,
    references: np.ndarray,
    is_maximum: bool,
    restricted: np.ndarray,
    scores: np.ndarray,
    values: np.ndarray,
) -> None:
    """A matrix product, written out so that its rounding depends on no BLAS."""
    for draw in range(len(parts)):
        for k in range(restricted.size):
            restricted[k] = 0
        value = 0.0
        for cell in range(parts.shape[1]):
            part = parts[draw, cell]
            value = max(value, part) if is_maximum else value + part
            if in_contact[draw, cell]:
                if is_maximum:
                    for k in range(restricted.size):
                        own = references[cell, k]
                        restricted[k] = own if own > restricted[k] else restricted[k]
                else:
                    for k in range(restricted.size):
                        restricted[k] += references[cell, k]
        score = 0
        least = value * (1 - TIE)
        for k in range(restricted.size):
            score += restricted[k] >= least
        scores[draw], values[draw] = score, value
