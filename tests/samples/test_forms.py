from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from dominance import DonaldHsuTest, LSWTest, WMWDominanceTest
from dominance.datasets import load_anes96
from tests.support import assert_same_fit, every_bootstrap_estimator, quick

CONTAINERS = {
    "list": list,
    "tuple": tuple,
    "float32": lambda x: np.array(x, dtype=np.float32),
    "big-endian": lambda x: np.array(x, dtype=">i4"),
    "uint8": lambda x: np.array(x, dtype=np.uint8),
    "masked": np.ma.array,
    "decimal": lambda x: [Decimal(value) for value in x],
    "nullable": lambda x: pd.Series(x, dtype="Int64"),
    "arrow-backed": lambda x: pd.Series(x, dtype="double[pyarrow]"),
    "index": pd.Index,
    "categorical": lambda x: pd.Categorical(x, ordered=True),
    "polars": pl.Series,
    "arrow": pa.array,
}
WITH_GAP = {
    "list": lambda x: [*x, None],
    "nan": lambda x: np.array([*x, np.nan]),
    "masked": lambda x: np.ma.masked_equal([*x, 99], 99),
    "masked float": lambda x: np.ma.masked_equal([*x, 99.0], 99),
    "nullable": lambda x: pd.Series([*x, None], dtype="Int64"),
    "arrow NaN": lambda x: pa.array([*map(float, x), np.nan]),
    "polars": lambda x: pl.Series([*x, None]),
}


@pytest.fixture
def counts(rng):
    return rng.poisson(4, 40).tolist(), rng.poisson(5, 40).tolist()


@every_bootstrap_estimator
@pytest.mark.parametrize("paired", [False, True])
def test_three_forms_and_any_row_order_agree(rng, counts, kind, paired):
    first, second = counts
    expected = quick(kind, paired=paired).fit(first, second)
    table = np.column_stack(counts)[rng.permutation(40)]
    assert_same_fit(expected, quick(kind, paired=paired).fit(table))
    long = pd.DataFrame({"x": first + second, "y": [*"a" * 40, *"b" * 40], "id": [*range(40)] * 2})
    long = long.sample(frac=1, random_state=0)
    ids = long["id"] if paired else None
    assert_same_fit(expected, quick(kind).fit(long[["x"]], long["y"], pair_ids=ids))


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_containers(counts, container):
    assert_same_fit(quick(LSWTest).fit(*counts), quick(LSWTest).fit(*map(container, counts)))


@pytest.mark.parametrize("with_gap", WITH_GAP.values(), ids=WITH_GAP)
def test_missing_values(counts, with_gap):
    first, second = counts
    with pytest.raises(ValueError, match="'first' has 1 missing"):
        quick(LSWTest).fit(with_gap(first), second)
    omitted = quick(LSWTest, nan_policy="omit").fit(with_gap(first), second)
    assert_same_fit(omitted, quick(LSWTest).fit(first, second))
    assert omitted.result_.n_omitted == (1, 0)
    assert "Omitted as missing" in omitted.summary()


def test_omitting_drops_whole_pairs(counts):
    first, second = counts
    omitted = quick(LSWTest, paired=True, nan_policy="omit").fit([*first, None], [*second, 3])
    assert_same_fit(omitted, quick(LSWTest, paired=True).fit(first, second))
    assert omitted.result_.n_omitted == (1, 1)


@pytest.mark.parametrize("kind", [WMWDominanceTest, DonaldHsuTest, LSWTest])
@pytest.mark.parametrize(
    "shift",
    [
        lambda x, _: np.array(x) + 2**60,
        lambda x, _: [value + 2**80 for value in x],
        lambda x, side: (np.array(x) + 2**62).astype([np.int64, np.uint64][side]),
        lambda x, _: pl.Series([*(value + 2**60 for value in x), None]),
        lambda x, _: [*(value + 2**60 for value in x), np.nan],
    ],
)
def test_huge_integers_stay_distinct(counts, kind, shift):
    shifted = quick(kind, nan_policy="omit").fit(*map(shift, counts, (0, 1)))
    assert_same_fit(shifted, quick(kind).fit(*counts))


