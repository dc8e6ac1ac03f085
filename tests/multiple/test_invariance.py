import numpy as np
import pytest

from dominance import DonaldHsuTest, InvarianceCheck, LorenzPPTest, LSWTest, WMWDominanceTest
from tests.support import assert_same_fit, quick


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
