"""Each factor is its documented formula: below its threshold, on its ramp, and beyond it.

`benchmarks.constants` doubles and halves every constant of the rules, and runs this file.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dominance import (
    Balancing,
    DominanceBands,
    DonaldHsuTest,
    LorenzDominanceTest,
    LSWTest,
    MaxTTest,
    NonDominanceTest,
    NumericalDeltaTest,
    StationaryBootstrap,
)
from dominance._corrections import few_units, heavy_rows, long_tails, unseen_tails
from dominance._corrections.informative_weights import measure_links
from dominance._corrections.series import Neighbours
from dominance._samples.tail_effects import Tails, list_tail_shares
from tests.corrections import formulas, paths
from tests.release.corrected import evenly
from tests.support import examples, quiet, read_samples

pytestmark = quiet
INFORMATIVE = "the weights follow the outcome"


def close(expected):
    """The rules keep six digits, and a ramp magnifies their rounding."""
    return pytest.approx(expected, rel=1e-4)


def stated(estimator, data, design, reason=None):
    fit = estimator.set_params(n_bootstrap=20, random_state=0).fit(*data, **design)
    return [own for own in fit.finite_sample_corrections_ if reason in (None, own.reason)]


def factor(*arguments):
    return math.prod(own.factor for own in stated(*arguments))


def case_of(data, design, order=1, **params):
    setup, samples = read_samples(DonaldHsuTest(**params), *data, design)
    return setup.bind(samples, 0).case(samples, order)


def check_few_units(data, design, counted):
    groups = data[1]
    clusters = design.get("clusters", np.arange(groups.size))
    measured = formulas.degrees_and_understatement(
        groups, clusters, design.get("strata", groups), design["sample_weight"]
    )
    expected, of_limits, of_draws = formulas.few_units(counted, *measured)
    reason = "few units carry the weight"
    for estimator, degrees, unchanged in [
        (NonDominanceTest(), of_limits, counted),
        (DonaldHsuTest(), of_draws, np.inf),
    ]:
        found = stated(estimator, data, design, reason)
        assert math.prod(own.factor for own in found) == close(expected)
        shown = [own.degrees_of_freedom or unchanged for own in found]
        assert min(shown, default=unchanged) == close(min(degrees, unchanged))


@pytest.mark.parametrize("count", [4, 6, 7, 10, 60])
@pytest.mark.parametrize("weight", [1.01, 1.7, 2.5, 3.5, 5, 6, 9, 30])
def test_few_clusters(count, weight):
    check_few_units(*paths.clusters_with_a_heavy_one(weight, count), counted=2 * count - 2)


@pytest.mark.parametrize("weight", [1.5, 5, 8, 8.5, 20])
def test_few_heavy_rows(weight):
    data, design = paths.clusters_with_a_heavy_one(weight, 40)
    check_few_units(data, {"sample_weight": design["sample_weight"]}, counted=np.inf)


@examples(30)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(4, 8))
def test_few_units_in_strata(seed, n_strata, per_stratum):
    rng = np.random.default_rng(seed)
    count = n_strata * per_stratum
    clusters = np.arange(count).repeat(2 * np.ceil(rng.lognormal(1, 1, count)).astype(int))
    data = rng.normal(size=(clusters.size, 1)), np.arange(clusters.size) % 2
    design = {"clusters": clusters, "strata": clusters // per_stratum}
    design["sample_weight"] = rng.lognormal(size=clusters.size)
    check_few_units(data, design, counted=count - n_strata)


def check_link(data, design, estimator, exposure):
    (first, second), (weights, _) = data, design["sample_weight"]
    skewness, clarity = formulas.link(first, weights)
    found, _ = measure_links(case_of(data, design).samples)
    assert found == close((skewness, clarity) if clarity else (0, 0))
    tail = formulas.skew(
        np.append(first, second), np.append(weights / weights.mean(), second * 0 + 1)
    )
    expected, _ = formulas.informative_weights(skewness, clarity, tail, exposure)
    found = stated(estimator, data, design)
    # At equal sizes, the weights alone can make the effective sizes unequal.
    found = [own for own in found if own.reason != "few units carry the weight"]
    assert math.prod(own.factor for own in found) == close(expected)


@pytest.mark.parametrize(
    ("slope", "n", "scatter"),
    [
        *[(slope, 300, 0) for slope in (0.3, 0.6, 0.7, 0.75, 1, 1.6)],
        *[(slope, 300, 1.5) for slope in (0.2, 0.35, 0.45, 0.5, 0.8)],
        *[(slope, 20_000, 0) for slope in (0.05, 0.45, 0.55)],
    ],
)
def test_informative_weights(slope, n, scatter):
    check_link(*paths.linked(slope, n, scatter), DonaldHsuTest(), exposure=0)


@pytest.mark.parametrize("step", [1, 3])
def test_informative_weights_with_ties(step):
    (first, second), design = paths.linked(0.8, sigma=1)
    data = np.log(first) // step, np.log(second) // step
    check_link(data, design, DonaldHsuTest(), exposure=0)


@pytest.mark.parametrize("slope", [-0.8, 0.3, 0.45, 0.6])
@pytest.mark.parametrize("sigma", [0.3, 0.6, 0.65, 1, 2])
def test_informative_weights_in_a_long_tail(slope, sigma):
    check_link(*paths.linked(slope, 500, sigma=sigma), NonDominanceTest(order=2), exposure=1)


@pytest.mark.parametrize("slope", [0.2, 0.35, 0.45, 0.7])
@pytest.mark.parametrize("n_columns", [1, 6])
def test_informative_weights_with_covariates(slope, n_columns, rng):
    data, design = paths.linked(slope, 400)
    design["covariates"] = tuple(rng.normal(size=(2, 400, n_columns)))
    test = DonaldHsuTest(adjustment=Balancing(basis="linear"))
    found = factor(test, data, design, INFORMATIVE)
    link = formulas.link(data[0], test.balancing_weights_[0], design["covariates"][0])
    assert found == close(formulas.informative_weights(*link, is_adjusted=True)[0])


@pytest.mark.parametrize(
    ("slope", "scatter"), [(0.2, 0), (0.26, 0), (0.4, 0), (0.8, 0), (0.3, 2), (0.45, 2), (0.6, 2)]
)
def test_heavy_rows_in_a_tail(slope, scatter):
    data, design = paths.linked(slope, 1000, scatter)
    weights, case = design["sample_weight"][0], case_of(data, design)
    shares = list_tail_shares(case.samples)[[0, 60, 90]]
    found = heavy_rows.heavy_tail_rows(case, Tails(shares, is_lower=np.zeros(3, dtype=bool)))
    strengths, effects = np.transpose(
        [formulas.heavy_upper_tail(data[0], weights, s) for s in shares]
    )
    if not strengths.any():
        assert found is None
    else:
        overall = case.effects[0]
        assert found.least_effects[0] == close(
            overall * np.maximum(effects / overall, 1) ** strengths
        )
    by_link, _ = formulas.informative_weights(*formulas.link(data[0], weights))
    for order, excess in [(1, 1.15), (2, 1.25)]:
        expected = max(excess ** strengths[0], by_link)
        assert factor(MaxTTest(order=order), data, design, INFORMATIVE) == close(expected)


@pytest.mark.parametrize("sigma", [0.5, 0.8, 0.85, 1.1])
def test_heavy_lowest_rows(sigma):
    data, design = paths.unequal_weights(sigma)
    weights = design["sample_weight"][0]
    kish = np.mean(weights**2) / weights.mean() ** 2
    tails = Tails(np.array([0.01]), is_lower=np.array([True]))
    found = heavy_rows.heavy_lowest_rows(case_of(data, design, order=2), tails, None)
    assert (found.lowest_weight if found else 1) == close(kish ** formulas.ramp(kish, 1.75))


@pytest.mark.parametrize(
    ("count", "every"), [(5, 100), (10, 100), (30, 50), (45, 50), (80, 20), (300, 2), (300, 3)]
)
def test_rare_events(count, every):
    """The first sample's rows come in pairs that are alike. Large effects leave few events."""
    values = np.tile(np.arange(count * every) % every == 0, 2) * 1.0
    clusters = np.arange(values.size) // 2
    data = values[:, None], np.arange(values.size) >= values.size // 2
    case = case_of(data, {"clusters": clusters})
    for effects in [(3, 1), (40, 1), (16, 32)]:
        share = values.sum() / (values.size - 1)
        n_events = share * count * every / max(effects)
        strength = min(formulas.ramp(0.5 / share, 1), formulas.ramp(15 / n_events, 1))
        found = few_units.rare_events(case._replace(effects=effects))
        expected = [own * (max(effects) / own) ** strength for own in effects]
        assert (found.least_effects[:, 0] if found else effects) == close(expected)


