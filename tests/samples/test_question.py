"""`greater_is_better` and `cutoff` are the same as changing the data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import (
    DominanceComparison,
    DonaldHsuTest,
    InvarianceCheck,
    LorenzDominanceTest,
    LorenzPPTest,
    LSWTest,
    PairwiseDominance,
    WMWDominanceTest,
)
from dominance.simulation import PPDesign, run_study
from tests.support import assert_same_fit, every_case, numbers_of, quick, quiet

pytestmark = quiet


@every_case
def test_equal_to_the_changed_data(two, kind, params, design):
    gains = np.round(two, 1)

    def fit(data, **question):
        return quick(kind, **params, **question).fit(*data, **design)

    if kind is LorenzDominanceTest:
        for question in ({"cutoff": 1.25}, {"greater_is_better": False}):
            with pytest.raises(ValueError, match="neither greater_is_better=False nor a cutoff"):
                fit(gains, **question)
        return
    cut, capped = numbers_of(fit(gains, cutoff=1.25)), numbers_of(fit(np.minimum(gains, 1.25)))
    assert cut.keys() == capped.keys()
    for name, numbers in cut.items():
        # A percentile's limit is open if it rests on the cutoff.
        is_known = np.isfinite(numbers) | (name != "differences_")
        np.testing.assert_array_equal(numbers[is_known], capped[name][is_known])
    for cutoff in (None, 1.25):
        losses = fit(-gains, greater_is_better=False, cutoff=cutoff and -cutoff)
        found, expected = numbers_of(losses), numbers_of(fit(gains, cutoff=cutoff))
        if kind is InvarianceCheck:
            # Losses have no roots or logarithms, which leaves the untransformed data.
            found["results_"], expected["results_"] = found["results_"][0], expected["results_"][0]
        # These follow the user's own values, and so run the other way.
        for name in expected.keys() - {"contact_set_", "differences_"}:
            step = -1 if name in ("lower_", "upper_") else 1
            assert np.ravel(found[name])[::step].tolist() == np.ravel(expected[name]).tolist()


@given(st.sampled_from([np.uint8, np.uint64, np.int64, np.float32, bool]), st.integers(0, 9))
def test_no_type_overflows_when_negated(dtype, seed):
    limits = np.iinfo(dtype) if np.dtype(dtype).kind in "iu" else None
    choices = np.array([limits.min, 1, limits.max] if limits else [0, 1], dtype=dtype)
    first, second = np.random.default_rng(seed).choice(choices, (2, 20))
    test = quick(DonaldHsuTest, greater_is_better=False).fit(first, second)
    assert test.grid_.tolist() == np.union1d(first, second).tolist()
    assert test.curve_ == pytest.approx(
        [np.mean(first >= x) - np.mean(second >= x) for x in np.union1d(first, second)]
    )


def test_the_steady_model_wins_at_second_order(rng):
    losses = {"steady": rng.normal(100, 5, 400), "erratic": rng.normal(101, 25, 400)}
    settings = {"greater_is_better": False, "n_bootstrap": 500}
    comparison = quick(DominanceComparison, order=2, **settings).fit(losses)
    assert set(comparison.verdicts_.values()) == {"first dominates"}
    assert "smaller is better" in comparison.summary()
    losses["dummy"] = rng.normal(150, 30, 400)
    ranking = quick(PairwiseDominance, DonaldHsuTest(order=2), **settings).fit(losses)
    assert ranking.undominated_ == ["steady"]


def test_all_that_is_shown_is_in_the_users_units(two):
    test = quick(LSWTest, greater_is_better=False, cutoff=0.5, weight=np.sqrt).fit(*two)
    mirrored = quick(LSWTest, cutoff=-0.5, weight=lambda x: np.sqrt(-x)).fit(-two[0], -two[1])
    assert test.statistic_ == pytest.approx(mirrored.statistic_)
    assert (test.grid_[0], test.grid_[-1]) == (0.5, np.max(two))
    assert "first order, above 0.5 (smaller is better)" in test.result_.null_hypothesis
    assert "at or above" in " ".join(test.summary().split())
    assert test.plot("cdf").difference_.get_xdata().min() == 0.5
    check = quick(InvarianceCheck, WMWDominanceTest(greater_is_better=False)).fit(*two)
    assert (check.skipped_, check.invariant_) == ({}, True)


def test_a_cutoff_can_be_a_category(rng):
    codes = rng.integers(4, size=(2, 80))
    answers = [pd.Categorical.from_codes(c, [*"wxyz"], ordered=True) for c in codes]
    assert_same_fit(quick(LSWTest, cutoff="y").fit(*answers), quick(LSWTest, cutoff=2).fit(*codes))
    with pytest.raises(ValueError, match="one of the ordered categories"):
        quick(LSWTest, cutoff=2).fit(*answers)


@pytest.mark.parametrize(
    ("kind", "params", "message"),
    [
        (LorenzPPTest, {"greater_is_better": False}, "takes no positive values"),
        (LSWTest, {"greater_is_better": "no"}, "greater_is_better must be"),
        (LSWTest, {"cutoff": np.nan}, "finite"),
        (LSWTest, {"cutoff": "low"}, "cutoff must be"),
    ],
)
def test_refusals(two, kind, params, message):
    with pytest.raises((ValueError, TypeError), match=message):
        kind(**params).fit(*two)


def test_each_test_of_a_study_asks_its_own_question():
    tests = {"gains": WMWDominanceTest(), "losses": WMWDominanceTest(greater_is_better=False)}
    design = PPDesign("shift_alternative", 0.7, n=100)
    assert run_study(design, tests, repetitions=10, random_state=0).rates["rate"].tolist() == [1, 0]
