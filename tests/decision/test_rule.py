import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from dominance import WMWDominanceTest
from dominance._decision.bridge_area import bridge_area_isf, bridge_area_sf
from dominance._decision.rule import decide
from tests.support import margin


@pytest.mark.parametrize(
    ("n", "alpha", "rank"),
    [
        (1000, 0.05, 950),
        (100, 0.29, 71),
        (100, 0.07, 93),
        (999, 0.05, 950),
        (300_000, 0.3, 210_000),
    ],
)
def test_critical_value_is_the_right_draw(n, alpha, rank):
    assert decide(0.5, np.arange(n, 0.0, -1), alpha, 0, "bootstrap").critical_value == rank


@given(
    st.lists(st.integers(0, 5), min_size=1, max_size=60),
    st.integers(0, 6),
    st.floats(0.01, 0.49),
    st.sampled_from([0, 2]),
    st.sampled_from(["bootstrap", "random", "complete"]),
)
def test_pvalue_counts_draws_and_matches_the_critical_value(draws, statistic, alpha, eta, counting):
    decision = decide(statistic, np.array(draws, dtype=float), alpha, eta, counting)
    k, n = sum(max(draw, eta) >= statistic for draw in draws), len(draws)
    assert decision.pvalue == ((k + 1) / (n + 1) if counting == "random" else max(k, 1) / n)
    assert (decision.pvalue <= alpha) == (statistic > decision.critical_value)


def test_rounding_does_not_break_a_tie():
    assert decide(0.1 + 0.2, np.full(100, 0.3), 0.05, 0, "bootstrap").pvalue == 1


def test_bridge_area_has_the_published_quantiles_and_moments():
    assert [round(bridge_area_isf(p), 2) for p in (0.1, 0.05, 0.01)] == [0.39, 0.48, 0.68]
    assert integrate.quad(bridge_area_sf, 0, 3)[0] == pytest.approx(np.sqrt(2 * np.pi) / 16)
    assert integrate.quad(lambda x: 2 * x * bridge_area_sf(x), 0, 3)[0] == pytest.approx(1 / 20)


def test_bridge_area_against_simulated_bridges(rng):
    steps = rng.standard_normal((10_000, 1000)) / np.sqrt(1000)
    areas = np.maximum(np.cumsum(steps - steps.mean(axis=1, keepdims=True), axis=1), 0).mean(axis=1)
    for area in (0.05, 0.2, 0.5):
        exact = bridge_area_sf(area)
        assert abs(np.mean(areas > area) - exact) < margin(exact, 10_000)


def test_bridge_area_tail_falls_and_stays_positive():
    tail = [bridge_area_sf(area) for area in np.linspace(0, 10, 200)]
    assert tail[0] == 1
    assert np.all(np.diff(tail) < 0)
    assert bridge_area_sf(1000) > 0


def test_asymptotic_method(two):
    test = WMWDominanceTest(method="asymptotic").fit(*two)
    assert test.pvalue_ == bridge_area_sf(test.statistic_)
    assert test.critical_value_ == pytest.approx(0.485, abs=1e-3)
    assert test.null_distribution_.size == 0
