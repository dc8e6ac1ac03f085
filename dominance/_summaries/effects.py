"""Measures and their changes, in a sentence or in a table's cells."""

from dominance._decision.effects import POVERTY, MeasureDifference
from dominance._decision.setting import Described
from dominance._formatting import format_alike, format_amount, format_percent
from dominance._samples.outcome import Outcome
from dominance._samples.samples import Samples
from dominance._summaries.bands import format_confidence, show_pair

_ORDINAL_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}


def name_effect(row: MeasureDifference, outcome: Outcome) -> str:
    """The measure as a reader would call it."""
    if row.measure == "mean" and outcome.cutoff is not None:
        return "capped mean"
    if row.measure in POVERTY:
        return row.measure.replace("_", " ")
    if row.level is None or not row.measure.startswith("p"):
        return row.measure
    number = row.measure[1:]
    is_teen = number[-2:-1] == "1"
    return f"{number}{'th' if is_teen else _ORDINAL_ENDINGS.get(number[-1], 'th')} percentile"


def is_idle_percentile(row: MeasureDifference, samples: Samples) -> bool:
    """It says nothing of zeros and ones, or if it is surely the same in both samples."""
    return row.level is not None and (samples.grid.size == 2 or row.lower == row.upper == 0)


def show_values(row: MeasureDifference, outcome: Outcome) -> list[str]:
    if row.is_share:
        return [format_percent(row.first), format_percent(row.second)]
    return show_pair(outcome, row.first, row.second)


def show_differences_of(row: MeasureDifference) -> list[str]:
    """The difference and its two limits. Those of shares are in percentage points."""
    amounts = [row.difference, row.lower, row.upper]
    if row.is_share:
        return [format_amount(round(100 * amount, 10), 3) for amount in amounts]
    return format_alike(amounts, row.upper - row.lower, digits=3)


def show_changes(row: MeasureDifference) -> list[str]:
    """The change and its two limits, with their signs."""
    percents = [round(100 * own, 10) for own in (row.change, row.change_lower, row.change_upper)]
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
