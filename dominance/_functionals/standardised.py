"""The difference of the cdfs in its own standard errors, and the draws of its maximum."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from dominance._compile import compiled
from dominance._curves.difference import observed_difference
from dominance._curves.moments import moment_scratch, trace_moments
from dominance._functionals.cells import MAXIMUM, Cells, difference_cells
from dominance._functionals.reductions import UNREACHABLE
from dominance._functionals.statistic import Description, Kernel, Statistic
from dominance._samples.samples import Samples
from dominance._standard_errors.deviations import PairReader, largest_square
from dominance._standard_errors.measuring import measure_pilot
from dominance._standard_errors.spread import FLOOR
from dominance._standard_errors.thresholds import Thresholds


class StandardisedByDesign:
    """D and its standard error `se` at the thresholds, with the band's standardised draws."""

    def __init__(self, samples: Samples, thresholds: Thresholds, n_jobs: int | None) -> None:
        self._samples, self._thresholds = samples, thresholds
        self._spread = measure_pilot(thresholds, n_jobs)
        self.values = thresholds.knots[thresholds.rows]
        self.D = thresholds.curve[thresholds.rows] / thresholds.unit
        self.se = np.sqrt(self._spread.cautious_variance())
        self.corrections = self._spread.measure_local(lambda own: own.cautious_variance() ** 0.5)

    def maximum(self, value: float, contact_set: np.ndarray, tau: float) -> Statistic:
        spread, plan = self._spread, self._thresholds.plan
        pair = PairReader(*self._thresholds.readers, spread.means, spread.scales())
        degrees, understatement = plan.information
        degrees = np.inf if plan.sampler.is_student else degrees
        offsets = np.where(contact_set, 0, -UNREACHABLE)
        return Statistic(
            value=value,
            scale=understatement**0.5,
            kernel=Kernel.of(largest_t, _Draws(pair, degrees), offsets, contact_set),
            describe_curve=partial(self._describe, contact_set),
        )

    def _describe(self, contact_set: np.ndarray) -> Description:
        """At every knot. One that is no threshold goes with the next that is."""
        at_knots = np.repeat(contact_set, np.diff(self._thresholds.rows, prepend=-1))
        return observed_difference(self._samples, self._spread.degree + 1).describe(at_knots)


class _Draws(NamedTuple):
    pair: PairReader
    degrees_of_freedom: float


def largest_t(
    first: np.ndarray,
    second: np.ndarray,
    draws: _Draws,
    offsets: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    """For each draw, the largest of 0 and (D* - D) / se* on the contact set."""
    pair, degrees = draws
    scratch = *moment_scratch(pair.first), *moment_scratch(pair.second)
    squares = np.empty(len(first))
    _find_largest_squares(first, second, pair, offsets[0], scratch, squares)
    largest = np.sqrt(squares)
    if degrees < np.inf:
        # With few clusters or blocks se itself is uncertain, which Student's t allows for.
        largest = abs(special.stdtrit(degrees, special.ndtr(-largest)))
    out[: len(first), 0] = largest


@compiled
def _find_largest_squares(
    first: np.ndarray,
    second: np.ndarray,
    pair: PairReader,
    offsets: np.ndarray,
    scratch: tuple[np.ndarray, ...],
    out: np.ndarray,
) -> None:
    ours, running, theirs, other_running = scratch
    for draw in range(first.shape[0]):
        trace_moments(first[draw], pair.first, ours, running)
        trace_moments(second[draw], pair.second, theirs, other_running)
        out[draw] = largest_square(ours, theirs, pair, offsets, False)


class StandardisedByPermutation:
    """D and its standard deviation `se` over all permutations, which is the same for each one."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._difference = observed_difference(samples, 1)
        self.values = samples.grid
        self.D = self._difference.values / self._difference.curve.size
        n1, n2 = samples.sizes
        if samples.paired:
            variance = _count_straddling_pairs(samples) / n1**2
        else:
            pooled = samples.pooled_cdf() / (n1 + n2)
            variance = pooled * (1 - pooled) * (1 / n1 + 1 / n2) * (n1 + n2) / (n1 + n2 - 1)
        self.se = np.sqrt(variance + FLOOR * (1 / n1**2 + 1 / n2**2))

    def maximum(self, value: float, contact_set: np.ndarray, tau: float) -> Statistic:
        """Each permutation finds its own contact set, from `tau`."""

        def cells() -> Cells:
            plain = difference_cells(self._samples, -tau, 1.0, np.empty(0), MAXIMUM)
            units = 1 / (self.se * self._difference.curve.size)
            return plain._replace(curve=units)

        describe = partial(self._difference.describe, contact_set)
        return Statistic(value, 1.0, None, describe, cells=cells)


Standardised = StandardisedByDesign | StandardisedByPermutation


def _count_straddling_pairs(samples: Samples) -> np.ndarray:
    """At each pooled value: the pairs with one member at or below it, and the other above."""
    places = [margin.positions[margin.row_atoms()] for margin in samples.margins]
    entering, leaving = (
        np.bincount(end(*places), samples.first.counts, samples.grid.size)
        for end in (np.minimum, np.maximum)
    )
    return np.cumsum(entering - leaving)
