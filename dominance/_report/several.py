"""The tables of one report or of several, as a paper would print them."""

from collections.abc import Sequence

import pandas as pd

from dominance._report.findings import Findings
from dominance._report.table import choose_power, explain_differences, show_differences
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
    reports: Sequence[Findings], keys: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, str]:
    """The table and its note. `keys` have a row for each report, which tells it from the others."""
    keys = pd.DataFrame(index=range(len(reports))) if keys is None else keys
    power, (first, second) = min(map(choose_power, reports), key=abs), reports[0].test.labels
    rows = []
    for key, findings in zip(keys.astype(str).to_numpy().tolist(), reports, strict=True):
        table = map_cells(show_differences(findings, power), with_minus_signs)
        if "Group" in keys:
            key[keys.columns.get_loc("Group")] = findings.test.labels[0]
        rows += [[*key, *row] for row in table.to_numpy().tolist()]
    limits = table.columns[4]
    names = [*keys, "Measure", "Value" if "Group" in keys else first, second, "Difference", limits]
    names += ["Change", limits][: max(map(len, rows)) - len(names)]
    rows = [row + [Figure("")] * (len(names) - len(row)) for row in rows]
    note = explain_differences(reports, power, "the group" if "Group" in keys else first, second)
    return pd.DataFrame(rows, columns=names, dtype=object), note
