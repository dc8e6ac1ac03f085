"""What the report says of its effects."""

import numpy as np
import pytest

from dominance import DominanceReport, DominanceWarning
from tests.support import every_estimator, quick, quiet


def paragraphs(report):
    return [" ".join(text.split()) for text in report.summary().split("\n\n")]


def table_rows(report):
    table = next(text for text in report.summary().split("\n\n") if "95% limits  " in text)
    return [line.split("  ")[0] for line in table.splitlines()[1:]]


def test_the_opening_gives_the_change_and_the_table_only_what_says_something():
    values, counts = [0, 20, 100], ([9700, 200, 100], [9850, 100, 50])
    report = quick(DominanceReport).fit({"mail": values, "none": values}, counts=counts)
    assert paragraphs(report)[2].startswith('The mean is 100% higher for "mail" than for "none"')
    assert {"median", "share at 0"} <= set(report.effects_["measure"])
    assert table_rows(report)[:2] == ["mean", "share above 0"]
    assert "median" not in table_rows(report)
    assert "The mean is 100% higher" in report.to_html()


def test_with_negative_values_the_opening_gives_the_difference():
    report = quick(DominanceReport).fit(np.arange(-20, 20) + 3, np.arange(-20, 20))
    assert paragraphs(report)[2].startswith("The mean is 3 higher")


def test_a_very_long_tail_leaves_the_opening_to_the_median():
    values = 1 / np.linspace(0.001, 1, 500)
    assert paragraphs(quick(DominanceReport).fit(2 * values, values))[2].startswith("The median")


def test_measures_that_were_asked_for_are_named_in_words(rng):
    report = quick(DominanceReport, measures=["poverty_gap", "p1", "p12", "p22.5"], cutoff=1)
    assert table_rows(report.fit(*rng.lognormal(size=(2, 300)))) == [
        "poverty gap",
        "1st percentile",
        "12th percentile",
        "22.5th percentile",
    ]


@pytest.mark.parametrize("more", [True, False])
def test_a_few_far_values_are_remarked_on(more, rng):
    first, second = rng.uniform(90, 110, (2, 200))
    report = quick(DominanceReport, greater_is_better=more)
    assert "A few values" not in report.fit(first, second).summary()
    first[[5, 90]] = 900, 5000
    remark = 'A few values of "first" (1%) lie far above all of "second": they reach 5,000'
    assert remark in " ".join(paragraphs(report.fit(first, second)))


@quiet
def test_the_limits_of_a_mean_of_zeros_and_ones_stay_within_one():
    report = quick(DominanceReport, paired=True).fit([0] * 18, [1] * 17 + [0])
    assert report.differences_.at[0, "lower"] == -1


@every_estimator
def test_samples_in_different_units_get_a_warning(kind, rng):
    first, second = rng.lognormal(0, 0.1, (2, 200))
    with pytest.warns(DominanceWarning, match="different units"):
        quick(kind).fit({"ms": 2 * first, "us": 1000 * second})
