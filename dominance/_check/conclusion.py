"""From the samples to a verdict. The gap and the measures are read from the same draws."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dominance._check.gap import BEFORE_ANY_VALUE, Gap, limit_gap
from dominance._check.sizes import find_sizes_for_measures, find_sizes_for_share
from dominance._check.standings import Judge
from dominance._curves.rounding import find_largest, find_run_around
from dominance._decision.check import CheckResult, CheckVerdict, Standing
from dominance._decision.effects import MeasureDifference
from dominance._diagnostics import size, values
from dominance._diagnostics.balance import check_leverage
from dominance._fit.setup import Setup
from dominance._measures.effects import Effects
from dominance._measures.measure import Measure, choose_centres
from dominance._measures.shortfalls import warn_of_long_shortfalls
from dominance._samples.allowance import Allowance, find_rounding
from dominance._samples.samples import Samples
from dominance._samples.step import find_step
from dominance._standard_errors.measuring import measure_band
from dominance._standard_errors.thresholds import Thresholds
from dominance._types import Fields


@dataclass(frozen=True, kw_only=True)
class CheckSetup(Setup):
    """Without `measures`, the share worse decides. It is one of `n_checks` that share a level."""

    allowance: Allowance
    tolerance: float
    measures: list[Measure]
    n_checks: int

    @property
    def fail_level(self) -> float:
        """Each measure is a way to fail, and so is the share worse."""
        return self.alpha / self.n_checks / (len(self.measures) + (self.tolerance < 1))


class _Evidence(NamedTuple):
    """The limits at one level."""

    gap: Gap
    rows: list[MeasureDifference]


def run_check(
    setup: CheckSetup, samples: Samples, seed: int, blank_shares: tuple[float, float] | None
) -> tuple[CheckResult, Gap]:
    """`blank_shares` are given if the candidate has too many missing rows for a pass."""
    step = find_step(samples)
    has_mean = any(measure.name == "mean" for measure in setup.measures)
    greater_is_better = samples.outcome.greater_is_better
    judge = Judge(setup.allowance, greater_is_better, step, has_mean, find_rounding(samples))
    allowance = replace(setup.allowance, step=step if setup.measures else 0)
    # The baseline moves first, so that ties, bins and warnings are those of the gap itself.
    moved = allowance.grant(samples)
    to_pass, to_fail, setting = _gather_evidence(setup, samples, moved, judge, seed)
    standings: list[Standing] = [
        "beyond" if judge.is_beyond(strict) else "within" if judge.is_within(row) else "open"
        for row, strict in zip(to_pass.rows, to_fail.rows, strict=True)
    ]
    beyond = [r.measure for r, own in zip(to_pass.rows, standings, strict=True) if own == "beyond"]
    share = _describe_share(moved, to_pass.gap, to_fail.gap, setup.tolerance)
    if setup.measures:
        passes, failed = set(standings) == {"within"}, beyond
    else:
        passes = share["upper"] <= setup.tolerance
        failed = [name for name in beyond if passes and _hides_loss(setup, samples, name)]

    verdict: CheckVerdict = "fail" if failed or share["failing_range"] else "pass"
    sizes_needed = None
    if verdict == "pass" and (blank_shares or not passes):
        verdict = "inconclusive"
    if verdict == "inconclusive" and not passes:
        if setup.measures:
            evidence = zip(to_pass.rows, to_fail.rows, standings, strict=True)
            undecided = [(row, strict) for row, strict, own in evidence if own == "open"]
            sizes_needed = find_sizes_for_measures(undecided, judge, to_pass.gap, setup.alpha)
        else:
            sizes_needed = find_sizes_for_share(
                moved, to_fail.gap, allowance, setup.tolerance, setup.alpha
            )
    result = CheckResult(
        **setting,
        **share,
        verdict=verdict,
        margin=allowance.amount,
        relative=allowance.is_relative,
        tolerance=setup.tolerance,
        sizes_needed=sizes_needed,
        measures=tuple(measure.name for measure in setup.measures) or None,
        effects=tuple(to_pass.rows),
        standings=tuple(standings),
        failed=tuple(failed),
        fail_level=setup.fail_level,
        step=allowance.step,
        blank_shares=blank_shares if verdict == "inconclusive" else None,
        unmoved=samples.without_rows(),
    )
    return result, to_fail.gap


def _gather_evidence(
    setup: CheckSetup, samples: Samples, moved: Samples, judge: Judge, seed: int
) -> tuple[_Evidence, _Evidence, Fields]:
    """The limits that a pass needs, those that a fail needs, and the fields of every result."""
    plan = setup.bind(moved, seed)
    # Few rows or events need no warning, because the limits allow for them.
    check_leverage(moved)
    values.warn_of_split_ties(moved)
    size.warn_of_survey(moved, plan)
    if judge.can_decide:
        size.warn_of_long_tail(moved, plan, "the limits of the mean")

    thresholds = Thresholds.of(moved, 1, plan)
    measures = setup.measures or choose_centres(samples.outcome)
    warn_of_long_shortfalls(samples, plan, measures)
    effects = Effects(measures, samples, thresholds.drawn, must_decide=True)
    measured = measure_band(
        thresholds,
        [BEFORE_ANY_VALUE, effects.readers],
        effects.estimator,
        either_way=False,
        n_jobs=setup.n_jobs,
        verbose=setup.verbose,
    )
    spread, errors = measured.spreads[-1], effects.find_errors(measured.estimates)
    gap = limit_gap(thresholds, measured, setup.alpha)
    rows, stated = effects.limit(spread, errors, setup.alpha)
    to_pass = to_fail = _Evidence(gap, list(rows.values()))
    if setup.fail_level < setup.alpha:
        # Only what looks beyond the margin could be shown to be so.
        if any(loss.estimate > loss.allowed for loss in map(judge.find_loss, rows.values())):
            rows, _ = effects.limit(spread, errors, setup.fail_level)
        to_fail = _Evidence(gap.with_lower_limit_at(measured, setup.fail_level), [*rows.values()])
    setting = setup.describe(moved, thresholds.plan, {"the share worse": gap.corrections})
    setting["finite_sample_corrections"] += stated
    return to_pass, to_fail, setting


def _hides_loss(setup: CheckSetup, samples: Samples, measure: str) -> bool:
    """Whether the tolerance could swallow a loss in this measure that the margin should catch."""
    if measure == "median":
        return setup.allowance.amount > 0
    # If nearly all rows are at the worst value, as with revenue, the few others are all that count.
    return bool(setup.tolerance >= (1 - samples.second.mass_upto(0) / samples.second.size) / 2)


def _describe_share(samples: Samples, gap: Gap, strict: Gap, tolerance: float) -> Fields:
    """The result's fields on the share worse. The `strict` gap says where it fails."""
    outcome, rows = samples.outcome, gap.thresholds.rows
    gaps, lower_gaps, upper_gaps = gap.thresholds.curve, gap.lower, gap.upper
    failing_range = None
    if lower_gaps.max() > tolerance and (shown_gaps := strict.lower).max() > tolerance:
        ends = find_run_around(shown_gaps > tolerance, find_largest(shown_gaps))
        failing_range = tuple(outcome.flip(samples.grid[list(ends)])[outcome.rising].tolist())
    # Below all the data the gap is 0, so its largest value is never less.
    share_worse, place = max(float(gaps.max()), 0.0), find_largest(gaps)
    # The plot needs only the thresholds, and the places that decide the three numbers.
    shown = np.union1d(rows, [place, lower_gaps.argmax(), upper_gaps.argmax()])[outcome.rising]
    return {
        "share_worse": share_worse,
        "lower": max(float(lower_gaps.max()), 0.0),
        "upper": max(float(upper_gaps.max()), gap.unseen),
        "threshold": outcome.restore(samples.grid[place]) if share_worse else None,
        "shares": tuple(float(m.mass_upto(place) / m.size) for m in samples.margins),
        "failing_range": failing_range,
        "grid": outcome.flip(samples.grid[shown]),
        "gaps": gaps[shown],
        "lower_gaps": lower_gaps[shown],
        "upper_gaps": upper_gaps[shown],
    }
