"""Each measure, its standard error and its limits, against slow versions from their definitions."""

import math
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from dominance import BinnedBootstrap, DominanceReport, NonInferiorityCheck
from dominance._samples.quantiles import find_ranks
from tests.support import every, every_design, examples, quick, quiet

pytestmark = quiet
POVERTY = ["headcount", "poverty_gap", "poverty_severity"]
both = every([DominanceReport, NonInferiorityCheck])


def effects(kind, *data, design=None, **params):
    return quick(kind, **params).fit(*data, **design or {}).effects_.set_index("measure")


def slow_measure(name, values, weights, line, more):
    total = sum(weights)
    gaps = [max(line - value if more else value - line, 0) / line for value in values]
    capped = [min(value, line) if more else max(value, line) for value in values]
    if name in POVERTY:
        terms = [gap ** POVERTY.index(name) if gap else 0 for gap in gaps]
    elif name == "mean":
        terms = capped
    else:
        level = Fraction(1, 2) if name == "median" else Fraction(name[1:]) / 100
        rows = list(zip(capped, weights, strict=True))
        return min(x for x in capped if sum(w for v, w in rows if v <= x) >= level * total)
    return sum(term * weight for term, weight in zip(terms, weights, strict=True)) / total


@both
@examples(15)
@given(
    *[st.lists(st.integers(0, 12), min_size=2, max_size=12)] * 2, st.integers(1, 11), st.booleans()
)
def test_every_estimate_is_its_definition(kind, first, second, line, more):
    names = ["mean", "median", "p12.5", "p90", *POVERTY]
    weights = [list(range(1, len(own) + 1)) for own in (first, second)]
    params = {"measures": names, "cutoff": line, "greater_is_better": more}
    found = effects(kind, first, second, design={"sample_weight": tuple(weights)}, **params)
    assert found.index.tolist() == names
    for name, row in found.iterrows():
        a, b = (
            slow_measure(name, values, own, Fraction(line), more)
            for values, own in zip((first, second), weights, strict=True)
        )
        if kind is DominanceReport and name not in ("mean", *POVERTY) and line in (a, b):
            # The cutoff hides such a percentile.
            assert np.isnan(row[["first", "second"]].tolist()).tolist() == [a == line, b == line]
            assert np.isnan(row["difference"])
            continue
        assert [row["first"], row["second"], row["difference"]] == pytest.approx([a, b, a - b])
        assert row["lower"] <= row["difference"] <= row["upper"]
        if b:
            assert row["change"] == pytest.approx(a / b - 1)
            assert -1 <= row["change_lower"] <= row["change"] <= row["change_upper"]
        else:
            assert row[["change", "change_lower", "change_upper"]].isna().all()


@both
@pytest.mark.parametrize("resampling", [None, BinnedBootstrap(200)])
def test_standard_errors_are_the_linearised_ones(kind, resampling, rng):
    clusters = np.arange(24_000) // 60
    values = rng.lognormal(0, 0.6, 24_000) * rng.lognormal(0, 0.3, 400)[clusters]
    weights, groups = rng.uniform(1, 3, 24_000), clusters >= 200
    params = {"measures": ["mean", *POVERTY], "cutoff": 1.0, "n_bootstrap": 4000}
    params |= {"margin": 0.1, "relative": True} if kind is NonInferiorityCheck else {}
    design = {"sample_weight": weights, "clusters": clusters}
    found = effects(kind, values[:, None], groups, design=design, resampling=resampling, **params)
    gaps = np.maximum(1 - values, 0)
    for name, terms in zip(found.index, [1 - gaps, gaps > 0, gaps, gaps**2], strict=True):
        for column, rows in {"first_error": ~groups, "second_error": groups}.items():
            shares = weights[rows] / weights[rows].sum()
            scores = np.bincount(clusters[rows], shares * (terms[rows] - shares @ terms[rows]))
            # Four Monte Carlo errors of a standard deviation from 4,000 draws.
            assert found.at[name, column] == pytest.approx(np.linalg.norm(scores), rel=0.045)


@pytest.mark.parametrize(("kind", "tail"), [(DominanceReport, 0.025), (NonInferiorityCheck, 0.05)])
@pytest.mark.parametrize("paired", [False, True])
def test_the_means_change_has_fiellers_limits(kind, tail, paired):
    scores = stats.norm.ppf((np.arange(20) + 0.5) / 20)
    first, second = 14 + 3 * scores, 10 + 4 * scores.reshape(5, 4)[:, ::-1].ravel()
    row = effects(kind, first, second, paired=paired, n_bootstrap=40_000).loc["mean"]
    covariance = np.cov(first, second) / 20 * (np.ones((2, 2)) if paired else np.eye(2))
    parts = np.diag(covariance) * [1, 1.4**2]
    t = stats.t.isf(tail, 19 if paired else 19 * parts.sum() ** 2 / (parts @ parts))

    def excess(ratio):
        contrast = np.array([1, -ratio])
        return (14 - 10 * ratio) ** 2 - t**2 * contrast @ covariance @ contrast

    expected = [optimize.brentq(excess, 1.4, end) - 1 for end in (0, 5)]
    assert [row["change_lower"], row["change_upper"]] == pytest.approx(expected, abs=0.012)