@pytest.mark.parametrize("sizes", [(100, 429), (100, 600), (50, 1000), (1000, 50), (12, 5000)])
@pytest.mark.parametrize("sigma", [0.4, 0.8, 1, 1.3, 2.2])
def test_a_long_tail_at_unequal_sizes(sizes, sigma):
    data, _ = paths.lognormal(sigma, sizes)
    for test, power in [
        (DonaldHsuTest(order=2), 1),
        (LSWTest(order=2), 1),
        (LSWTest(), 2),
        (LSWTest(power=3), 3),
        (NumericalDeltaTest(), 1),
        (NumericalDeltaTest(functional="squared"), 2),
    ]:
        assert factor(test, data, {}) == close(formulas.long_tail(*data, power))
    gamma = formulas.skewness_of_difference(*data)
    found = long_tails.long_tail_under_mean(case_of(data, {}), 2, 1.5, np.array([2, 2.1]))
    full = np.maximum((2 + 2 * 1.5 * np.array([-gamma, gamma])) / [2, 2.1], 1)
    assert found.factor == close(full ** formulas.ramp(abs(gamma), 0.5))


@pytest.mark.parametrize("n_values", [9, 10])
def test_a_tail_needs_ten_distinct_values(n_values):
    data = np.arange(20) % 2, np.append(np.zeros(500), np.arange(n_values) ** 2)
    assert factor(DonaldHsuTest(order=2), data, {}) == close(formulas.long_tail(*data))
    assert (formulas.long_tail(*data) > 1) == (n_values == 10)


