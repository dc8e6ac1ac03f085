"""Designs on which 0.3.0 was wrong in 11 to 24% of runs, with no warning."""

import numpy as np
import pytest

from benchmarks.confounders import Confounder
from benchmarks.level.design import Covariates, Design, Weights
from benchmarks.level.known import HARD_DESIGNS
from benchmarks.level.outcomes import EQUAL_MEANS, Outcome, Truth
from benchmarks.level.sampling import Rows
from dominance import (
    DominanceBands,
    DominanceReport,
    DonaldHsuTest,
    LorenzDominanceTest,
    MaxTTest,
    NumericalDeltaTest,
    SurveyBootstrap,
    WMWDominanceTest,
)
from tests.support import margin, quiet

pytestmark = [quiet, pytest.mark.slow]
REPETITIONS = 400
LINKED = Weights(0.3, links=(0.8, 0))
LOGNORMAL = Outcome("lognormal", 1, null="equal among the worse values")
PARETO = Outcome("Pareto", 1.5, null="equal among the worse values")


def fit(kind, design, seed, worsen=1, **params):
    values, groups, keywords = design(np.random.default_rng(seed))
    values = values * np.where(groups == 0, worsen, 1)
    params = design.parameters() | {"n_bootstrap": 99, "random_state": seed} | params
    return kind(**params).fit(values[:, None], groups, **keywords)


def assert_holds_level(is_wrong, rate=0.05):
    assert np.mean(list(map(is_wrong, range(REPETITIONS)))) < rate + margin(0.05, REPETITIONS)


def assert_has_power(is_found, power):
    assert np.mean(list(map(is_found, range(150)))) > power - margin(power, 150)


def small_against_large(order):
    return Design(Outcome("lognormal", 1.5), Rows((40, 400)), order=order)


# A test and a design; then a factor that makes the first sample worse, and the power against that.
HARD_TESTS = {
    "clusters": (WMWDominanceTest, HARD_DESIGNS["200 clusters of Pareto(1.1) sizes"], 0.93, 0.77),
    "region": (
        WMWDominanceTest,
        HARD_DESIGNS["replicate weights, one group in 3 of 30 strata"],
        0.93,
        0.88,
    ),
    "second order": (DonaldHsuTest, small_against_large(order=2), 0.3, 0.78),
    "integral": (NumericalDeltaTest, small_against_large(order=1), 0.3, 0.79),
    "counts": (
        NumericalDeltaTest,
        HARD_DESIGNS["counts at second order, sizes 48 and 420"],
        0.6,
        0.92,
    ),
    "heavy rows": (
        NumericalDeltaTest,
        Design(Outcome("Pareto", 2), Rows((500, 500)), LINKED),
        0.7,
        0.7,
    ),
    "linked ties": (
        DonaldHsuTest,
        Design(Outcome("mostly zero", 0.8), Rows((600, 600)), LINKED),
        0.4,
        0.45,
    ),
}


@pytest.mark.parametrize("name", HARD_TESTS)
def test_a_test_holds_its_level_and_keeps_its_power(name):
    kind, design, worsen, power = HARD_TESTS[name]
    order = {"order": 2} if design.order == 2 else {}
    assert_holds_level(lambda seed: fit(kind, design, seed, **order).reject_)
    assert_has_power(lambda seed: fit(kind, design, seed, worsen, **order).reject_, power)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("links", "is_at_risk"), [((0.6, 0), True), ((0, -0.6), True), ((-0.6, 0), False)]
)
def test_the_largest_t_is_widened_if_missing_heavy_rows_would_raise_it(links, is_at_risk, order):
    design = Design(Outcome("normal", 10), Rows((12_000, 12_000)), Weights(0.5, links))
    stated = fit(MaxTTest, design, 0, order=order).finite_sample_corrections_
    # A heavy tail's own standard errors are corrected in either direction.
    assert any("follow the outcome" in own.reason for own in stated) == is_at_risk


