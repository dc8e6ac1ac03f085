"""Helpers that several test modules share."""

from functools import partial

import numpy as np
import pytest

from dominance import BarrettDonaldTest, DonaldHsuTest, LorenzPPTest, LSWTest, WMWDominanceTest

BOOTSTRAP_TESTS = [WMWDominanceTest, DonaldHsuTest, BarrettDonaldTest, LSWTest, LorenzPPTest]
AWKWARD_LABELS = ["<b>", "=1+1", "$x_1$", "50% & more"]

every_test = pytest.mark.parametrize("kind", BOOTSTRAP_TESTS, ids=lambda kind: kind.__name__)
quiet = pytest.mark.filterwarnings("ignore::dominance.DominanceWarning")


def quick(kind, *args, **params):
    return partial(kind, n_bootstrap=200, random_state=0)(*args, **params)


def margin(rate, repetitions):
    """Four Monte Carlo standard errors of a proportion."""
    return 4 * np.sqrt(rate * (1 - rate) / repetitions)


def assert_same_fit(one, other):
    assert (one.statistic_, one.pvalue_) == (other.statistic_, other.pvalue_)
    np.testing.assert_array_equal(one.null_distribution_, other.null_distribution_)
    np.testing.assert_array_equal(one.contact_set_, other.contact_set_)
