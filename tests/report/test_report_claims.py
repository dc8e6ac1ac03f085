"""Whatever the report says can be checked against its regions, and counted in the data."""

import operator
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dominance import BinnedBootstrap, DominanceReport
from tests import reference
from tests.support import DESIGNS, examples, quick, quiet

pytestmark = quiet

SHAPES = {
    "continuous": np.exp,
    "counts": lambda z: np.round(2 * z).astype(int),
    "mostly zero": lambda z: np.maximum(z - 0.5, 0).round(1),
    "two values": lambda z: (z > 0) * 1,
    "large": lambda z: 1e9 + z,
}
RELATIONS = {
    "at or below": operator.le,
    "at or above": operator.ge,
    "below": operator.lt,
    "above": operator.gt,
    "at": operator.eq,
}
NUMBER = r"(-?[\d,]*\.?\d+(?:e-\d+)?)"
LABEL = r'"(\w+)"'
SHARES = rf"{NUMBER}% of {LABEL} is ({'|'.join(RELATIONS)}) {NUMBER}, against {NUMBER}% of {LABEL}"
SHORTFALLS = rf"(?:below|over) {NUMBER} is {NUMBER} for {LABEL}, against {NUMBER} for {LABEL}"


def number(text):
    return float(text.replace(",", ""))


@examples(120)
@given(
    st.sampled_from(list(SHAPES)),
    st.sampled_from(list(DESIGNS)),
    st.sampled_from([1, 1, 2, 3]),
    st.booleans(),
    st.sampled_from([(0, 1), (1, 1), (-1.5, 1), (0, 4), (0.5, 0.2)]),
    st.integers(0, 100),
)
def test_the_text_agrees_with_the_regions_and_the_data(shape, design, order, more, law, seed):
    first, second = np.random.default_rng(seed).standard_normal((2, 60))
    data = {"new": SHAPES[shape](law[0] + law[1] * first), "old": SHAPES[shape](second)}
    params, keywords = DESIGNS[design]
    report = quick(DominanceReport, order, greater_is_better=more, **params).fit(data, **keywords)
    weights = dict(zip(data, keywords.get("sample_weight", (None, None)), strict=True))

    called_better = {"crossing": {"new", "old"}, "first": {"new"}, "second": {"old"}}
    called_better = called_better.get(report.finding_.split()[0], set())
    shown_better = set(report.bands_.regions_["better"])
    shown_better |= {t.labels_[1] for t in (report.test_, report.reversed_test_) if t.reject_}
    if report.finding_.endswith("throughout"):
        assert report.non_dominance_.reject_
        shown_better.add(report.non_dominance_.labels_[0])
    assert called_better == shown_better

    text = " ".join(report.summary().split())
    examples = re.findall(SHARES if order == 1 else SHORTFALLS, text)
    assert len(examples) == len(called_better)
    for example in examples:
        if order == 1:
            one, better, relation, threshold, other, worse = example
            terms = {k: 100 * RELATIONS[relation](x, number(threshold)) for k, x in data.items()}
        else:
            threshold, one, better, other, worse = example
            gaps = {k: (number(threshold) - x) * (1 if more else -1) for k, x in data.items()}
            terms = {k: np.maximum(gap, 0) ** (order - 1) for k, gap in gaps.items()}
        assert better in called_better
        for quoted, label in (one, better), (other, worse):
            counted = np.average(terms[label], weights=weights[label])
            assert number(quoted) == pytest.approx(counted, rel=0.0051, abs=1e-9)


@pytest.mark.parametrize("paired", [False, True])
def test_the_table_follows_the_definitions(rng, paired):
    first, second = np.maximum(rng.normal([[0.6], [0.4]], size=(2, 1000)), 0).round(2)
    report = quick(DominanceReport, paired=paired, n_bootstrap=5000).fit(first, second)
    table = report.differences_.set_index("measure")
    expected = {"mean": np.mean, "share at 0": lambda x: np.mean(x == 0)}
    for name, level in {"median": 0.5, "95th percentile": 0.95, "99th percentile": 0.99}.items():
        expected[name] = lambda x, p=level: np.quantile(x, p - 1e-9, method="inverted_cdf")
    assert list(table.index) == list(expected)
    for name, measure in expected.items():
        values = [measure(first), measure(second), measure(first) - measure(second)]
        assert table.loc[name].iloc[:3].tolist() == pytest.approx(values)
    student = stats.ttest_rel(first, second) if paired else stats.ttest_ind(first, second)
    low, high = student.confidence_interval()
    # The draws' skewness has an error of sqrt(6 / N), which moves a limit by 1.3% of the width.
    assert table.loc["mean"].iloc[3:].tolist() == pytest.approx(
        [low, high], abs=0.05 * (high - low)
    )
    if not paired:
        band = reference.newcombe_band(first, second, [0], stats.norm.isf(0.025))
        assert table.loc["share at 0"].iloc[3:].tolist() == pytest.approx(np.ravel(band))


@pytest.mark.parametrize("more", [True, False])
def test_limits_on_bins_are_those_of_the_ordinary_draws(rng, more):
    data = rng.lognormal(size=(2, 10_000)) * (rng.random((2, 10_000)) < 0.4)
    weights = tuple(rng.uniform(1, 4, (2, 10_000)))
    plain, binned = (
        quick(DominanceReport, resampling=way, greater_is_better=more, n_bootstrap=800)
        .fit(*data, sample_weight=weights)
        .differences_.set_index("measure")[:3]
        for way in (None, BinnedBootstrap())
    )
    assert list(binned.index) == ["mean", "share at 0", "share above 0"]
    widths = [(table["upper"] - table["lower"]).tolist() for table in (plain, binned)]
    assert widths[0] == pytest.approx(widths[1], rel=4 / np.sqrt(800))


def test_an_ordinal_scale_has_no_mean():
    answers = pd.Categorical.from_codes([0, 1, 2], ["Poor", "Fair", "Good"], ordered=True)
    report = quick(DominanceReport).fit(answers, answers, counts=([20, 30, 350], [90, 60, 250]))
    assert report.differences_["measure"].tolist()[:2] == ["share at Poor", "share at Good"]
    assert "throughout the range from Poor to Fair" in " ".join(report.summary().split())


def test_the_opening_names_no_place_that_the_band_has_not_shown():
    narrow = stats.norm.ppf((np.arange(150) + 0.5) / 150)
    report = quick(DominanceReport).fit({"narrow": narrow, "wide": 1.58 * narrow})
    assert report.finding_ == "crossing"
    assert report.bands_.regions_.empty
    opening = " ".join(str(report.summary()).split("\n\n")[1].split())
    assert opening.endswith("Each is better somewhere, though the data cannot say where.")


def test_a_median_of_paired_ratings_has_whole_limits(rng):
    first = np.repeat([1, 2, 3, 4, 5], [20, 30, 51, 60, 39])
    second = np.where(rng.random(200) < 0.1, 6 - first, first)
    report = quick(DominanceReport, paired=True).fit(first, second)
    limits = report.differences_.set_index("measure").loc["median", ["lower", "upper"]]
    assert limits.tolist() == [-1, 1]
