from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import stats

import dominance
from benchmarks.designs import rotated_pairs
from dominance import (
    BarrettDonaldTest,
    CalibratedPermutation,
    DominanceComparison,
    DominanceWarning,
    DonaldHsuTest,
    LSWTest,
    WMWDominanceTest,
)
from dominance._functionals import area
from dominance._messages import collecting_warnings
from dominance.simulation import PPDesign, run_study
from tests import reference
from tests.support import assert_same_fit, examples, margin, quick, quiet, read_samples

KINDS = [WMWDominanceTest, DonaldHsuTest, BarrettDonaldTest, LSWTest]
every_kind = pytest.mark.parametrize("kind", KINDS)


def calibrated(kind, *args, **params):
    return quick(kind, *args, resampling=CalibratedPermutation(), **params)


def arrangements(first, second, paired):
    """The observed one comes first."""
    pooled, n = np.concatenate([first, second]), len(first)
    if paired:
        swaps = map(np.array, product([False, True], repeat=n))
        return [(np.where(s, second, first), np.where(s, first, second)) for s in swaps]
    return [(pooled[list(r)], np.delete(pooled, r)) for r in combinations(range(pooled.size), n)]


@quiet
@examples(25)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([3, 1000]))
@example(5023, True, 3)
def test_pvalue_follows_the_definition(seed, paired, levels):
    rng = np.random.default_rng(seed)
    data = rng.integers(levels, size=6 if paired else 3), rng.integers(levels, size=6)
    with collecting_warnings() as said:
        test = calibrated(WMWDominanceTest, paired=paired, tau=0.5).fit(*data)
    # The definition has no allowance for lopsided pairs, which can only raise the p-value.
    is_allowed_for = any("far from exchangeable" in message for message in said)
    expected = reference.calibrated_pvalue(arrangements(*data, paired), 0.5)
    assert test.pvalue_ >= expected if is_allowed_for else test.pvalue_ == pytest.approx(expected)
    assert test.result_.pvalue_error == 0


@quiet
@every_kind
@pytest.mark.parametrize("levels", [3, 1000])
@pytest.mark.parametrize(("sizes", "paired"), [((4, 4), False), ((3, 6), False), ((6, 6), True)])
def test_exact_whichever_arrangement_is_observed(rng, kind, levels, sizes, paired):
    every = arrangements(*(rng.integers(levels, size=n) for n in sizes), paired)
    fits = [calibrated(kind, paired=paired, alpha=0.1).fit(*data) for data in every]
    pvalues = np.array([fit.pvalue_ for fit in fits])
    assert all(np.mean(pvalues <= p) <= p + 1e-12 for p in pvalues)
    assert pvalues.min() < 0.5
    for fit in fits:
        assert fit.reject_ == (fit.pvalue_ <= 0.1) == (fit.statistic_ > fit.critical_value_)


@every_kind
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("decimals", [0, 9])
def test_the_statistic_is_the_tests_own(rng, kind, paired, decimals):
    data = np.round(rng.normal(0, [[1.6], [1]], (2, 400)), decimals)
    test, plain = calibrated(kind, paired=paired).fit(*data), quick(kind, paired=paired).fit(*data)
    procedure, samples = read_samples(test, *data)
    statistic = procedure.prepare(samples, 0).statistic
    assert statistic.kernel.curve.observed[1] * statistic.scale == pytest.approx(plain.statistic_)
    assert (test.statistic_, test.reject_) == (plain.statistic_, True)
    assert test.contact_set_[
        test.curve_ > (test.grid_ if kind is WMWDominanceTest else 0) + 1e-9
    ].all()
    assert test.plot().contact_ is not None
    assert_same_fit(test, calibrated(kind, paired=paired).fit(*data[:, rng.permutation(400)]))
    assert (
        calibrated(kind, paired=paired, greater_is_better=False).fit(*-data).pvalue_ == test.pvalue_
    )


@pytest.mark.parametrize("ties", ["interpolate", "step"])
def test_pieces_agree_with_every_point(rng, monkeypatch, ties):
    data = rng.integers(4, size=(2, 900))
    by_piece = calibrated(WMWDominanceTest, ties=ties).fit(*data)
    monkeypatch.setattr(area, "has_few_corners", lambda samples, least: False)
    by_point = calibrated(WMWDominanceTest, ties=ties).fit(*data)
    assert by_piece.null_distribution_ == pytest.approx(by_point.null_distribution_)


@every_kind
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_counts(rng, kind, paired):
    data, counts = rng.integers(9, size=(2, 40)), (rng.choice([1, 2, 200], 40),) * 2
    test = calibrated(kind, paired=paired)
    assert_same_fit(
        test.fit(*data, counts=counts),
        calibrated(kind, paired=paired).fit(*map(np.repeat, data, counts)),
    )
    assert (
        test.fit(*data, counts=(counts[0] * 10**5,) * 2).pvalue_ == 1 / 201 or test.statistic_ == 0
    )