@pytest.mark.parametrize("sigma", [0.1, 0.7, 1, 1.2, 2.5])
@pytest.mark.parametrize(
    ("sizes", "paired"), [((100, 100), False), ((100, 100), True), ((15, 900), False)]
)
def test_shares_of_a_total(sigma, sizes, paired):
    data, _ = paths.lognormal(sigma, sizes)
    found = factor(LorenzDominanceTest(paired=paired), data, {})
    assert found == close(formulas.lorenz(*data, paired))


@pytest.mark.parametrize("index", [0.1, 0.2, 0.25, 0.45, 0.55, 0.62, 0.7, 0.9, 1.3])
@pytest.mark.parametrize("n", [14, 15, 500])
def test_a_very_long_tail(index, n):
    for sign in (1, -1):
        data, _ = paths.pareto(index, n, sign)
        values = np.concatenate(data)
        for paired, gain in [(False, 1), (True, 3)]:
            found = unseen_tails.infinite_variance(case_of(data, {}, paired=paired), gain)
            assert found.factor == close(formulas.infinite_variance(values, paired, gain))
        found = factor(DominanceBands(order=2), data, {}, "the worst values have a long tail")
        assert found == close(formulas.long_worst_tail(values))


def test_a_few_outliers_do_not_make_a_tail():
    values = -np.append(evenly(stats.pareto(4), 990), np.geomspace(1e3, 1e6, 10))
    found = unseen_tails.long_worst_tail(case_of((values[::2], values[1::2]), {}))
    assert 1 < found.factor == close(formulas.long_worst_tail(values))


@pytest.mark.parametrize("larger", [150, 200, 400])
@pytest.mark.parametrize("expected_rows", [2, 3, 4])
def test_a_smaller_sample_that_ends_early(larger, expected_rows):
    case = case_of(*paths.narrower(0.5, (100, larger)))
    shares = np.array([[0, 0, 0.5], [0.001, expected_rows / 100, 0.5]])
    found = unseen_tails.smaller_sample_ends_early(case, shares, np.ones(3), np.array([3, 2, 0.5]))
    strength = min(formulas.ramp(larger / 100, 1.75), formulas.ramp(expected_rows, 2.5))
    assert found.factor == close(np.array([3, 2, 1]) ** strength)


@pytest.mark.parametrize("n", [100, 410, 1000])
@pytest.mark.parametrize("coefficient", [0.15, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8])
def test_a_persistent_series(n, coefficient):
    data, _ = paths.autoregressive(coefficient, n)
    strengths, clarities = np.transpose(list(map(formulas.persistence, data)))
    assert [Neighbours.of(stats.rankdata(own)).clarity for own in data] == close(clarities)
    strength, blocks = strengths.max(), n / 5
    settings = {"resampling": StationaryBootstrap(5), "paired": False}
    of_limits = (1 + 2 / blocks) ** (strength / 2)
    assert factor(NonDominanceTest(**settings), data, {}) == close(of_limits)
    found = [(c.factor, c.degrees_of_freedom) for c in stated(DonaldHsuTest(**settings), data, {})]
    of_draws = of_limits * (1 + blocks**-0.5) ** (strength / 2)
    assert found == ([close((of_draws, blocks / strength))] if strength else [])
