"""Limits that once missed in silence, and those of a change, with their power."""

import numpy as np
import pytest

from benchmarks.check.measures import AT_THE_MARGIN, judge_at_margin, judge_limits
from benchmarks.check.unseen import UNSEEN
from dominance import DominanceBands, DominanceReport, NonInferiorityCheck
from tests.support import margin, quick, quiet

pytestmark = quiet
REPETITIONS = 200
MOST = 0.05 + margin(0.05, REPETITIONS)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in UNSEEN if "equal" not in name])
def test_limits_allow_for_what_a_sample_has_missed(name, rng):
    assert np.mean([UNSEEN[name](rng) for _ in range(REPETITIONS)]) < MOST


@pytest.mark.slow
@pytest.mark.parametrize("name", ["two peaks, 5 and 30 rows", "whole milliseconds, 15 and 15 rows"])
def test_at_the_margin_both_verdicts_are_rare(name, rng):
    runs = [judge_at_margin(AT_THE_MARGIN[name], rng) for _ in range(REPETITIONS)]
    assert max(np.mean([run[key] for run in runs]) for key in runs[0]) < MOST


@pytest.mark.slow
def test_the_limits_of_a_change_cover_it_and_are_not_far_too_wide(rng):
    runs = [judge_limits((AT_THE_MARGIN["wide, 60 and 60 rows"], None), rng) for _ in range(200)]
    assert all(np.mean([run[key] for run in runs]) < MOST for key in ("mean", "median", "p90"))
    assert np.mean([run["any measure, warned or not"] for run in runs]) > 0.03


@pytest.mark.parametrize("kind", [DominanceReport, NonInferiorityCheck])
def test_a_change_allows_for_both_percentiles_jumping_by_a_step(kind):
    """The medians are 13 and 8, but with a few other rows they would be 12 and 9."""
    values = np.arange(6, 16)
    first = np.repeat(values, [20, 20, 20, 20, 20, 20, 375, 405, 50, 50])
    second = np.repeat(values, [50, 50, 405, 375, 20, 20, 20, 20, 20, 20])
    (row,) = quick(kind, measures=["median"]).fit(first, second).effects_.itertuples()
    assert (row.first, row.second, row.lower) == (13, 8, 3)
    assert row.change_lower == pytest.approx(12 / 9 - 1)


@pytest.mark.slow
def test_the_violation_bound_is_at_least_the_binomial_limit(rng):
    bands = quick(DominanceBands, greater_is_better=False)
    assert bands.fit([0] * 60, rng.integers(3, size=2000)).violation_bound_ == pytest.approx(
        1 - 0.05 ** (1 / 60)
    )


@pytest.mark.slow
def test_making_a_row_worse_does_not_raise_the_superioritys_lower_limit():
    second = np.arange(50.0)
    firsts = second + 100, np.append(48.5, second[1:] + 100)
    apart, touching = (quick(DominanceReport).fit(own, second).superiority_ for own in firsts)
    assert touching.lower < apart.lower == pytest.approx(0.925, abs=0.001)


@pytest.mark.slow
def test_three_rows_need_bonferronis_bound_to_fail():
    """They are the lowest 3 of 33 by chance once in 5,456 runs, but within the lowest 11 in 3%."""
    check = quick(NonInferiorityCheck)
    assert check.fit([-3, -2, -1], range(30)).verdict_ == "fail"
    assert check.fit([0.5, 3.5, 7.5], range(30)).verdict_ == "inconclusive"


@pytest.mark.slow
def test_heavy_units_count_as_in_the_worst_case():
    """Each heavy row may be bad with the chance that leaves all 20 good in 5% of runs."""
    weights = np.repeat([10.0, 1.0], [20, 1000])
    check = quick(NonInferiorityCheck, 1).fit([5] * 1020, [5] * 1020, sample_weight=(weights,) * 2)
    assert check.upper_ == pytest.approx((1 - 0.05 ** (1 / 20)) * 200 / 1200, rel=1e-3)
    assert [own.reason for own in check.finite_sample_corrections_] == [
        "the unseen bad units may be the heaviest"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("heaviest", "is_corrected"), [(1.4, False), (3.0, True)])
def test_mildly_unequal_units_keep_kishs_count(heaviest, is_corrected):
    weights = np.linspace(1, heaviest, 500)
    check = quick(NonInferiorityCheck, 1).fit([5] * 500, [5] * 500, sample_weight=(weights,) * 2)
    by_kish = 1 - 0.05 ** (weights @ weights / weights.sum() ** 2)
    assert (check.upper_ > 1.001 * by_kish) == is_corrected