def test_a_ratio_of_rare_events_joins_their_exact_limits():
    row = effects(DominanceReport, [1, 0], [1, 0], design={"counts": ([12, 988], [4, 996])})
    ours, theirs = (stats.binomtest(count, 1000).proportion_ci() for count in (12, 4))

    def excess(ratio, one, other):
        return (0.012 - 0.004 * ratio) ** 2 - (one - 0.012) ** 2 - (ratio * (other - 0.004)) ** 2

    lower = optimize.brentq(excess, 0, 3, (ours.low, theirs.high))
    upper = optimize.brentq(excess, 3, 99, (ours.high, theirs.low))
    found = row.loc["share at 1" if "share at 1" in row.index else "share above 0"]
    assert [found["change_lower"], found["change_upper"]] == pytest.approx([lower - 1, upper - 1])
    assert row.at["mean", "change_lower"] <= lower - 1 + 1e-9


def test_a_medians_error_is_near_its_asymptotic_one():
    values = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    row = effects(DominanceReport, values, 2 * values).loc["median"]
    expected = (np.pi / 2 / 2000) ** 0.5
    assert [row["first_error"], row["second_error"]] == pytest.approx(
        [expected, 2 * expected], 0.02
    )
    assert np.isnan(row["change"])


@both
@every_design
def test_a_change_does_not_depend_on_the_units(kind, params, design, rng):
    first, second = rng.lognormal(size=(2, 60))
    params = params | {"measures": ["mean", "p75"]}
    one, other = (
        effects(kind, unit * first, unit * second, design=design, **params) for unit in (1, 1e-90)
    )
    pd.testing.assert_frame_equal(one.iloc[:, -3:], other.iloc[:, -3:], rtol=1e-7)
    pd.testing.assert_frame_equal(one.iloc[:, :-3], 1e90 * other.iloc[:, :-3], rtol=1e-7)


def test_asking_for_measures_changes_none_of_the_usual_ones(rng):
    data = rng.lognormal(size=(2, 300))
    usual, asked = (quick(DominanceReport, measures=m).fit(*data) for m in (None, ["p95", "mean"]))
    pd.testing.assert_frame_equal(usual.differences_, asked.differences_)
    pd.testing.assert_frame_equal(usual.differences_, usual.effects_[list(usual.differences_)])
    rows = usual.effects_.set_index("measure").loc[["95th percentile", "mean"]]
    np.testing.assert_array_equal(rows, asked.effects_.iloc[:, 1:])


def test_a_row_at_the_line_is_not_poor_in_single_precision():
    values = np.array([0.5, 0.7, 0.7, 0.9], dtype=np.float32)
    assert (
        effects(DominanceReport, values, values, cutoff=0.7, measures="headcount").iat[0, 0] == 0.25
    )


@both
@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"measures": ["average"]}, "must be None or a list of mean"),
        ({"measures": ["p100"]}, "must be None or a list of mean"),
        ({"measures": ["p0.0"]}, "must be None or a list of mean"),
        ({"measures": []}, "must be None or a list of mean"),
        ({"measures": 0.5}, "must be None or a list of mean"),
        ({"measures": ["headcount"]}, "needs a poverty line"),
        ({"measures": ["poverty_gap"], "cutoff": 0}, "must be above 0"),
    ],
)
def test_bad_measures_are_refused(kind, two, params, message):
    with pytest.raises((ValueError, TypeError), match=message):
        quick(kind, **params).fit(*two)


@both
def test_ordered_categories_have_a_headcount_and_percentiles_but_no_mean(kind):
    scale = pd.Categorical.from_codes([0, 1, 2], ["Poor", "Fair", "Good"], ordered=True)
    design = {"counts": ([90, 200, 310], [30, 200, 370])}
    found = effects(kind, scale, scale, design=design, cutoff="Fair", measures=["headcount", "p10"])
    assert found["change"].tolist() == pytest.approx([2, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="no distances"):
        effects(kind, scale, scale, design=design, measures=["mean"])


@pytest.mark.parametrize(
    ("exponent", "size", "level"),
    [
        (274, 189, "0.999"),
        (249, 118, "0.999"),
        (270, 250, "0.99"),
        (200, 97, "0.5"),
        (2, 40, "0.5"),
    ],
)
def test_an_order_statistic_is_exact_however_small_its_chance(exponent, size, level):
    """Designs with one or two degrees of freedom ask for chances that SciPy cannot invert."""
    p = Fraction(level)
    masses = (math.comb(size, k) * p**k * (1 - p) ** (size - k) for k in range(size + 1))
    expected = sum(cdf < Fraction(1, 10**exponent) for cdf in accumulate(masses))
    chances = np.array([10.0**-exponent, 1])
    assert find_ranks(chances, np.array(size), np.array(float(p))).tolist() == [expected, size]
