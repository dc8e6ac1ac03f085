"""Covariates with every estimator, form of input and design; and what is refused or warned of."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from hypothesis import example, given
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, PolynomialFeatures

import dominance
from benchmarks import covariates as designs
from dominance import (
    Balancing,
    BinnedBootstrap,
    CalibratedPermutation,
    CombinedTest,
    DominanceBands,
    DominanceComparison,
    DominanceReport,
    DominanceWarning,
    DonaldHsuTest,
    InvarianceCheck,
    LMWTest,
    LorenzDominanceTest,
    MaxTTest,
    NonDominanceTest,
    PairwiseDominance,
    StationaryBootstrap,
    WMWDominanceTest,
)
from dominance._balancing import solver
from dominance.simulation import CustomDesign, run_study
from tests.support import (
    AWKWARD_LABELS,
    EVERY_ORDER,
    assert_same_fit,
    examples,
    margin,
    quick,
    quiet,
)

pytestmark = pytest.mark.filterwarnings("error::dominance.DominanceWarning")


def make_people(rng, n=400):
    """Group b is older, and so earns more. At the same age, the groups are alike."""
    group = np.array(["a", "b"])[np.arange(n) % 2]
    age = rng.normal(40, 8, n) + 5 * (group == "b")
    town = rng.choice(["north", "south", "west"], n)
    pay = 100 + age + 3 * (town == "west") + rng.normal(0, 4, n)
    return pd.DataFrame({"pay": pay, "group": group, "age": age, "town": town})


@pytest.fixture
def people(rng):
    return make_people(rng)


def adjust(test, people, columns=("age", "town"), **keywords):
    return test.fit(people[["pay"]], people["group"], covariates=people[list(columns)], **keywords)


def assert_same_answer(one, other):
    assert one.pvalue_ == other.pvalue_
    np.testing.assert_allclose(one.null_distribution_, other.null_distribution_, atol=1e-6)


TESTS = [(k, params) for k, params in EVERY_ORDER if k not in (LMWTest, LorenzDominanceTest)]


@pytest.mark.parametrize(("kind", "params"), TESTS)
def test_every_test_sees_a_true_difference_and_not_a_confounded_one(people, kind, params):
    test = quick(kind, alpha=0.01, **params)
    assert test.fit(people[["pay"]], people["group"]).reject_
    assert not adjust(test, people).reject_
    assert "age and town" in test.summary()
    people["pay"] += 3 * (people["group"] == "b")
    assert adjust(test, people).reject_


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_band_and_non_dominance_take_every_order(people, order):
    assert adjust(quick(DominanceBands, order, alpha=0.01), people).regions_.empty
    people["pay"] += 8 * (people["group"] == "a")
    assert set(adjust(quick(DominanceBands, order), people).regions_["better"]) == {"a"}
    assert adjust(quick(NonDominanceTest, order, (0.2, 0.8)), people).reject_


def test_inequality_is_that_of_the_weighted_samples(people):
    test = adjust(quick(LorenzDominanceTest), people)
    weighted = quick(LorenzDominanceTest).fit(
        people[["pay"]], people["group"], sample_weight=test.balancing_weights_
    )
    np.testing.assert_allclose(test.gini_, weighted.gini_)


def test_each_row_of_a_comparison_is_the_test_alone(people):
    comparison = adjust(quick(DominanceComparison, adjustment=Balancing("first")), people)
    alone = adjust(quick(DonaldHsuTest, adjustment=Balancing("first")), people)
    assert_same_fit(comparison.tests_["Donald-Hsu"], alone)
    reverse = quick(DonaldHsuTest, labels=("b", "a"), adjustment=Balancing("second"))
    assert_same_answer(comparison.reversed_tests_["Donald-Hsu"], adjust(reverse, people))
    assert adjust(quick(InvarianceCheck, WMWDominanceTest()), people).invariant_


def test_every_form_of_input_gives_one_result(people):
    expected = adjust(quick(WMWDominanceTest), people)
    a, b = (rows for _, rows in people.groupby("group"))
    tables = a[["age", "town"]], b[["town", "age"]]
    apart = quick(WMWDominanceTest).fit(a["pay"], b["pay"], covariates=tables)
    assert_same_answer(apart, expected)
    for weights, rows in zip(apart.balancing_weights_, (a, b), strict=True):
        np.testing.assert_allclose(weights, expected.balancing_weights_[rows.index])
    table = people[["age", "town"]]
    for form in (pl.DataFrame(table.to_dict("list")), table.to_numpy(), table.to_dict("list")):
        test = quick(WMWDominanceTest, n_jobs=2)
        assert_same_answer(test.fit(people[["pay"]], people["group"], covariates=form), expected)
    assert_same_answer(adjust(quick(WMWDominanceTest), people[::-1]), expected)


@pytest.mark.parametrize("routing", [False, True])
def test_a_pipeline_passes_covariates_on(people, routing):
    with sklearn.config_context(enable_metadata_routing=routing):
        test = quick(DonaldHsuTest)
        test = test.set_fit_request(covariates=True) if routing else test
        key = "covariates" if routing else "donaldhsutest__covariates"
        pipe = make_pipeline(FunctionTransformer(np.log), test)
        pipe.fit(people[["pay"]], people["group"], **{key: people[["age", "town"]]})
    assert_same_fit(pipe[-1], adjust(quick(DonaldHsuTest), people))


def test_counts_stand_for_repeated_rows(people, rng):
    counts = rng.integers(0, 4, len(people))
    expanded = people.loc[people.index.repeat(counts)].reset_index(drop=True)
    counted = adjust(quick(DonaldHsuTest), people, counts=counts)
    assert_same_fit(counted, adjust(quick(DonaldHsuTest), expanded))
    assert (counted.balancing_weights_ == 0).tolist() == (counts == 0).tolist()


@examples(15)
@given(
    st.integers(0, 100), st.sampled_from([-1e-9, -3, 1e12]), st.sampled_from(["pooled", "first"])
)
@example(40, -1e-9, "first")
@example(40, -3, "first")
@example(40, 1e12, "first")
def test_units_order_and_redundant_columns_change_nothing(seed, factor, target):
    people = make_people(np.random.default_rng(seed)).round({"pay": 0})
    test = quick(CombinedTest, adjustment=Balancing(target))
    expected = adjust(sklearn.clone(test), people)
    people["age"] = factor * (people["age"] - 1000)
    people["town"] = people["town"].str[::-1]
    people = people.assign(constant=0.1, again=2 * people["age"], west=people["town"] == "tsew")
    assert_same_answer(adjust(test, people, ["town", "constant", "west", "again", "age"]), expected)
    assert abs(test.balance_["difference_after"]).max() < 1e-8


@pytest.mark.parametrize("is_clustered", [False, True])
def test_units_and_order_change_nothing_on_bins(rng, is_clustered):
    people = make_people(rng, 20_000)
    clusters = np.arange(20_000) // 4 if is_clustered else None
    one, other = (quick(WMWDominanceTest, resampling=BinnedBootstrap(100)) for _ in range(2))
    adjust(one, people, clusters=clusters)
    adjust(other, people.assign(age=-people["age"] / 7), ["town", "age"], clusters=clusters)
    assert one.result_.is_binned
    assert one.pvalue_ == other.pvalue_
    np.testing.assert_allclose(one.null_distribution_, other.null_distribution_, atol=1e-4)


def test_the_table_of_balance_has_the_weighted_means(people, rng):
    weights = rng.uniform(1, 3, len(people))
    test = adjust(
        quick(DonaldHsuTest, adjustment=Balancing("second")), people, sample_weight=weights
    )
    table = test.balance_.set_index(test.balance_["category"].fillna("age"))
    is_a = (people["group"] == "a").to_numpy()
    for name, column in {"age": people["age"], "west": people["town"] == "west"}.items():
        means = [np.average(column, weights=weights * rows) for rows in (is_a, ~is_a)]
        variances = [np.cov(column, aweights=weights * rows, ddof=0) for rows in (is_a, ~is_a)]
        gap = (means[0] - means[1]) / np.mean(variances) ** 0.5
        np.testing.assert_allclose(
            table.loc[name].iloc[2:8].tolist(), [*means, gap, means[1], means[1], 0], atol=1e-8
        )
    np.testing.assert_allclose(test.balancing_weights_[~is_a], weights[~is_a])


def test_missing_covariates_follow_the_policy(people):
    people.loc[[0, 1, 3], "age"] = np.nan
    with pytest.raises(ValueError, match=r"missing entries .*'age'.*nan_policy='omit'"):
        adjust(quick(DonaldHsuTest), people)
    test = adjust(quick(DonaldHsuTest, nan_policy="omit"), people)
    assert test.result_.n_omitted == (1, 2)
    assert np.flatnonzero(test.balancing_weights_ == 0).tolist() == [0, 1, 3]
    assert_same_fit(test, adjust(quick(DonaldHsuTest), people.dropna()))


@pytest.mark.parametrize("as_number", [False, True])
def test_a_category_that_one_sample_lacks_is_named_and_the_remedy_works(people, as_number):
    is_abroad = (people["group"] == "b") & (people.index < 40)
    people["home"] = is_abroad.astype(int) if as_number else np.where(is_abroad, "abroad", "here")
    named = "'home' only from 0 to 0" if as_number else "no row with 'home = abroad'"
    with pytest.raises(ValueError, match=f"sample 'a' has {named}.*target='first'"):
        adjust(quick(DonaldHsuTest), people, ["age", "home"])
    test = adjust(quick(DonaldHsuTest, adjustment=Balancing("first")), people, ["age", "home"])
    assert test.n_samples_ == (200, 180)
    assert (test.balancing_weights_ == 0).tolist() == is_abroad.tolist()
    assert "20 (b), left out" in test.summary()


def test_a_combination_that_is_out_of_reach_is_named(people, rng):
    people["tenure"] = people["age"] + rng.uniform(size=400) + 2 * (people["group"] == "b")
    with pytest.raises(ValueError, match=r"impossible.* in 'age' and 'tenure' with"):
        adjust(quick(DonaldHsuTest), people, ["town", "age", "tenure"])


def test_a_solver_that_has_not_converged_gives_no_result(people, monkeypatch):
    monkeypatch.setattr(solver, "_MOST_STEPS", 2)
    test = quick(DonaldHsuTest)
    with pytest.raises(ValueError, match="Balance is impossible"):
        adjust(test, people)
    assert not hasattr(test, "pvalue_")


def test_a_coarser_basis_is_announced(rng):
    people = make_people(rng, 2000)
    people.loc[people["group"] == "a", "age"] = rng.uniform(30, 46, 1000)
    with pytest.warns(DominanceWarning) as said:
        test = adjust(quick(DonaldHsuTest, adjustment=Balancing(basis="coarse")), people)
    assert any("coarser than usual" in str(warning.message) for warning in said)
    assert "in up to 2 pieces" in test.summary()


MISTAKES = {
    "outcome itself": lambda people: people["pay"],
    "decides it entirely": lambda people: -np.log(people["pay"]),
    "which group a row is in": lambda people: people["group"],
    "constant within each sample": lambda people: 1 * (people["group"] == "a"),
    "looks like an id": lambda people: np.random.default_rng(0).permutation(400),
    "an id: hardly any": lambda people: [f"p{k}" for k in range(400)],
    "has 1 infinite": lambda people: people["age"].mask(people.index == 0, np.inf),
    "dates or durations": lambda people: pd.date_range("2020", periods=400),
    "single out": lambda people: (people.index // 2 % 190).astype(str),
}


@quiet
@pytest.mark.parametrize("cause", MISTAKES)
def test_a_column_that_is_no_covariate_is_refused(people, cause):
    with pytest.raises(ValueError, match=cause):
        adjust(quick(DonaldHsuTest), people.assign(extra=MISTAKES[cause](people)), ["extra"])


def test_too_large_a_basis_is_refused(rng):
    people = make_people(rng, 2000).assign(firm=(np.arange(2000) // 8).astype(str))
    with pytest.raises(ValueError, match=r"limit is 200 columns.*'firm' has 250 categories"):
        adjust(quick(DonaldHsuTest), people, ["age", "firm"])
    with pytest.raises(ValueError, match="would have 301 columns"):
        adjust(
            quick(DonaldHsuTest, adjustment=Balancing(basis=PolynomialFeatures(300))),
            people.assign(age=people["age"] / 80),
            ["age"],
        )


@pytest.mark.parametrize(
    "test",
    [
        LMWTest(),
        DonaldHsuTest(resampling=StationaryBootstrap(3)),
        DominanceReport(resampling=CalibratedPermutation()),
        WMWDominanceTest(method="permutation"),
        WMWDominanceTest(method="asymptotic"),
    ],
    ids=repr,
)
def test_series_and_permutations_are_refused(people, test):
    with pytest.raises(ValueError, match="cannot be combined with covariates: it"):
        adjust(test, people)


def test_other_misuse_is_refused(people):
    with pytest.raises(ValueError, match="undo the pairing"):
        adjust(DonaldHsuTest(), people, pair_ids=people.index // 2)
    with pytest.raises(ValueError, match=r"needs fit\(..., covariates"):
        DonaldHsuTest(adjustment=Balancing()).fit(people[["pay"]], people["group"])
    with pytest.raises(TypeError, match="not their names"):
        DonaldHsuTest().fit(people[["pay"]], people["group"], covariates=["age", "town"])
    for basis in ("cubic", np.ones(3), PolynomialFeatures):
        with pytest.raises(ValueError, match="basis must be"):
            adjust(DonaldHsuTest(adjustment=Balancing(basis=basis)), people)
    with pytest.raises(ValueError, match="must turn the covariates into finite numbers"):
        adjust(DonaldHsuTest(adjustment=Balancing(basis=FunctionTransformer())), people)
    with pytest.raises(ValueError, match="adjustment differs"):
        adjust(DominanceComparison([MaxTTest(), MaxTTest(adjustment=Balancing("first"))]), people)
    with pytest.raises(ValueError, match="needs a fit with covariates"):
        quick(DonaldHsuTest).fit(people[["pay"]], people["group"]).plot("balance")


def test_a_product_outside_the_basis_is_found_and_the_remedy_works(rng):
    values, groups, keywords = designs.confounded(rng, n=2000, product=1)
    table = pd.DataFrame(keywords["covariates"], columns=list("wxyz"))
    with pytest.warns(DominanceWarning, match="product of 'w' and 'x' stays unbalanced"):
        assert quick(DonaldHsuTest).fit(values[:, None], groups, covariates=table).reject_
    table["wx"] = table["w"] * table["x"]
    assert (
        not quick(DonaldHsuTest, alpha=0.01).fit(values[:, None], groups, covariates=table).reject_
    )


def test_few_rows_that_carry_the_weight_get_a_warning(people):
    people["age"] += 7 * (people["group"] == "b")
    with pytest.warns(DominanceWarning) as said:
        adjust(quick(DonaldHsuTest, adjustment=Balancing("first", "linear")), people)
    assert any("of the 200 rows of sample 'b' have half" in str(each.message) for each in said)


def test_strata_that_were_meant_as_covariates_get_a_warning(people):
    with pytest.warns(DominanceWarning, match="strata adjust nothing"):
        quick(DonaldHsuTest).fit(people[["pay"]], people["group"], strata=people["age"] > 42)


@pytest.mark.slow
def test_level_and_power_in_a_study():
    def sample(rng, lowered):
        values, groups, keywords = designs.confounded(rng, n=400, lowered=lowered)
        first, second = groups == 0, groups == 1
        tables = keywords["covariates"][first], keywords["covariates"][second]
        return values[first], values[second], {"covariates": tables}

    cases = [CustomDesign(sample, parameters={"lowered": lowered}) for lowered in (0, 0.25)]
    study = run_study(cases, [WMWDominanceTest()], repetitions=300, n_bootstrap=99, random_state=0)
    size, power = study.rates["rate"]
    assert abs(size - 0.05) < margin(0.05, 300)
    # The study `covariates_power` has about this power for the same shift in standard errors.
    assert power > 0.68 - margin(0.68, 300)


def test_the_report_says_what_was_adjusted_and_shows_the_balance_first(people):
    report = adjust(quick(DominanceReport, adjustment=Balancing("first")), people)
    text = " ".join(report.summary().split())
    means = people.groupby("group")["pay"].mean()
    assert "after adjusting for age and town" in text
    assert 'alike in age and town, and to resemble "a".' in text
    assert f"a difference of {means['a'] - means['b']:.3g}, against" in text
    page = report.to_html()
    assert page.index("How the samples differ in each covariate") < page.index("Where each sample")
    assert pickle.loads(pickle.dumps(report)).summary() == report.summary()


@pytest.mark.parametrize(
    "name",
    [
        "WMWDominanceTest",
        "DominanceBands",
        "NonDominanceTest",
        "DominanceReport",
        "DominanceComparison",
        "PairwiseDominance",
    ],
)
def test_every_estimator_plots_its_balance_with_names_as_text(people, name):
    people["town"] = np.resize(np.repeat(AWKWARD_LABELS, 2), 400)
    fit = adjust(quick(getattr(dominance, name)), people)
    display = fit.plot("balance")
    display.figure_.canvas.draw()
    names = [label.get_text() for label in display.ax_.get_yticklabels()]
    assert names[-1] == "age"
    assert "town = $x_1$" in names
    assert display.before_.get_xdata()[-1] == fit.balance_["difference_before"][0]


def test_a_ranking_describes_its_one_target(people):
    people["group"] = np.where(people.index % 4 == 1, "c", people["group"])
    ranking = adjust(quick(PairwiseDominance, DonaldHsuTest()), people)
    assert ranking.undominated_ == ["a", "b", "c"]
    assert "all 3 groups together" in ranking.summary()
    assert "Adjusted for: age and town" in ranking.to_markdown(publication=True)
