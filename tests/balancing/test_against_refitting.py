"""Balancing, and its draws, beside a slow version that solves the weights again in each draw."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from sklearn.preprocessing import PolynomialFeatures

from dominance import (
    Balancing,
    BinnedBootstrap,
    DominanceBands,
    DominanceReport,
    DonaldHsuTest,
    PairwiseDominance,
    ReplicateWeights,
    SurveyBootstrap,
)
from dominance._standard_errors.measuring import measure_spreads
from dominance._standard_errors.thresholds import Thresholds
from tests import reference
from tests.support import quiet, read_samples

THRESHOLDS = np.array([-1.0, 0.5, 2.0])


def make_people(rng, n, n_groups=2):
    """Age matters in opposite directions in the groups, so chance in the target matters too."""
    groups, clusters = np.arange(n) % n_groups, np.arange(n) // (n // 120)
    age = rng.normal(size=n) + 0.4 * groups + 0.7 * rng.normal(size=clusters.max() + 1)[clusters]
    town = rng.integers(3, size=n)
    values = np.where(groups == 0, 1.5, -0.5) * age + (town == 1) + rng.normal(size=n)
    table = pd.DataFrame({"age": age, "town": np.array(["a", "b", "c"])[town]})
    basis = np.column_stack([age, town == 1, town == 2])
    return values, groups, table, basis, rng.uniform(1, 3, n), clusters


def refitted(values, groups, basis, weights, target):
    """F1 - F2 at the thresholds, and the difference of the means."""
    signed = reference.balancing_weights(basis, groups, weights, target)
    signed = signed * np.select([groups == 0, groups == 1], [1, -1])
    return np.append(signed @ (values[:, None] <= THRESHOLDS), signed @ values)


def read_band(bands, attribute):
    return getattr(bands, attribute)[np.searchsorted(bands.grid_, THRESHOLDS, "right") - 1]


@pytest.mark.parametrize("target", ["pooled", "first", "second"])
@pytest.mark.parametrize("is_clustered", [False, True])
def test_differences_and_errors_are_those_of_a_refitting_bootstrap(rng, target, is_clustered):
    values, groups, table, basis, weights, clusters = make_people(rng, 600)
    report = DominanceReport(
        adjustment=Balancing(target, "linear"), n_bootstrap=4000, random_state=0
    )
    design = {"sample_weight": weights, "clusters": clusters if is_clustered else None}
    report.fit(values[:, None], groups, covariates=table, **design)
    mean = report.differences_.iloc[0]
    found = [*read_band(report.bands_, "curve_"), mean["difference"]]
    np.testing.assert_allclose(found, refitted(values, groups, basis, weights, target), atol=1e-8)

    def multipliers():
        if is_clustered:
            return rng.multinomial(120, np.full(120, 1 / 120))[clusters]
        return rng.multinomial(300, np.full(300, 1 / 300), size=2).T.ravel()

    draws = [refitted(values, groups, basis, weights * multipliers(), target) for _ in range(1000)]
    errors = [*read_band(report.bands_, "standard_error_"), (mean["upper"] - mean["lower"]) / 4]
    # Four Monte Carlo errors of the ratio of the two standard deviations.
    np.testing.assert_allclose(errors, np.std(draws, axis=0), rtol=4 * (1 / 2000 + 1 / 8000) ** 0.5)


def test_a_transformer_gives_the_weights_of_its_columns(rng):
    values, groups, _, basis, weights, _ = make_people(rng, 240)
    covariates = np.column_stack([basis[:, 0], rng.normal(size=240)])
    test = DonaldHsuTest(adjustment=Balancing(basis=PolynomialFeatures(2)), n_bootstrap=20)
    test.fit(values[:, None], groups, covariates=covariates, sample_weight=weights)
    columns = PolynomialFeatures(2, include_bias=False).fit_transform(covariates)
    expected = reference.balancing_weights(columns, groups, weights, "pooled")
    totals = np.bincount(groups, weights)[groups]
    np.testing.assert_allclose(test.balancing_weights_, expected * totals, rtol=1e-7)


def linearised_errors(values, groups, basis, weights, directions):
    """The root sum of squares of the refitted estimate's derivatives along changes of weights."""
    centre = refitted(values, groups, basis, weights, "pooled")
    moved = [
        refitted(values, groups, basis, weights * (1 + 1e-4 * d), "pooled") for d in directions
    ]
    return np.linalg.norm((np.array(moved) - centre) / 1e-4, axis=0)[:-1]


