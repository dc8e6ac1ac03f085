"""A report on large data does each long piece of work once, and that changes no answer."""

import pickle
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import BinnedBootstrap, DominanceReport, DonaldHsuTest
from dominance._curves import difference
from dominance._report.estimator import findings_of
from dominance._samples.sorting import sort_samples
from tests.support import quick

SHAPES = {
    "both tests reject": ((0.2, 1.6), (0, 1)),
    "the first leads": ((0.1, 0.7), (0, 0.8)),
    "the second leads": ((0, 0.8), (0.1, 0.6)),
}


def samples_of(rng, shape, size=30_000):
    return [rng.lognormal(*parameters, size) for parameters in SHAPES[shape]]


def test_each_orders_curve_is_traced_once_on_all_the_values(rng):
    data = samples_of(rng, "both tests reject", 60_000)
    with mock.patch.object(difference, "_trace_observed", wraps=difference._trace_observed) as spy:
        report = quick(DominanceReport).fit(*data)
    orders = [call.args[1] for call in spy.call_args_list if call.args[0].binning is None]
    assert (report.second_order_finding_, orders) == ("crossing", [1, 2])


@pytest.mark.parametrize("shape", SHAPES)
def test_the_follow_up_is_what_a_whole_report_at_second_order_finds(rng, shape):
    first, second = samples_of(rng, shape)
    # A few high values make the cdfs cross, whichever sample leads elsewhere.
    (second if shape == "the first leads" else first)[:300] *= 30
    way = {"resampling": BinnedBootstrap()}
    report = quick(DominanceReport, **way).fit(first, second)
    whole = quick(DominanceReport, 2, **way).fit(first, second)
    follow_up = findings_of(report).follow_up
    assert report.second_order_finding_ == whole.finding_
    assert [follow_up.test.pvalue, follow_up.reversed_test.pvalue] == list(whole.results_["pvalue"])
    assert follow_up.test.null_distribution.tolist() == whole.test_.null_distribution_.tolist()


def test_words_and_figures_leave_nothing_on_a_fit(rng):
    data = samples_of(rng, "both tests reject", 500)
    for fit in (quick(DominanceReport).fit(*data), quick(DonaldHsuTest).fit(*data)):
        size = len(pickle.dumps(fit))
        fit.summary()
        fit.plot()
        assert len(pickle.dumps(fit)) == size


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 3]), st.booleans())
def test_swapped_samples_have_the_curve_that_they_would_have_on_their_own(seed, order, is_weighted):
    rng = np.random.default_rng(seed)
    values = [rng.integers(12, size=size) / 3 for size in (9, 14)]
    weights = tuple(rng.uniform(1, 3, own.size) for own in values) if is_weighted else None
    way = {"paired": False, "keep_rows": True}
    swapped = sort_samples(*values, weights=weights, **way).swapped()
    own = sort_samples(*values[::-1], weights=weights and weights[::-1], **way)
    shared, alone = (difference.observed_difference(each, order) for each in (swapped, own))
    assert shared.values.tolist() == alone.values.tolist()


@given(st.lists(st.floats(-3, 15) | st.integers(-3, 15)), st.sampled_from(["left", "right"]))
def test_whole_counts_are_searched_as_if_they_were_floats(masses, side):
    values = np.array([1.0, 1, 2, 3, 3, 3, 5, 8, 8, 9])
    margin = sort_samples(values, values, paired=False, keep_rows=False).first
    expected = np.searchsorted(margin.cdf[1:-1].astype(float), masses, side)
    assert margin.find_atoms(np.array(masses, float), side).tolist() == expected.tolist()
