"""The estimators that a report rests on at one order, fitted on as few resamples as possible."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dominance._bands.band_limits import conclude_bands, draw_bands
from dominance._bands.bands import DominanceBands
from dominance._bands.non_dominance import NonDominanceTest
from dominance._bands.smallest_lead import (
    conclude_non_dominance,
    find_non_dominance,
    mostly_leads,
)
from dominance._decision.effects import POVERTY
from dominance._diagnostics.size import warn_of_long_tail
from dominance._fit.base import DominanceTest, fit_both_ways
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import keep_result
from dominance._measures.measure import Measure
from dominance._measures.shortfalls import warn_of_long_shortfalls
from dominance._methods.donald_hsu import DonaldHsuTest
from dominance._methods.wmw import WMWDominanceTest
from dominance._parameters import resolve_seed
from dominance._report.differences import Differences
from dominance._report.findings import Findings
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import Thresholds
from dominance._types import Ends, Fields
from dominance.resampling._binned import MOST_UNBINNED, bins_if_large
from dominance.resampling._calibrated import MOST_ROWS, CalibratedPermutation


class Parts(NamedTuple):
    test: DominanceTest
    reversed_test: DominanceTest
    bands: DominanceBands
    non_dominance: NonDominanceTest | None
    findings: Findings


def choose_parts(
    samples: Samples, order: int, parameters: Fields, most_unbinned: int = MOST_UNBINNED
) -> tuple[DominanceTest, DominanceBands]:
    """The best valid test, and a band. The `parameters` are the report's, with its seed."""
    resampling = parameters["resampling"]
    if isinstance(resampling, CalibratedPermutation):
        # It gives no standard errors, and the test is calibrated below wherever it can be.
        resampling = None
    elif resampling is None:
        resampling = bins_if_large(samples, most_unbinned)
    parameters = parameters | {"resampling": resampling}
    bands = DominanceBands(order, **parameters)
    if order > 1:
        return DonaldHsuTest(order=order, **parameters), bands
    if resampling is None and samples.survey is None and sum(samples.sizes) < MOST_ROWS:
        parameters["resampling"] = CalibratedPermutation()
    return WMWDominanceTest(**parameters), bands


def warn_of_parts(
    samples: Samples, test: DominanceTest, bands: DominanceBands, asked: Sequence[Measure] = ()
) -> None:
    setup_of(test).warn_of(samples)
    # Above first order, the test has already warned of a long tail.
    checks_mean = bands.order == 1 and samples.outcome.categories is None
    if checks_mean or any(measure.name in POVERTY for measure in asked):
        plan = setup_of(bands).bind(samples, 0)
        warn_of_long_shortfalls(samples, plan, asked)
        if checks_mean:
            warn_of_long_tail(samples, plan, "the limits of the mean")


def fit_parts(
    samples: Samples,
    test: DominanceTest,
    bands: DominanceBands,
    quantiles: Sequence[float],
    asked: Sequence[Measure] = (),
) -> Parts:
    """Both directions of the test share one set of resamples, and all the rest share another."""
    test, reverse = fit_both_ways(test, samples)
    setup, seed = setup_of(bands), resolve_seed(bands.random_state)
    thresholds = Thresholds.of(samples, setup.order, setup.bind(samples, seed))
    differences = Differences(samples, thresholds.drawn, asked)
    effects = differences.effects
    measured = draw_bands(setup, thresholds, [effects.readers], effects.estimator)
    keep_result(bands, conclude_bands(setup, samples, thresholds, measured))
    establishing = None
    if not (test.reject_ and reverse.reject_):
        establishing = _test_leader(bands, quantiles, samples, thresholds, measured.spreads[0])
    del thresholds
    findings = Findings(
        test.result_,
        reverse.result_,
        None if establishing is None else establishing.result_,
        bands.result_,
        **differences.conclude(measured.spreads[-1], measured.estimates, bands.alpha),
    )
    return Parts(test, reverse, bands, establishing, findings)


def find_follow_up(samples: Samples, parameters: Fields, quantiles: Sequence[float]) -> Findings:
    """At second order. Only its finding and its p-values are shown, so it does no more than that.

    It takes bins as soon as they apply, and needs no band if both tests reject.
    """
    test, bands = choose_parts(samples, 2, parameters, most_unbinned=0)
    setup, seed = setup_of(bands), resolve_seed(bands.random_state)
    samples = samples.hand_over(is_only_observed=setup.bind(samples, seed).sampler.n_bins > 0)
    no_curve: Fields = dict.fromkeys(["grid", "curve", "contact_set"], np.empty(0))
    one, other = (replace(fit.result_, **no_curve) for fit in fit_both_ways(test, samples))
    if one.reject and other.reject:
        return Findings(one, other, None)
    thresholds = Thresholds.of(samples, 2, setup.bind(samples, seed))
    measured = draw_bands(setup, thresholds)
    band = conclude_bands(setup, samples, thresholds, measured)
    establishing = _test_leader(bands, quantiles, samples, thresholds, measured.spreads[0])
    return Findings(one, other, establishing.result_, band)


def _test_leader(
    bands: DominanceBands,
    quantiles: Sequence[float],
    samples: Samples,
    thresholds: Thresholds,
    spread: Spread,
) -> NonDominanceTest:
    """From the band's draws, for the sample that leads on most of the range."""
    parameters = bands.get_params(deep=False) | {"quantiles": quantiles}
    test = NonDominanceTest(**parameters, thresholds=_range_beside_majority(samples, quantiles))
    setup, seed = setup_of(test), thresholds.plan.seed
    if mostly_leads(setup, samples):
        result = conclude_non_dominance(setup, samples, thresholds, spread)
    elif thresholds.drawn.binning is not None:
        # Bins depend on the order of the samples, and drawing on them again is cheap.
        result = find_non_dominance(setup, samples.swapped(), seed)
    else:
        swapped = samples.swapped()
        thresholds = Thresholds.of(swapped, setup.order, setup.bind(swapped, seed))
        spread = spread.swapped(swapped, thresholds.plan)
        result = conclude_non_dominance(setup, swapped, thresholds, spread)
    keep_result(test, result)
    return test


def _range_beside_majority(samples: Samples, quantiles: Sequence[float]) -> Ends | None:
    """If most rows have one value: the other rows' quantiles, and the step to that value."""
    majority = samples.majority_place()
    outcome = samples.outcome
    if majority is None or samples.grid.size <= 2:
        return None
    others = np.cumsum(
        np.where(np.arange(samples.grid.size) == majority, 0, samples.pooled_masses())
    )
    levels = np.array(quantiles) if outcome.greater_is_better else 1 - np.array(quantiles)[::-1]
    start, stop = np.searchsorted(others[:-1], (levels - 1e-12) * others[-1])
    places = [min(start, majority), max(stop, majority)]
    low, high = outcome.flip(samples.grid[places])[outcome.rising].tolist()
    if outcome.categories is None:
        return low, high
    return outcome.categories[low], outcome.categories[high]
