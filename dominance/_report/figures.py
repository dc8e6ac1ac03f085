"""The report's figures. Each function takes `Findings` that have been `named`."""

import numpy as np
import pandas as pd

from dominance._decision.setting import name_side
from dominance._formatting import format_percent
from dominance._parameters import check_choice
from dominance._report.account import state_finding
from dominance._report.findings import Findings
from dominance._report.leads import find_leads
from dominance._types import Axes, Canvas
from dominance.plot._axis import set_value_axis
from dominance.plot._bands import BandsDisplay
from dominance.plot._display import BLUE, ORANGE, Display, thin
from dominance.plot._kinds import make_display
from dominance.plot._text import Label, cite, shorten

# With this many distinct values, the shares in the tails are worth a closer look.
_FEWEST_FOR_TAILS = 100
_SHARE_TICKS = [1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999, 0.99999]


def plot_findings(findings: Findings, kind: str | None, ax: Canvas) -> Display:
    """Any figure of the outcome has the finding as its title."""
    check_choice("kind", kind or "bands", ["bands", "pp", "cdf", "null", "balance"])
    if kind in (None, "bands"):
        display = _display_band(findings)
    else:
        display = make_display(findings.test, kind, findings.reversed_test)
    display._title = state_finding(findings, list(map(cite, findings.test.labels)))
    if findings.test.adjustment is not None:
        display._title += ", after adjustment"
    return display.plot(ax=ax)


def _display_band(findings: Findings) -> Display:
    assert findings.bands is not None
    display = BandsDisplay(findings.bands)
    rows = [row for row in findings.differences if row.level is not None]
    columns = ["level", "difference", "lower", "upper"]
    display._percentiles = pd.DataFrame({c: [getattr(row, c) for row in rows] for c in columns})
    # In these two cases the text's range does not come from the band, and the figure follows it.
    display._stated_ranges = [
        (lead.side, lead.ends, lead.is_located)
        for lead in find_leads(findings)
        if findings.is_better_throughout(lead.side) or not findings.regions_of(lead.side)
    ]
    return display


def plot_shares(findings: Findings, ax: Axes) -> None:
    """Both samples' share of rows that are no better than each value."""
    samples = findings.samples
    values = samples.outcome.flip(samples.grid).astype(float)
    shares = [m.mass_upto(np.arange(values.size)) / m.size for m in samples.margins]
    kept = thin(values, *shares)
    entries = []
    name = f"Share of rows at or {name_side(samples.outcome.greater_is_better)} a value"
    styles = (BLUE, "-"), (ORANGE, "--")
    for share, label, (colour, dashes) in zip(shares, findings.test.labels, styles, strict=True):
        (line,) = ax.step(values[kept], share[kept], where="post", color=colour, linestyle=dashes)
        entries.append((line, shorten(label)))
    inner = np.concatenate(shares)
    inner = inner[(inner > 1e-12) & (inner < 1 - 1e-12)]
    if values.size >= _FEWEST_FOR_TAILS and inner.size:
        ax.set_yscale("logit", nonpositive="clip")
        ax.set_yticks(_SHARE_TICKS)
        ax.minorticks_off()
        lowest, highest = inner.min(), inner.max()
        ax.set_ylim(lowest / (2 - lowest), 2 * highest / (1 + highest))
        name += " (stretched in the tails)"
    ax.yaxis.set_major_formatter(lambda share, _: format_percent(share))
    ax.spines[["top", "right"]].set_visible(False)
    set_value_axis(ax, samples)
    Label.on_y(ax, name)
    Label.on_top(ax, "The two distributions: the lower line is the better one", entries)
