"""How far a design's variance can be trusted, and what the estimators do when it cannot."""

import numpy as np
import pytest
from scipy import linalg, stats

from dominance import (
    BarrettDonaldTest,
    DominanceBands,
    DominanceWarning,
    DonaldHsuTest,
    ReplicateWeights,
)
from tests.support import every_bootstrap_estimator, quick, quiet, read_samples


def two_arms(rng, sizes):
    """Clusters of these sizes in each of two samples."""
    clusters = np.arange(2 * len(sizes)).repeat([*sizes, *sizes])
    values = rng.lognormal(size=clusters.size)
    return values[:, None], clusters >= len(sizes), {"clusters": clusters}


def test_many_clusters_of_like_sizes_are_left_alone(rng):
    X, y, design = two_arms(rng, [8, 10, 12] * 7)
    result = quick(DonaldHsuTest).fit(X, y, **design).result_
    assert "widened" not in result.resampling
    assert result.degrees_of_freedom == 40


def test_a_few_large_clusters_widen_the_draws_and_the_summary_says_so(rng):
    X, y, design = two_arms(rng, [100] * 4 + [2] * 60)
    test = quick(DonaldHsuTest).fit(X, y, **design)
    assert 8 < test.result_.degrees_of_freedom < 14
    assert "Finite-sample correction" in str(test.summary())


@quiet
def test_widened_draws_have_students_tails(rng):
    """With two values there is one threshold, and a draw is one deviation, or 0."""
    X, y, design = two_arms(rng, [50] * 4)
    X = 1 * (X > 1)
    draws = BarrettDonaldTest(n_bootstrap=40_000, random_state=0).fit(X, y, **design)
    plain = DominanceBands(n_bootstrap=40_000, random_state=0).fit(X, y, **design)
    deviations = draws.null_distribution_ / np.sqrt(100) / plain.standard_error_[0]
    # Four standard errors of the quantile are 0.08. The resamples of four clusters are not quite
    # normal, which the rest allows for.
    assert np.quantile(deviations, 0.95) == pytest.approx(stats.t(6).ppf(0.95), abs=0.12)


def test_replicates_count_only_the_strata_of_a_region(rng):
    clusters = np.arange(60).repeat(20)
    signs = np.kron(linalg.hadamard(32)[1:31], [[1], [-1]])
    test = quick(DonaldHsuTest, resampling=ReplicateWeights("brr", fay=0.5)).fit(
        rng.normal(size=(1200, 1)),
        clusters < 6,
        sample_weight=np.ones(1200),
        replicate_weights=1 + signs[clusters] / 2,
    )
    # Three strata of variance 1/9 each, and 27 of 1/729 each.
    expected = (3 / 9 + 27 / 729) ** 2 / (3 / 9**2 + 27 / 729**2)
    assert test.result_.degrees_of_freedom == pytest.approx(expected, abs=0.051)


@every_bootstrap_estimator
@pytest.mark.parametrize(
    ("sizes", "message"),
    [([40] * 3, "only 3 clusters"), ([2000, *[1] * 30], "So few clusters or rows carry")],
)
def test_every_estimator_warns_if_the_variance_is_a_guess(kind, sizes, message, rng):
    X, y, design = two_arms(rng, sizes)
    if len(sizes) > 3:
        # The other sample is ordinary.
        design["clusters"][y] = 100 + np.arange(y.sum()) // 10
    with pytest.warns(DominanceWarning) as caught:
        quick(kind).fit(X, y, **design)
    assert any(message in str(warning.message) for warning in caught)


def test_a_critical_value_for_a_tail_of_zero_is_far_above_zero(rng):
    X, y, design = two_arms(rng, [8, 10, 12] * 7)
    setup, samples = read_samples(quick(DonaldHsuTest), X, y, design)
    plan = setup.bind(samples, seed=0)
    assert plan.critical_value(0) >= plan.critical_value(1e-20) > plan.critical_value(0.05) > 0
