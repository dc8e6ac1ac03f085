"""The warning of poverty measures that rest on a few values far beyond the line."""

import numpy as np
import pytest

from benchmarks.level.outcomes import Outcome, Truth
from dominance import DominanceReport, DominanceWarning, NonInferiorityCheck
from dominance._messages import collecting_warnings
from tests.support import every, quick, quiet

SEVERITY = {"measures": ["poverty_severity"], "cutoff": 2}
both = every([DominanceReport, NonInferiorityCheck])


def is_warned(estimator, *data, **design):
    with collecting_warnings() as warnings:
        estimator.fit(*data, **design)
    return any("far beyond the cutoff" in warning for warning in warnings)


@both
def test_a_long_tail_of_delays_or_of_debts_is_warned_of(kind):
    delays = 1 + np.random.default_rng(0).pareto(2, (2, 500))
    for values, more in [(delays, False), (4 - delays, True)]:
        with pytest.warns(DominanceWarning, match="decide the poverty severity"):
            quick(kind, greater_is_better=more, **SEVERITY).fit(*values)


@quiet
@both
def test_bounded_shortfalls_short_tails_and_headcounts_are_not(kind):
    rng = np.random.default_rng(0)
    assert not is_warned(quick(kind, **SEVERITY), *rng.lognormal(2, 0.7, (2, 100)))
    smaller = {"greater_is_better": False, "cutoff": 2}
    assert not is_warned(quick(kind, **SEVERITY | smaller), *rng.normal(2, 0.3, (2, 500)))
    assert not is_warned(quick(kind, **SEVERITY | smaller), *rng.random((2, 500)))
    assert not is_warned(quick(kind, measures=["headcount"], **smaller), *rng.pareto(1, (2, 500)))


@quiet
def test_the_limits_seldom_miss_without_it():
    outcome = Outcome("Pareto", 3, greater_is_better=False, null="touching at one value")
    first, second = Truth(outcome).measure("poverty_severity", 2)
    runs = []
    for seed in range(60):
        scores = np.random.default_rng(seed).normal(size=(2, 200))
        report = quick(DominanceReport, greater_is_better=False, **SEVERITY)
        warned = is_warned(report, *map(outcome.values, scores, (True, False)))
        row = report.effects_.iloc[0]
        runs.append((not row["lower"] <= first - second <= row["upper"], warned))
    missed, warned = np.transpose(runs)
    most = 0.05 + 2 * np.sqrt(0.05 * 0.95 / len(runs))
    assert np.mean(missed & ~warned) <= most < np.mean(missed)
