"""A check on measures, and the passes that the tolerance alone would get wrong."""

import numpy as np
import pytest
from scipy import stats

from dominance import DominanceWarning, NonInferiorityCheck
from tests.check.test_verdicts import latency_check, words
from tests.support import quick, quiet

CENTRES = ["mean", "median"]
SPREAD = np.exp(stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000))


def timings(rng, factor, size=10):
    return {"new": factor * rng.lognormal(0, 0.02, size), "old": rng.lognormal(0, 0.02, size)}


@pytest.mark.parametrize(
    ("factor", "verdict"), [(1 / 7, "pass"), (1, "pass"), (1.05, "inconclusive"), (1.12, "fail")]
)
def test_ten_timings_can_settle_it(factor, verdict, rng):
    data = timings(rng, factor)
    check = latency_check(measures=CENTRES).fit(data)
    assert check.verdict_ == verdict
    assert (check.effects_["change_upper"] <= 0.05).all() == (verdict == "pass")
    opening = check.summary().split("\n\n")[1]
    assert opening.startswith("The mean is")
    assert "Lower values count as better." in words(check)
    rates = {name: 1 / values for name, values in data.items()}
    assert latency_check(measures=CENTRES, greater_is_better=True).fit(rates).verdict_ == verdict
    display = check.plot()
    assert display.line_.get_offsets()[:, 0].tolist() == check.effects_["change"].tolist()
    left, right = display.samples_ax_.get_xlim()
    assert all(left < values.min() and values.max() < right for values in data.values())


def test_samples_too_small_ever_to_pass_are_pointed_to_measures(rng):
    check = latency_check().fit(timings(rng, 1 / 7))
    assert check.effects_["measure"].tolist() == CENTRES
    assert "--measures mean median" in words(check)
    assert "least share" in words(check)
    assert "about 300 rows a sample would probably give a pass" in words(check)
    assert "in truth alike" not in words(check)


def test_a_bad_tail_fails_unless_all_rows_are_tolerated(rng):
    data = timings(rng, 0.8, 2000)
    data["new"][rng.random(2000) < 0.05] *= 3
    check = latency_check(measures=CENTRES).fit(data)
    assert (check.verdict_, check.result_.standings) == ("fail", ("within", "within"))
    assert "not by a measure" in words(check)
    assert check.set_params(tolerance=1).fit(data).verdict_ == "pass"
    with pytest.raises(ValueError, match="only with measures"):
        latency_check(tolerance=1).fit(data)


def test_the_ways_to_fail_share_the_level():
    """The mean is 1.9 standard errors beyond the margin: enough at 5%, but not at 5% / 3."""
    old = 100 + stats.norm.ppf((np.arange(200) + 0.5) / 200)
    params = {"margin": 1, "greater_is_better": False, "n_bootstrap": 4000}
    alone = quick(NonInferiorityCheck, measures=["mean"], tolerance=1, **params)
    assert alone.fit(old + 1.19, old).verdict_ == "fail"
    shared = quick(NonInferiorityCheck, measures=CENTRES, **params)
    assert shared.fit(old + 1.19, old).verdict_ == "inconclusive"


@quiet
def test_the_tolerance_cannot_hide_that_every_request_is_slower():
    check = latency_check(tolerance=0.05).fit(1.15 * SPREAD, SPREAD)
    assert (check.upper_ < 0.05, check.verdict_, check.result_.failed) == (
        True,
        "fail",
        ("median",),
    )
    # Without a margin, the tolerance is all the slack that was asked for.
    check = latency_check(margin=0, tolerance=0.08).fit(1.15 * SPREAD, SPREAD)
    assert check.verdict_ == "pass"
    assert "Even so, the mean and median are shown to be worse" in words(check)


@pytest.mark.parametrize("measures", [None, ["mean"]])
def test_the_tolerance_cannot_hide_a_fall_in_conversions(measures):
    check = quick(NonInferiorityCheck, 0.02, True, measures=measures)
    check.fit([1, 0], [1, 0], counts=([45, 24_955], [175, 24_825]))
    assert check.verdict_ == "fail"
    assert "The mean is 74% lower" in words(check)
    bars = check.plot().samples_ax_.patches
    assert [bar.get_width() for bar in bars] == pytest.approx([0.0018, 0.007])


