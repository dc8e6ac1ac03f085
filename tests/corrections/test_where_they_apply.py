"""A correction applies where its measure calls for it, and nowhere else."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.level.known import HARD_DESIGNS
from dominance import (
    Balancing,
    CalibratedPermutation,
    DonaldHsuTest,
    LorenzDominanceTest,
    LSWTest,
    NumericalDeltaTest,
    WMWDominanceTest,
)
from dominance._corrections.informative_weights import measure_links
from dominance._corrections.unseen_tails import infinite_variance
from tests.release.corrected import evenly
from tests.support import every_bootstrap_estimator, numbers_of, quick, quiet, read_samples

pytestmark = quiet


def prepared(*data, **design):
    setup, samples = read_samples(DonaldHsuTest(), *data, design)
    return setup.bind(samples, 0).case(samples)


@pytest.mark.parametrize(
    ("values", "is_widened"),
    [
        (evenly(stats.lognorm(1), 1000), False),
        (np.append(evenly(stats.lognorm(0.3), 990), np.linspace(50, 100, 10)), False),
        (evenly(stats.pareto(1.5), 1000), True),
        (-evenly(stats.pareto(1.5), 1000), True),
        (np.append(np.zeros(9000), evenly(stats.pareto(1.2), 1000)), True),
    ],
    ids=["lognormal", "stalls", "Pareto", "losses", "mostly zero"],
)
def test_only_a_tail_without_a_variance_widens_the_mean(values, is_widened):
    factor = infinite_variance(prepared(values[::2], values[1::2]), gain=1).factor
    assert (factor > 1) == is_widened


SMALL, LARGE = (evenly(stats.lognorm(1.2), n) for n in (40, 1000))


@pytest.mark.parametrize(
    ("test", "widened_if_first"),
    [
        (WMWDominanceTest(), None),
        (DonaldHsuTest(), None),
        (NumericalDeltaTest(functional="sup"), None),
        (LSWTest(resampling=CalibratedPermutation()), None),
        (LSWTest(), "small"),
        (NumericalDeltaTest(), "small"),
        (DonaldHsuTest(order=2), "small"),
    ],
    ids=repr,
)
def test_a_long_tail_widens_only_the_tests_that_it_misleads(test, widened_if_first):
    test.set_params(n_bootstrap=99, random_state=0)
    for first, data in {"small": (SMALL, LARGE), "large": (LARGE, SMALL)}.items():
        is_widened = "the tail is long" in test.fit(*data).result_.resampling
        assert is_widened == (first == widened_if_first)


def test_only_a_long_tail_or_a_small_sample_widens_the_lorenz_test():
    for sigma, sizes, is_widened in [
        (0.5, (1000, 1000), False),
        (1.8, (300, 300), True),
        (0.1, (30, 1000), True),
    ]:
        first, second = (evenly(stats.lognorm(sigma), n) for n in sizes)
        test, rescaled = (quick(LorenzDominanceTest).fit(k * first, second) for k in (1, 1000))
        assert ("widened" in test.result_.resampling) == is_widened
        np.testing.assert_allclose(rescaled.null_distribution_, test.null_distribution_, 1e-6, 1e-9)


def test_only_weights_that_follow_the_outcome_widen_the_draws(rng):
    values = evenly(stats.norm(), 200)
    for weights, is_linked in [(np.exp(values), True), (rng.permutation(np.exp(values)), False)]:
        test = quick(DonaldHsuTest).fit(values, values + 0.1, sample_weight=(weights, None))
        assert ("follow the outcome" in test.result_.resampling) == is_linked


@every_bootstrap_estimator
def test_corrections_depend_on_neither_row_order_nor_units(kind, rng):
    """Here clusters are unequal, weights follow the outcome, and the tail is long."""
    clusters = np.arange(40).repeat([30] * 3 + [4] * 7 + [12] * 30)
    values = rng.lognormal(0, 1.5, clusters.size)
    groups, weights = clusters >= 10, values**-0.6
    found = []
    for rows, unit in [(np.arange(clusters.size), 1), (rng.permutation(clusters.size), 4)]:
        design = {"clusters": clusters[rows], "sample_weight": weights[rows]}
        fit = quick(kind, labels=(False, True)).fit(
            unit * values[rows, None], groups[rows], **design
        )
        found.append(numbers_of(fit))
    for name in found[0]:
        assert not np.isnan(found[0][name]).all()
        ratios = found[1][name] / np.where(found[0][name] == 0, np.nan, found[0][name])
        # Each number is in the data's units to some whole power.
        powers = np.log2(ratios[np.isfinite(ratios)])
        np.testing.assert_allclose(powers, powers.round(), atol=1e-6, err_msg=name)


def test_covariates_make_a_weak_link_matter_and_more_so_with_a_larger_basis():
    design = HARD_DESIGNS["weights that follow the outcome, with four covariates"]
    values, groups, keywords = design(np.random.default_rng(0))
    for covariates in (None, keywords["covariates"]):
        test = quick(DonaldHsuTest)
        test.fit(values[:, None], groups, **keywords | {"covariates": covariates})
        assert ("follow the outcome" in test.result_.resampling) == (covariates is not None)

    # Noise predicts nothing, so these columns act through their number alone.
    noise = np.random.default_rng(1).normal(size=(values.size, 30))
    links = []
    for columns in (noise[:, :1], noise):
        test = DonaldHsuTest(adjustment=Balancing(basis="linear"))
        _, samples = read_samples(test, values[:, None], groups, keywords | {"covariates": columns})
        links.append(measure_links(samples)[0].skewness)
    assert links[1] > 2 * links[0] > 0
