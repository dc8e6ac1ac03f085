import numpy as np
import pytest
from joblib import parallel_config
from sklearn.base import clone
from threadpoolctl import threadpool_limits

from dominance import (
    BarrettDonaldTest,
    BinnedBootstrap,
    DominanceBands,
    DominanceComparison,
    DominanceReport,
    DonaldHsuTest,
    InvarianceCheck,
    LorenzPPTest,
    LSWTest,
    NonDominanceTest,
    SurveyBootstrap,
    WMWDominanceTest,
)
from tests.support import assert_same_fit, quick

N, DRAWS = 10_000, 3000
ROWS, WEIGHTS = np.arange(N), 1 + np.arange(N) % 5
DESIGNS = {
    "independent": ({}, {}),
    "paired": ({"paired": True}, {}),
    "weights": ({}, {"sample_weight": (WEIGHTS, WEIGHTS[::-1])}),
    "clusters": ({}, {"clusters": (ROWS // 50, ROWS // 50 + N)}),
    "paired survey": (
        {"paired": True},
        {"sample_weight": WEIGHTS, "clusters": ROWS // 4, "strata": ROWS // 1000},
    ),
}
every_design = pytest.mark.parametrize(("params", "design"), DESIGNS.values(), ids=DESIGNS)


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2, N)) * [[1.05], [1]] + rng.normal(size=N)
    return np.exp((values + rng.normal(0, 0.3, (2, N // 50)).repeat(50, axis=1)) / 3)


def binned(kind, *args, **params):
    return quick(kind, *args, resampling=BinnedBootstrap(300), **params)


@every_design
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.slow
def test_only_the_draws_differ_and_hardly(data, order, params, design):
    tests = [BarrettDonaldTest(), DonaldHsuTest(), LSWTest(), *[WMWDominanceTest()] * (order == 1)]
    settings = {"order": order, "n_bootstrap": DRAWS, **params}
    found = binned(DominanceComparison, tests, **settings).fit(*data, **design)
    expected = quick(DominanceComparison, tests, **settings).fit(*data, **design)
    for name, test in found.tests_.items():
        ordinary = expected.tests_[name]
        assert test.statistic_ == ordinary.statistic_
        np.testing.assert_array_equal(test.contact_set_, ordinary.contact_set_)
        reached = np.mean(test.null_distribution_ >= np.quantile(ordinary.null_distribution_, 0.8))
        assert abs(reached - 0.2) < 4 * np.sqrt(2 * 0.2 * 0.8 / DRAWS), name
        assert "binned" in test.summary()


@every_design
@pytest.mark.parametrize("order", [1, 2, 3])
def test_bands_and_non_dominance(data, order, params, design):
    settings = {"n_bootstrap": 800, **params}
    bands = binned(DominanceBands, order, **settings).fit(*data, **design)
    expected = quick(DominanceBands, order, **settings).fit(*data, **design)
    middle = slice(bands.grid_.size // 3, -bands.grid_.size // 3, 20)
    for name in ("standard_error_", "upper_"):
        widths = [abs(getattr(b, name) - b.curve_ * (name == "upper_")) for b in (bands, expected)]
        # Four errors of a ratio of two widths, each with 2.5% in its scale and 2.5% in its q.
        assert widths[0][middle] == pytest.approx(
            np.interp(bands.grid_[middle], expected.grid_, widths[1]), rel=0.2
        )
    assert bands.quantiles_["difference"].equals(expected.quantiles_["difference"])
    assert binned(NonDominanceTest, order, **params).fit(data[0] + 0.1, data[1], **design).reject_


@every_design
def test_a_report_s_reversed_test_is_that_test_by_itself(data, params, design):
    """The two directions share what they can, but each sample must keep its own clusters."""
    first, second = data
    if not params:
        # Samples of unlike sizes show a mix-up that like ones would hide.
        first = np.append(first, first + 1e-3)
        design = {name: (np.tile(own[0], 2), own[1]) for name, own in design.items()}
    found = binned(DominanceReport, **params).fit(first, second, **design).reversed_test_
    reverse = {name: own if params else own[::-1] for name, own in design.items()}
    expected = clone(found).fit(second, first, **reverse)
    np.testing.assert_allclose(found.null_distribution_, expected.null_distribution_)


def test_counts_and_the_question(rng):
    values, counts = np.arange(2000.0), tuple(rng.poisson(9, (2, 2000)))
    for kind in (WMWDominanceTest, LSWTest):
        expected = binned(kind, cutoff=1500).fit(*(values.repeat(c) for c in counts))
        assert_same_fit(binned(kind, cutoff=1500).fit(values, values, counts=counts), expected)
        losses = binned(kind, cutoff=-1500, greater_is_better=False).fit(
            -values, -values, counts=counts
        )
        assert losses.pvalue_ == expected.pvalue_


@pytest.mark.parametrize("paired", [False, True])
def test_the_same_bits_with_any_workers_or_blas_threads(data, paired):
    test = binned(DonaldHsuTest, paired=paired, n_bootstrap=10_000)
    expected = test.fit(*data).null_distribution_
    with parallel_config(backend="loky", n_jobs=2):
        np.testing.assert_array_equal(test.fit(*data).null_distribution_, expected)
    with threadpool_limits(2):
        np.testing.assert_array_equal(test.fit(*data).null_distribution_, expected)


def test_a_rank_test_stays_invariant(data):
    assert binned(InvarianceCheck, WMWDominanceTest()).fit(*data).invariant_


def test_small_samples_get_the_ordinary_bootstrap(two):
    test = binned(LSWTest).fit(*two)
    assert_same_fit(test, quick(LSWTest).fit(*two))
    assert "too few rows for bins" in test.summary()


def test_refusals(data):
    with pytest.raises(ValueError, match="Lorenz tests"):
        binned(LorenzPPTest).fit(*data)
    with pytest.raises(ValueError, match="ties='step'"):
        binned(WMWDominanceTest, ties="step").fit(*data)
    with pytest.raises(ValueError, match="n_bins must be"):
        LSWTest(resampling=BinnedBootstrap(10)).fit(*data)
    assert len(binned(DominanceComparison, order=2).fit(*data).tests_) == 3


@pytest.mark.parametrize("rule", ["certainty", "adjust", "average"])
@pytest.mark.parametrize("n_rows", [50, 4])
def test_a_survey_s_options(data, rule, n_rows):
    """Half of the strata have one cluster, and the clusters' labels restart in each."""
    blocks = ROWS // n_rows
    strata = np.where(ROWS < N / 3, blocks, N + blocks // 2)
    design = {"clusters": (blocks % 2,) * 2, "strata": (strata,) * 2}
    options = {"nested": True, "lonely_clusters": rule, "separate": True}
    found, expected = (
        quick(DominanceBands, resampling=way, n_bootstrap=DRAWS).fit(*data, **design)
        for way in (BinnedBootstrap(300, **options), SurveyBootstrap(**options))
    )
    assert found.result_.n_clusters == expected.result_.n_clusters
    at = np.quantile(data, [0.2, 0.5, 0.8])
    ours, theirs = (np.interp(at, fit.grid_, fit.standard_error_) for fit in (found, expected))
    np.testing.assert_allclose(ours, theirs, rtol=4 / np.sqrt(DRAWS))
