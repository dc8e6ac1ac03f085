import numpy as np
import pytest
from arch.bootstrap import optimal_block_length
from scipy import signal, stats

from benchmarks.designs import autoregressive
from dominance import BarrettDonaldTest, StationaryBootstrap, WMWDominanceTest
from tests.support import assert_same_fit, every_bootstrap_estimator, quick, quiet


@pytest.fixture
def series(rng):
    return autoregressive(rng, 0.6)[:, :300]


def slow_indices(rng, n, block_length):
    indices = [rng.integers(n)]
    while len(indices) < n:
        is_new = rng.random() < 1 / block_length
        indices.append(rng.integers(n) if is_new else (indices[-1] + 1) % n)
    return indices


@pytest.mark.parametrize("block_length", [1, 7.5])
@pytest.mark.parametrize("paired", [False, True])
@quiet
def test_draws_follow_the_definition(rng, series, paired, block_length):
    resampling = StationaryBootstrap(block_length)
    test = quick(BarrettDonaldTest, paired=paired, resampling=resampling, n_bootstrap=4000)
    test.set_params(finite_sample_correction=False).fit(*series)
    slow = []
    for _ in range(500):
        rows = slow_indices(rng, 300, block_length)
        both = rows, rows if paired else slow_indices(rng, 300, block_length)
        cdfs = [
            stats.ecdf(x[r]).cdf.evaluate(test.grid_) for x, r in zip(series, both, strict=True)
        ]
        slow.append(np.sqrt(150) * max(cdfs[0] - cdfs[1] - test.curve_))
    assert stats.ks_2samp(np.round(slow, 9), test.null_distribution_.round(9)).pvalue > 1e-3


@pytest.mark.filterwarnings("ignore:.*is so persistent")
def test_automatic_length_is_archs_on_the_ranks(series):
    test = quick(WMWDominanceTest, paired=True, resampling=StationaryBootstrap())
    longest = optimal_block_length(stats.rankdata(series, axis=1).T)["stationary"].max()
    assert test.fit(*series).result_.block_length == pytest.approx((longest, longest))
    assert max(test.result_.effective_n_samples) < 200
    transformed = quick(WMWDominanceTest, paired=True, resampling=StationaryBootstrap())
    assert_same_fit(test, transformed.fit(*np.exp(3 * series)))


@every_bootstrap_estimator
@pytest.mark.filterwarnings("ignore:.*is so persistent")
def test_pair_ids_keep_the_row_order(series, kind):
    x, resampling = np.exp(series), StationaryBootstrap(5)
    unsorted_ids = np.repeat([f"day {day}" for day in range(300)], 2)
    long = quick(kind, resampling=resampling).fit(
        x.T.reshape(-1, 1), [0, 1] * 300, pair_ids=unsorted_ids
    )
    assert_same_fit(long, quick(kind, resampling=resampling).fit(x.T))


@quiet
def test_constant_series():
    assert (
        quick(WMWDominanceTest, resampling=StationaryBootstrap()).fit([1] * 30, [1] * 30).pvalue_
        == 1
    )


@pytest.mark.parametrize("length", [0.5, np.inf, "long", 151])
@pytest.mark.filterwarnings("ignore:.*is so persistent")
def test_bad_block_lengths(series, length):
    with pytest.raises(ValueError, match="block_length"):
        WMWDominanceTest(resampling=StationaryBootstrap(length)).fit(*series)


@quiet
@pytest.mark.parametrize(
    ("coefficient", "n", "is_widened"), [(0, 200, False), (0.6, 400, True), (0.6, 4000, False)]
)
def test_only_a_series_that_is_worth_few_rows_is_widened(rng, coefficient, n, is_widened):
    first, second = signal.lfilter([1], [1, -coefficient], rng.normal(size=(2, n)))
    test = quick(BarrettDonaldTest, resampling=StationaryBootstrap())
    assert ("the series is persistent" in test.fit(first, second).result_.resampling) == is_widened
    if is_widened:
        assert test.result_.degrees_of_freedom == round(n / max(test.result_.block_length), 1)
    # In pairs, what both members share does no harm.
    test.set_params(paired=True).fit(first, first + 0.1 * rng.normal(size=n))
    assert "widened" not in test.result_.resampling
