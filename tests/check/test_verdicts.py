"""What the check decides, says and draws."""

import re

import numpy as np
import pandas as pd
import pytest

from benchmarks.check.errors import AT_THE_TOLERANCE, run_check
from benchmarks.check.power import Latencies
from benchmarks.designs import REPLICATES, replicated_survey
from dominance import (
    CalibratedPermutation,
    DominanceComparison,
    DominanceWarning,
    NonInferiorityCheck,
    StationaryBootstrap,
)
from tests.support import AWKWARD_LABELS, margin, quick

SCALE = pd.Categorical.from_codes([0, 1, 2], ["Poor", "Fair", "Good"], ordered=True)


def words(check):
    return " ".join(check.summary().split())


def latency_check(**params):
    params = {"margin": 0.05, "relative": True, "greater_is_better": False} | params
    return quick(NonInferiorityCheck, **params)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "a shift, 100 rows",
        "1% of 500 rows stall",
        "2% of 30 clusters stall as a whole",
        "10% of 60 clusters stall as a whole",
        "failure rates of 31% and 30%, 500 rows",
    ],
)
@pytest.mark.filterwarnings("ignore::dominance.DominanceWarning")
def test_at_the_tolerance_both_verdicts_are_rare(name, rng):
    verdicts = [run_check(AT_THE_TOLERANCE[name], rng)[0] for _ in range(200)]
    assert max(map(verdicts.count, ["pass", "fail"])) / 200 < 0.05 + margin(0.05, 200)


def test_equal_samples_of_2000_usually_pass(rng):
    passes = [Latencies(2000).check(rng).verdict_ == "pass" for _ in range(100)]
    assert np.mean(passes) > 0.81 - margin(0.81, 100)


@pytest.mark.parametrize(("tolerance", "least"), [(0.01, 299), (0.05, 59)])
def test_the_least_size_that_is_named_is_the_least_that_passes(tolerance, least):
    def check(size):
        return latency_check(tolerance=tolerance).fit([100] * size, [100] * size)

    assert check(least).verdict_ == "pass"
    text = words(check(least - 1))
    assert "too small ever to pass" in text
    assert f"needs at least {least} rows a sample" in text
    supported = float(re.search(r"would pass at a tolerance of ([\d.]+)%", text)[1]) / 100
    assert (
        latency_check(tolerance=supported).fit([100] * (least - 1), [100] * (least - 1)).verdict_
        == "pass"
    )


def test_clusters_count_as_wholes_however_alike_they_are(rng):
    new, old = rng.lognormal(0, 0.01, (2, 3000))
    runs = np.arange(3000) // 100
    assert latency_check(tolerance=0.02).fit(new, old).verdict_ == "pass"
    check = latency_check(tolerance=0.02).fit(new, old, clusters=(runs, runs + 30))
    assert check.upper_ >= 1 - 0.05 ** (1 / 30)
    assert "With 30 clusters a sample" in words(check)
    assert "at least 149 clusters a sample" in words(check)


@pytest.mark.filterwarnings("ignore:This check could not have failed")
def test_replicates_and_series_count_their_own_units(rng):
    first, second, design = replicated_survey(rng, "brr")
    survey = quick(NonInferiorityCheck, 10, resampling=REPLICATES["brr"])
    assert survey.fit(first, second, **design).upper_ == pytest.approx(1 - 0.05 ** (1 / 31), 0.06)
    series = quick(NonInferiorityCheck, 10, resampling=StationaryBootstrap(10))
    assert "needs at least 2,981 rows" in words(series.fit(*rng.normal(size=(2, 500))))


def test_a_fail_says_where(rng):
    new, old = rng.uniform(90, 110, (2, 3000))
    new[:90] = np.linspace(500, 600, 90)
    check = latency_check().fit({"new": rng.permutation(new), "old": old})
    assert (check.verdict_, check.threshold_, check.share_worse_) == ("fail", 500, 0.03)
    low, high = check.result_.failing_range
    assert 110 < low < 500 < high < 600
    assert 'largest at 500: 3% of "new" is at or above that value, against 0% of "old"' in words(
        check
    )


