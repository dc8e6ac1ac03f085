"""The check's share and limits, against slow versions written from their definitions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dominance import BinnedBootstrap, NonInferiorityCheck
from tests import reference
from tests.support import DESIGNS, every_design, examples, quick, quiet

pytestmark = quiet
TENTHS = st.integers(0, 40).map(lambda tenths: Fraction(tenths, 10))
MARGINS = st.sampled_from(
    [
        (Fraction(m), is_relative)
        for m in ("0", "0.1", "0.3", "0.5")
        for is_relative in (False, True)
    ]
)


def fit(first, second, margin=0, is_relative=False, design=None, **params):
    data = (np.array(values, dtype=float) for values in (first, second))
    return quick(NonInferiorityCheck, float(margin), is_relative, **params).fit(
        *data, **design or {}
    )


def numbers(check):
    return [check.share_worse_, check.lower_, check.upper_]


@given(*[st.lists(TENTHS, min_size=2, max_size=12)] * 2, MARGINS, st.booleans(), st.booleans())
def test_the_share_is_its_definition_in_exact_arithmetic(first, second, margin, more, is_weighted):
    weights = [np.arange(1, len(own) + 1) ** is_weighted for own in (first, second)]
    check = fit(first, second, *margin, {"sample_weight": tuple(weights)}, greater_is_better=more)
    gaps = reference.gaps_beyond_margin(first, second, *margin, more, weights)
    largest = max(0, *gaps.values())
    assert check.share_worse_ == pytest.approx(float(largest), abs=1e-12)
    assert 0 <= check.lower_ <= check.share_worse_ <= check.upper_ <= 1
    places = [float(value) for value, gap in gaps.items() if gap == largest]
    assert check.threshold_ in (places if largest else [None])


@given(st.lists(st.tuples(TENTHS, TENTHS), min_size=2, max_size=9), MARGINS, st.booleans())
def test_the_share_is_that_of_the_best_matching(rows, margin, more):
    first, second = zip(*rows, strict=True)
    expected = reference.least_share_worse(first, second, *margin, more)
    assert fit(first, second, *margin, greater_is_better=more).share_worse_ == pytest.approx(
        expected
    )


@pytest.mark.parametrize("alpha", [0.05, 0.01])
def test_the_upper_limit_is_the_largest_of_newcombes_pointwise_ones(rng, alpha):
    first, second = rng.normal(size=40), rng.normal(size=70)
    thresholds = [-10, *first, *second - 0.2]
    _, upper = reference.newcombe_band(first, second - 0.2, thresholds, stats.norm.isf(alpha))
    assert fit(first, second, 0.2, alpha=alpha).upper_ == pytest.approx(max(upper))


def test_the_lower_limit_is_simultaneous_and_one_sided(rng):
    first, second = rng.normal([[-0.5], [0]], size=(2, 150))
    pooled = np.sort(np.append(first, second))

    def cdfs(*samples):
        return np.array([np.mean(own[:, None] <= pooled, axis=0) for own in samples])

    largest = []
    for _ in range(3000):
        drawn = cdfs(rng.choice(first, 150), rng.choice(second, 150))
        errors = np.sqrt(np.sum(drawn * (1 - drawn), axis=0) / 150 + 2.5 / 150**2)
        largest.append(np.max(np.subtract(*(drawn - cdfs(first, second))) / errors))
    # Four Monte Carlo errors of the quantile, on either side.
    levels = 0.95 + np.array([4, -4]) * np.sqrt(0.05 * 0.95 * (1 / 3000 + 1 / 20_000))
    low, high = (
        max(reference.newcombe_band(first, second, pooled, radius)[0])
        for radius in np.quantile(largest, levels)
    )
    assert low < fit(first, second, n_bootstrap=20_000).lower_ < high


@examples(100)
@given(
    st.sampled_from([1e-9, 0.001, 1 / 3, 60, 1e12]),
    MARGINS,
    st.booleans(),
    st.sampled_from(list(DESIGNS)),
    st.integers(0, 20),
)
def test_a_change_of_units_changes_nothing(unit, margin, more, design, seed):
    data = np.random.default_rng(seed).integers(0, 30, (2, 60)) / 10
    (amount, is_relative), (params, keywords) = margin, DESIGNS[design]
    one, other = (
        fit(
            *k * data,
            amount * (1 if is_relative else k),
            is_relative,
            keywords,
            greater_is_better=more,
            **params,
        )
        for k in (1, unit)
    )
    assert numbers(other) == pytest.approx(numbers(one), abs=1e-9)
    assert other.threshold_ == (one.threshold_ and pytest.approx(unit * one.threshold_))


@pytest.mark.parametrize("kind", [int, float, np.float32])
def test_rounding_decides_no_tie(kind):
    unit = 1 if kind is int else 0.01
    old = 20 * np.arange(1, 400)
    new, old = (np.array(unit * own, dtype=kind) for own in (old // 20 * 21, old))
    check = quick(NonInferiorityCheck, 0.05, True, greater_is_better=False)
    assert check.fit(new, old).share_worse_ == 0
    assert check.set_params(margin=0.04999).fit(new, old).share_worse_ > 0


@every_design
def test_values_that_the_margin_makes_equal_become_one(two, params, design):
    first, second = two
    tiny, zero = (np.where(second < 1, scale * second, second) for scale in (1e-30, 0))
    one, other = (fit(first, own, 1, False, design, **params) for own in (tiny, zero))
    assert numbers(one) == pytest.approx(numbers(other))


@every_design
def test_a_margin_is_a_baseline_that_was_made_worse(two, params, design):
    first, second = two
    moved = fit(first, second - 0.25, 0, False, design, **params)
    assert numbers(fit(first, second, 0.25, False, design, **params)) == numbers(moved)


def test_values_beyond_a_cutoff_count_as_the_cutoff_before_the_margin_applies():
    check = fit([205] * 400, [50] * 400, 0.05, True, cutoff=200, greater_is_better=False)
    assert check.verdict_ == "pass"
    assert "Values below 200 count as 200." in " ".join(check.summary().split())


def test_large_samples_get_bins_that_are_made_after_the_margin(rng):
    first, second = rng.lognormal([[-0.1], [0]], 0.3, (2, 60_000))
    chosen = fit(first, second, 0.05, True, n_bootstrap=2000)
    binned = fit(first, 0.95 * second, resampling=BinnedBootstrap(), n_bootstrap=2000)
    assert chosen.result_.is_binned
    assert numbers(chosen) == pytest.approx(numbers(binned))
    exact = stats.ks_2samp(first, 0.95 * second, alternative="greater").statistic
    assert chosen.share_worse_ == pytest.approx(exact)
    assert chosen.upper_ - exact == pytest.approx(1.645 * np.sqrt(0.5 / 60_000), rel=0.02)
