"""The study of random designs judges what a user would get, against the right truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import stats

from benchmarks import report
from benchmarks.check.harms import draw_harms
from benchmarks.level import __main__ as study
from benchmarks.level import judge
from benchmarks.level.design import Design, Weights
from benchmarks.level.outcomes import EQUAL, EQUAL_MEANS, Outcome, Truth
from benchmarks.level.rates import is_doubtful, summarise
from benchmarks.level.sampling import Clusters, Rows
from dominance import DominanceBands, DonaldHsuTest
from tests.support import quiet

DESIGNS = [Design.draw(np.random.default_rng(seed)) for seed in range(40)]


@pytest.mark.parametrize("design", DESIGNS, ids=range(len(DESIGNS)))
def test_the_first_sample_dominates_and_the_curves_meet(design):
    outcome = design.outcome
    thresholds = outcome.values(np.linspace(-3, 3, 121), False)
    if outcome.null == EQUAL_MEANS:
        assert Truth(outcome).mean_difference == pytest.approx(0, abs=1e-6)
    curve = Truth(outcome).curve(thresholds, design.order)
    assert curve.max() < 1e-6
    assert outcome.null == EQUAL_MEANS or curve.max() > -1e-3
    assert outcome.null != EQUAL or not curve.any()


def test_the_truth_matches_a_known_distribution():
    truth = Truth(Outcome("normal", 10, null=EQUAL_MEANS))
    first, second = stats.norm(100, 6), stats.norm(100, 10)
    x = np.array([85, 95, 110])
    np.testing.assert_allclose(truth.curve(x, 1), first.cdf(x) - second.cdf(x), atol=2e-4)
    shortfall = [law.expect(lambda value: 95 - value, ub=95) for law in (first, second)]
    assert truth.curve(x, 2)[1] == pytest.approx(shortfall[0] - shortfall[1], abs=1e-4)
    assert truth.quantile_difference(0.9) == pytest.approx(-4 * stats.norm.ppf(0.9), abs=2e-3)


def test_weights_that_follow_the_outcome_restore_its_distribution(rng):
    design = Design(Outcome("normal", 10), Rows((40_000, 10)), Weights(0.3, links=(0.8, 0)))
    values, groups, keywords = design(rng)
    values, weights = values[groups == 0], keywords["sample_weight"][groups == 0]
    error = np.sqrt(np.sum((weights * (values - 100)) ** 2)) / weights.sum()
    assert values.mean() < 93
    assert np.average(values, weights=weights) == pytest.approx(100, abs=4 * error)


@quiet
def test_the_judge_agrees_with_public_fits(monkeypatch):
    """The samples are moved apart, so that claims are wrong about half of the time."""
    design = Design(Outcome("normal", 10), Clusters((3, 30), 8, "Pareto", 1.5, correlation=0.1))
    draw, seen = Design.__call__, set()

    def moved(self, rng):
        values, groups, keywords = draw(self, rng)
        return values - 9 * (groups == 0), groups, keywords

    monkeypatch.setattr(Design, "__call__", moved)
    for seed in range(12):
        claims = {claim.name: claim for claim in judge.judge(design, np.random.default_rng(seed))}
        rng = np.random.default_rng(seed)
        values, groups, keywords = design(rng)
        settings = {"n_bootstrap": judge.DRAWS, "random_state": int(rng.integers(2**32))}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            test = DonaldHsuTest(**settings).fit(values[:, None], groups, **keywords)
        bands = DominanceBands(**settings).fit(values[:, None], groups, **keywords)
        assert claims["Donald-Hsu"].is_wrong == test.reject_
        assert claims["Donald-Hsu"].warnings == [str(warning.message) for warning in caught]
        assert claims["Band"].is_wrong == (not bands.regions_.empty)
        seen.add(test.reject_)
    assert seen == {True, False}


@quiet
def test_a_claim_is_the_same_when_it_is_judged_alone():
    design = Design(Outcome("normal", 10), Clusters((3, 9), 5, "equal", 0, correlation=0.3))
    claims = judge.judge(design, np.random.default_rng(0))
    for claim in claims:
        assert judge.judge(design, np.random.default_rng(0), [claim.name]) == [claim]


def test_only_the_claims_in_doubt_are_confirmed(monkeypatch):
    def repeat(name, count, cases, repetitions, if_absent):
        assert list(cases.values()) == [("its design", ["LSW"])]
        found = {"wrong: LSW": 6, "silent: LSW": 6, "warned": 0, "repetitions": repetitions}
        return pd.DataFrame([{"design": key, **found} for key in cases])

    monkeypatch.setattr(study, "repeat", repeat)
    wrong = {"LSW": [4, 10], "Band": [5, 7]}
    rates = pd.DataFrame(
        {f"{kind}: {k}": v for kind in ("wrong", "silent") for k, v in wrong.items()}
    )
    rates = rates.assign(design=["holds", "doubtful"], repetitions=600, warned=2)
    found = summarise(study.confirm("any", rates, {"doubtful": "its design"}, 2000))
    columns = ["repetitions", "tests", "band", "warned"]
    assert found[columns].to_numpy().tolist() == [[600, 4, 5, 2], [2000, 6, 7, 2]]


def test_a_design_is_run_again_only_if_its_verdict_is_in_doubt():
    rates = pd.DataFrame(
        {
            "design": ["holds", "fails silently", "warned, may hold", "warned, fails"],
            "repetitions": 200,
            "warned": [0, 0, 100, 100],
            "wrong: Band": [5, 12, 9, 30],
            "silent: Band": [5, 12, 0, 0],
        }
    )
    assert is_doubtful(rates).tolist() == [False, True, True, False]
    assert summarise(rates)["wrong without a warning"].tolist() == [5, 12, 0, 0]


def test_each_kind_of_claim_has_the_rate_of_its_worst():
    silent = {"LSW": 1, "Max-t, reversed": 2, "Band": 9, "Band's quantiles": 3, "Limits, mean": 4}
    rates = pd.DataFrame([{f"silent: {claim}": rate for claim, rate in silent.items()}])
    (row,) = summarise(rates.assign(design="any", repetitions=200, warned=0)).to_dict("records")
    assert (row["tests"], row["band"], row["limits"], row["worst claim"]) == (2, 9, 4, "Band")


def test_a_claim_that_is_rarely_made_is_counted_among_all_runs(tmp_path, monkeypatch):
    def claim(case, rng):
        return {"made": True, "wrong": True} if rng.random() < 0.2 else {"made": False}

    monkeypatch.setattr(report, "CHECKPOINTS", tmp_path)
    with parallel_config("sequential"):
        (rates,) = report.repeat("rare", claim, {"any": None}, 50, if_absent=0).to_dict("records")
    assert 0 < rates["wrong"] == rates["made"] < 100


@pytest.mark.parametrize("null", [EQUAL, EQUAL_MEANS])
def test_a_stall_is_the_only_harm_in_its_design(rng, null):
    design = Design(Outcome("normal", 10, null=null), Rows((50, 50)))
    assert Truth(draw_harms(design, rng)["stall"].design.outcome).share_worse(0) < 1e-9


@quiet
def test_a_warning_about_one_poverty_measure_does_not_excuse_another():
    design = Design(Outcome("Pareto", 2, greater_is_better=False), Rows((200, 200)))
    claims = judge.judge(
        design, np.random.default_rng(0), ["Poverty, headcount", "Poverty, poverty_severity"]
    )
    headcount, severity = (claim.warnings for claim in claims)
    assert not headcount
    assert len(severity) == 1