def test_the_sizes_that_are_named_settle_it():
    def check(size):
        failures = [[int(0.04 * size), size - int(0.04 * size)], [0, size]]
        return quick(NonInferiorityCheck, tolerance=0.02).fit(
            [0, 1], [0, 1], counts=tuple(failures)
        )

    needed = check(200).result_.sizes_needed.if_as_seen[0]
    assert "would probably give a fail" in words(check(200))
    assert (check(needed // 3).verdict_, check(needed).verdict_) == ("inconclusive", "fail")


def test_no_size_settles_a_share_that_equals_the_tolerance():
    check = quick(NonInferiorityCheck).fit([0, 1], [0, 1], counts=([310, 690], [300, 700]))
    assert "no number of rows would do" in words(check)


def test_a_printed_limit_stays_on_its_side_of_the_tolerance():
    data = [100] * 300, [100] * 300
    upper = latency_check().fit(*data).upper_
    assert "at most 0.9937%" in words(latency_check(tolerance=upper + 1e-6).fit(*data))


def test_ordered_categories_are_named_and_take_no_margin():
    counts = {"counts": ([90, 200, 300], [30, 200, 360])}
    check = quick(NonInferiorityCheck).fit(SCALE, SCALE, **counts)
    assert (check.verdict_, check.threshold_) == ("fail", "Poor")
    assert "It fails from Poor to Fair" in words(check)
    with pytest.raises(ValueError, match="no distances"):
        check.set_params(margin=1).fit(SCALE, SCALE, **counts)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"margin": -1}, "margin must be a finite number, at least 0"),
        ({"margin": np.nan}, "margin must be"),
        ({"margin": "5%"}, "margin must be"),
        ({"margin": 5, "relative": True}, "If you mean 5%"),
        ({"relative": "yes"}, "relative must be True or False"),
        ({"tolerance": 5}, "If you mean 5%, give 0.05"),
        ({"tolerance": 0}, "no amount of data"),
        ({"tolerance": -0.1}, "tolerance must be"),
        ({"resampling": CalibratedPermutation()}, "cannot be combined with the bands, the check"),
    ],
)
def test_bad_parameters(two, params, message):
    with pytest.raises((ValueError, TypeError), match=message):
        quick(NonInferiorityCheck, **params).fit(*two)


def test_values_that_a_margin_cannot_move_are_refused(two):
    for more in (True, False):
        with pytest.raises(ValueError, match="not negative, and the lowest is -2"):
            latency_check(greater_is_better=more).fit([-2, 1, 3], [1, 2, 3])
    with pytest.raises(ValueError, match="common origin"):
        quick(NonInferiorityCheck, 1).fit(2**60 + np.arange(9), 2**60 + np.arange(9))
    with pytest.warns(DominanceWarning, match="allows 6 times"):
        latency_check(margin=5).fit(*two)
    with pytest.raises(TypeError, match="Expected a dominance test"):
        DominanceComparison([NonInferiorityCheck()]).fit(*two)


@pytest.mark.parametrize(
    ("case", "badge"),
    [
        (Latencies(5000), "✓ PASS"),
        (Latencies(2000, 1.2), "✗ FAIL"),
        (Latencies(50), "? INCONCLUSIVE"),
    ],
)
def test_the_plot_shows_the_numbers_and_the_verdict(case, badge, rng):
    check = case.check(rng)
    display = check.plot()
    assert display.badge_.get_text() == badge
    assert display.line_.get_ydata().max() == check.share_worse_
    assert display.tolerance_line_.get_ydata()[0] == 0.01
    assert display.ax_.get_ylim()[1] > check.upper_


@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_labels_stay_text(two, label):
    check = quick(NonInferiorityCheck, 0.1).fit({label: two[0], "old": two[1]})
    check.plot().figure_.canvas.draw()
    assert f'"{label}"' in words(check)
    assert "<b>" not in check.summary()._repr_html_() + check.to_html(publication=True)
    assert "$x_1$" not in check.to_latex(publication=True) + check.to_markdown()
    assert not check.to_csv().splitlines()[1].startswith("=")


@pytest.mark.filterwarnings("ignore::dominance.DominanceWarning")
@pytest.mark.parametrize(
    ("baseline", "loss", "margin", "verdict"),
    [
        (4_000_000, 2, 1, "fail"),
        (4_000_000, 1, 1, "pass"),
        (4_000_000, 21, 20, "fail"),
        (4_000_000.25, 2, 1, "fail"),
        (0.7, 0.1, 0.1, "pass"),
    ],
)
def test_single_precision_stretches_no_margin(baseline, loss, margin, verdict):
    old, new = np.full((2, 400), [[baseline], [baseline + loss]], np.float32)
    assert latency_check(margin=margin, relative=False).fit(new, old).verdict_ == verdict
