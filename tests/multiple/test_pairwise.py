import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from dominance import DominanceWarning, DonaldHsuTest, PairwiseDominance, WMWDominanceTest
from tests.support import margin, quick, quiet


@pytest.fixture
def wide(rng):
    return pd.DataFrame(rng.normal([0, 0.2, 3, 3], [1, 1, 1, 4], (200, 4)), columns=[*"abcd"])


def ranking(*args, **params):
    return quick(PairwiseDominance, *args, n_bootstrap=1000, **params)


def test_three_forms_agree(wide):
    long = wide.melt(ignore_index=False).reset_index()
    X, y = long[["value"]], long["variable"]
    expected = ranking().fit(X, y).results_
    pd.testing.assert_frame_equal(expected, ranking(paired=False).fit(wide).results_)
    pd.testing.assert_frame_equal(expected, ranking().fit(dict(wide.items())).results_)
    paired = ranking().fit(X, y, pair_ids=long["index"]).results_
    pd.testing.assert_frame_equal(paired, ranking().fit(wide).results_)


@pytest.mark.parametrize(
    ("correction", "method"), [("holm", "holm"), ("bh", "fdr_bh"), ("none", None)]
)
def test_rows_and_adjustment(wide, correction, method):
    fitted = ranking(correction=correction).fit(wide)
    table = fitted.results_
    expected = multipletests(table["pvalue"], method=method)[1] if method else table["pvalue"]
    np.testing.assert_allclose(table["pvalue_adjusted"], expected)
    assert len(table) == 12
    for row in table.itertuples():
        alone = quick(WMWDominanceTest, n_bootstrap=1000, labels=(row.first, row.second)).fit(wide)
        assert row.pvalue == alone.pvalue_
        assert fitted.pvalues_.loc[row.first, row.second] == row.pvalue_adjusted


@quiet
def test_undominated_groups_by_order(wide):
    wide = wide[["a", "c"]].assign(risky=3 + 4 * (wide["c"] - wide["c"].mean()) - 0.1)
    assert ranking().fit(wide + 20).undominated_ == ["c", "risky"]
    second = ranking(DonaldHsuTest(order=2)).fit(wide)
    assert second.undominated_ == ["c"]
    assert "second order" in second.summary()


def test_designs_reach_the_tests(wide):
    fitted = ranking().fit(wide, sample_weight=np.arange(1, 201), clusters=np.arange(200) // 5)
    assert "effective sample size" in fitted.summary()
    assert fitted.results_["statistic"][0] != ranking().fit(wide).results_["statistic"][0]


def test_too_few_draws_warn(wide):
    with pytest.warns(DominanceWarning, match="no adjusted p-value can.*n_bootstrap=240"):
        PairwiseDominance(n_bootstrap=239).fit(wide)
    assert PairwiseDominance(n_bootstrap=240).fit(wide).results_["reject"].any()


@pytest.mark.slow
def test_familywise_error(rng):
    fits = (ranking().fit(dict(enumerate(rng.normal(size=(3, 100))))) for _ in range(200))
    assert np.mean([fit.results_["reject"].any() for fit in fits]) < 0.05 + margin(0.05, 200)


def test_a_reference_group_is_the_only_one_compared_with(wide):
    fitted, everything = ranking(reference="b").fit(wide), ranking().fit(wide).results_
    expected = everything.query("first == 'b' or second == 'b'").set_index(["first", "second"])
    table = fitted.results_.set_index(["first", "second"])
    assert table["pvalue"].to_dict() == expected["pvalue"].to_dict()
    np.testing.assert_allclose(
        table["pvalue_adjusted"], multipletests(table["pvalue"], method="holm")[1]
    )
    assert np.isnan(fitted.pvalues_.loc["c", "a"])
    assert fitted.dominates_.loc["c"].tolist() == [False, True, False, False]
    assert "Only comparisons with b" in fitted.summary()
    assert fitted.plot().image_.get_array().count() == 6
    with pytest.raises(ValueError, match="reference must be one of 'a', 'b'"):
        ranking(reference="z").fit(wide)


@pytest.mark.filterwarnings("error")
def test_many_groups_are_answered_before_the_work(rng):
    X = rng.normal(size=(150_000, 1))
    with pytest.raises(ValueError, match=r"5,000 groups.*limit is 300"):
        PairwiseDominance().fit(X, np.arange(150_000) % 5000)
    with pytest.raises(DominanceWarning, match="n_bootstrap=1794000"):
        PairwiseDominance().fit(X, np.arange(150_000) % 300)


def test_coded_groups_come_with_their_column(rng):
    table = pd.DataFrame({"zinc": rng.normal(size=90), "race": np.arange(90) % 3})
    summary = quick(PairwiseDominance).fit(table[["zinc"]], table["race"]).summary()
    assert "Outcome zinc Groups race" in " ".join(summary.split())
