"""Planned sizes against formulas, the data that they are planned on, and studies of verdicts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from statsmodels.stats.power import NormalIndPower, TTestIndPower, TTestPower
from statsmodels.stats.proportion import proportion_effectsize

from dominance import (
    DominanceBands,
    DominanceReport,
    LMWTest,
    NonDominanceTest,
    NonInferiorityCheck,
    WMWDominanceTest,
)
from dominance.simulation import CustomDesign, plan_sample_size, run_study
from dominance.simulation import _planning as planning
from dominance.simulation._pilot import SmoothSample
from tests.support import margin

NORMAL = stats.norm.ppf((np.arange(200) + 0.5) / 200)
MEAN_CHECK = NonInferiorityCheck(0.5, measures=["mean"], tolerance=1)


def assert_near(plan, expected):
    """Within four Monte Carlo errors, and the one unit that a size is rounded up by."""
    assert abs(plan.sizes[1] - expected) < 4 * plan.relative_error * expected + 1


@pytest.fixture
def few_runs(monkeypatch):
    monkeypatch.setattr(planning, "_CLOSING_RUNS", (60, 140))


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [1, 2])
def test_for_two_values_the_size_is_that_of_statsmodels(ratio):
    pilot = np.arange(200) < 40, np.arange(200) < 60
    plan = plan_sample_size(WMWDominanceTest(), pilot, ratio=ratio, random_state=0)
    effect = proportion_effectsize(0.3, 0.2)
    assert_near(plan, NormalIndPower().solve_power(effect, None, 0.05, 0.8, ratio, "larger"))
    assert (plan.sizes[0], plan.relative_error < 0.05) == (ratio * plan.sizes[1], True)
    assert f"{plan.sizes[0]} rows" in plan.summary()
    assert "Monte Carlo error" in " ".join(pickle.loads(pickle.dumps(plan)).summary().split())
    assert plan.plot().ax_.lines[0].get_ydata().tolist() == plan.rates["rate"].tolist()


@pytest.mark.slow
def test_a_check_of_the_mean_needs_what_a_t_test_does(few_runs, rng):
    plan = plan_sample_size(MEAN_CHECK, NORMAL, shift=-0.1, random_state=0)
    assert_near(plan, TTestIndPower().solve_power(0.4, None, 0.05, 0.8, alternative="larger"))


@pytest.mark.slow
def test_pairs_keep_their_likeness(few_runs, rng):
    differences = rng.permutation(NORMAL)
    pilot = 5 * NORMAL + differences, 5 * NORMAL
    plan = plan_sample_size(clone(MEAN_CHECK).set_params(paired=True), pilot, random_state=0)
    assert_near(plan, TTestPower().solve_power(0.5, None, 0.05, 0.8, alternative="larger"))
    assert plan.units == "pairs"


@pytest.mark.slow
def test_clusters_are_drawn_and_counted_as_wholes(few_runs, rng):
    clusters = np.arange(200).repeat(4)
    pilot = NORMAL[clusters] + 0.01 * rng.normal(size=800)
    plan = plan_sample_size(MEAN_CHECK, pilot, clusters=clusters, random_state=0)
    assert_near(plan, TTestIndPower().solve_power(0.5, None, 0.05, 0.8, alternative="larger"))
    assert plan.units == "clusters"


def test_establishing_dominance_takes_far_more_than_rejecting_the_reverse(few_runs):
    reverse = plan_sample_size(WMWDominanceTest(), NORMAL, shift=-0.5, random_state=0)
    established = plan_sample_size(NonDominanceTest(), NORMAL, shift=0.5, random_state=0)
    assert established.sizes[0] > 3 * reverse.sizes[0]


def test_ordered_categories_keep_their_scale(few_runs):
    scale = pd.CategoricalDtype(["Poor", "Fair", "Good"], ordered=True)
    pilot = tuple(
        pd.Categorical.from_codes(np.repeat([0, 1, 2], counts), dtype=scale)
        for counts in ([40, 30, 30], [20, 30, 50])
    )
    assert 30 < plan_sample_size(WMWDominanceTest(), pilot, random_state=0).sizes[0] < 80
    with pytest.raises(ValueError, match="cannot be shifted"):
        plan_sample_size(WMWDominanceTest(), pilot, shift=1)


@pytest.mark.parametrize(
    ("estimator", "shift", "reason"),
    [
        (WMWDominanceTest(), 0.2, "nowhere worse"),
        (MEAN_CHECK, -1, "beyond what the check allows"),
        (NonDominanceTest(), 0, "not better at every threshold"),
    ],
)
def test_if_no_size_would_do_it_says_why(estimator, shift, reason, monkeypatch):
    monkeypatch.setattr(planning, "_MOST_ROWS", 600)
    plan = plan_sample_size(estimator, NORMAL, shift=shift, random_state=0)
    assert plan.sizes is None
    assert reason in " ".join(plan.summary().split())


def test_the_smooth_pilot_keeps_its_point_masses_and_its_moments(rng):
    values = np.append(np.zeros(100), np.minimum(np.exp(NORMAL), 4))
    rows = rng.integers(300, size=100_000)
    drawn = SmoothSample.of(values, False).draw(rows, rng.normal(size=rows.size))
    for mass in (0, 4):
        assert np.mean((drawn == mass) != (values[rows] == mass)) < 1e-4
    between = drawn[(drawn != 0) & (drawn != 4)]
    assert (np.unique(between).size, between.min() > 0, between.max() < 4) == (
        between.size,
        True,
        True,
    )
    assert [drawn.mean(), drawn.std()] == pytest.approx([values.mean(), values.std()], rel=0.02)


@pytest.mark.parametrize(
    ("estimator", "params", "message"),
    [
        (DominanceBands(), {}, "must be a test"),
        (LMWTest(), {}, "no time series"),
        (WMWDominanceTest(paired=True), {}, "pilot of two samples"),
        (WMWDominanceTest(), {"power": 80}, "power must be"),
        (WMWDominanceTest(), {"scale": 0}, "scale must be"),
        (WMWDominanceTest(), {"clusters": [1, 2]}, "same length"),
    ],
)
def test_what_cannot_be_planned_is_refused(estimator, params, message):
    with pytest.raises((TypeError, ValueError), match=message):
        plan_sample_size(estimator, NORMAL, **params)


def test_a_study_counts_passes_and_findings_for_the_first_sample(tmp_path):
    def normal(rng, shift):
        return rng.normal([[shift], [0]], size=(2, 50))

    designs = [CustomDesign(normal, parameters={"shift": shift}) for shift in (1, -0.5)]
    settings = {"repetitions": 40, "n_bootstrap": 199, "alpha": [0.05, 0.2], "random_state": 0}
    estimators = [MEAN_CHECK, DominanceReport(), NonDominanceTest()]
    rates = run_study(designs, estimators, **settings, checkpoint=tmp_path / "c.json").rates
    better, worse = rates["rate"].to_numpy().reshape(2, 3, 2)
    assert better[:2].min() > 0.9
    assert worse[0, 0] < 0.05 + margin(0.05, 40)
    assert worse[0, 0] < worse[0, 1]
    assert not worse[1:, 0].any()
