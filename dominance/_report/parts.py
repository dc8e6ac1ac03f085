"""The estimators that a report rests on at one order, fitted on as few resamples as possible."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sklearn.base import clone

from dominance._bands.bands import DominanceBands
from dominance._bands.non_dominance import NonDominanceTest
from dominance._fit.base import DominanceTest, fit_together
from dominance._parameters import resolve_seed
from dominance._report.difference_limits import Differences
from dominance._report.findings import Findings
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance._types import Ends


class Parts(NamedTuple):
    test: DominanceTest
    reversed_test: DominanceTest
    bands: DominanceBands
    non_dominance: NonDominanceTest | None
    findings: Findings


def fit_parts(
    samples: Samples, test: DominanceTest, bands: DominanceBands, quantiles: Sequence[float]
) -> Parts:
    """Both directions of the test share one set of resamples, and all the rest share another."""
    seed = resolve_seed(bands.random_state)
    reverse = clone(test)
    jobs = [(test, samples, seed), (reverse, samples.swapped(), seed)]
    fit_together(jobs, bands.n_jobs, bands.verbose)

    thresholds = Thresholds.of(samples, bands.order, bands._bind(samples, seed))
    differences = Differences(samples, thresholds.drawn)
    measured = bands._draw(thresholds, [differences.readers], differences.estimator)
    bands._keep_result(bands._conclude(samples, thresholds, measured))
    rows, superiority = differences.conclude(measured.spreads[-1], measured.estimates, bands.alpha)

    establishing = None
    if not (test.reject_ and reverse.reject_):
        parameters = bands.get_params(deep=False) | {"quantiles": quantiles}
        establishing = NonDominanceTest(
            **parameters, thresholds=_range_beside_majority(samples, quantiles)
        )
        _fit_for_leader(establishing, samples, thresholds, measured.spreads[0])
    findings = Findings(
        test.result_,
        reverse.result_,
        None if establishing is None else establishing.result_,
        bands.result_,
        differences=tuple(rows),
        superiority=superiority,
    )
    return Parts(test, reverse, bands, establishing, findings)


def _fit_for_leader(
    test: NonDominanceTest, samples: Samples, thresholds: Thresholds, spread: Spread
) -> None:
    """Only a sample that leads on most of the range can lead throughout it."""
    if test._mostly_leads(samples):
        test._keep_result(test._conclude(samples, thresholds, spread))
        return
    swapped = samples.swapped()
    seed = thresholds.plan.seed
    if thresholds.drawn.binning is not None:
        # Bins depend on the order of the samples, and drawing on them again is cheap.
        test._keep_result(test._find(swapped, seed))
        return
    thresholds = Thresholds.of(swapped, test.order, test._bind(swapped, seed))
    spread = spread.swapped(swapped, thresholds.plan)
    test._keep_result(test._conclude(swapped, thresholds, spread))


def _range_beside_majority(samples: Samples, quantiles: Sequence[float]) -> Ends | None:
    """If most rows have one value: the other rows' quantiles, and the step to that value."""
    majority = samples.majority_place()
    outcome = samples.outcome
    if majority is None or samples.grid.size <= 2:
        return None
    masses = samples.pooled_masses()
    masses[majority] = 0
    others = np.cumsum(masses)
    levels = np.array(quantiles) if outcome.greater_is_better else 1 - np.array(quantiles)[::-1]
    start, stop = np.searchsorted(others[:-1], (levels - 1e-12) * others[-1])
    places = [min(start, majority), max(stop, majority)]
    low, high = outcome.flip(samples.grid[places])[outcome.rising].tolist()
    if outcome.categories is None:
        return low, high
    return outcome.categories[low], outcome.categories[high]
