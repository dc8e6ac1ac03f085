"""The report's table of differences, as it is shown, and the note that goes under it."""

import math
import statistics
from dataclasses import replace

import pandas as pd

from dominance._formatting import as_decimal, format_alike, format_amount, format_percent
from dominance._report.differences import MeasureDifference
from dominance._report.findings import Findings
from dominance._samples.outcome import Outcome
from dominance._summaries.bands import format_confidence, name_limits, show_pair
from dominance._summaries.tables import Figure
from dominance._types import UserLabel

_VERY_SMALL = 0.001


def show_differences(findings: Findings, power: int) -> pd.DataFrame:
    """The mean and the percentiles are in units of ten to this `power`."""
    outcome, test = findings.samples.outcome, findings.test
    rows = [
        [row.measure, *map(Figure, _show_row(_in_units(row, power), outcome))]
        for row in findings.differences
    ]
    unit, limits = f"in units of 1e{power}" if power else "", name_limits(test)
    return pd.DataFrame(rows, columns=[unit, *test.labels, "difference", limits], dtype=object)


def choose_power(findings: Findings) -> int:
    """Very small values are shown in a unit of their own: ten to this multiple of 3."""
    amounts = [(row.first, row.second) for row in findings.differences if not row.is_share]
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
    amounts = [row.difference, row.lower, row.upper]
    if row.is_share:
        values = [format_percent(row.first), format_percent(row.second)]
        difference, lower, upper = (format_amount(round(100 * a, 10), 3) for a in amounts)
        difference += " points"
    else:
        values = show_pair(outcome, row.first, row.second)
        difference, lower, upper = format_alike(amounts, row.upper - row.lower, digits=3)
    if not row.has_limits:
        limits = "none"
    elif math.isinf(row.lower):
        limits = f"at most {upper}"
    elif math.isinf(row.upper):
        limits = f"at least {lower}"
    else:
        limits = f"{lower} to {upper}"
    return [*values, difference, limits]


def explain_differences(findings: Findings, power: int, first: UserLabel, second: UserLabel) -> str:
    """`first` and `second` are the words for the two samples."""
    test, outcome = findings.test, findings.samples.outcome
    sentences = [
        f"Each difference is {first} minus {second}. Its limits hold the true difference with "
        f"{format_confidence(test)}, taking each measure on its own."
    ]
    if any(row.is_share for row in findings.differences):
        sentences.append("Shares differ by percentage points.")
    if power:
        sentences.append(f"The mean and the percentiles are in units of 1e{power}.")
    if outcome.categories is not None:
        sentences.append("Percentiles differ by steps on the scale.")
    if outcome.cutoff is not None:
        sentences.append("Values better than the cutoff count as the cutoff.")
    if test.adjustment is not None:
        sentences.append("All figures are adjusted for the covariates.")
    elif findings.samples.first.cdf.dtype.kind == "f":
        sentences.append("All figures are weighted.")
    if any(row.level == 0.5 and not row.has_limits for row in findings.differences):
        sentences.append(f"{min(test.n_samples):,} values are too few to give limits for a median.")
    return " ".join(sentences)
