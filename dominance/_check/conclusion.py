"""From the gap and its limits to a verdict."""

import numpy as np

from dominance._check.gap import Gap
from dominance._check.sizes import find_sizes_needed
from dominance._curves.rounding import find_largest, find_run_around
from dominance._decision.check import CheckResult, CheckVerdict
from dominance._samples.allowance import Allowance
from dominance._samples.samples import Samples
from dominance._types import Fields


def conclude_check(
    samples: Samples, gap: Gap, allowance: Allowance, tolerance: float, setting: Fields
) -> CheckResult:
    """`setting` has the fields that all results share."""
    outcome, rows = samples.outcome, gap.thresholds.rows
    gaps, lower_gaps, upper_gaps = gap.thresholds.curve, gap.lower, gap.upper
    # Below all the data the gap is 0, so its largest value is never less.
    share_worse = max(float(gaps.max()), 0.0)
    lower = max(float(lower_gaps.max()), 0.0)
    upper = max(float(upper_gaps.max()), gap.unseen)

    verdict: CheckVerdict
    failing_range = sizes_needed = None
    if upper <= tolerance:
        verdict = "pass"
    elif lower > tolerance:
        verdict = "fail"
        ends = find_run_around(lower_gaps > tolerance, find_largest(lower_gaps))
        failing_range = tuple(outcome.flip(samples.grid[list(ends)])[outcome.rising].tolist())
    else:
        verdict = "inconclusive"
        sizes_needed = find_sizes_needed(samples, gap, allowance, tolerance, setting["alpha"])

    place = find_largest(gaps)
    first, second = (float(margin.mass_upto(place) / margin.size) for margin in samples.margins)
    # The plot needs only the thresholds, and the places that decide the three numbers.
    shown = np.union1d(rows, [place, lower_gaps.argmax(), upper_gaps.argmax()])[outcome.rising]
    return CheckResult(
        **setting,
        verdict=verdict,
        share_worse=share_worse,
        lower=lower,
        upper=upper,
        threshold=outcome.restore(samples.grid[place]) if share_worse else None,
        margin=allowance.amount,
        relative=allowance.is_relative,
        tolerance=tolerance,
        shares=(first, second),
        failing_range=failing_range,
        sizes_needed=sizes_needed,
        grid=outcome.flip(samples.grid[shown]),
        gaps=gaps[shown],
        lower_gaps=lower_gaps[shown],
        upper_gaps=upper_gaps[shown],
    )
