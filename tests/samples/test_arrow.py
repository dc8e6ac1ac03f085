"""Labels in Arrow's own types mean what the same labels do in a list."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from dominance import DonaldHsuTest
from tests.support import assert_same_fit, quick, quiet


def as_dictionary(labels, entries=None):
    """With unused levels, and the others out of order."""
    levels = [labels[0] * 50, *sorted(set(labels), reverse=True)]
    places = pa.array([levels.index(label) for label in labels], pa.uint8())
    return pa.DictionaryArray.from_arrays(places, pa.array(levels, entries))


TYPES = {
    "dictionary": as_dictionary,
    "chunks": lambda x: pa.chunked_array([as_dictionary(x[:7]), as_dictionary(x[7:])]),
    "view": lambda x: pa.array(x, pa.string_view()),
    "dictionary of views": lambda x: as_dictionary(x, pa.string_view()),
}
ROWS = range(120)
LABELS = {
    "y": ["ab"[k % 2] for k in ROWS],
    "pair_ids": [f"p{k // 2}" for k in ROWS],
    "clusters": [f"c{k // 4}" for k in ROWS],
    "strata": [f"s{k // 40}" for k in ROWS],
    "covariates": [f"t{k // 7 % 3}" for k in ROWS],
}


@quiet
@pytest.mark.parametrize("in_pandas", [False, True])
@pytest.mark.parametrize("role", LABELS)
@pytest.mark.parametrize("convert", TYPES.values(), ids=TYPES)
def test_every_type_in_every_role(rng, convert, role, in_pandas):
    X, given = rng.normal(size=(120, 1)), {"y": LABELS["y"], role: LABELS[role]}
    expected = quick(DonaldHsuTest).fit(X, **given)
    column = convert(LABELS[role])
    given[role] = pd.Series(pd.arrays.ArrowExtensionArray(column)) if in_pandas else column
    found = quick(DonaldHsuTest).fit(X, **given)
    assert_same_fit(found, expected)
    assert found.result_.to_dict() == expected.result_.to_dict()


def test_a_dictionary_of_numbers_is_numbers_as_values_and_categories_as_a_covariate(rng):
    numbers, y = rng.integers(1, 5, 120).tolist(), LABELS["y"]
    table = pa.table({"x": as_dictionary(numbers)})
    assert_same_fit(*(quick(DonaldHsuTest).fit(X, y) for X in (table, np.c_[numbers])))
    adjusted = quick(DonaldHsuTest).fit(rng.normal(size=(120, 1)), y, covariates=table)
    assert adjusted.balance_["category"].tolist() == [1, 2, 3, 4]


def test_an_ordered_dictionary_of_text_is_a_scale(rng):
    answers = pd.Categorical.from_codes(rng.integers(3, size=120), ["low", "high", "top"], True)
    tables = pa.table({"x": pa.array(answers)}), pd.DataFrame({"x": answers})
    assert_same_fit(*(quick(DonaldHsuTest).fit(X, LABELS["y"]) for X in tables))
