import html
import pickle
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy import special
from sklearn.base import clone

from benchmarks import designs
from dominance import (
    BinnedBootstrap,
    CalibratedPermutation,
    DominanceBands,
    DominanceReport,
    DominanceWarning,
    StationaryBootstrap,
    WMWDominanceTest,
)
from tests.support import quiet


def report(*data, fit=None, **params):
    return DominanceReport(n_bootstrap=400, random_state=0, **params).fit(*data, **fit or {})


def words(fitted):
    return " ".join(fitted.summary().split())


def normal(mean=0, sd=1, n=400):
    """Normal scores in a seeded order, so that no finding rests on a sample's luck."""
    scores = special.ndtri((np.arange(n) + 0.5) / n)
    first, second = np.random.default_rng(1).permuted([scores, scores], axis=1)
    return mean + sd * first, second


def better_below_the_median():
    first, second = normal(n=1000)
    return np.where(first < 0, first / 3, first), second


DESIGNS = {
    "first better throughout": (normal(1), '"new" is better than "old", throughout the range from'),
    "first better in part": (
        better_below_the_median(),
        '"new" is better than "old", at least from',
    ),
    "second better throughout": (
        normal(-1),
        '"old" is better than "new", throughout the range from',
    ),
    "second better in part": (
        better_below_the_median()[::-1],
        '"old" is better than "new", at least',
    ),
    "crossing": (normal(0, 2), 'Neither "new" nor "old" is better everywhere.'),
    "undecided": (normal(), 'The data do not show that "new" or "old" is better'),
}


@pytest.mark.parametrize("finding", DESIGNS)
def test_each_finding_leads_the_text_and_the_page(finding):
    data, sentence = DESIGNS[finding]
    fitted = report(*data, labels=("new", "old"))
    assert fitted.finding_ == finding
    assert fitted.summary().split("\n\n")[1].startswith(sentence)
    assert html.escape(sentence) in fitted.to_html()
    assert max(map(len, fitted.summary().split("\n"))) <= 80
    for text in words(fitted), Page(fitted.to_html()).text:
        assert not re.search(r"band|draws|dominat|p =", text.partition("Methods")[0])


@pytest.mark.parametrize("finding", DESIGNS)
def test_smaller_is_better_is_the_report_on_negated_values(finding):
    first, second = DESIGNS[finding][0]
    assert report(-first, -second, greater_is_better=False).finding_ == finding


def test_the_parts_are_the_estimators_of_the_same_seed():
    data, seeded = normal(0.2), {"n_bootstrap": 400, "random_state": 0}
    fitted, alone = report(*data), WMWDominanceTest(resampling=CalibratedPermutation(), **seeded)
    assert fitted.test_.pvalue_ == alone.fit(*data).pvalue_
    assert fitted.reversed_test_.pvalue_ == alone.fit(*data[::-1]).pvalue_
    assert np.array_equal(fitted.bands_.upper_, DominanceBands(**seeded).fit(*data).upper_)
    assert pickle.loads(pickle.dumps(fitted)).summary() == fitted.summary()


def test_crossing_is_followed_up_at_second_order_unless_ordinal():
    fitted = report(*normal(0, 2), labels=("risky", "safe"))
    assert fitted.second_order_finding_.startswith("second better")
    assert 'By that measure, "safe" is better from' in words(fitted)
    scale = pd.CategoricalDtype(["Poor", "Fair", "Good"], ordered=True)
    answers = (np.repeat(scale.categories, n) for n in ([150, 100, 150], [50, 300, 50]))
    ordinal = report(*(pd.Series(each, dtype=scale) for each in answers))
    assert (ordinal.finding_, ordinal.second_order_finding_) == ("crossing", None)
    assert "ordinal scale has no distances" in words(ordinal)


def test_a_reversal_that_the_band_cannot_place_is_said():
    first, second = normal(n=1000)
    fitted = report(np.where(first < 0.5, first - 0.125, first + 1), second)
    assert fitted.finding_ == "crossing"
    assert set(fitted.bands_.regions_["better"]) == {"first"}
    assert '"second" is better somewhere, though the data cannot say exactly where' in words(fitted)


def test_a_reversal_that_only_the_band_sees_is_a_crossing(rng):
    fitted = report(*designs.stalling(rng, 4000), labels=("new", "old"), greater_is_better=False)
    assert (fitted.test_.reject_, fitted.finding_) == (False, "crossing")
    assert re.search(r'but "old" is better among the highest [\d.]+% of values', words(fitted))
    for kind in ("bands", "pp", "cdf"):
        title = np.ravel(fitted.plot(kind).ax_)[0].get_title()
        assert title == "Neither sample is better everywhere"


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("shift", [0.3, -0.3])
def test_the_non_dominance_test_on_the_bands_draws_is_the_test_alone(order, shift):
    data = normal(shift)
    found = report(*data, order=order, paired=True).non_dominance_
    alone = clone(found).fit(*data[:: 1 if shift > 0 else -1])
    assert found.labels_[0] == ("first" if shift > 0 else "second")
    assert (found.statistic_, found.range_) == (alone.statistic_, alone.range_)


