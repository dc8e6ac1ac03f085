from functools import partial

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.feature_selection import SelectFdr, SelectKBest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import parametrize_with_checks

import dominance
from dominance import (
    DominanceComparison,
    InvarianceCheck,
    LSWTest,
    PairwiseDominance,
    WMWDominanceTest,
    dominance_scores,
)
from tests.support import ESTIMATORS, assert_same_fit, quick, quiet


class FirstColumn:
    """The checks pass several columns, where a test takes one."""

    def fit(self, X, y=None, sample_weight=None):
        table = X
        if not hasattr(X, "toarray"):
            table = X if isinstance(X, pd.DataFrame) else np.asarray(X)
            if table.ndim != 2 or 0 in table.shape:
                sklearn.utils.check_array(table)
            X = table.iloc[:, :1] if isinstance(table, pd.DataFrame) else table[:, :1]
        super().fit(X, y, sample_weight=sample_weight)
        self.n_features_in_ = table.shape[1]
        return self


class NotNegative(FirstColumn):
    def fit(self, X, y=None, sample_weight=None):
        if isinstance(X, np.ndarray) and X.dtype == float and X.ndim == 2 and (X < 0).any():
            X = X[:, X.min(axis=0).argsort()]  # So that the column with negative values is tested.
        return super().fit(X, y, sample_weight)


class WithoutWeights(FirstColumn):
    def fit(self, X, y=None):
        return super().fit(X, y)


def checkable(kind):
    """The class is kept under its name, so that the checks can pickle it."""
    mixin = FirstColumn
    if kind is dominance.LMWTest:
        mixin = WithoutWeights
    elif get_tags(quick(kind)).input_tags.positive_only:
        mixin = NotNegative
    name = f"Checked{kind.__name__}"
    globals()[name] = type(kind)(name, (mixin, kind), {"__module__": __name__})
    return quick(globals()[name])


@quiet
@parametrize_with_checks(
    list(map(checkable, ESTIMATORS)),
    expected_failed_checks=lambda _: {
        "check_sample_weight_equivalence_on_dense_data": "sampling weights are not repeat counts"
    },
)
@pytest.mark.slow
def test_estimator_checks(estimator, check):
    check(estimator)


def test_a_pipeline_may_renumber_the_rows_of_an_array(cps):
    rows = cps.head(500).sample(frac=1, random_state=0)
    pipe = make_pipeline(StandardScaler(), quick(WMWDominanceTest)).set_output(transform="pandas")
    pipe.fit(rows[["re78"]].to_numpy(), rows["nodegree"])
    assert_same_fit(pipe[-1], quick(WMWDominanceTest).fit(rows[["re78"]], rows["nodegree"]))


@pytest.mark.filterwarnings("ignore:When `set_output`")
@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
def test_last_step_of_a_pipeline(cps, output):
    rows = cps.head(500).sample(frac=1, random_state=0)
    select = ColumnTransformer([("log", FunctionTransformer(np.log1p), ["re78"])])
    pipe = make_pipeline(select, StandardScaler(), quick(WMWDominanceTest)).set_output(
        transform=output
    )
    pipe.fit(rows, rows["nodegree"])
    assert_same_fit(pipe[-1], quick(WMWDominanceTest).fit(rows[["re78"]], rows["nodegree"]))


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize(
    "last", [quick(LSWTest), quick(DominanceComparison), quick(PairwiseDominance)]
)
def test_fit_arguments_pass_through_a_pipeline(two, last, routing):
    X, y, ids = np.concatenate(two)[:, None], np.repeat([0, 1], 60), np.tile(np.arange(60), 2)
    design = {"pair_ids": ids, "sample_weight": 1 + ids, "clusters": ids // 2, "strata": ids // 30}
    expected, last = clone(last).fit(X, y, **design), clone(last)
    with sklearn.config_context(enable_metadata_routing=routing):
        pipe = make_pipeline(FunctionTransformer(), last)
        if routing:
            last.set_fit_request(**dict.fromkeys(design, True))
        prefix = "" if routing else f"{pipe.steps[-1][0]}__"
        pipe.fit(X, y, **{prefix + name: value for name, value in design.items()})
    assert pipe[-1].summary() == expected.summary()


def test_nested_parameters():
    assert InvarianceCheck(LSWTest()).set_params(test__power=1).test.power == 1
    comparison = DominanceComparison({"mine": LSWTest()}).set_params(
        tests__mine__power=1, alpha=0.1
    )
    assert clone(comparison).get_params()["tests__mine__power"] == 1
    assert DominanceComparison([LSWTest()]).set_params(tests__0__power=3).tests[0].power == 3
    with pytest.raises(ValueError, match="tests__mine__"):
        comparison.set_params(tests__other__power=1)


def test_feature_selection(rng):
    y = np.repeat([0, 1], 150)
    X = rng.normal(size=(300, 4)) + np.outer(y, [-1, 1, 0, 0.7])
    assert SelectKBest(dominance_scores, k=1).fit(X, y).get_support(indices=True).tolist() == [1]
    assert SelectFdr(dominance_scores, alpha=0.01).fit(X, y).get_support(indices=True).tolist() == [
        1,
        3,
    ]
    reverse = partial(dominance_scores, test=quick(LSWTest, labels=(1, 0)))
    scores, pvalues = reverse(pd.DataFrame(X), pd.Series(y))
    alone = quick(LSWTest).fit(X[150:, 0], X[:150, 0])
    assert (scores[0], pvalues[0]) == (alone.statistic_, alone.pvalue_)
