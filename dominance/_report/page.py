"""The report as one HTML file, with its figures inside it."""

import base64
import html
import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from dominance._report.account import Account
from dominance._report.figures import plot_findings
from dominance._report.findings import Findings
from dominance._summaries.bands import explain_better
from dominance._summaries.tables import escape_html, printable, to_html
from dominance.exceptions import import_extra
from dominance.plot._balance import BalanceDisplay
from dominance.plot._shares import draw_shares
from dominance.plot._text import Label

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white; margin: 0 auto;
  max-width: 52rem; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2, h3 { font-size: 1.1rem; margin: 1.4rem 0 0.2rem; }
section > h2 { font-size: 1.3rem; border-top: 1px solid #888; padding-top: 1rem; }
p { margin: 0.5rem 0; }
.finding { font-size: 1.2rem; border-left: 4px solid #0072B2; padding-left: 0.8rem; }
.warning { border-left: 4px solid #D55E00; padding-left: 0.8rem; }
figure { margin: 1rem 0; max-width: 44rem; } img { width: 100%; height: auto; }
figcaption, caption, .small { font-size: 0.875rem; color: #444; }
.table { overflow-x: auto; } table { border-collapse: collapse; width: 100%; font-size: 0.875rem; }
th, td { padding: 0.1rem 0.4rem; white-space: nowrap; } th { border-bottom: 1px solid #888; }
@media print { body { font-size: 11pt; } figure, table { break-inside: avoid; }
  h2, h3 { break-after: avoid; } img { width: 62%; } }
@media (max-width: 30rem) { table { font-size: 0.7rem; } th, td { padding: 0.1rem 0.2rem; } }
"""


def render_page(findings: Findings, notes: Sequence[str] = ()) -> str:
    account = Account.of(findings)
    return wrap_page(account.title, _render_report(findings, account, "h2"), notes)


def render_section(findings: Findings, name: str) -> list[str]:
    """One report among several, which its `name` tells from the others."""
    account = Account.of(findings)
    title = account.title if name in account.title else name
    return ["<section>", tag("h2", title), *_render_report(findings, account, "h3"), "</section>"]


def render_table(table: pd.DataFrame, note: str) -> str:
    return f'<div class="table">{to_html(table, note)}</div>'


def wrap_page(title: str, parts: list[str], notes: Sequence[str]) -> str:
    """`notes` say how the data were read."""
    if notes:
        parts += [tag("h2", "Reading the data"), *(tag("p", note, "small") for note in notes)]
    head = (
        '<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(printable(title))}</title>\n<style>{_STYLE}</style>"
    )
    body = "\n".join([tag("h1", title), *parts])
    page = f"<head>\n{head}\n</head>\n<body>\n{body}\n</body>"
    return f'<!DOCTYPE html>\n<html lang="en">\n{page}\n</html>\n'


def _render_report(findings: Findings, account: Account, heading: str) -> list[str]:
    parts = [
        tag("p", account.headline, "finding"),
        tag("p", account.change, "finding"),
        *(tag("p", f"Warning: {warning}", "warning") for warning in findings.warnings),
        *_render_balance(findings, account, heading),
        *(tag("p", sentence) for sentence in account.leads),
        _render_finding_figure(findings),
        tag(heading, "By how much"),
        render_table(account.table, account.table_note),
        tag("p", account.superiority),
        *(tag(heading, name) + tag("p", text) for name, text in account.sections.items()),
    ]
    if findings.samples.grid.size > 2:
        figure = new_figure(height=3.8)
        entries = draw_shares(ax := figure.subplots(), findings.samples, findings.test.labels)
        Label.on_top(ax, "The two distributions: the lower line is the better one", entries)
        state = "observed" if findings.test.adjustment is None else "weighted"
        parts.append(embed(figure, f"The two distributions, as {state}."))
    return [*parts, tag(heading, "Methods") + tag("p", account.methods, "small")]


def _render_balance(findings: Findings, account: Account, heading: str) -> list[str]:
    if findings.test.adjustment is None:
        return []
    display = BalanceDisplay(findings.test.adjustment, findings.test.labels)
    figure = new_figure(display.height)
    display.plot(figure.subplots())
    caption = (
        "How the samples differ in each covariate, before and after weighting. On the left are "
        "the means, where a difference within the grey strip is usually taken to be negligible. "
        "On the right is the largest gap between the shares in a category, or below any value."
    )
    return [
        tag(heading, "Comparing like with like"),
        tag("p", account.adjustment),
        embed(figure, caption),
        tag(heading, "After adjustment"),
    ]


def _render_finding_figure(findings: Findings) -> str:
    figure = new_figure(height=6)
    _, lower_panel = plot_findings(findings, None, figure.subplots(2, height_ratios=[3, 2])).ax_
    caption = (
        f"Where each sample is better. {explain_better(findings.test)} The black line is the lead "
        "in these data, and the true lead lies in the grey area at all values at once."
    )
    if lower_panel.get_visible():
        caption += " Below are the table's percentiles, with their limits."
    else:
        figure.set_figheight(4.2)
    return embed(figure, caption)


def tag(name: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape_html(printable(text))}</{name}>"


def new_figure(height: float) -> Any:
    # Without pyplot, so that no window opens and no notebook shows it twice.
    figures = import_extra("matplotlib.figure", "plot", "The HTML report")
    return figures.Figure((6.4, height), layout="constrained")


def embed(figure: Any, caption: str) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=160, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    alt = html.escape(caption.partition(".")[0])
    return f'<figure><img src="{source}" alt="{alt}">{tag("figcaption", caption)}</figure>'
