"""Warnings of a check whose margin cannot do what it was meant to."""

import numpy as np
from scipy import special

from dominance._check.gap import Gap
from dominance._decision.check import CheckResult
from dominance._formatting import format_amount
from dominance._messages import Message, Option, warn
from dominance._samples.samples import Samples
from dominance._samples.step import find_step
from dominance._summaries.check import show_margin

_USE_THE_MEAN = Option("measures=['mean']")


def warn_of_margin_below_step(result: CheckResult, samples: Samples) -> None:
    if not result.margin or "mean" in (result.measures or result.failed):
        return
    if result.measures is None and result.verdict == "pass":
        return
    typical = abs(result.effects[0].second)
    allowed = result.margin * (typical if result.relative else 1)
    if 0 < allowed < (step := find_step(samples)):
        warn(
            f"The values come in steps of {format_amount(step)}, and a margin of "
            f"{show_margin(result)} is less than one step. Rounding alone can then decide the "
            "verdict. Let the mean decide, with ",
            _USE_THE_MEAN,
            ", or record more digits.",
        )


def warn_if_it_could_not_fail(result: CheckResult, samples: Samples, gap: Gap) -> None:
    if result.verdict != "fail" and (reason := _find_why_not(result, samples, gap)):
        warn("This check could not have failed, because ", reason)


def _find_why_not(result: CheckResult, samples: Samples, gap: Gap) -> str:
    outcome, baseline = samples.outcome, samples.second
    largest = float(abs(samples.grid[[0, -1]].astype(float)).max())
    if not result.relative and result.margin > largest:
        return Message(
            f"the margin of {show_margin(result)} is larger than all the values, which reach "
            f"{format_amount(largest)}. If you mean a share of them, give it ",
            Option("with relative=True"),
            ".",
        )
    if result.relative and result.greater_is_better and not samples.grid[baseline.positions[-1]]:
        return "every value of the baseline is 0, and nothing is a share lower than that."
    if result.measures and any(row.level is None for row in result.effects):
        return ""
    room = 1 - baseline.mass_upto(0) / baseline.size
    worst_category = outcome.category_values[outcome.rising][:1]
    if outcome.flip(samples.grid[0]) in worst_category and room <= result.tolerance < 1:
        return "the tolerance exceeds the baseline's share above the worst category."
    # This is the lower limit if every value of the candidate is worse than all of the baseline's.
    best = 1 - np.hypot(*(1 - special.ndtr(-gap.lower_radius) ** (1 / gap.units.counts)))
    if best <= result.tolerance < 1:
        return f"the samples have too few {gap.units.name} to show that so large a share is worse."
    return ""
