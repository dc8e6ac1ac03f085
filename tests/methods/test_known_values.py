import json
from pathlib import Path

import numpy as np
import pytest

import dominance
from dominance import BarrettDonaldTest, DonaldHsuTest, LSWTest, WMWDominanceTest
from tests.support import margin, quick, quiet

CASES = json.loads(Path(__file__).with_name("exact_cases.json").read_text())


@quiet
@pytest.mark.parametrize(
    ("case", "expected"), [(case, expected) for case in CASES for expected in case["expected"]]
)
def test_exact_cases(case, expected):
    """The p-values are those of listing every resample."""
    params = {key: np.inf if value == "inf" else value for key, value in expected["params"].items()}
    test = getattr(dominance, expected["test"])(paired=case["paired"], **params)
    test.set_params(n_bootstrap=100_000, random_state=0).fit(case["first"], case["second"])
    assert test.statistic_ == pytest.approx(expected["statistic"], abs=1e-9)
    assert abs(test.pvalue_ - expected["pvalue"]) <= margin(expected["pvalue"], 100_000)
    if "contact_set" in expected:
        assert test.contact_set_.tolist() == expected["contact_set"]


@quiet
def test_figure_1_of_the_paper():
    first = [0.5, 3.2, 3.4, 3.6, 3.8, 4.2, 4.4, 4.6, 7.5, 8.5]
    test = quick(WMWDominanceTest).fit(first, range(1, 11))
    assert test.curve_.tolist() == [0.1, 0.1, 0.1, 0.5, 0.8, 0.8, 0.8, 0.9, 1, 1]
    assert test.statistic_ == pytest.approx(0.09 * np.sqrt(5))


@pytest.mark.parametrize(
    ("test", "statistic", "pvalue"),
    [
        (WMWDominanceTest(tau=0.75), 0.0896554, 0.01),
        (WMWDominanceTest(tau=np.inf), 0.0896554, 0.50),
        (DonaldHsuTest(), 1.0381665, 0.006),
        (BarrettDonaldTest(), 1.0381665, 0.105),
        (LSWTest(), 1160.881, 0.27),
    ],
)
def test_cps_earnings(cps, test, statistic, pvalue):
    test.set_params(random_state=0).fit(cps[["re78"]], cps["nodegree"])
    assert test.statistic_ == pytest.approx(statistic, rel=1e-6)
    assert abs(test.pvalue_ - pvalue) <= margin(pvalue, 10_000)


def test_tuning_rules_at_the_sizes_of_the_paper(rng):
    data = rng.normal(size=9470), rng.normal(size=8526)
    assert quick(WMWDominanceTest, tau="beare-clarke").fit(*data).tau_ == pytest.approx(0.53, 0.01)
    assert quick(WMWDominanceTest).fit(*data).tau_ == pytest.approx(0.7955, 1e-3)
    assert quick(DonaldHsuTest).fit(*data).recentering_ == pytest.approx(-0.15, 0.01)
    assert quick(LSWTest).fit(*data).kappa_ == pytest.approx(0.07, 0.01)


def test_automatic_tau_for_small_samples(two):
    assert quick(WMWDominanceTest).fit(*two).tau_ == 0.75
    assert quick(WMWDominanceTest, paired=True).fit(*two).tau_ == 1


@pytest.mark.parametrize("kind", [WMWDominanceTest, DonaldHsuTest, LSWTest])
def test_an_outlier_does_not_hide_a_violation(rng, kind):
    first, second = rng.normal(size=300), rng.normal(1, size=300)
    first[0] = 1e12
    assert quick(kind).fit(first, second).statistic_ > 1


def test_no_overflow_with_millions_of_values():
    n = 3_000_000
    low, high = np.zeros(n, dtype=np.int8), np.ones(n, dtype=np.int8)
    root = np.sqrt(n / 2)
    few = {"n_bootstrap": 20}
    assert WMWDominanceTest(**few).fit(low, high).statistic_ == pytest.approx(
        root * (n - 1) / 2 / n
    )
    assert DonaldHsuTest(**few).fit(low, high).statistic_ == pytest.approx(root)
