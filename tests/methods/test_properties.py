import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dominance import (
    BarrettDonaldTest,
    DominanceWarning,
    DonaldHsuTest,
    LMWTest,
    LorenzDominanceTest,
    LorenzPPTest,
    LSWTest,
    WMWDominanceTest,
)
from dominance._functionals import pp_plot
from tests.support import (
    BOOTSTRAP_TESTS,
    TESTS,
    assert_same_fit,
    every_estimator,
    every_test,
    orders_of,
    quick,
    quiet,
)

values = st.lists(st.integers(0, 40), min_size=2, max_size=30).map(np.array)
kinds = st.sampled_from(BOOTSTRAP_TESTS)
with_order = pytest.mark.parametrize("kind", [DonaldHsuTest, BarrettDonaldTest, LSWTest])


@quiet
@given(kinds, values, values, st.sampled_from([0.01, 0.05, 0.07, 0.29]))
def test_pvalue_and_critical_value_agree(kind, first, second, alpha):
    assume(kind is not LorenzDominanceTest or (first.any() and second.any()))
    test = quick(kind, alpha=alpha, n_bootstrap=100).fit(first, second)
    assert 0 < test.pvalue_ <= 1
    assert test.reject_ == (test.pvalue_ <= alpha) == (test.statistic_ > test.critical_value_)
    assert test.grid_.shape == test.curve_.shape == test.contact_set_.shape


@quiet
@given(kinds, values, st.booleans())
def test_the_same_sample_twice(kind, x, paired):
    assume(kind is not LorenzDominanceTest or x.any())
    test = quick(kind, paired=paired).fit(x / 7, x / 7)
    assert (test.statistic_, test.pvalue_) == (0, 1)


@every_test
@quiet
@pytest.mark.parametrize("constant", [0, 3.3])
def test_constants(kind, constant):
    if kind is LorenzDominanceTest and not constant:
        with pytest.raises(ValueError, match="no total to be shared"):
            quick(kind).fit([0] * 5, [0] * 7)
        return
    for params in orders_of(kind):
        test = quick(kind, **params).fit([constant] * 5, [constant] * 7)
        assert (test.statistic_, test.pvalue_) == (0, 1)


@quiet
@given(st.sampled_from([WMWDominanceTest, DonaldHsuTest]), values, values)
def test_rank_tests_ignore_increasing_transforms(kind, first, second):
    assert_same_fit(quick(kind).fit(first, second), quick(kind).fit(np.exp(first), np.exp(second)))


@with_order
@pytest.mark.parametrize("order", [1, 2, 3, 6])
@pytest.mark.parametrize(("scale", "shift"), [(1e-3, 0), (1e9, 0), (1e-9, 0), (1, 1e9), (3, -50)])
def test_pvalues_do_not_depend_on_units(two, kind, order, scale, shift):
    first, second = (np.round(1000 * x) for x in two)
    plain = quick(kind, order=order).fit(first, second)
    moved = quick(kind, order=order).fit(scale * first + shift, scale * second + shift)
    exponent = 2 * order - 1 if kind is LSWTest else order - 1
    assert 0.01 < plain.pvalue_ == moved.pvalue_ < 1
    assert moved.statistic_ == pytest.approx(plain.statistic_ * scale**exponent, rel=1e-6, abs=0)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e9])
def test_lorenz_pvalue_does_not_depend_on_units(two, scale):
    first, second = (np.where(x < 0.5, 0, x) for x in two)
    plain = quick(LorenzPPTest).fit(first, second)
    assert plain.pvalue_ == quick(LorenzPPTest).fit(scale * first, scale * second).pvalue_ < 1


@quiet
@pytest.mark.parametrize("scale", [0.1, 1 / 3, 7e-9])
def test_an_exact_mean_preserving_spread_is_no_violation(scale):
    safe, risky = np.array([2, 2, 3, 5]) * scale, np.array([1, 2, 3, 6]) * scale
    for test in (quick(DonaldHsuTest, order=2), quick(LSWTest, order=2), quick(LorenzPPTest)):
        assert (test.fit(safe, risky).statistic_, test.pvalue_) == (0, 1)


def test_lorenz_names_the_tests_that_take_negative_values(two):
    with pytest.raises(ValueError, match=r"'second' has negative.*DonaldHsuTest\(order=2\)"):
        LorenzPPTest().fit(two[0], two[1] - 1)


def test_units_that_floats_cannot_hold(two):
    with pytest.raises(ValueError, match="Rescale the data"):
        quick(LSWTest, order=5).fit(two[0] * 1e100, two[1] * 1e100)


def test_eta_is_a_floor_for_the_critical_value(two):
    test = quick(WMWDominanceTest, eta=50).fit(two[0], two[1] + 3)
    assert (test.critical_value_, test.pvalue_, test.reject_) == (50, 1, False)


@every_estimator
def test_fits_pickle(two, kind):
    test = quick(kind).fit(*two)
    copy = pickle.loads(pickle.dumps(test))
    assert_same_fit(copy, test)
    assert kind not in TESTS or copy.result_ == test.result_
    assert copy.summary() == test.summary()


def test_the_reported_seed_repeats_an_unseeded_fit(two):
    for state in (None, np.random.default_rng(1), np.random.RandomState(1)):
        test = quick(DonaldHsuTest, random_state=state).fit(*two)
        assert_same_fit(test, quick(DonaldHsuTest, random_state=test.result_.seed).fit(*two))


def test_global_random_state_is_left_alone(two):
    before = pickle.dumps(np.random.get_bit_generator().state)
    one, other = (quick(DonaldHsuTest, random_state=None).fit(*two) for _ in range(2))
    assert pickle.dumps(np.random.get_bit_generator().state) == before
    assert one.result_.seed != other.result_.seed


def test_summary_states_the_null_and_claims_no_proof(two):
    test = quick(WMWDominanceTest, labels=("<b>", "old")).fit(two[0] + 5, two[1])
    summary = test.summary()
    assert "Null hypothesis: <b> dominates old at first order" in summary
    assert "no proof" in summary
    assert "&lt;b&gt; dominates old" in summary._repr_html_()
    assert "<b>" not in summary._repr_html_()
    assert test.result_.to_dict()["pvalue"] == test.pvalue_ == 1
    assert "third order" in quick(LSWTest, order=3).fit(*two).summary()


def test_verbose_shows_progress(two, capsys):
    quick(LSWTest, verbose=True).fit(*two)
    assert "200/200" in capsys.readouterr().err


def test_lmw_with_unequal_series_and_too_few_blocks(rng):
    test = LMWTest(n_bootstrap=50).fit(rng.normal(size=400), rng.normal(size=100))
    assert (test.result_.block_length, test.null_distribution_.size) == ((40, 10), 50)
    with pytest.warns(DominanceWarning, match="cannot reject"):
        test = LMWTest(subsample_size=20).fit(range(30), range(100, 130))
    assert not test.reject_
    with pytest.raises(ValueError, match="less than the 30 rows"):
        LMWTest(subsample_size=30).fit(range(30), range(30))


@pytest.mark.parametrize("paired", [False, True])
def test_the_plot_is_the_same_however_many_points_are_taken_at_once(rng, monkeypatch, paired):
    data = rng.normal(0, [[2], [1]], size=(2, 100))
    whole = quick(WMWDominanceTest, paired=paired).fit(*data)
    monkeypatch.setattr(pp_plot, "_POINTS_AT_ONCE", 7)
    assert 0 < whole.contact_set_.mean() < 1
    assert_same_fit(quick(WMWDominanceTest, paired=paired).fit(*data), whole)