@quiet
@pytest.mark.parametrize("heavy", [0, 100])
@pytest.mark.parametrize("paired", [False, True])
def test_random_arrangements_agree_with_the_full_list(rng, paired, heavy):
    first = rng.normal(size=12 if paired else 2).round(1) - 0.3
    second = rng.normal(size=12 if paired else 60).round(1)
    data = np.append(first, [0] * heavy * paired), np.append(second, [0] * heavy)
    exact = calibrated(BarrettDonaldTest, paired=paired, n_bootstrap=20_000).fit(*data)
    random = calibrated(BarrettDonaldTest, paired=paired, n_bootstrap=1000).fit(*data)
    assert (exact.result_.pvalue_error, random.result_.n_draws) == (0, 1000)
    assert abs(random.pvalue_ - exact.pvalue_) <= margin(exact.pvalue_, 1000) + 1e-3


@every_kind
@pytest.mark.filterwarnings("error")
def test_rare_events_get_fishers_answer(kind):
    test = calibrated(kind, n_bootstrap=10_000).fit([0, 1], [0, 1], counts=([1000, 0], [8982, 18]))
    fisher = stats.fisher_exact([[1000, 0], [8982, 18]], "greater").pvalue
    assert abs(test.pvalue_ - fisher) < margin(fisher, 10_000)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("n", [5, 60])
@quiet
@pytest.mark.slow
def test_in_a_comparison_and_on_any_backend(two, paired, n):
    data, params = np.array(two)[:, :n], {"paired": paired, "n_bootstrap": 40_000}
    with parallel_config(backend="loky" if paired else "threading", n_jobs=2):
        comparison = calibrated(DominanceComparison, **params).fit(*data)
    for name, kind in {"WMW (modified)": WMWDominanceTest, "Donald-Hsu": DonaldHsuTest}.items():
        assert_same_fit(comparison.tests_[name], calibrated(kind, **params).fit(*data))
        assert_same_fit(
            comparison.reversed_tests_[name], calibrated(kind, **params).fit(*data[::-1])
        )


def test_in_a_ranking_and_an_invariance_check(two):
    assert calibrated(dominance.InvarianceCheck, WMWDominanceTest()).fit(*two).invariant_
    ranking = calibrated(dominance.PairwiseDominance).fit(
        {"a": two[0], "b": two[1], "c": two[1] + 9}
    )
    assert ranking.undominated_ == ["c"]
    assert "calibrated permutations" in ranking.summary()


@pytest.mark.slow
def test_size_and_power_with_strong_pairs():
    designs = [PPDesign(n=100, rho=0.99), PPDesign("shift_alternative", 0.04, n=100, rho=0.99)]
    tests = [calibrated(WMWDominanceTest), WMWDominanceTest()]
    rates = run_study(designs, tests, repetitions=500, n_bootstrap=200, random_state=0).rates[
        "rate"
    ]
    assert abs(rates[0] - 0.05) < margin(0.05, 500)
    assert rates[2] > rates[3] + margin(0.5, 500)


def test_pairs_far_from_exchangeable_warn(rng):
    with pytest.warns(DominanceWarning, match="far from exchangeable"):
        calibrated(WMWDominanceTest, paired=True).fit(*rotated_pairs(rng, 100))


@pytest.mark.parametrize(
    ("estimator", "design", "message"),
    [
        (calibrated(LSWTest, order=2), {}, "an order above the first"),
        (calibrated(dominance.LorenzPPTest), {}, "an order above the first"),
        (calibrated(dominance.DominanceBands), {}, "the bands"),
        (calibrated(dominance.NonDominanceTest), {}, "non-dominance"),
        (calibrated(WMWDominanceTest, method="asymptotic"), {}, "own null distribution"),
        (calibrated(DominanceComparison, [dominance.LMWTest()]), {}, "own resampling"),
        (calibrated(LSWTest), {"sample_weight": (range(1, 61), None)}, "sample_weight"),
    ],
)
def test_refusals(two, estimator, design, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(*two, **design)


@pytest.mark.parametrize(("n_worse", "n_tied"), [(17, 1), (40, 3), (200, 30)])
def test_pairs_that_only_differ_one_way_hide_nothing(n_worse, n_tied):
    before, after = np.ones(n_worse + n_tied), np.repeat([0, 1], [n_worse, n_tied])
    test = calibrated(WMWDominanceTest, paired=True).fit(after, before)
    assert test.pvalue_ <= 1 / test.n_bootstrap