def errors_of_first_pair(resampling, values, groups, **keywords):
    """From the draws, and from the design's formula. Any further groups belong to the target."""
    settings = {"adjustment": Balancing(basis="linear"), "n_bootstrap": 4000}
    bands = DominanceBands(resampling=resampling, **settings)
    setup, samples = read_samples(bands, values, groups, keywords, many=True)
    plan = setup.bind(samples, 0)
    thresholds = Thresholds.of(samples, 1, plan)
    arguments = thresholds.drawn, thresholds.plan, [thresholds.readers]
    (spread,) = measure_spreads(*arguments, n_jobs=1, verbose=False).spreads
    places = np.searchsorted(thresholds.knots[thresholds.rows], THRESHOLDS, "right") - 1
    variances = []
    for threshold in THRESHOLDS:
        scores = []
        for margin, sign in zip(samples.margins, (1, -1), strict=True):
            is_below = samples.grid[margin.positions[margin.atoms]] <= threshold
            shares = margin.weights / margin.size
            scores.append(sign * shares * (is_below - shares @ is_below))
        variances.append(plan.sampler.variance(samples.adjust_scores(scores)))
    return np.sqrt([spread.variances[2][places], variances])


# Four Monte Carlo errors of 4,000 draws, and 2% for the allowance for leverage.
TOLERANCE = 4 / 8000**0.5 + 0.02


@quiet
@pytest.mark.parametrize("n_groups", [2, 3])
@pytest.mark.parametrize("way", ["survey", "binned", "replicates"])
def test_every_clustered_design_has_the_linearised_variance(rng, way, n_groups):
    n = 30_000 if way == "binned" else 2400
    values, groups, table, basis, weights, clusters = make_people(rng, n, n_groups)
    # Each of 60 strata has two clusters, so a half-sample gains one and loses the other.
    strata, signs = clusters // 2, 1 - 2 * (clusters % 2)
    expected = linearised_errors(
        values, groups, basis, weights, [signs * (strata == k) for k in range(60)]
    )
    resampling = BinnedBootstrap() if way == "binned" else SurveyBootstrap()
    design = {"clusters": clusters, "strata": strata}
    if way == "replicates":
        resampling = ReplicateWeights("brr", fay=0.5)
        factors = 1 + 0.5 * signs[:, None] * linalg.hadamard(64)[1:61][strata]
        design = {"replicate_weights": weights[:, None] * factors}
    keywords = {"covariates": table, "sample_weight": weights, **design}
    for errors in errors_of_first_pair(resampling, values[:, None], groups, **keywords):
        np.testing.assert_allclose(errors, expected, rtol=TOLERANCE)


@quiet
def test_separate_surveys_each_move_both_samples_through_the_target(rng):
    values, groups, table, basis, weights, _ = make_people(rng, 2400)
    changes = 0.5 * rng.choice([-1, 1], size=(2400, 20))
    directions = [column * (groups == k) / 5**0.5 for k in (0, 1) for column in changes.T]
    expected = linearised_errors(values, groups, basis, weights, directions)
    keywords = {"covariates": table, "sample_weight": weights}
    keywords["replicate_weights"] = weights[:, None] * (1 + changes)
    resampling = ReplicateWeights("brr", fay=0.5, separate=True)
    for errors in errors_of_first_pair(resampling, values[:, None], groups, **keywords):
        np.testing.assert_allclose(errors, expected, rtol=TOLERANCE)


@quiet
@pytest.mark.parametrize("n_groups", [2, 3])
def test_bins_of_independent_rows_have_the_variance_of_the_ordinary_draws(rng, n_groups):
    values, groups, table, *_ = make_people(rng, 30_000, n_groups)
    arguments = values[:, None], groups
    binned, formula = errors_of_first_pair(BinnedBootstrap(), *arguments, covariates=table)
    ordinary, _ = errors_of_first_pair(None, *arguments, covariates=table)
    np.testing.assert_allclose(binned, formula, rtol=TOLERANCE)
    np.testing.assert_allclose(ordinary, formula, rtol=TOLERANCE)


def test_a_ranking_weights_every_group_to_all_of_them(rng):
    values, groups, table, basis, weights, _ = make_people(rng, 360, n_groups=3)
    ranking = PairwiseDominance(adjustment=Balancing(basis="linear"), n_bootstrap=200)
    ranking.fit(values[:, None], groups, covariates=table, sample_weight=weights)
    expected = reference.balancing_weights(basis, groups, weights, "pooled")
    totals = np.bincount(groups, weights)[groups]
    np.testing.assert_allclose(ranking.balancing_weights_, expected * totals, rtol=1e-7)
    ages = ranking.balance_.query("covariate == 'age'")
    assert ages["group"].tolist() == [0, 1, 2]
    np.testing.assert_allclose(ages["first_after"], np.average(table["age"], weights=weights))
