"""Answers that cannot be trusted say so, and ordinary data get no warning."""

import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks.warning_rates import ORDINARY, warnings_for
from dominance import (
    DominanceBands,
    DominanceComparison,
    DominanceWarning,
    DonaldHsuTest,
    InvarianceCheck,
    LMWTest,
    LSWTest,
    NonDominanceTest,
    PairwiseDominance,
    StationaryBootstrap,
    WMWDominanceTest,
)
from tests.support import TESTS, every, quick

RNG = np.random.default_rng(0)
INCOME, OTHER = RNG.lognormal(8, 1, (2, 300))
TENTHS, WALK = RNG.integers(11, size=300), RNG.normal(size=(2, 800)).cumsum(axis=1)
ZEROS, FIVE = INCOME * (TENTHS > 3), RNG.integers(1, 6, 300)


def said(estimator, *data, **design):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DominanceWarning)
        estimator.fit(*data, **design)
    return " ".join(str(warning.message) for warning in caught)


def events(n, k):
    return np.arange(n) < k


@every([*TESTS, DominanceBands, NonDominanceTest])
def test_rare_events(kind):
    assert "rare events: 99.8% are 0" in said(quick(kind), events(1000, 1), events(9000, 18))


@pytest.mark.parametrize(
    ("data", "params", "words"),
    [
        ((INCOME[:15], np.tile(OTHER, 3)), {}, "only 15 values. With fewer than 24 beside"),
        (
            (INCOME[:200] * events(200, 4), np.tile(OTHER, 6) * events(1800, 36)),
            {},
            "about 4 other values",
        ),
        ((INCOME, OTHER), {"cutoff": np.sort(INCOME)[2]}, "at the cutoff or better"),
        ((FIVE, FIVE + events(300, 3)), {"paired": True}, "only 3 of the pairs"),
        ((TENTHS / 10, 1 - (10 - TENTHS) / 10), {}, "differ only by rounding"),
        ((ZEROS, np.maximum(ZEROS, 5.397605e-79)), {}, "such as 0.0 and 5.397605e-79"),
        ((ZEROS, ZEROS + RNG.normal(0, 1e-13, 300) * (ZEROS == 0)), {}, "only by rounding"),
        ((TENTHS / 10, np.float32(TENTHS / 10).astype(float)), {}, "only by rounding"),
        ((FIVE, 1978 + TENTHS % 3), {}, "group labels"),
        ((TENTHS, INCOME), {}, "'first' has just 11 distinct values"),
        ((np.column_stack([INCOME, FIVE]),), {}, "group labels"),
        ((np.append(FIVE, [8, 9, 9]), FIVE), {}, "3 values of 9 8"),
        ((np.append(INCOME, [-9] * 5), OTHER), {}, "replace -9 with NaN"),
        ((np.append(INCOME, [-10001] * 5), OTHER), {}, "replace -10001 with NaN"),
        ((np.append(ZEROS, [-1, -2, -1, -2]), OTHER), {}, "4 values of -2 -1"),
        ((np.float32([*TENTHS, 99999.9, 99999.9]), TENTHS), {}, "values of 99999.9,"),
        (WALK, {"resampling": StationaryBootstrap()}, "drifts"),
        (WALK, {"resampling": StationaryBootstrap(2), "paired": True}, "changes or returns"),
        (WALK, {}, "as in a time series"),
    ],
)
def test_doubtful_data(data, params, words):
    assert words in said(quick(DonaldHsuTest, **params), *data)


def test_a_trend_warns_under_subsampling():
    assert "drifts" in said(LMWTest(), *WALK)


@pytest.mark.parametrize(
    "estimator",
    [
        WMWDominanceTest(),
        LMWTest(),
        DominanceComparison(),
        PairwiseDominance(),
        InvarianceCheck(LSWTest()),
    ],
)
def test_labels_taken_for_a_sample(estimator):
    table = pd.DataFrame({"income": INCOME, "year": 1978 + TENTHS % 3})
    estimator.set_params(n_bootstrap=100)
    assert "'year' has just 3 distinct" in said(estimator, table["income"], table["year"])