@pytest.mark.filterwarnings("ignore:Few values carry information")
def test_huge_integers_beside_floats():
    first, second = np.arange(30) + 2**60, np.full(25, 2.0**60)
    assert quick(DonaldHsuTest).fit(first, second).grid_.size == 30


@pytest.mark.filterwarnings("ignore:Few values carry information")
def test_booleans(counts):
    flags = [np.array(x) > 4 for x in counts]
    assert_same_fit(quick(LSWTest).fit(*flags), quick(LSWTest).fit(*(f.astype(int) for f in flags)))


def test_ordered_categories_keep_their_order():
    anes, scale = load_anes96(), ["none", "some", "high", "college", "bachelor", "master", "PhD"]
    named = pd.Categorical.from_codes(anes["educ"] - 1, scale, ordered=True)
    expected = quick(WMWDominanceTest).fit(anes[["educ"]], anes["vote"])
    enum = pl.DataFrame({"educ": pl.Series(list(named), dtype=pl.Enum(scale))})
    for table in (pd.DataFrame({"educ": named}), enum):
        assert_same_fit(expected, quick(WMWDominanceTest).fit(table, anes["vote"]))


def test_labels(two):
    def labels(*data, **params):
        return quick(DonaldHsuTest, **params).fit(*data).labels_

    new, old = pd.Series(two[0], name="new"), pd.Series(two[1], name="old")
    x, y = np.concatenate(two)[:, None], np.repeat(["c", "a", "b"], 40)
    assert labels(*two) == ("first", "second")
    assert labels(*two, labels=("p", "q")) == ("p", "q")
    assert (
        labels(new, old) == labels(pl.DataFrame({"new": two[0], "old": two[1]})) == ("new", "old")
    )
    assert labels(new, old, labels=("old", "new")) == ("old", "new")
    assert labels(new, old.rename("new")) == ("new (first)", "new (second)")
    assert len(set(labels(new.rename("second"), two[1]))) == 2
    assert labels(x[:80], y[:80]) == ("a", "c")
    assert labels(x[:80], pd.Categorical(y[:80], ["c", "b", "a"])) == ("c", "a")
    assert labels(x, y, labels=("b", "a")) == ("b", "a")


def test_labels_decide_the_direction(two):
    expected = quick(LSWTest, paired=True).fit(two[1], two[0])
    table = pd.DataFrame({"a": two[0], "id": "text", "b": two[1]})
    assert_same_fit(expected, quick(LSWTest, labels=("b", "a")).fit(table))
    assert_same_fit(expected, quick(LSWTest, labels=(1, 0)).fit(np.column_stack(two)))


def test_input_is_not_changed(two):
    for x in two:
        x.flags.writeable = False
    assert quick(LSWTest, order=2, paired=True).fit(*two).n_samples_ == (60, 60)


@pytest.mark.parametrize("entry", ["y", "pair_ids", "sample_weight", "clusters"])
@pytest.mark.parametrize("paired", [False, True])
def test_omitting_drops_and_counts_rows_that_lack_any_entry(two, entry, paired):
    if entry == "pair_ids" and not paired:
        pytest.skip("only pairs have ids")
    ids = np.tile(np.arange(60.0), 2)
    columns = {"y": np.repeat([0.0, 1], 60), "sample_weight": ids + 30, "clusters": ids // 2}
    table = pd.DataFrame(columns | ({"pair_ids": ids} if paired else {}))
    X, kept = np.concatenate(two)[:, None], ids != 7 if paired else table.index != 7
    expected = quick(LSWTest).fit(X[kept], **table[kept])
    table.loc[7, entry] = np.nan
    omitted = quick(LSWTest, nan_policy="omit").fit(X, **table)
    assert_same_fit(omitted, expected)
    assert sum(omitted.result_.n_omitted) + omitted.result_.n_unlabelled == 1 + paired
    assert "Omitted" in omitted.summary()
