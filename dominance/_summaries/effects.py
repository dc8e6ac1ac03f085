"""Measures and their changes, in a sentence or in a table's cells."""

from collections.abc import Sequence
from itertools import product
from typing import cast

import numpy as np

from dominance._decision.effects import POVERTY, MeasureDifference
from dominance._decision.setting import Described, name_side
from dominance._formatting import format_alike, format_amount, format_percent
from dominance._samples.outcome import Outcome
from dominance._samples.quantiles import find_quantiles
from dominance._samples.samples import Samples
from dominance._summaries.bands import format_confidence, show_pair

_ORDINAL_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}
# Two definitions of a percentile differ enough to mention beyond this many standard errors.
_NOTICEABLE = 0.5


def name_effect(row: MeasureDifference, outcome: Outcome) -> str:
    """The measure as a reader would call it."""
    name = row.measure.replace("_", " ") if row.measure in POVERTY else row.measure
    if row.level is not None and name.startswith("p"):
        ending = "th" if name[-2] == "1" else _ORDINAL_ENDINGS.get(name[-1], "th")
        name = f"{name[1:]}{ending} percentile"
    if outcome.cutoff is None:
        return name
    if name == f"share at {(line := outcome.show(outcome.line))}":
        return f"share at or {name_side(not outcome.greater_is_better)} {line}"
    return f"capped {name}" if name == "mean" or is_hidden(row, outcome) else name


def is_hidden(row: MeasureDifference, outcome: Outcome) -> bool:
    """Whether it is a percentile that lies at or beyond the cutoff in either sample."""
    return row.level is not None and any(map(outcome.hides, (row.first, row.second)))


def remark_on_interpolation(
    rows: Sequence[MeasureDifference], samples: Samples | None, result: Described
) -> str:
    """If a reader who checks a percentile with NumPy's default would find another value."""
    if samples is None or samples.is_weighted or samples.outcome.categories is not None:
        return ""
    for row, side in product((row for row in rows if row.level is not None), (0, 1)):
        margin, ours = samples.margins[side], (row.first, row.second)[side]
        place, rest = divmod(cast(float, row.level) * (margin.size - 1), 1)
        low, high = find_quantiles(samples, margin, (place + np.array([0.5, 1.5])) / margin.size)
        usual = low + rest * (high - low) if rest else low
        error = np.nan_to_num((row.first_error, row.second_error)[side])
        if abs(usual - ours) > _NOTICEABLE * error and not samples.outcome.hides(high):
            shown = format_alike([ours, usual], ours - usual)
            return (
                "A percentile is the least value that so large a share is at or below. So the "
                f"{name_effect(row, samples.outcome)} of {result.quoted_labels[side]} is "
                f"{shown[0]}, where interpolating, as NumPy does, gives {shown[1]}."
            )
    return ""


def is_idle_percentile(row: MeasureDifference, samples: Samples) -> bool:
    """It says nothing of zeros and ones, or if it is surely the same in both samples."""
    return row.level is not None and (samples.grid.size == 2 or row.lower == row.upper == 0)


def show_values(row: MeasureDifference, outcome: Outcome) -> list[str]:
    if row.is_share:
        return [format_percent(row.first), format_percent(row.second)]
    return show_pair(outcome, row.first, row.second)


def show_differences_of(row: MeasureDifference) -> list[str]:
    """The difference and its two limits. Those of shares are in percentage points."""
    amounts = list(row.amounts(is_relative=False))
    if row.is_share:
        return [format_amount(round(100 * amount, 10), 3) for amount in amounts]
    return format_alike(amounts, row.upper - row.lower, digits=3)


def show_changes(row: MeasureDifference) -> list[str]:
    """The change and its two limits, with their signs."""
    percents = [round(100 * own, 10) for own in row.amounts(is_relative=True)]
    width = percents[2] - percents[1]
    # The digits go as far as the width of the limits supports, and none goes beyond 0.001%.
    decimals = 1 if abs(percents[0]) < 10 or not width >= 10 else 0
    if 0 < width < 0.5:
        decimals = 2 if width > 0.05 else 3
    return [format_change(percent, decimals) for percent in percents]


def format_change(percent: float, decimals: int = 1) -> str:
    return f"{percent:+z,.{decimals}f}%"


def show_interval(lower: str, upper: str) -> str:
    """From two limits that are already written out, and may be infinite."""
    has_lower, has_upper = ("inf" not in own and "nan" not in own for own in (lower, upper))
    if has_lower and has_upper:
        return f"{lower} to {upper}"
    return f"at least {lower}" if has_lower else f"at most {upper}" if has_upper else "none"


def describe_effect(
    row: MeasureDifference, result: Described, outcome: Outcome, is_one_sided: bool = False
) -> str:
    """One measure's change, or else its difference, in a sentence."""
    first, second = result.quoted_labels
    subject = f"The {name_effect(row, outcome)}" + (f" of {outcome.name}" if outcome.name else "")
    ours, theirs = show_values(row, outcome)
    if outcome.categories is not None and not row.is_share:
        return f"{subject} is {ours} for {first}, and {theirs} for {second}."
    amount, *limits = show_changes(row) if row.has_change else show_differences_of(row)
    amount = amount.lstrip("+-") + " points" * (row.is_share and not row.has_change)
    comparison = f"{amount} {'higher' if row.difference > 0 else 'lower'} for {first} than"
    sentence = f"{subject} is {comparison} for {second}: {ours} against {theirs}"
    if not row.difference:
        sentence = f"{subject} is {ours} for both {first} and {second}"
    if (interval := show_interval(*limits)) == "none":
        return f"{sentence}."
    kind = "on each side" if is_one_sided else "interval"
    return f"{sentence} ({format_confidence(result)} {kind}: {interval})."