def test_one_value_label_makes_positions(tmp_path):
    table = pd.DataFrame({"income": ZEROS.astype(np.int32), "group": FIVE > 2})
    table.to_stata(tmp_path / "a.dta", value_labels={"income": {0: "none"}})
    table = pd.read_stata(tmp_path / "a.dta")
    data = table[["income"]], table["group"]
    assert "convert_categoricals=False" in said(quick(LSWTest, order=2), *data)
    assert said(quick(LSWTest), *data) == ""


def test_counts_given_as_weights():
    values, counts = np.arange(40), tuple(RNG.integers(100, 200, (2, 40)))
    assert "as counts" in said(quick(LSWTest), values, values, sample_weight=counts)
    assert said(quick(LSWTest), values, values, counts=counts) == ""
    assert said(quick(LSWTest), INCOME[:40], OTHER[:40], sample_weight=counts) == ""


@pytest.mark.parametrize(
    "coarse", [np.float32, np.float16, lambda x: pd.Series(x, dtype="Float32")]
)
def test_two_float_types_are_compared_at_the_coarser(coarse):
    comparison = quick(DominanceComparison)
    assert said(comparison, coarse(TENTHS / 10), (TENTHS / 10).tolist()) == ""
    assert comparison.results_["statistic"].tolist() == [0] * 10


@pytest.mark.parametrize(
    ("data", "params"),
    [
        ((np.sort(INCOME), np.sort(OTHER)), {}),
        ((np.sort(INCOME), np.sort(INCOME) * RNG.lognormal(0, 0.1, 300)), {"paired": True}),
        ((1.7e9 + TENTHS, 1.7e9 + TENTHS[::-1] + 0.5 * (FIVE > 2)), {}),
        ((TENTHS / 10 - FIVE / 10, TENTHS[::-1] / 10 - FIVE / 10), {}),
        (np.minimum([INCOME, OTHER], 9999), {}),
        ((np.append(INCOME, [-5000, -5000, -5000, -1200, -310, -45, -2]), OTHER), {}),
        ((TENTHS + FIVE - 2, TENTHS[::-1] + FIVE - 2), {}),
        (np.diff(WALK), {"resampling": StationaryBootstrap()}),
    ],
)
def test_look_alikes_get_no_warning(data, params):
    assert said(quick(DonaldHsuTest, **params), *data) == ""


@pytest.mark.parametrize("shape", ORDINARY)
def test_ordinary_data_get_no_warning(shape):
    assert [message for seed in range(60) for message in warnings_for(shape, seed)] == []


def test_a_very_long_tail_in_a_small_sample_matters_above_first_order(rng):
    small, large = rng.lognormal(size=40), np.append(rng.lognormal(size=1999), 500)
    with pytest.warns(DominanceWarning, match="so long a tail that 40 of them are too few"):
        DominanceBands(order=2, n_bootstrap=20).fit(small, large)
    with warnings.catch_warnings(action="error"):
        DominanceBands(order=1, n_bootstrap=20).fit(small, large)
        DominanceBands(order=2, n_bootstrap=20).fit(rng.lognormal(size=2000), large)


def test_whole_clusters_may_be_blank_by_chance(rng):
    clusters = np.arange(2400) // 40
    X, y = np.where(clusters < 3, np.nan, rng.normal(size=2400))[:, None], clusters < 30
    test = quick(DonaldHsuTest, nan_policy="omit")
    assert "fall unevenly: 120 of 1,200" in said(test, X, y)
    assert said(test, X, y, clusters=clusters) == ""


def test_a_small_sample_beside_a_large_one_is_not_warned_of_once_its_draws_are_widened(rng):
    small, large = rng.normal(size=16), rng.normal(size=2000)
    with pytest.warns(DominanceWarning, match="beside a sample 125 times larger"):
        quick(DonaldHsuTest).fit(small, large)
    clusters = np.arange(16) // 4, 4 + np.arange(2000) // 4
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        test = quick(DonaldHsuTest).fit(small, large, clusters=clusters)
    assert "widened" in test.result_.resampling


def test_a_few_events_will_do_if_the_samples_were_collected_alike(rng):
    first, second = (rng.permutation(events(200, k)) * 1 for k in (5, 7))
    test = quick(DonaldHsuTest)
    assert said(test, first, second) == ""
    weights = tuple(rng.lognormal(0, 0.3, size=(2, 200)))
    assert "With fewer than 10" in said(test, first, second, sample_weight=weights)
    assert "With fewer than 10" in said(test, first, np.tile(second, 2))
