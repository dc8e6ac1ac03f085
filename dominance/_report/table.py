"""The report's table of differences, as it is shown, and the note that goes under it."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from dominance._decision.effects import MeasureDifference
from dominance._formatting import as_decimal
from dominance._report.findings import Findings
from dominance._samples.outcome import Outcome
from dominance._summaries.bands import format_confidence, name_limits
from dominance._summaries.effects import (
    is_hidden,
    is_idle_percentile,
    name_effect,
    remark_on_interpolation,
    show_changes,
    show_differences_of,
    show_interval,
    show_values,
)
from dominance._summaries.tables import Figure
from dominance._types import UserLabel

_VERY_SMALL = 0.001


def show_differences(findings: Findings, power: int) -> pd.DataFrame:
    """The mean and the percentiles are in units of ten to this `power`."""
    outcome, test, shown = findings.samples.outcome, findings.test, choose_rows(findings)
    rows = [
        [name_effect(row, outcome), *map(Figure, _show_row(_in_units(row, power), outcome))]
        for row in shown
    ]
    unit, limits = f"in units of 1e{power}" if power else "", name_limits(test)
    names = [unit, *test.labels, "difference", limits, "change", limits]
    table = pd.DataFrame(rows, columns=names, dtype=object)
    return table if any(row.has_change for row in shown) else table.iloc[:, :-2]


def choose_rows(findings: Findings) -> list[MeasureDifference]:
    """Those that were asked for, or else the usual ones that say something."""
    outcome = findings.samples.outcome
    if asked := [row for row in findings.asked if not is_hidden(row, outcome)]:
        return asked
    rows = [row for row in findings.differences if not is_hidden(row, outcome)]

    def says_nothing(row: MeasureDifference, later: Sequence[MeasureDifference]) -> bool:
        if row.is_share:
            return any(_are_mirrored(row, other) for other in later if other.is_share)
        return is_idle_percentile(row, findings.samples)

    return [row for k, row in enumerate(rows) if not says_nothing(row, rows[k + 1 :])] or rows


def _are_mirrored(one: MeasureDifference, other: MeasureDifference) -> bool:
    return all(
        math.isclose(total, 1) for total in (one.first + other.first, one.second + other.second)
    )


def choose_power(findings: Findings) -> int:
    """Very small values are shown in a unit of their own: ten to this multiple of 3."""
    amounts = [(row.first, row.second) for row in choose_rows(findings) if not row.is_share]
    sizes = [abs(amount) for pair in amounts for amount in pair if amount]
    if not sizes or (typical := statistics.median(sizes)) >= _VERY_SMALL:
        return 0
    return 3 * (as_decimal(typical).adjusted() // 3)


def _in_units(row: MeasureDifference, power: int) -> MeasureDifference:
    if row.is_share or not power:
        return row
    amounts = row.first, row.second, row.lower, row.upper
    first, second, lower, upper = (float(as_decimal(own).scaleb(-power)) for own in amounts)
    return replace(row, first=first, second=second, lower=lower, upper=upper)


def _show_row(row: MeasureDifference, outcome: Outcome) -> list[str]:
    difference, *limits = show_differences_of(row)
    cells = [
        *show_values(row, outcome),
        difference + " points" * row.is_share,
        show_interval(*limits),
    ]
    change, *limits = show_changes(row)
    return cells + ([change, show_interval(*limits)] if row.has_change else ["", ""])


def explain_differences(
    reports: Sequence[Findings], power: int, first: UserLabel, second: UserLabel
) -> str:
    """`first` and `second` are the words for the two samples."""
    findings, rows = reports[0], [row for own in reports for row in choose_rows(own)]
    test, outcomes = findings.test, [own.samples.outcome for own in reports]
    change = f", and each change is relative to {second}" * any(row.has_change for row in rows)
    sentences = [
        f"Each difference is {first} minus {second}{change}. The limits hold the true value with "
        f"{format_confidence(test)}, taking each measure on its own."
    ]
    if any(row.is_share for row in rows):
        sentences.append("Shares differ by percentage points.")
    if power:
        sentences.append(f"The mean and the percentiles are in units of 1e{power}.")
    if any(outcome.categories for outcome in outcomes):
        sentences.append("Percentiles differ by steps on the scale.")
    if any(outcome.cutoff is not None for outcome in outcomes):
        sentences.append("Values better than the cutoff count as the cutoff.")
    if any(is_hidden(row, own.samples.outcome) for own in reports for row in own.effects):
        sentences.append("Percentiles at or beyond the cutoff are left out.")
    if test.adjustment is not None:
        sentences.append("All figures are adjusted for the covariates.")
    elif findings.samples.is_weighted:
        sentences.append("All figures are weighted.")
    if any(row.level == 0.5 and not row.has_limits for row in rows):
        fewest = min(min(own.test.n_samples) for own in reports)
        sentences.append(f"{fewest:,} values are too few to give limits for a median.")
    remarks = (remark_on_interpolation(choose_rows(own), own.samples, own.test) for own in reports)
    return " ".join([*sentences, *islice(filter(None, remarks), 1)])
