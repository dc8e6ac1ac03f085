"""The report's figures. Each function takes `Findings` that have been `named`."""

import pandas as pd

from dominance._parameters import check_choice
from dominance._report.account import state_finding
from dominance._report.findings import Findings
from dominance._report.leads import find_leads
from dominance._types import Canvas
from dominance.plot._bands import BandsDisplay
from dominance.plot._display import Display
from dominance.plot._kinds import make_display
from dominance.plot._text import cite


def plot_findings(
    findings: Findings, kind: str | None, ax: Canvas, publication: bool = False
) -> Display:
    """Any figure of the outcome has the finding as its title."""
    check_choice("kind", kind or "bands", ["bands", "pp", "cdf", "null", "balance"])
    if kind in (None, "bands"):
        display = _display_band(findings)
    else:
        display = make_display(findings.test, kind, findings.reversed_test)
    display._title = state_finding(findings, list(map(cite, findings.test.labels)))
    if findings.test.adjustment is not None:
        display._title += ", after adjustment"
    return display._draw(ax, publication)


def _display_band(findings: Findings) -> Display:
    assert findings.bands is not None
    display = BandsDisplay(findings.bands)
    rows = [row for row in findings.differences if row.level is not None]
    columns = ["level", "first", "second", "difference", "lower", "upper"]
    display._percentiles = pd.DataFrame({c: [getattr(row, c) for row in rows] for c in columns})
    # In these two cases the text's range does not come from the band, and the figure follows it.
    display._stated_ranges = [
        (lead.side, lead.ends, lead.is_located)
        for lead in find_leads(findings)
        if findings.is_better_throughout(lead.side) or not findings.regions_of(lead.side)
    ]
    return display
