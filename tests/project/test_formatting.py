"""Numbers in sentences: no signed zeros, no exponents, and no digits that mislead."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import DominanceBands, PairwiseDominance
from dominance import _formatting as formatting
from dominance._samples.outcome import Outcome
from tests.support import quick, quiet

numbers = st.floats(-1e15, 1e15).filter(lambda x: x == 0 or abs(x) > 1e-6)


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (formatting.format_amount(-0.0), "0"),
        (formatting.format_amount(12345678.9), "12,345,679"),
        (formatting.format_amount(0.00001234567), "1.235e-5"),
        (formatting.format_amount(0.0001234567), "0.0001235"),
        (formatting.format_percent(-0.0), "0%"),
        (formatting.format_percent(1 / 3000), "0.0333%"),
        (formatting.format_percent(0.99996), "99.996%"),
        (formatting.format_upper_bound(0.07000000000000001), "0.07"),
        (formatting.format_upper_bound(0.0701), "0.071"),
        (formatting.format_alike([100000.094, 100000.0], 0.094), ["100,000.094", "100,000"]),
        (Outcome().show_range(32.50998, 32.50998), "near 32.51"),
        (Outcome().show_range(12345678, 12345678), "at 12,345,678"),
        (Outcome(categories=("no", "mild", "severe")).show_range(0.36, 2), "from mild to severe"),
    ],
)
def test_examples(found, expected):
    assert found == expected


@given(numbers, numbers)
def test_a_printed_range_lies_within_the_true_one(one, other):
    low, high = sorted(Decimal(repr(end)) for end in (one, other))
    assert low <= formatting.roundest_between(low, high) <= high
    if low < high:
        texts = formatting.format_ends(low, high, inwards=True)
        start, stop = (Decimal(text.replace(",", "")) for text in texts)
        assert low <= start < stop <= high


@quiet
def test_summaries_of_large_and_of_separated_values(rng):
    large = {"a": 12_345_678 + rng.random(50), "b": 12_345_679 + rng.random(50)}
    for fit in quick(DominanceBands).fit(large), quick(PairwiseDominance).fit(large):
        assert "12,345,67" in fit.summary()
        assert "e+" not in fit.summary()
        assert "-0.0%" not in fit.summary()
    assert "inf" not in quick(DominanceBands).fit(np.arange(5), np.arange(5)).summary()


@quiet
def test_a_ranking_claims_no_dominance_and_has_the_medians_of_the_bands():
    groups = {"C": np.arange(40) + 30, "control": np.arange(40)}
    text = quick(PairwiseDominance).fit(groups).summary()
    assert "C may dominate control." in text
    medians = quick(DominanceBands, quantiles=[0.5]).fit(groups).quantiles_.iloc[0]
    rows = pd.Series(text.split("\n")).str.extract(r"^\w+ +40 +[\d.]+ +([\d.]+)").dropna()
    assert rows[0].astype(float).tolist() == [medians["first"], medians["second"]] == [49, 19]
