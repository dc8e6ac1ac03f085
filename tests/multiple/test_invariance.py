import numpy as np
import pandas as pd
import pytest

from dominance import (
    DonaldHsuTest,
    InvarianceCheck,
    LorenzPPTest,
    LSWTest,
    MaxTTest,
    WMWDominanceTest,
)
from tests.support import assert_same_fit, every_test, quick, quiet


@pytest.mark.parametrize("test", [WMWDominanceTest(), DonaldHsuTest()])
def test_rank_tests_are_invariant(two, test):
    check = quick(InvarianceCheck, test, random_state=None).fit(*two)
    assert check.results_["transform"].tolist() == ["identity", "square", "sqrt", "log"]
    assert (check.invariant_, check.decision_changes_) == (True, False)


def test_rows_are_fits_to_the_transformed_data(two):
    check = quick(InvarianceCheck, LSWTest(), [np.log1p]).fit(*two)
    assert_same_fit(check.tests_["log1p"], quick(LSWTest).fit(*np.log1p(two)))
    assert not check.invariant_


def test_a_flip_is_reported():
    rng = np.random.default_rng(0)
    data = rng.lognormal(0, 1, 400), rng.lognormal(0.1, 0.7, 400)
    check = quick(InvarianceCheck, LSWTest(), n_bootstrap=2000).fit(*data)
    assert check.decision_changes_
    assert check.tests_["identity"].reject_ > check.tests_["square"].reject_
    assert "The decision flips" in check.summary()


def test_unusable_defaults_are_skipped_and_given_ones_refused(two):
    data = two[0] - 1, two[1] - 1
    check = quick(InvarianceCheck, LSWTest()).fit(*data)
    assert list(check.skipped_) == ["square", "sqrt", "log"]
    assert "Skipped square: it is not strictly increasing" in check.summary()
    for transform in (np.log, np.round, np.mean):
        with pytest.raises(ValueError, match=f"'{transform.__name__}' cannot be used"):
            InvarianceCheck(LSWTest(), [transform]).fit(*data)


def test_squares_of_large_integers_do_not_wrap(rng):
    data = rng.integers(4 * 10**9, size=(2, 50))
    assert quick(InvarianceCheck, DonaldHsuTest()).fit(*data).skipped_ == {}


def test_higher_orders_are_explained(two):
    check = quick(InvarianceCheck, LorenzPPTest()).fit(*two)
    assert "not meant to be invariant" in check.summary()
    assert "negative" in check.skipped_["log"]


@quiet
@every_test
@pytest.mark.parametrize("question", [{}, {"cutoff": "good"}, {"greater_is_better": False}])
def test_ordered_categories_keep_their_names(rng, kind, question):
    levels = ["unused", "poor", "fair", "good", "great"]
    codes = rng.choice(4, 200, p=[0.1, 0.5, 0.2, 0.2]) + 1, rng.choice(4, 200) + 1
    answers = [pd.Categorical.from_codes(own, levels, ordered=True) for own in codes]
    check = quick(InvarianceCheck, kind(), **question)
    if "Lorenz" in kind.__name__:
        # Under a reversed scale or a cutoff they may be refused, with or without transforms.
        check.set_params(greater_is_better=None, cutoff=None)
    check.fit(*answers)
    squares = quick(kind, greater_is_better=check.tests_["square"].greater_is_better)
    squares.set_params(cutoff=check.cutoff and 9).fit(*(own**2 for own in codes))
    assert_same_fit(check.tests_["square"], squares)
    assert len({test.result_.threshold for test in check.tests_.values()}) == 1
    assert check.results_["null_hypothesis"].nunique() == 1
    ticks = check.plot("cdf", transform="square").ax_[-1].get_xticklabels()
    assert [(tick.get_position()[0], tick.get_text()) for tick in ticks][1] == (4, "fair")


def test_a_transform_named_identity_leaves_the_baseline(two):
    check = quick(InvarianceCheck, LSWTest(), {"identity": np.log}).fit(*two)
    assert list(check.tests_) == ["identity", "identity (given)"]
    assert_same_fit(check.tests_["identity"], quick(LSWTest).fit(*two))
    assert_same_fit(check.tests_["identity (given)"], quick(LSWTest).fit(*np.log(two)))


@pytest.mark.parametrize("greater_is_better", [True, False])
@pytest.mark.parametrize("cutoff", [0.001, 1.5, 1000])
@quiet
def test_the_cutoff_and_the_threshold_are_on_the_new_scale(two, cutoff, greater_is_better):
    question = {"greater_is_better": greater_is_better}
    check = quick(InvarianceCheck, MaxTTest(), [np.square], cutoff=cutoff, **question).fit(*two)
    expected = quick(MaxTTest, cutoff=cutoff**2, **question).fit(*np.square(two))
    assert check.tests_["square"].result_ == expected.result_
