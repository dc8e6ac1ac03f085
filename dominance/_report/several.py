"""The tables of one report or of several, as a paper would print them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dominance._decision.effects import MeasureDifference
from dominance._formatting import as_decimal
from dominance._report.findings import Findings
from dominance._report.table import choose_power, choose_rows, explain_differences, show_differences
from dominance._summaries.bands import name_limits
from dominance._summaries.effects import name_effect, show_changes, show_values
from dominance._summaries.single import format_level
from dominance._summaries.tables import Figure, map_cells, with_minus_signs


def explain_shared_level(alpha: float, n_reports: int) -> str:
    if n_reports == 1:
        return ""
    return (
        f"Each comparison is made at the {format_level(alpha)}, so that together they are no "
        f"likelier to mislead than a single one at the {format_level(n_reports * alpha)}."
    )


def publish_differences(
    reports: Sequence[Findings], keys: pd.DataFrame, with_errors: bool
) -> tuple[pd.DataFrame, str]:
    """The table and its note. `keys` have a row for each report, which tells it from the others.

    `with_errors`, each measure has a second line, with its standard errors and its intervals.
    """
    power, (first, second) = min(map(choose_power, reports), key=abs), reports[0].test.labels
    rows = []
    for key, findings in zip(keys.astype(str).to_numpy().tolist(), reports, strict=True):
        if "Group" in keys:
            key[keys.columns.get_loc("Group")] = findings.test.labels[0]
        if with_errors:
            lines = [own for row in choose_rows(findings) for own in _stack(row, findings, power)]
        else:
            lines = show_differences(findings, power).to_numpy().tolist()
        for place, line in enumerate(lines):
            rows.append([""] * len(key) + line if with_errors and place else key + line)
    limits = [] if with_errors else [name_limits(reports[0].test)]
    names = [*keys, "Measure", "Value" if "Group" in keys else first, second, "Difference", *limits]
    if any(row.has_change for findings in reports for row in choose_rows(findings)):
        names += ["Change", *limits]
    rows = [[*row, *[Figure("")] * 2][: len(names)] for row in rows]
    note = explain_differences(reports, power, "the group" if "Group" in keys else first, second)
    note += " Standard errors are in parentheses, and the limits in brackets." * with_errors
    return map_cells(pd.DataFrame(rows, columns=names, dtype=object), with_minus_signs), note


def _stack(row: MeasureDifference, findings: Findings, power: int) -> list[list[str]]:
    """A measure's two lines. Its figures have the decimals that its standard errors support."""
    outcome = findings.samples.outcome
    amounts = row.first, row.second, row.difference, row.first_error, row.second_error
    figures = np.array([*amounts, row.lower, row.upper]) * (100 if row.is_share else 10.0**-power)
    sizes = abs(figures[np.isfinite(figures) & (figures != 0)])
    error = min(figures[3:5][figures[3:5] > 0], default=min(sizes, default=10))
    decimals = max(1 - as_decimal(error).adjusted(), 0)
    first, second, difference, *errors, lower, upper = (f"{x:z,.{decimals}f}" for x in figures)
    if outcome.categories is not None and not row.is_share:
        (first, second), errors = show_values(row, outcome), ["nan"] * 2
    top = [first, second, difference]
    bottom = [*("" if own == "nan" else f"({own})" for own in errors), _bracket(lower, upper)]
    if row.has_change:
        change, *limits = show_changes(row)
        top, bottom = [*top, change], [*bottom, _bracket(*limits)]
    name = name_effect(row, outcome) + " (%)" * row.is_share
    return [[name, *map(Figure, top)], ["", *map(Figure, bottom)]]


def _bracket(lower: str, upper: str) -> str:
    return "" if "nan" in lower + upper else re.sub(r"\+?inf%?", "∞", f"[{lower}, {upper}]")
