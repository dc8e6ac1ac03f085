import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import stats

from benchmarks import coverage
from dominance import DominanceBands, NonDominanceTest
from dominance._curves.moments import CurveReader
from tests import reference
from tests.support import every_design, margin, quick, quiet, read_samples

pytestmark = quiet
tiny = st.lists(st.integers(0, 30), min_size=2, max_size=15)
every_order = pytest.mark.parametrize("order", [1, 2, 3])
both = pytest.mark.parametrize("kind", [DominanceBands, NonDominanceTest])


def assert_same(one, other, apart_from=""):
    for name, value in vars(one).items():
        if name.endswith("_") and name not in ("result_", apart_from):
            np.testing.assert_array_equal(value, getattr(other, name), err_msg=name)


@given(tiny, tiny, st.integers(1, 2))
def test_moments_follow_the_definition(values, thresholds, degree):
    atoms, counts = np.unique(np.array(values, dtype=float), return_counts=True)
    grid = np.unique(thresholds) + 0.0
    mean, mean_square = CurveReader.of_integral(atoms, grid, degree).read(np.cumsum([0, *counts]))
    terms = reference.curve_terms(values, grid, degree + 1)
    assert mean == pytest.approx(terms.mean(axis=1))
    assert mean_square == pytest.approx((terms**2).mean(axis=1))


@every_order
@pytest.mark.parametrize("paired", [False, True])
def test_curve_and_standard_error_follow_the_definition(two, order, paired):
    first, second = np.round([two[0], two[0] * two[1]], 1)
    bands = DominanceBands(order, paired=paired, n_bootstrap=20_000, random_state=0).fit(
        first, second
    )
    assert bands.grid_.tolist() == np.union1d(first, second).tolist()
    one, other = (
        reference.curve_terms(x, bands.grid_, order).mean(axis=1) for x in (first, second)
    )
    assert bands.curve_ == pytest.approx(one - other, abs=1e-12)
    expected = reference.standard_error(first, second, bands.grid_, order, paired)
    # A standard error's own is 1 / sqrt(2 N), or half as much again for a count of one.
    assert bands.standard_error_ == pytest.approx(expected, rel=6 / np.sqrt(40_000), abs=1e-12)


@given(tiny, tiny)
def test_band_and_what_follows_from_it(first, second):
    bands = quick(DominanceBands).fit(first, second)
    lower, upper = reference.newcombe_band(first, second, bands.grid_, bands.result_.critical_value)
    assert bands.lower_ == pytest.approx(lower, abs=1e-6)
    assert bands.upper_ == pytest.approx(upper, abs=1e-6)
    assert bands.violation_bound_ == bands.upper_.max()
    claimed = np.zeros(bands.grid_.size)
    for start, stop, better in bands.regions_.itertuples(index=False):
        claimed[(start <= bands.grid_) & (bands.grid_ <= stop)] = -1 if better == "first" else 1
    assert claimed.tolist() == ((lower > 0) * 1 - (upper < 0)).tolist()
    if bands.curve_.any():
        areas = bands.curve_[:-1] * np.diff(bands.grid_)
        assert bands.violation_ratio_ == pytest.approx(areas[areas > 0].sum() / abs(areas).sum())
        assert bands.violation_ratio_ <= bands.violation_ratio_bound_ + 1e-12
    table = bands.quantiles_
    assert (
        table["first"].tolist()
        == np.quantile(first, table["level"] - 1e-9, method="inverted_cdf").tolist()
    )
    assert (table["lower"] <= table["difference"]).all()
    assert (table["difference"] <= table["upper"]).all()
    assert 'Nowhere is "first" worse' in bands.summary()


def test_the_critical_value_is_the_resamples_quantile(two):
    bands = DominanceBands(n_bootstrap=400, random_state=1).fit(*two)
    setup, samples = read_samples(bands, *two)
    plan = setup.bind(samples, 1)
    uptos, maxima = [np.searchsorted(np.sort(x), bands.grid_, "right") for x in two], []
    for cdfs in plan.resample(next(plan.blocks())):
        one, other = (cdf[:, upto] / 60 for cdf, upto in zip(cdfs, uptos, strict=True))
        variance = (one * (1 - one) + other * (1 - other)) / 60 + 2.5 / 60**2
        maxima += (abs(one - other - bands.curve_) / np.sqrt(variance)).max(axis=1).tolist()
    assert bands.result_.critical_value == pytest.approx(sorted(maxima)[380])


def test_the_second_order_ratio_is_of_exact_areas(two):
    bands = quick(DominanceBands, 2).fit(*two)
    curve = np.interp(np.linspace(*bands.grid_[[0, -1]], 200_001), bands.grid_, bands.curve_)
    assert bands.violation_ratio_ == pytest.approx(
        curve[curve > 0].sum() / abs(curve).sum(), rel=1e-4
    )