def test_one_step_of_a_coarse_scale_leaves_it_to_the_mean(rng):
    new, old = np.rint(rng.normal([[14.6], [14.35]], 0.8, (2, 2000)))
    with pytest.warns(DominanceWarning, match=r"less than one step.*measures=\['mean'\]"):
        assert latency_check().fit(new, old).verdict_ == "fail"
    check = latency_check(measures=CENTRES).fit(new, old)
    assert (check.verdict_, check.effects_.at[1, "difference"]) == ("pass", 1)
    assert check.fit(new + 1, old).verdict_ == "fail"
    with pytest.warns(DominanceWarning, match="less than one step"):
        assert latency_check(measures=["median"]).fit(new, old).verdict_ == "inconclusive"


def test_the_next_whole_number_is_no_code_for_missing(rng):
    new, old = rng.choice(np.arange(5, 10), (2, 900), p=[0.03, 0.2, 0.3, 0.3, 0.17])
    new[:30] = 4
    assert latency_check(margin=0.3).fit(rng.permutation(new), old).verdict_ == "pass"


def test_a_fail_needs_no_least_size():
    check = latency_check(margin=0.1).fit([1, 0, 0, 4, 0, 2], [0] * 6)
    assert 12 <= check.result_.sizes_needed.if_as_seen[0] <= 36
    assert check.result_.sizes_needed.if_alike == (299, 299)


@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (1.1, "fail")])
def test_the_size_that_is_named_for_measures_settles_them(factor, verdict):
    def check(size):
        old = np.exp(0.1 * stats.norm.ppf((np.arange(size) + 0.5) / size))
        return latency_check(measures=CENTRES, n_bootstrap=2000).fit(factor * old, old)

    needed = check(10).result_.sizes_needed.if_as_seen[0]
    assert (check(needed // 4).verdict_, check(needed).verdict_) == ("inconclusive", verdict)


def test_less_poverty_is_better():
    params = {"measures": ["headcount", "poverty_gap"], "cutoff": 0.5}
    check = quick(NonInferiorityCheck, 0.05, True, tolerance=1, **params)
    assert check.fit(1.2 * SPREAD, SPREAD).verdict_ == "pass"
    assert check.fit(0.8 * SPREAD, SPREAD).verdict_ == "fail"
    with pytest.raises(ValueError, match="must be relative or 0"):
        quick(NonInferiorityCheck, 0.05, **params).fit(SPREAD, SPREAD)


@quiet
def test_missing_rows_of_the_candidate_keep_it_from_passing(rng):
    data = timings(rng, 1, 1500)
    data["new"][-400:] = np.nan
    check = latency_check(nan_policy="omit").fit(data)
    assert check.verdict_ == "inconclusive"
    assert 'because 26.7% of "new" is missing' in words(check)
    assert check.set_params(tolerance=0.3).fit(data).verdict_ == "pass"
    assert check.set_params(tolerance=0.01, labels=("old", "new")).fit(data).verdict_ == "pass"


@pytest.mark.parametrize(
    ("params", "data", "reason"),
    [
        ({"margin": 0.05}, ([0.002, 0.003] * 9, [0.001] * 9), "larger than all the values"),
        ({"margin": 0.05, "relative": True}, ([0, 1] * 9, [0] * 9), "baseline is 0"),
        ({"tolerance": 0.2}, ([1.5, 2], [3, 4]), "too few rows"),
    ],
)
def test_a_check_that_could_not_have_failed_says_so(params, data, reason):
    with pytest.warns(DominanceWarning, match=f"could not have failed.*{reason}"):
        quick(NonInferiorityCheck, **params).fit(*data)


def test_a_check_has_no_p_value_to_warn_of(rng):
    series = 100 + np.cumsum(rng.normal(size=(2, 300)), axis=1) / 10
    with pytest.warns(DominanceWarning, match="neighbouring rows") as caught:
        latency_check().fit(*series)
    assert "p-value" not in str(caught[0].message)
