import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dominance import (
    DominanceComparison,
    DominanceWarning,
    InvarianceCheck,
    NonDominanceTest,
    PairwiseDominance,
    dominance_scores,
)
from dominance.simulation import CustomDesign, run_study
from tests import reference
from tests.support import margin, quick, quiet


@pytest.fixture
def apart(rng):
    return rng.normal(0.8, 1, 300), rng.normal(0, 1, 200)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_statistic_follows_the_definition(apart, order):
    test = NonDominanceTest(order, n_bootstrap=20_000, random_state=0).fit(*apart)
    pooled = np.sort(np.concatenate(apart))
    assert test.range_ == (pooled[24], pooled[474])
    expected = reference.smallest_lead(*apart, pooled[24:475], order)
    assert test.statistic_ == pytest.approx(expected, rel=4 / np.sqrt(40_000))
    assert test.pvalue_ == pytest.approx(stats.norm.sf(test.statistic_))
    assert test.reject_
    assert 'Established at the 5% level: "first" is better than "second"' in test.summary()
    assert "Not established" in quick(NonDominanceTest, order).fit(*apart[::-1]).summary()


def test_the_widest_range_is_the_last_that_passes(apart):
    low, high = quick(NonDominanceTest).fit(*apart).established_quantiles_
    assert quick(NonDominanceTest, quantiles=(low, high)).fit(*apart).reject_
    assert not quick(NonDominanceTest, quantiles=(0.001, 0.999)).fit(*apart).reject_
    assert (
        not quick(NonDominanceTest, quantiles=(low - 0.004, high + 0.004)).fit(*apart).reject_
        or low == 0.005
    )
    assert quick(NonDominanceTest).fit(*apart[::-1]).established_quantiles_ is None


def test_thresholds(apart):
    test = quick(NonDominanceTest, thresholds=(-0.5, 1)).fit(*apart)
    assert (test.range_, test.reject_) == ((-0.5, 1), True)
    losses = quick(NonDominanceTest, thresholds=(-1, 0.5), greater_is_better=False)
    assert losses.fit(-apart[0], -apart[1]).pvalue_ == test.pvalue_
    with pytest.warns(DominanceWarning, match="beyond the data"):
        assert not quick(NonDominanceTest, thresholds=(-9, 1)).fit(*apart).reject_
    for bad in ((1, 0), (1,), ("a", "b"), (0, np.inf)):
        with pytest.raises(ValueError, match="thresholds must be"):
            quick(NonDominanceTest, thresholds=bad).fit(*apart)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_ends_of_a_scale_do_not_stand_in_the_way(order):
    answers = pd.Categorical([*"abc"], ordered=True) if order == 1 else [0, 1, 2]
    counts = [100, 200, 300], [200, 200, 200]
    test = quick(NonDominanceTest, order).fit(answers, answers, counts=counts)
    assert test.reject_
    assert ("from a to b" if order == 1 else "from 1 to 2") in test.result_.null_hypothesis


@quiet
def test_an_empty_cell_establishes_nothing():
    test = quick(NonDominanceTest, thresholds=(0, 0), n_bootstrap=4000)
    assert test.fit([0, 1], [0, 1], counts=([0, 1000], [18, 8982])).pvalue_ > 0.07
    assert quick(NonDominanceTest).fit([1] * 30, [1] * 30).pvalue_ == 0.5


def test_size_and_power_in_a_study():
    def touching(rng):
        """The first is the better one everywhere but at 0, where the cdfs meet in a corner."""
        scores = stats.norm.ppf(rng.random(300))
        return np.where(scores < 0, 0.2 * scores, 5 * scores), rng.normal(size=300)

    designs = [
        CustomDesign(touching),
        CustomDesign(lambda rng: rng.normal([[1], [0]], size=(2, 300))),
    ]
    size, power = run_study(
        designs, NonDominanceTest(), repetitions=300, n_bootstrap=200, random_state=0
    ).rates["rate"]
    assert size < 0.05 + margin(0.05, 300)
    assert power > 0.95


def test_objects_that_assume_the_usual_null_refuse_it(apart):
    test = NonDominanceTest()
    for estimator in (DominanceComparison([test]), InvarianceCheck(test), PairwiseDominance(test)):
        with pytest.raises(TypeError, match="opposite null"):
            estimator.fit(*apart)
    with pytest.raises(TypeError, match="opposite null"):
        dominance_scores(np.ones((9, 1)), np.ones(9), test)


def test_the_comparison_points_here(apart):
    text = " ".join(quick(DominanceComparison).fit(*apart).summary().split())
    assert "does not establish dominance" in text
    assert "NonDominanceTest" in text


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("counts", [([30, 2970], [120, 2880]), ([2880, 120], [2970, 30])])
def test_two_values_have_one_threshold(order, counts):
    test = quick(NonDominanceTest, order).fit([0, 1], [0, 1], counts=counts)
    assert test.reject_
    assert test.range_ == test.result_.established_range == (order - 1,) * 2
    assert "cannot be established" not in test.summary()