@pytest.mark.parametrize("sign", [1, -1])
def test_throughout_spans_the_other_rows_if_most_have_one_value(sign):
    values = sign * np.arange(21)
    counts = [9000, *[50] * 20], [9600, *[20] * 20]
    fitted = report(values, values, fit={"counts": counts}, greater_is_better=sign > 0)
    assert fitted.finding_ == "first better throughout"
    assert sorted(np.abs(fitted.non_dominance_.range_)) == [0, 19]


def test_the_figure_marks_the_range_that_the_text_calls_throughout():
    fitted = report(*normal(1))
    (strip,) = fitted.plot().regions_[0].get_paths()
    marked = strip.get_extents().intervalx
    # The strip runs on to the next value, as the cdfs do. The band's own region is far wider.
    assert marked == pytest.approx(fitted.non_dominance_.range_, abs=0.03)
    assert fitted.bands_.regions_["stop"].max() > marked[1] + 0.3


def test_the_methods_tell_one_threshold_from_a_range():
    two_values = report([0, 1], [0, 1], fit={"counts": ([10, 990], [60, 940])})
    assert 'the null that "first" fails to be better at 0.' in words(two_values)
    assert '"first" fails to be better at some threshold from ' in words(report(*normal(1)))


def test_third_order_says_whether_the_means_meet_its_condition():
    assert "these data meet the condition on the means." in words(report(*normal(1), order=3))
    safer_but_lower = report(*normal(-0.02, 0.3), order=3)
    assert "these data do not meet the condition on the means, though" in words(safer_but_lower)


@pytest.mark.parametrize("greater_is_better", [True, False])
def test_the_first_sample_is_better_upwards_in_both_panels(greater_is_better):
    data = normal(1 if greater_is_better else -1)
    display = report(*data, greater_is_better=greater_is_better).plot()
    for ax, line in zip(display.ax_, (display.line_, display.quantiles_), strict=True):
        heights = [ax.transData.transform((0, y))[1] for y in (np.median(line.get_ydata()), 0)]
        assert heights[0] > heights[1]
        upper, lower = sorted(ax.texts, key=lambda text: -text.get_position()[1])
        assert (upper.get_text()[2:], lower.get_text()[2:]) == (
            '"first" is better',
            '"second" is better',
        )


@quiet
@pytest.mark.parametrize(
    ("params", "fit", "method"),
    [
        ({}, {}, "calibrated permutations"),
        ({}, {}, "The band and the limits use 400 bootstrap draws"),
        ({"paired": True}, {}, "matched pairs"),
        ({}, {"counts": (np.full(400, 2),) * 2}, "calibrated permutations"),
        ({}, {"clusters": tuple(np.arange(800).reshape(2, -1) // 8)}, "survey bootstrap"),
        ({"resampling": StationaryBootstrap(3)}, {}, "stationary bootstrap"),
        ({"resampling": BinnedBootstrap()}, {}, "400 bootstrap draws"),
        ({"order": 2}, {}, "Donald and Hsu"),
        ({"order": 3, "cutoff": 1}, {}, "third order, below 1"),
    ],
)
def test_the_method_suits_the_data_and_is_named(params, fit, method):
    fitted = report(*normal(0.5), fit=fit, **params)
    assert method in words(fitted)
    assert fitted.finding_.startswith("first better")


def test_large_samples_are_binned():
    assert "binned bootstrap draws" in words(report(*normal(n=60_000)))


def test_what_cannot_be_done_is_refused():
    with pytest.raises(ValueError, match="first order"):
        report(*normal(), order=2, resampling=CalibratedPermutation())
    with pytest.raises(ValueError, match="order"):
        report(*normal(), order=4)


def test_codes_are_named_by_their_column():
    table = pd.DataFrame({"income": np.concatenate(normal(1)), "region": np.repeat([1.0, 3], 400)})
    text = words(report(table[["income"]], table["region"]))
    assert '"region 1" is better than "region 3" on income, throughout the range' in text


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_keeps_text_as_text(tmp_path):
    labels = "<script>alert(1)</script>", r"$\nonsense{$ & co"
    fitted = report(*normal(1), labels=labels)
    markup = fitted.to_html(tmp_path / "report.html", notes=["<b>note"])
    assert (tmp_path / "report.html").read_text("utf-8") == markup
    for page in (Page(markup), Page(fitted._repr_html_())):
        assert not page.tags & {"script", "link", "b"}
        assert all(label in page.text for label in labels)
    assert [address[:15] for address in Page(markup).addresses] == ["data:image/png;"] * 2


def test_warnings_reach_the_page():
    with pytest.warns(DominanceWarning, match="clusters"):
        fitted = report(*normal(), fit={"clusters": tuple(np.arange(800).reshape(2, -1) // 200)})
    assert "Warning: " in fitted.to_html()
