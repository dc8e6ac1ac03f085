"""Subgroups, nested and lonely clusters, and replicate weights, against the linearised formula."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.designs import REPLICATES, replicate_weights, two_per_stratum
from dominance import (
    CombinedTest,
    DominanceBands,
    DominanceComparison,
    DominanceWarning,
    LSWTest,
    MaxTTest,
    NonDominanceTest,
    PairwiseDominance,
    ReplicateWeights,
    SurveyBootstrap,
    WMWDominanceTest,
)
from tests import reference
from tests.support import BOOTSTRAP_TESTS, assert_same_fit, every, quick, quiet

DRAWS = 10_000
# Four standard errors of a standard error.
CLOSE = 4 / np.sqrt(2 * DRAWS)


@pytest.fixture
def table(rng):
    """Three groups. The first is absent from many clusters, and from some whole strata."""
    rows = two_per_stratum(rng, 30, absent=0.4)
    rows.loc[(rows["group"] == 1) & (rows["cluster"] % 3 == 0), "group"] = 2
    return rows.assign(x=np.exp(rows["x"]).round(2))


def fit(estimator, rows, **changes):
    design = {
        "sample_weight": rows["weight"],
        "clusters": rows["cluster"],
        "strata": rows["stratum"],
    }
    return estimator.fit(rows[["x"]], rows["group"], **design | changes)


def fit_replicates(estimator, rows, weights):
    return fit(estimator, rows, clusters=None, strata=None, replicate_weights=weights)


def assert_linearised(bands, rows, lonely="raise", tolerance=CLOSE):
    places = np.searchsorted(bands.grid_, [0.5, 1, 2])
    expected = [
        reference.linearised_error(rows, bands.labels_, x, lonely) for x in bands.grid_[places]
    ]
    assert bands.standard_error_[places] == pytest.approx(expected, rel=tolerance)


@quiet
@pytest.mark.parametrize("lonely", ["raise", "certainty", "adjust", "average"])
def test_a_subgroup_keeps_the_whole_design(table, lonely):
    table.loc[table["cluster"] == 20, "x"] = np.nan
    table.loc[table["cluster"] == 31, "weight"] = 0
    rows = table if lonely == "raise" else table[~table["cluster"].isin([1, 3, 5, 7, 9])]
    settings = {"resampling": SurveyBootstrap(True, lonely), "labels": (0, 1), "nan_policy": "omit"}
    bands = fit(
        quick(DominanceBands, n_bootstrap=DRAWS, **settings), rows, clusters=rows["cluster"] % 2
    )
    present = rows.groupby("stratum").filter(lambda s: s["group"].isin([0, 1]).any())
    assert_linearised(bands, present, lonely)
    n_clusters = rows["cluster"].nunique()
    assert (bands.result_.n_clusters, bands.result_.degrees_of_freedom) == (
        n_clusters,
        n_clusters - 30,
    )
    for kind in BOOTSTRAP_TESTS:
        test = fit(quick(kind, **settings), rows)
        assert np.isfinite(test.null_distribution_).all()
        assert f"of the survey's {n_clusters}" in test.summary()


def test_rows_are_the_units_without_clusters(table):
    rows = table.assign(cluster=table.index)
    assert_linearised(
        fit(quick(DominanceBands, n_bootstrap=DRAWS, labels=(0, 2)), rows, clusters=None), rows
    )


@quiet
@pytest.mark.parametrize("strata", [True, False])
def test_a_ranking_uses_the_whole_design(table, strata):
    changes = {} if strata else {"strata": None}
    for row in fit(quick(PairwiseDominance), table, **changes).results_.itertuples():
        alone = fit(quick(WMWDominanceTest, labels=(row.first, row.second)), table, **changes)
        assert row.pvalue == alone.pvalue_


def test_errors_name_the_option(table):
    test = LSWTest(labels=(0, 1))
    with pytest.raises(ValueError, match=r"SurveyBootstrap\(nested=True\)"):
        fit(test, table, clusters=table["cluster"] % 2)
    with pytest.raises(ValueError, match=r"whole survey.*lonely_clusters="):
        fit(test, table[table["group"] < 2])
    with pytest.raises(ValueError, match="lonely_clusters must be"):
        fit(test.set_params(resampling=SurveyBootstrap(lonely_clusters="remove")), table)


@pytest.mark.filterwarnings("error")
def test_two_surveys_that_reuse_their_numbers(two):
    psu = np.arange(60) // 2
    design = {"clusters": (psu, psu), "strata": (psu // 5, psu // 5)}
    with pytest.warns(DominanceWarning, match="separate=True"):
        unsaid = quick(LSWTest).fit(*two, **design)
    panel, apart = (
        quick(LSWTest, resampling=SurveyBootstrap(separate=s)).fit(*two, **design)
        for s in (False, True)
    )
    assert_same_fit(unsaid, panel)
    assert_same_fit(
        apart, quick(LSWTest).fit(*two, **{name: (a, b + 99) for name, (a, b) in design.items()})
    )
    assert (panel.result_.n_clusters, apart.result_.n_clusters) == (30, 60)


@pytest.mark.parametrize("method", REPLICATES)
def test_replicates_give_their_own_variance(table, method):
    weights, way = replicate_weights(table, method), REPLICATES[method]
    bands = fit_replicates(
        quick(DominanceBands, n_bootstrap=DRAWS, resampling=way, labels=(1, 2)), table, weights
    )
    place = np.searchsorted(bands.grid_, 1)
    shares = [
        (table["x"][rows] <= bands.grid_[place]) @ weights[rows] / weights[rows].sum(axis=0)
        for rows in (table["group"] == 1, table["group"] == 2)
    ]
    scale = {"brr": 1 / 32, "fay": 4 / 32, "jackknife": 1 / 2}[method]
    expected = np.sqrt(scale * np.sum((shares[0] - shares[1] - bands.curve_[place]) ** 2))
    assert bands.standard_error_[place] == pytest.approx(expected, rel=CLOSE)
    assert_linearised(bands, table, tolerance=0.15)
    assert bands.result_.degrees_of_freedom == 30


@quiet
@every(BOOTSTRAP_TESTS)
@pytest.mark.parametrize("strata", [30, 200])
def test_replicate_draws_match_the_designs_bootstrap(rng, kind, strata):
    """With 200 strata there are so many values that the draws are made on bins."""
    rows = two_per_stratum(rng, strata)
    rows["x"] = np.exp(rows["x"] / 2)
    # Their contact sets come from draws, and so would differ.
    params = {"tau": np.inf} if "Lorenz" in kind.__name__ else {}
    test = quick(kind, n_bootstrap=2000, resampling=REPLICATES["fay"], **params)
    fit_replicates(test, rows, replicate_weights(rows, "fay"))
    expected = fit(quick(kind, n_bootstrap=2000, **params), rows)
    if kind not in (MaxTTest, CombinedTest):
        # Those two are measured in standard errors, which come from the draws.
        assert test.statistic_ == expected.statistic_
    power = 2 if kind is LSWTest else 1
    # Student's t adds up to 7%, and either critical value has an error of about 2.5%.
    assert 0.88 < (test.critical_value_ / expected.critical_value_) ** (1 / power) < 1.2


def test_two_surveys_have_replicates_of_their_own(rng):
    surveys = [two_per_stratum(rng, n) for n in (20, 40)]
    design = {
        "sample_weight": tuple(s["weight"] for s in surveys),
        "replicate_weights": tuple(pd.DataFrame(replicate_weights(s, "fay")) for s in surveys),
    }
    way, data = ReplicateWeights("brr", fay=0.5), [s["x"] for s in surveys]
    bands = quick(DominanceBands, n_bootstrap=DRAWS, resampling=way).fit(*data, **design)
    labelled = (
        s.assign(group=name, stratum=s["stratum"] + 99 * k)
        for k, (name, s) in enumerate(zip(bands.labels_, surveys, strict=True))
    )
    assert_linearised(bands, pd.concat(labelled, ignore_index=True), tolerance=0.04)
    assert not quick(NonDominanceTest, resampling=way).fit(*data, **design).reject_
    comparison = quick(DominanceComparison, resampling=way).fit(*data, **design)
    backwards = {name: parts[::-1] for name, parts in design.items()}
    assert_same_fit(
        comparison.reversed_tests_["LSW"],
        quick(LSWTest, resampling=way).fit(*data[::-1], **backwards),
    )


@pytest.mark.parametrize(
    ("way", "change", "message"),
    [
        (None, lambda w, _: w, "needs resampling=ReplicateWeights"),
        (ReplicateWeights("brr"), lambda w, _: None, "needs sample_weight and replicate_weights"),
        (ReplicateWeights("brr"), lambda w, _: w, "implausible.*0.25 times"),
        (ReplicateWeights("jackknife"), lambda w, _: w, "implausible"),
        (ReplicateWeights("sdr"), lambda w, full: w / full[:, None] / 9, "If they are factors"),
        (ReplicateWeights("sdr"), lambda w, _: w.T, "32 values but X has 1,200"),
        (ReplicateWeights("sdr"), lambda w, _: w[:, 0], r"shape \(n, R\)"),
        (ReplicateWeights("sdr"), lambda w, _: np.where(w > 4, np.nan, w), "fill in 0"),
        (ReplicateWeights("sdr", scale=[1, 2]), lambda w, _: w, "each of the 32"),
        (ReplicateWeights("sdr", scale=-1), lambda w, _: w, "scale must be"),
        (ReplicateWeights("sdr", fay=0.5), lambda w, _: w, "fay is for"),
        (ReplicateWeights("half"), lambda w, _: w, "method must be"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_bad_replicates(table, way, change, message):
    weights = change(replicate_weights(table, "fay"), table["weight"].to_numpy())
    with pytest.raises(ValueError, match=message):
        fit_replicates(LSWTest(resampling=way, labels=(1, 2), nan_policy="omit"), table, weights)
