import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from dominance import (
    DominanceWarning,
    DonaldHsuTest,
    LMWTest,
    LorenzPPTest,
    LSWTest,
    StationaryBootstrap,
    WMWDominanceTest,
)
from tests.support import quick

A, B = np.arange(30.0), np.arange(30.0)[::-1] + 0.5
X, Y = np.concatenate([A, B])[:, None], np.repeat(["a", "b"], 30)
IDS = np.tile(np.arange(30), 2)


def scale(*categories):
    return pd.Categorical(list(categories) * 15, categories, ordered=True)


@pytest.mark.parametrize(
    ("data", "params", "message"),
    [
        ((A, [*B, np.inf, -np.inf]), {"nan_policy": "omit"}, "'second' has 2 infinite"),
        (([*A, "7"], B), {}, r"'first' has 1 text value\(s\) \('7'\)"),
        ((A + 1j, B), {}, "'first' has 30 complex"),
        ((pd.date_range("2020", periods=30), B), {}, "dates"),
        ((pd.Categorical(A), B), {}, "unordered categorical"),
        ((scale("lo", "hi"), scale("hi", "lo")), {}, "different scales"),
        (([1], B), {}, "'first' has 1 usable"),
        (([], B), {}, "'first' has 0 usable"),
        ((A, B[1:]), {"paired": True}, "29 values but .* 30"),
        ((A,), {}, "holds one sample"),
        ((np.ones((3, 3, 3)),), {}, "one or two dimensions"),
        ((np.ones((30, 3)),), {}, "3 samples or columns"),
        ((np.ones((60, 2)), Y), {}, "one column"),
        ((X, Y[1:]), {}, "59 values but X has 60"),
        ((X, ["a"] * 60), {}, r"1 label\(s\) \('a'\)"),
        ((X, [*"abc"] * 20), {}, r"'a', 'b', 'c'.*labels=\(first, second\)"),
        ((X, [*Y[1:], None]), {}, "1 missing label.*'a', 'b'.*nan_policy='omit'"),
        ((X, Y), {"labels": ("a", "z")}, "asks for 'z'.*'a', 'b'"),
        ((X, Y), {"labels": ("a", "a")}, "distinct"),
        ((X, Y), {"paired": True}, "needs pair_ids"),
        ((pd.Series(A), pd.Series(B)[::-1]), {"paired": True}, "would be a guess"),
        ((pd.Series(A)[1:], pd.Series(B)[:-1]), {"paired": True}, "would be a guess"),
        ((pd.DataFrame(X).sort_values(0), pd.Series(Y)), {}, "would be a guess"),
        ((np.broadcast_to(1.0, 2**31), B), {}, r"2\*\*31 - 1"),
    ],
)
def test_bad_data(data, params, message):
    test = quick(WMWDominanceTest).fit(A, B).set_params(**params)
    with pytest.raises(ValueError, match=message):
        test.fit(*data)
    assert not [name for name in vars(test) if name.endswith("_")]
    with pytest.raises(NotFittedError):
        test.summary()


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        ([*IDS[:-1], 77], "id 77 has 0 rows in 'a'"),
        ([1, *IDS[1:]], "id 1 has 2 rows in 'a'"),
        ([None, *IDS[1:]], "1 missing id"),
    ],
)
def test_bad_pair_ids(ids, message):
    with pytest.raises(ValueError, match=message):
        WMWDominanceTest().fit(X, Y, pair_ids=ids)


@pytest.mark.parametrize(
    ("kind", "name", "value", "error"),
    [
        (WMWDominanceTest, "alpha", 0.5, ValueError),
        (WMWDominanceTest, "alpha", np.nan, ValueError),
        (WMWDominanceTest, "alpha", "0.05", TypeError),
        (WMWDominanceTest, "n_bootstrap", 19, ValueError),
        (WMWDominanceTest, "n_bootstrap", 10**8 + 1, ValueError),
        (WMWDominanceTest, "n_bootstrap", 100.5, TypeError),
        (WMWDominanceTest, "paired", "no", TypeError),
        (WMWDominanceTest, "labels", "ab", TypeError),
        (WMWDominanceTest, "nan_policy", "propagate", ValueError),
        (WMWDominanceTest, "random_state", -1, ValueError),
        (WMWDominanceTest, "n_jobs", 0, ValueError),
        (WMWDominanceTest, "tau", -1, ValueError),
        (WMWDominanceTest, "tau", "best", ValueError),
        (WMWDominanceTest, "eta", -1, ValueError),
        (WMWDominanceTest, "ties", "mid", ValueError),
        (WMWDominanceTest, "method", "exact", ValueError),
        (WMWDominanceTest, "resampling", "stationary", TypeError),
        (DonaldHsuTest, "recentering", 0.1, ValueError),
        (DonaldHsuTest, "order", 0, ValueError),
        (DonaldHsuTest, "order", 11, ValueError),
        (DonaldHsuTest, "order", 1.5, ValueError),
        (LSWTest, "kappa", 0, ValueError),
        (LSWTest, "power", -2, ValueError),
        (LSWTest, "weight", 3, TypeError),
        (LorenzPPTest, "functional", "max", ValueError),
        (LMWTest, "subsample_size", 1, ValueError),
    ],
)
def test_bad_parameters_are_named_with_their_value(kind, name, value, error):
    with pytest.raises(error, match=f"{name}.*{value}"):
        kind(**{name: value}).fit(A, B)


@pytest.mark.parametrize("weight", [lambda x: x - 5, lambda x: 1 / x, lambda x: 0 * x])
def test_bad_weight_functions(weight):
    with pytest.raises(ValueError, match=r"weight (must be finite|is 0)"):
        LSWTest(weight=weight).fit(A, B)


@pytest.mark.parametrize("method", ["asymptotic", "permutation"])
@pytest.mark.parametrize(
    ("params", "design"),
    [
        ({"paired": True}, {}),
        ({"resampling": StationaryBootstrap(3)}, {}),
        ({}, {"clusters": (A, B)}),
        ({}, {"sample_weight": (A + 1, B)}),
    ],
)
def test_methods_for_independent_rows_refuse_other_designs(method, params, design):
    with pytest.raises(ValueError, match=f"{method}.*takes all rows as independent"):
        WMWDominanceTest(method=method, **params).fit(A, B, **design)


@pytest.mark.parametrize("test", [LMWTest(), LSWTest(resampling=StationaryBootstrap(3))])
@pytest.mark.filterwarnings("ignore:The samples were given apart")
def test_time_series_refuse_survey_designs(test):
    with pytest.raises(ValueError, match="cannot be combined with sample_weight"):
        test.fit(A, B, strata=(A > 9, B > 9))


@pytest.mark.parametrize(
    ("data", "params", "message"),
    [
        ((A, A > 9), {}, r"shape \(n, 1\)"),
        ((A[:9], B), {}, "only 9 values.*permutation"),
        ((A, A**2), {"paired": True}, "identical rankings"),
        ((A, A[::-1]), {"ties": "step"}, "share 30 value"),
        ((A, B), {"method": "asymptotic", "tau": 0.5}, "no contact set"),
    ],
)
def test_warnings_point_at_the_caller(data, params, message):
    with pytest.warns(DominanceWarning, match=message) as caught:
        quick(WMWDominanceTest, **params).fit(*data)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_good_input_gives_no_warning():
    unrelated_index = pd.Series(B, index=range(100, 130))
    assert quick(WMWDominanceTest, paired=True).fit(pd.Series(A), unrelated_index).result_.paired
    assert quick(WMWDominanceTest, method="permutation").fit(A[:5], B[:6]).pvalue_ <= 0.05