@both
@every_order
@every_design
def test_the_question_and_counts_are_the_same_as_changing_the_data(
    two, kind, order, params, design
):
    def fit(data, design=design, **question):
        return quick(kind, order, **params, **question).fit(*data, **design)

    gains, counts = np.round(two, 1), (np.arange(60) % 3 * 60,) * 2
    assert_same(fit(gains, cutoff=2), fit(np.minimum(gains, 2)), apart_from="quantiles_")
    expanded = {name: tuple(map(np.repeat, parts, counts)) for name, parts in design.items()}
    assert_same(
        fit(gains, design | {"counts": counts}), fit(map(np.repeat, gains, counts), expanded)
    )
    losses, expected = fit(-gains, greater_is_better=False), fit(gains)
    assert losses.grid_.tolist() == (-expected.grid_[::-1]).tolist()
    assert losses.standard_error_.tolist() == expected.standard_error_[::-1].tolist()
    for name in ("pvalue_", "violation_bound_", "violation_ratio_bound_", "established_quantiles_"):
        assert getattr(losses, name, 0) == getattr(expected, name, 0)


def test_losses_are_shown_in_their_own_units(rng):
    times = {"new": rng.lognormal(4, 0.3, 501), "old": rng.lognormal(4.3, 0.3, 501)}
    bands = quick(DominanceBands, greater_is_better=False).fit(times)
    plain = quick(DominanceBands).fit(times)
    pd.testing.assert_frame_equal(bands.quantiles_, plain.quantiles_)
    assert (set(bands.regions_["better"]), set(plain.regions_["better"])) == ({"new"}, {"old"})
    assert (bands.regions_["start"] <= bands.regions_["stop"]).all()
    assert bands.regions_["start"].min() > 20


@both
@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_every_backend_gives_the_same_bits(two, kind, backend):
    expected = quick(kind, 2, n_bootstrap=50_000, paired=True).fit(*two)
    with parallel_config(backend=backend, n_jobs=2):
        assert_same(expected, quick(kind, 2, n_bootstrap=50_000, paired=True).fit(*two))


@both
def test_memory_does_not_grow_with_draws_times_thresholds(rng, kind):
    data, peaks = rng.normal(size=(2, 4000)), []
    for n_draws in (20, 1500, 6000):
        tracemalloc.start()
        assert 4000 < quick(kind, n_bootstrap=n_draws).fit(*data).grid_.size <= 5000
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 100 * 4500


def test_the_bound_covers_values_between_the_thresholds(rng):
    first, second = rng.normal(size=(2, 30_000))
    bands = quick(DominanceBands, n_bootstrap=40).fit(first, second)
    assert bands.upper_.max() <= bands.violation_bound_ < bands.upper_.max() + 1e-3


def test_earnings(cps):
    schooling = cps["nodegree"].map({0: "degree", 1: "no degree"})
    text = " ".join(
        quick(DominanceBands, n_bootstrap=2000).fit(cps[["re78"]], schooling).summary().split()
    )
    assert '"degree" is better from 3,' in text
    assert "to 25,500, and in" in text
    assert 'Nowhere is "degree" worse by more than 3.' in text


@pytest.mark.parametrize(
    "case",
    [
        coverage.BANDS["shifted by one sd, n = 200"],
        coverage.BANDS["order 2, shifted by one sd, n = 200"],
        coverage.Case(coverage.rows(30, 1000)),
        coverage.Case(coverage.rows(200, 1800), (stats.poisson(0.02),) * 2),
    ],
    ids=["shifted", "second order", "unequal sizes", "rare events"],
)
@pytest.mark.slow
def test_coverage(rng, case):
    outcomes = pd.DataFrame(coverage.judge_bands(case, rng) for _ in range(100))
    assert outcomes[["curve covered", "quantiles covered"]].mean().min() > 0.95 - margin(0.05, 100)


@pytest.mark.parametrize(
    "params", [{"order": 4}, {"quantiles": (0, 0.5)}, {"quantiles": ()}, {"quantiles": "median"}]
)
@both
def test_bad_parameters(two, kind, params):
    with pytest.raises(ValueError, match=next(iter(params))):
        kind(**params).fit(*two)


def test_quantile_limits_mirror_when_pairs_are_swapped(rng):
    first = rng.normal(size=300)
    second = 0.7 * first + rng.normal(size=300)
    alike = quick(DominanceBands, paired=True).fit(
        first, np.sort(first)[second.argsort().argsort()]
    )
    assert alike.quantiles_["lower"].mean() == pytest.approx(-alike.quantiles_["upper"].mean(), 0.1)
    one, other = (
        quick(DominanceBands, paired=True).fit(*data).quantiles_
        for data in ((first, second), (second, first))
    )
    assert one["lower"].tolist() == (-other["upper"]).tolist()


@pytest.mark.parametrize("n", [4, 6, 12])
def test_no_bound_on_a_share_exceeds_one(n):
    first = np.arange(n)
    bands = quick(DominanceBands, paired=True).fit(first, first + n / 2)
    assert -1 <= bands.lower_.min() <= bands.violation_bound_ <= 1
