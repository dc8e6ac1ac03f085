"""A frequency table gives what its expanded rows give, bit for bit."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import (
    DominanceComparison,
    DonaldHsuTest,
    LMWTest,
    LorenzPPTest,
    LSWTest,
    PairwiseDominance,
    WMWDominanceTest,
)
from dominance._curves import pieces
from tests.support import BOOTSTRAP_TESTS, TESTS, assert_same_fit, every, every_case, quick, quiet

pytestmark = quiet


@every_case
def test_equal_to_the_expanded_rows(rng, two, kind, params, design):
    first = rng.choice([0, 1, 3, 150], 60)
    counts = first, first if params.get("paired") else rng.permutation(first) + 1
    data, test = np.round(two, 1), quick(kind, n_bootstrap=40, **params)
    expanded = {name: tuple(map(np.repeat, parts, counts)) for name, parts in design.items()}
    expected = quick(kind, n_bootstrap=40, **params)
    expected.fit(*map(np.repeat, data, counts), **expanded)
    assert_same_fit(test.fit(*data, counts=counts, **design), expected)
    assert test.summary() == expected.summary()
    if kind in TESTS:
        assert test.result_ == expected.result_


@pytest.mark.parametrize("method", ["permutation", "asymptotic"])
def test_other_methods(method):
    values, counts = [1, 2, 3], ([5, 9, 2], [1, 7, 11])
    expected = quick(WMWDominanceTest, method=method).fit(*(np.repeat(values, c) for c in counts))
    assert_same_fit(
        quick(WMWDominanceTest, method=method).fit(values, values, counts=counts), expected
    )


def test_labelled_rows_in_a_ranking(rng):
    x, y, counts = np.tile(np.arange(9.0), 3), np.repeat([*"abc"], 9), rng.integers(200, size=27)
    x[4] = np.nan
    table = quick(PairwiseDominance, nan_policy="omit").fit(x[:, None], y, counts=counts)
    rows = quick(PairwiseDominance, nan_policy="omit").fit(
        x.repeat(counts)[:, None], y.repeat(counts)
    )
    assert table.summary() == rows.summary()


@pytest.mark.parametrize("kind", [WMWDominanceTest, LorenzPPTest])
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.slow
def test_beyond_a_million_the_curve_is_given_at_its_corners(rng, kind, paired):
    data = np.indices((4, 4)).reshape(2, 16)
    counts = (rng.multinomial(1_100_000, [1 / 16] * 16),) * 2
    table = quick(kind, paired=paired).fit(*data, counts=counts)
    rows = quick(kind, paired=paired).fit(*map(np.repeat, data, counts))
    assert (table.statistic_, table.pvalue_) == (rows.statistic_, rows.pvalue_)
    np.testing.assert_array_equal(table.null_distribution_, rows.null_distribution_)
    assert table.grid_.size < 100 < rows.grid_.size == 1_100_000
    assert np.interp(rows.grid_, table.grid_, table.curve_) == pytest.approx(rows.curve_, abs=1e-12)


@given(
    st.integers(0, 1000),
    st.booleans(),
    st.sampled_from(
        [
            (WMWDominanceTest, {}),
            (WMWDominanceTest, {"ties": "step", "tau": 2.0}),
            (WMWDominanceTest, {"contact_rule": "uniform"}),
            (LorenzPPTest, {}),
            (LorenzPPTest, {"functional": "sup", "tau": np.inf}),
        ]
    ),
)
def test_pieces_agree_with_every_point(seed, paired, test):
    rng, (kind, params) = np.random.default_rng(seed), test
    data = np.indices((3, 3)).reshape(2, 9) + np.array([[0], [rng.choice([0, 0, 0.5])]])
    counts = (rng.multinomial(3000, rng.dirichlet([rng.choice([1, 200])] * 9)),) * 2
    by_point = quick(kind, paired=paired, **params).fit(*data, counts=counts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces.has_few_corners, "__defaults__", (0,))
        by_piece = quick(kind, paired=paired, **params).fit(*data, counts=counts)
    assert by_piece.grid_.size < 100
    assert by_piece.statistic_ == pytest.approx(by_point.statistic_, rel=1e-9, abs=1e-11)
    assert by_piece.null_distribution_ == pytest.approx(
        by_point.null_distribution_, rel=1e-9, abs=1e-11
    )


@every(BOOTSTRAP_TESTS)
def test_a_billion_observations_need_little_memory(rng, kind):
    values, counts = np.arange(100), tuple(rng.multinomial(5 * 10**8, [0.01] * 100, 2))
    test = quick(kind).fit(values, values, counts=counts)
    tracemalloc.start()
    test.fit(values, values, counts=counts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert test.n_samples_ == (5 * 10**8,) * 2
    assert 0.01 < test.pvalue_ <= 1
    assert peak < 2e7
    assert test.plot("pp").line_.get_xdata().size < 5000


def test_proportional_tables_have_statistic_zero():
    values, counts = [1, 2, 3], np.array([123_456_789, 98_765_431, 55_555_557])
    comparison = quick(DominanceComparison).fit(values, values, counts=(counts, 3 * counts))
    assert comparison.results_["statistic"].tolist() == [0] * 10


@pytest.mark.parametrize(
    ("test", "counts", "message"),
    [
        (LSWTest(), ([1.5, 2], [3, 4]), "not whole.*sample_weight"),
        (LSWTest(), ([-1, 2], [3, 4]), "negative count"),
        (LSWTest(), ([None, 2], [3, 4]), "missing count"),
        (LSWTest(), ([0, 1], [3, 4]), "1 usable"),
        (LSWTest(), ([1e30, 2], [3, 4]), "the limit is"),
        (LSWTest(), ([2**30, 2], [2**30, 4]), "the limit is"),
        (DonaldHsuTest(paired=True), ([5, 2], [3, 4]), "whole pairs"),
        (LMWTest(), ([10**8, 2], [3, 4]), "row by row"),
        (WMWDominanceTest(method="permutation"), ([10**8, 2], [3, 4]), "counts of more than"),
    ],
)
def test_bad_counts(test, counts, message):
    with pytest.raises(ValueError, match=message):
        test.fit([1, 2], [1, 2], counts=counts)
