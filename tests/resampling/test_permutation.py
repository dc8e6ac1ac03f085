from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import DominanceWarning, WMWDominanceTest
from tests import reference
from tests.support import margin, quiet

tiny = st.lists(st.integers(0, 8), min_size=2, max_size=4)


@quiet
@given(tiny, tiny, st.sampled_from(["interpolate", "step"]))
def test_every_split_is_listed(first, second, ties):
    test = WMWDominanceTest(method="permutation", ties=ties).fit(first, second)
    pooled, expected = np.array(first + second), []
    for rows in combinations(range(pooled.size), len(first)):
        split = pooled[list(rows)], np.delete(pooled, rows)
        expected.append(reference.wmw(*map(reference.sample, split), np.inf, ties=ties)[0])
    np.testing.assert_allclose(np.sort(test.null_distribution_), sorted(expected), atol=1e-12)
    assert test.pvalue_ == np.mean(np.array(expected) >= test.statistic_ - 1e-12)
    assert test.result_.pvalue_error == 0


@pytest.mark.parametrize("levels", [3, 1000])
def test_random_splits_agree_with_the_full_list(rng, levels):
    data = rng.integers(levels - 1, size=3), rng.integers(levels, size=70)
    exact = WMWDominanceTest(method="permutation", n_bootstrap=62_196).fit(*data)
    random = WMWDominanceTest(method="permutation", n_bootstrap=9999, random_state=0).fit(*data)
    assert exact.result_.resampling == "all permutations"
    assert random.pvalue_ == (np.sum(random.null_distribution_ >= random.statistic_) + 1) / 10_000
    assert abs(random.pvalue_ - exact.pvalue_) <= margin(exact.pvalue_, 9999)


def test_too_few_splits_to_reject():
    with pytest.warns(DominanceWarning, match="smallest p-value is 0.167"):
        test = WMWDominanceTest(method="permutation").fit([1, 2], [3, 4])
    assert (test.pvalue_, test.critical_value_, test.reject_) == (1 / 6, np.inf, False)
