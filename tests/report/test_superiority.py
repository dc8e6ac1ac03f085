"""The probability of superiority, and the report's way with labels and small numbers."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks import superiority
from benchmarks.level.outcomes import Truth
from dominance import BinnedBootstrap, DominanceReport, SurveyBootstrap
from tests import reference
from tests.support import margin, quick, quiet

pytestmark = quiet
VALUES = st.lists(st.integers(0, 6), min_size=2, max_size=12)


def words(report):
    return " ".join(report.summary().split())


def test_brunner_and_munzels_pain_scores():
    first, second = [3, 3, 4, 3, 1, 2, 3, 1, 1, 5, 4], [1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 1, 1]
    found = quick(DominanceReport, n_bootstrap=20_000).fit(first, second).superiority_
    assert found.estimate == pytest.approx(0.788961, abs=1e-6)
    # The limits solve Wilson's equation, with their standard error and degrees of freedom.
    t = stats.t.isf(0.025, 17.68)
    for limit in (found.lower, found.upper):
        error = 0.0921 * np.sqrt(limit * (1 - limit) / (0.788961 * (1 - 0.788961)))
        assert abs(limit - found.estimate) == pytest.approx(t * error, rel=4 / np.sqrt(40_000))


@given(VALUES, VALUES, st.booleans(), st.booleans())
def test_the_estimate_counts_every_pair_of_rows(first, second, more, is_weighted):
    weights = tuple(np.arange(1, len(own) + 1) ** is_weighted for own in (first, second))
    report = quick(DominanceReport, greater_is_better=more)
    found = report.fit(first, second, sample_weight=weights).superiority_
    expected = reference.superiority(first, second, weights)
    assert found.estimate == pytest.approx(expected if more else 1 - expected)
    assert 0 <= found.lower <= found.estimate <= found.upper <= 1
    assert found.lower < found.upper


def test_the_limits_mirror_and_are_the_same_on_bins(rng):
    first, second = rng.normal([[0.3], [0]], size=(2, 10_000))
    plain, swapped, binned = (
        quick(DominanceReport, resampling=way, n_bootstrap=800).fit(*data).superiority_
        for way, data in [
            (SurveyBootstrap(), (first, second)),
            (SurveyBootstrap(), (second, first)),
            (BinnedBootstrap(), (first, second)),
        ]
    )
    assert swapped.lower == pytest.approx(1 - plain.upper)
    assert binned.estimate == plain.estimate
    assert binned.upper - binned.lower == pytest.approx(plain.upper - plain.lower, 4 / 800**0.5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["100 pairs of ratings, correlation 0.8", "30 clusters of 10"])
def test_coverage(name, rng):
    design = superiority.DESIGNS[name]
    truth = Truth(design.outcome).superiority()
    covered = [superiority.is_covered(design, truth, rng) for _ in range(150)]
    assert np.mean(covered) > 0.95 - margin(0.05, 150)


def test_it_is_no_verdict_when_the_curves_cross(rng):
    crossing, apart = (
        quick(DominanceReport).fit(rng.normal(0.5, sd, 1000), rng.normal(size=1000))
        for sd in (3, 1)
    )
    assert "does not say which to prefer" in words(crossing)
    assert "which to prefer" not in words(apart)
    assert "unrelated random row" in apart.to_html()


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(("mean", "sd"), [(0, 1), (0.3, 1), (1, 1), (0, 3)])
def test_a_label_in_a_sentence_is_always_in_quotes(rng, order, mean, sd):
    data = {"no degree": rng.normal(mean, sd, 400), "some degree": rng.normal(size=400)}
    paragraphs = quick(DominanceReport, order).fit(data).summary().split("\n\n")
    text = " ".join(" ".join(own for own in paragraphs if "limits\n" not in own).split())
    assert not re.findall(r'(?<!["(])(?:no|some) degree', text)


def test_very_small_values_get_a_unit_in_the_table(rng):
    data = rng.lognormal(5, 0.3, (2, 500)).round()
    plain, small = (quick(DominanceReport).fit(*k * data).summary() for k in (1, 1e-9))
    assert "in units of 1e-9" in small
    assert "0.0000" not in small
    medians = [re.search(r"(?m)^median.*", text)[0].split() for text in (plain, small)]
    assert medians[0] == medians[1]


@pytest.mark.parametrize("params", [{}, {"greater_is_better": False}, {"order": 2}, {"order": 3}])
@pytest.mark.parametrize("counts", [[100, 50, 50, 400], [20, 100, 200, 280]])
def test_ranges_of_ordered_answers_are_never_codes(params, counts):
    scale = pd.Categorical.from_codes(range(4), ["Poor", "Fair", "Good", "Great"], ordered=True)
    report = quick(DominanceReport, **params).fit(
        scale, scale, counts=(counts, [50, 250, 200, 100])
    )
    ends = re.findall(
        r"\b(?:from|between|below|above|over) (\w+)", words(report) + words(report.bands_)
    )
    assert {"Poor", "Fair", "Good", "Great"} & set(ends)
    assert not [end for end in ends if end.isdigit()]
