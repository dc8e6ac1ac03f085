import numpy as np
import pandas as pd
import pytest

from dominance import BarrettDonaldTest, DominanceWarning, LSWTest, WMWDominanceTest
from tests.support import assert_same_fit, every_bootstrap_estimator, quick, quiet


@pytest.fixture
def survey(rng):
    """40 clusters in 5 strata, each with rows of both groups."""
    cluster = np.arange(400) // 10
    return pd.DataFrame(
        {
            "x": np.exp(rng.normal(size=40)[cluster] + rng.normal(size=400)).round(1),
            "y": np.tile(["a", "b"], 200),
            "sample_weight": rng.uniform(1, 5, 400),
            "clusters": cluster,
            "strata": cluster % 5,
        }
    )


def fit(test, rows, names=("sample_weight", "clusters", "strata")):
    return test.fit(rows[["x"]], rows["y"], **{name: rows[name] for name in names})


@quiet
@every_bootstrap_estimator
@pytest.mark.parametrize(
    "names", [["sample_weight"], ["strata"], ["sample_weight", "clusters", "strata"]]
)
def test_forms_and_row_orders_agree(survey, kind, names):
    expected = fit(quick(kind), survey, names)
    assert_same_fit(expected, fit(quick(kind), survey.sample(frac=1, random_state=0), names))
    a, b = (rows for _, rows in survey.groupby("y"))
    assert_same_fit(expected, quick(kind).fit(a["x"], b["x"], **{n: (a[n], b[n]) for n in names}))


@every_bootstrap_estimator
@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_weights_are_sampling_weights(survey, kind):
    expected = fit(quick(kind), survey)
    scaled = fit(quick(kind), survey.assign(sample_weight=survey["sample_weight"] * 1e7 / 3))
    assert_same_fit(scaled, expected, rtol=1e-9)
    dropped = survey.head(7).assign(sample_weight=0, x=np.nan, clusters=np.nan)
    assert_same_fit(expected, fit(quick(kind), pd.concat([survey, dropped], ignore_index=True)))
    equal = fit(quick(kind), survey.assign(sample_weight=0.1), ["sample_weight"])
    assert_same_fit(equal, fit(quick(kind), survey, []))


def test_draws_have_the_design_variance_of_a_proportion(survey):
    """With two values the draw is sqrt(T) max(D* - D, 0) at one point, whose variance is known."""
    rows = survey.assign(x=survey["x"] > 1)
    test = fit(BarrettDonaldTest(n_bootstrap=20_000, random_state=0), rows)
    share = rows["sample_weight"] / rows.groupby("y")["sample_weight"].transform("sum")
    centred = rows["x"] - (share * rows["x"]).groupby(rows["y"]).transform("sum")
    scores = share * centred * np.where(rows["y"] == "a", 1, -1)
    totals = scores.groupby([rows["strata"], rows["clusters"]]).sum()
    variance = (8 * totals.groupby("strata").var()).sum()
    assert 2 * np.mean(test.null_distribution_**2) == pytest.approx(100 * variance, rel=0.1)


def test_copies_within_a_cluster_add_no_information(two):
    clusters = np.repeat(np.arange(60), 5), np.repeat(np.arange(60, 120), 5)
    test = quick(LSWTest).fit(*(np.repeat(x, 5) for x in two), clusters=clusters)
    assert test.result_.effective_n_samples == pytest.approx((59, 59), rel=1e-4)
    assert test.result_.n_clusters == 120
    assert "Effective sample sizes  59 (first) and 59 (second)" in test.summary()


@quiet
def test_a_cluster_in_both_samples_is_drawn_as_one(two):
    same = np.arange(60), np.arange(60)
    test = quick(BarrettDonaldTest).fit(two[0], two[0], clusters=same)
    assert test.null_distribution_.max() < 1e-12


@quiet
def test_a_sample_with_few_clusters_never_gives_nan(survey):
    rows = survey.assign(y=np.where(survey["clusters"] < 2, "a", "b"), strata=0)
    draws = fit(quick(WMWDominanceTest), rows).null_distribution_
    assert draws.size == 200
    assert np.isfinite(draws).all()


def test_a_stray_weight_warns(two):
    with pytest.warns(DominanceWarning, match="'second' are so unequal.*worth about 1,"):
        quick(LSWTest).fit(*two, sample_weight=(None, [1e6, *[1] * 59]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sample_weight": [-1, 1] * 200}, "200 negative"),
        ({"sample_weight": [np.nan] + [1] * 399}, "1 missing weight"),
        ({"sample_weight": [np.inf] + [1] * 399}, "1 infinite"),
        ({"sample_weight": [0, 1] * 200}, "'a' is all zero"),
        ({"clusters": [None] + [1] * 399}, "clusters has 1 missing"),
        ({"clusters": 1, "strata": 1}, "in one cluster"),
        ({"strata": ["alone"] * 10 + ["rest"] * 390}, "'alone' has only one cluster"),
        ({"strata": [0, 1] * 200}, "more than one of the strata"),
    ],
)
def test_bad_designs(survey, change, message):
    with pytest.raises(ValueError, match=message):
        fit(LSWTest(), survey.assign(**change))


def test_misaligned_designs(survey, two):
    X, y, weights = survey[["x"]], survey["y"], survey["sample_weight"]
    with pytest.raises(ValueError, match="399 values but X has 400"):
        LSWTest().fit(X, y, sample_weight=weights[1:])
    with pytest.raises(ValueError, match="misaligned"):
        LSWTest().fit(X, y, sample_weight=weights[::-1])
    with pytest.raises(ValueError, match="tuple of 2 arrays"):
        LSWTest().fit(*two, sample_weight=np.ones(120))
    with pytest.raises(ValueError, match="differs between the two members"):
        LSWTest(paired=True).fit(*two, clusters=(np.arange(60), np.arange(60)[::-1]))
