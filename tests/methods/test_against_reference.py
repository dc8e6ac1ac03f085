"""Statistics and individual draws against the slow definitions, on the very same resamples."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dominance import (
    DonaldHsuTest,
    LMWTest,
    LorenzDominanceTest,
    LorenzPPTest,
    LSWTest,
    MaxTTest,
    NumericalDeltaTest,
    WMWDominanceTest,
)
from tests import reference
from tests.support import quiet, read_samples

pytestmark = quiet
FEW = {"n_bootstrap": 5, "alpha": 0.2, "random_state": 1, "finite_sample_correction": False}


@st.composite
def samples(draw):
    """Tied or untied, paired or of unequal sizes."""
    paired = draw(st.booleans())
    n1 = draw(st.integers(2, 14))
    n2 = n1 if paired else draw(st.integers(2, 14))
    values = st.integers(0, draw(st.sampled_from([3, 10, 1000])))
    first, second = (draw(st.lists(values, min_size=n, max_size=n)) for n in (n1, n2))
    return first, second, paired


def resamples(test, first, second, design):
    """The fitted test's resamples, as masses on each sample's distinct values."""
    procedure, cleaned = read_samples(test, first, second, design)
    sampler = procedure.prepare(cleaned, test.random_state).plan.sampler
    for block in sampler.split((test.random_state,), test.n_bootstrap):
        for cdfs in sampler.resample(block):
            for one, other in zip(*cdfs, strict=True):
                yield (
                    reference.sample(np.unique(first), np.diff(one)),
                    reference.sample(np.unique(second), np.diff(other)),
                )


def check(test, first, second, slow, rtol=1e-9, **design):
    test.fit(first, second, **design)
    weights = design.get("sample_weight", (None, None))
    statistic, draw = slow(*map(reference.sample, (first, second), weights))
    draws = [draw(*pair) for pair in resamples(test, first, second, design)]
    floor = 1e-10 + rtol * 1e-3 * max(np.abs(draws))
    assert test.statistic_ == pytest.approx(
        statistic, rel=rtol, abs=1e-10 + 1e-13 * max(np.abs(draws))
    )
    np.testing.assert_allclose(test.null_distribution_, draws, rtol=rtol, atol=floor)


@given(
    samples(),
    st.sampled_from([0.5, 1.0, np.inf]),
    st.sampled_from(["interpolate", "step"]),
    st.sampled_from(["weighted", "uniform"]),
)
def test_wmw(data, tau, ties, rule):
    first, second, paired = data
    test = WMWDominanceTest(tau=tau, ties=ties, contact_rule=rule, paired=paired, **FEW)
    check(test, first, second, lambda a, b: reference.wmw(a, b, tau, paired, ties, rule))


@pytest.mark.parametrize("ties", ["interpolate", "step"])
@pytest.mark.parametrize("paired", [False, True])
def test_wmw_on_few_distinct_values(rng, ties, paired):
    first, second = rng.choice(3, 150, p=[0.3, 0.2, 0.5]), rng.choice(3, 150, p=[0.2, 0.5, 0.3])
    test = WMWDominanceTest(tau=1.0, ties=ties, paired=paired, **FEW)
    procedure, samples = read_samples(test, first, second)
    kernel = procedure.prepare(samples, 0).statistic.kernel
    assert kernel.function.endswith("areas_by_piece")
    check(test, first, second, lambda a, b: reference.wmw(a, b, 1.0, paired, ties))


@given(samples(), st.sampled_from([-0.1, -0.5, -np.inf]))
def test_donald_hsu(data, recentering):
    first, second, paired = data
    test = DonaldHsuTest(recentering=recentering, paired=paired, **FEW)
    check(test, first, second, lambda a, b: reference.donald_hsu(a, b, recentering))


@given(samples(), st.sampled_from([0.01, 0.25, 0.5]), st.sampled_from([1, 2, 2.5]))
def test_lsw(data, kappa, power):
    first, second, paired = data
    test = LSWTest(kappa=kappa, power=power, paired=paired, **FEW)
    check(test, first, second, lambda a, b: reference.lsw(a, b, kappa, power))


@pytest.mark.parametrize(
    ("weight", "antiderivative"),
    [
        (lambda x: np.exp(-x), lambda x: -np.exp(-x)),
        (lambda x: 1 if x < 0.4321 else 0, lambda x: min(x, 0.4321)),
        (lambda x: 3, lambda x: 3 * x),
    ],
)
def test_lsw_with_a_weight(two, weight, antiderivative):
    test = LSWTest(kappa=0.15, weight=weight, **FEW)
    check(test, *two, lambda a, b: reference.lsw(a, b, 0.15, 2, antiderivative), rtol=1e-8)


@pytest.mark.parametrize("kind", [DonaldHsuTest, LSWTest])
def test_curves_longer_than_a_tile(rng, kind):
    first, second = rng.normal(size=3000), rng.normal(0.05, 1.1, size=2500)
    test = kind(**FEW).fit(first, second)
    x = test.grid_

    def gap(*pair):
        cdfs = (np.cumsum([0, *map(float, m)])[np.searchsorted(v, x, "right")] for v, m in pair)
        return np.subtract(*(cdf / cdf[-1] for cdf in cdfs))

    root = np.sqrt(3000 * 2500 / 5500)
    for draw, pair in zip(test.null_distribution_, resamples(test, first, second, {}), strict=True):
        excess = gap(*pair) - test.curve_ * test.contact_set_
        squares = 2 * root**2 * np.maximum(excess, 0) ** 2 * test.contact_set_
        expected = squares[:-1] @ np.diff(x) if kind is LSWTest else root * excess.max()
        assert draw == pytest.approx(expected, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("order", [2, 3, 4, 7, 10])
@pytest.mark.parametrize("seed", range(4))
def test_higher_orders(order, seed):
    rng = np.random.default_rng(seed)
    first, second = rng.lognormal(0, 0.9, 9).round(1), rng.lognormal(0.2, 0.5, 12).round(1)
    if seed == 3:
        first[0] = 300.0
    exact = order == 2
    for a in (-0.13, -np.inf):
        test = DonaldHsuTest(order=order, recentering=a, **FEW)

        def slow(x, y, a=a):
            return reference.donald_hsu_of_order(x, y, order, a)

        check(test, first, second, slow, rtol=1e-9 if exact else 1e-3)
    for power in (2, 1.5):
        test = LSWTest(order=order, kappa=0.03, power=power, **FEW)

        def slow(x, y, power=power):
            return reference.lsw_of_order(x, y, order, 0.03, power)

        check(test, first, second, slow, rtol=1e-6 if exact else 1e-3)


def test_second_order_lsw_with_a_weight(two):
    test = LSWTest(order=2, kappa=0.05, weight=np.sqrt, **FEW)
    check(test, *two, lambda a, b: reference.lsw_of_order(a, b, 2, 0.05, 2, np.sqrt), rtol=1e-5)


@given(samples(), st.sampled_from(["integral", "sup"]), st.sampled_from([0.75, np.inf]))
def test_lorenz_pp(data, functional, tau):
    first, second, paired = data
    test = LorenzPPTest(tau=tau, functional=functional, paired=paired, **FEW)
    check(
        test, first, second, lambda a, b: reference.lorenz_pp(a, b, functional, test.contact_set_)
    )


def test_lorenz_contact_set_follows_the_resamples_spread():
    data = np.linspace(4, 5, 14), np.linspace(1, 14, 14)
    test = LorenzPPTest(tau=1.0, n_bootstrap=150, random_state=1).fit(*data)
    plots = [reference.lorenz_pp_plot(*pair, 14) for pair in resamples(test, *data, {})]
    spread, above = np.std(plots, axis=0), test.curve_ - test.grid_
    inside, outside = above < 0.7 * spread, above > 1.3 * spread
    assert min(inside.sum(), outside.sum()) >= 2
    assert test.contact_set_[inside].all()
    assert not test.contact_set_[outside].any()


@given(samples(), st.integers(0, 100))
def test_weighted(data, seed):
    first, second, paired = data
    rng = np.random.default_rng(seed)
    design = {"sample_weight": tuple(rng.integers(1, 5, len(x)) for x in (first, second))}
    slow_by_test = {
        WMWDominanceTest(tau=np.inf): lambda a, b: reference.wmw(a, b, np.inf),
        DonaldHsuTest(recentering=-np.inf): lambda a, b: reference.donald_hsu(a, b, -np.inf),
        LSWTest(kappa=2): lambda a, b: reference.lsw(a, b, 2),
        LorenzPPTest(tau=np.inf): lambda a, b: reference.lorenz_pp(a, b, "integral", True),
    }
    for test, slow in slow_by_test.items():
        check(test.set_params(paired=paired, **FEW), first, second, slow, **design)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("paired", [False, True])
def test_lmw_draws_are_the_statistic_on_each_block(two, order, paired):
    test = LMWTest(subsample_size=10, order=order, paired=paired).fit(*two)
    points = np.union1d(*two)
    expected = []
    for start in range(51):
        a, b = (reference.sample(x[start : start + 10]) for x in two)
        steps = [float(reference.cdf(a, x) - reference.cdf(b, x)) for x in points]
        expected.append(
            5**0.5 * max(steps if order == 1 else reference.integrated_gap(a, b, 2, points))
        )
    np.testing.assert_allclose(test.null_distribution_, expected, atol=1e-12)
    assert test.result_.pvalue_error == 0


@given(samples(), st.sampled_from([1, 2]), st.sampled_from(["integral", "sup", "squared"]))
def test_numerical_delta(data, order, functional):
    first, second, paired = data
    assume(len({*first, *second}) > 1)
    test = NumericalDeltaTest(0.4, functional, order, paired=paired, **FEW)
    check(
        test,
        first,
        second,
        lambda a, b: reference.numerical_delta(a, b, order, functional, 0.4),
        rtol=1e-5,
    )


@given(samples(), st.sampled_from(["integral", "sup"]), st.booleans())
def test_lorenz_dominance(data, functional, weighted):
    first, second, paired = data
    assume(any(first) and any(second))
    design = (
        {"sample_weight": tuple(1 + np.arange(len(x)) % 3 for x in (first, second))}
        if weighted
        else {}
    )
    test = LorenzDominanceTest(1.0, functional, paired=paired, **FEW)
    check(
        test,
        first,
        second,
        lambda a, b: reference.lorenz_dominance(a, b, functional, test.grid_, test.contact_set_),
        rtol=1e-5,
        **design,
    )
    if not weighted:
        assert {k / len(x) for x in (first, second) for k in range(len(x) + 1)} == set(test.grid_)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("decimals", [0, 9])
@pytest.mark.parametrize("tau", [0.5, np.inf])
def test_max_t(two, order, decimals, tau):
    first, second = two[0].round(decimals), two[1][:35].round(decimals)
    test = MaxTTest(tau, order, **FEW)
    check(test, first, second, lambda a, b: reference.max_t(a, b, order, tau)[:2])
    slow = reference.max_t(reference.sample(first), reference.sample(second), order, tau)
    assert test.threshold_ == slow[2]
