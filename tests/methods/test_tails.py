"""`MaxTTest` and `CombinedTest`, and the remark that points to them."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from benchmarks import designs, tails
from dominance import (
    BinnedBootstrap,
    CalibratedPermutation,
    CombinedTest,
    DominanceComparison,
    DominanceWarning,
    DonaldHsuTest,
    InvarianceCheck,
    LMWTest,
    LorenzDominanceTest,
    LSWTest,
    MaxTTest,
    NonDominanceTest,
    PairwiseDominance,
    WMWDominanceTest,
)
from dominance.simulation import run_study
from tests import reference
from tests.support import assert_same_fit, every_design, margin, quick, quiet

pytestmark = quiet
both = pytest.mark.parametrize("kind", [MaxTTest, CombinedTest])


@pytest.fixture
def disasters(rng):
    first, second = rng.normal([[0.2], [0]], size=(2, 1000))
    first[:20] -= 6
    return first, second


@every_design
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_combination_follows_from_its_parts_fitted_alone(two, order, params, design):
    test = quick(CombinedTest, order=order, **params).fit(*two, **design)
    usual = WMWDominanceTest() if order == 1 else DonaldHsuTest(order=order), MaxTTest(order=order)
    parts = [
        p.set_params(n_bootstrap=200, random_state=0, **params).fit(*two, **design) for p in usual
    ]
    for found, alone in zip(test.tests_.values(), parts, strict=True):
        assert_same_fit(found, alone)
    floors = [1e-6 * (2 * np.std(two)) ** (order - 1) if order > 1 else 0, 0]
    draws = [np.maximum(p.null_distribution_, f) for p, f in zip(parts, floors, strict=True)]
    statistic, expected = reference.minimum_p([part.statistic_ for part in parts], draws)
    assert test.statistic_ == pytest.approx(statistic)
    assert test.null_distribution_ == pytest.approx(expected)
    best = min(parts, key=lambda part: part.pvalue_)
    assert test.contact_set_.tolist() == best.contact_set_.tolist()
    assert type(test.plot()) is type(best.plot())


def arrangements(values, paired):
    if paired:
        pairs = np.reshape(values, (-1, 2))
        for swaps in product([0, 1], repeat=len(pairs)):
            yield np.where(np.array(swaps)[:, None], pairs[:, ::-1], pairs).T
    else:
        for chosen in combinations(range(len(values)), 3):
            yield np.take(values, chosen), np.delete(values, chosen)


@both
@pytest.mark.parametrize(
    ("values", "paired"),
    [
        ([1, 2, 3, 4, 5, 6, 7, 8], False),
        ([1, 1, 2, 3, 3, 3, 4, 5], False),
        ([1, 4, 2, 9, 3, 5, 6, 12, 7, 8, 10, 11], True),
        ([1, 2, 1, 3, 2, 2, 2, 4, 3, 4, 1, 4], True),
    ],
)
def test_permutations_are_exact(kind, values, paired):
    test = quick(kind, resampling=CalibratedPermutation(), paired=paired)
    pvalues = np.array([test.fit(*each).pvalue_ for each in arrangements(values, paired)])
    shares = np.array([np.mean(pvalues <= p) for p in pvalues])
    assert len(set(pvalues)) > 2
    assert (shares <= pvalues + 1e-12).all()
    # Only the allowance for lopsided pairs can make a p-value larger than the exact share.
    assert paired or shares == pytest.approx(pvalues)


@both
@pytest.mark.parametrize("order", [1, 2, 3])
def test_disasters_are_seen_in_either_direction_of_the_scale(disasters, kind, order):
    test = quick(kind, order=order).fit(*disasters)
    losses = quick(kind, order=order, greater_is_better=False).fit(*np.negative(disasters))
    assert test.reject_
    assert losses.pvalue_ == test.pvalue_
    if kind is MaxTTest:
        assert losses.threshold_ == -test.threshold_ > 0
        assert "Largest at" in test.summary()


@both
@pytest.mark.parametrize("order", [1, 2])
def test_bins_and_replicates_agree_with_the_ordinary_draws(rng, kind, order):
    data = rng.normal([[0], [0.02]], size=(2, 10_000))
    plain, binned = (
        quick(kind, order=order, resampling=way, n_bootstrap=500).fit(*data)
        for way in (None, BinnedBootstrap())
    )
    assert binned.result_.is_binned
    assert binned.pvalue_ == pytest.approx(plain.pvalue_, abs=0.15)
    first, second, keywords = designs.replicated_survey(rng, "fay")
    test = quick(kind, order=order, resampling=designs.REPLICATES["fay"])
    assert [test.fit(first + shift, second, **keywords).reject_ for shift in (-1, 1)] == [1, 0]


def test_size_and_power():
    cases = [tails.EQUAL["continuous"], tails.ALTERNATIVES["the paper's crossing, gamma 0.25"]]
    study = run_study(cases, tails.both(), repetitions=200, n_bootstrap=99, random_state=0)
    assert study.rates["rate"][:2].max() < 0.05 + margin(0.05, 200)
    assert study.rates["rate"][2:].min() > 0.85 - margin(0.85, 200)


@both
def test_within_the_other_estimators(disasters, kind):
    alone, positive = quick(kind).fit(*disasters), np.exp(disasters)
    comparison = quick(DominanceComparison, [kind(), LSWTest()]).fit(*disasters)
    assert comparison.results_["pvalue"][0] == alone.pvalue_
    assert quick(InvarianceCheck, kind()).fit(*positive).invariant_
    assert quick(PairwiseDominance, kind()).fit(*disasters).results_["reject"].all()


def test_an_ordinal_threshold_is_a_category():
    answers = pd.Categorical.from_codes([0, 1, 2], ["Poor", "Fair", "Good"], ordered=True)
    test = quick(MaxTTest).fit(answers, answers, counts=([30, 70, 400], [5, 195, 300]))
    assert (test.reject_, test.threshold_) == (True, "Poor")


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (MaxTTest(order=4), "from 1 to 3"),
        (MaxTTest(order=2, resampling=CalibratedPermutation()), "first order"),
        (CombinedTest(order=2, resampling=CalibratedPermutation()), "first order"),
        (CombinedTest([]), "empty"),
        (CombinedTest([LMWTest(), MaxTTest()]), "its own way"),
        (CombinedTest([WMWDominanceTest(method="permutation")]), "its own way"),
        (CombinedTest([NonDominanceTest()]), "opposite null"),
        (CombinedTest([LorenzDominanceTest()]), "another null"),
        (CombinedTest([MaxTTest(), LSWTest(order=2)]), "different null hypotheses"),
        (CombinedTest([WMWDominanceTest()], order=2), "first order only"),
        (CombinedTest([MaxTTest(greater_is_better=False)]), "Set greater_is_better on"),
    ],
)
def test_refusals(two, test, message):
    with pytest.raises((ValueError, TypeError), match=message):
        test.fit(*two)


def test_parts_keep_their_order_and_tuning_and_warn_once(rng):
    test = quick(CombinedTest, [MaxTTest(order=2), LSWTest(order=2)]).set_params(tests__0__tau=3)
    with pytest.warns(DominanceWarning, match="only 9 values") as caught:
        test.fit(*rng.normal(size=(2, 9)))
    assert (test.result_.order, test.tests_["Max-t"].tau_, len(caught)) == (2, 3, 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_verdict_that_misses_a_tail_says_so(disasters, sign):
    # With the sign reversed, the first sample lacks the second's twenty windfalls.
    data = disasters if sign > 0 else np.negative(disasters[::-1])
    for fit in quick(WMWDominanceTest), quick(DominanceComparison), quick(PairwiseDominance):
        text = " ".join(fit.fit(*data).summary().split())
        assert "A tail contradicts that first dominates second" in text
        assert "CombinedTest" in text
    at_second_order = quick(LSWTest, order=2).fit(*data).summary()
    assert ("CombinedTest" in at_second_order) == (sign > 0)


def test_no_remark_for_one_cluster_or_one_heavy_row(disasters, rng):
    clusters = np.arange(2000).reshape(2, -1) // 20
    assert "CombinedTest" not in quick(LSWTest).fit(*disasters, clusters=tuple(clusters)).summary()
    first, second = designs.normals(rng, 1000, 0)
    weights = np.where(first == first.min(), 30, 1), None
    test = quick(WMWDominanceTest).fit(first + 0.1, second + 0.1, sample_weight=weights)
    assert test.result_.tail_violation is None


def test_heavy_weights_in_a_thin_tail_bring_no_remark():
    """One survey rarely samples low values, so it often has none where the other has dozens."""
    remarks = 0
    for seed in range(300):
        first, second, keywords = designs.selected(np.random.default_rng(seed), True, n=500)
        test = WMWDominanceTest(n_bootstrap=20, random_state=0).fit(first, second, **keywords)
        remarks += test.result_.tail_violation is not None
    assert remarks <= 1