def test_covariates_do_not_hide_weights_that_follow_the_outcome():
    covariates = Covariates((Confounder("normal", "line", "line", 0.5),), strength=1, apart=0.3)
    design = Design(Outcome("normal", 10), Rows((50, 50)), Weights(0.3, (-0.9, 0)), covariates)
    assert_holds_level(lambda seed: fit(WMWDominanceTest, design, seed, labels=(1, 0)).reject_)


@pytest.mark.parametrize("rows", [Rows((200, 200)), Rows((100, 100), pairing=0.95)], ids=str)
def test_the_lorenz_test_holds_its_level_under_a_long_tail(rows):
    design = Design(Outcome("lognormal", 1.8), rows)
    assert_holds_level(lambda seed: fit(LorenzDominanceTest, design, seed).reject_)


@pytest.mark.parametrize(
    "name",
    [
        "long-tailed weights that follow the outcome",
        "rare events in 40 clusters",
        "equal means at second order, long tail at the bad end",
        "equal means at second order, sizes 300 and 2,400",
    ],
)
def test_the_band_covers(name):
    design = HARD_DESIGNS[name]
    truth = Truth(design.outcome)

    def misses(seed):
        band = fit(DominanceBands, design, seed, order=design.order)
        curve = truth.curve(band.grid_, design.order)
        return np.any((curve < band.lower_ - 1e-9) | (curve > band.upper_ + 1e-9))

    assert_holds_level(misses)


@pytest.mark.parametrize(
    ("name", "worsen", "power"),
    [
        ("long-tailed weights that follow the outcome", 0.94, 0.99),
        ("equal means at second order, long tail at the bad end", 1.8, 0.98),
        ("equal means at second order, sizes 300 and 2,400", 0.98, 0.97),
    ],
)
def test_the_band_keeps_its_power(name, worsen, power):
    design = HARD_DESIGNS[name]

    def shows_the_loss(seed):
        return fit(DominanceBands, design, seed, worsen, order=design.order).lower_.max() > 0

    assert_has_power(shows_the_loss, power)


@pytest.mark.parametrize(
    ("design", "measure"),
    [
        (HARD_DESIGNS["paired ratings"], "median"),
        (HARD_DESIGNS["counts whose 95th percentile is at a step's edge"], "95th percentile"),
        (Design(PARETO, Rows((99, 99))), "mean"),
        (Design(PARETO, Rows((60, 60), pairing=0.85)), "mean"),
        (Design(LOGNORMAL, Rows((500, 500), pairing=0.75)), "95th percentile"),
    ],
    ids=["paired ratings", "counts", "a very long tail", "pairs with such a tail", "plain pairs"],
)
def test_the_reports_limits_cover(design, measure):
    truth = Truth(design.outcome)
    level = {"median": 0.5, "95th percentile": 0.95}.get(measure)
    difference = truth.quantile_difference(level) if level else truth.mean_difference

    def misses(seed):
        report = fit(DominanceReport, design, seed, resampling=SurveyBootstrap())
        row = report.differences_.set_index("measure").loc[measure]
        return not row["lower"] <= difference <= row["upper"]

    # So few rows of a tail without a variance miss too often, as the manual says.
    assert_holds_level(misses, 0.07 if design.outcome is PARETO else 0.05)


@pytest.mark.parametrize("seed", [3, 10])
def test_a_few_heavy_rows_do_not_pass_for_many_at_the_bands_end(seed):
    outcome = Outcome("lognormal", 0.6, greater_is_better=False, null=EQUAL_MEANS)
    design = Design(outcome, Rows((1600, 1600)), Weights(1, links=(-0.7, -0.7)))
    band = fit(DominanceBands, design, seed, order=2)
    curve = Truth(outcome).curve(band.grid_, 2)
    assert np.all((band.lower_ <= curve) & (curve <= band.upper_))
