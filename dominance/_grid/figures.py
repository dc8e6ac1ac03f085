"""A grid's forest plot, and the page that a grid of reports makes."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from dominance._grid.findings import GridFindings
from dominance._grid.words import (
    describe_method_of_grid,
    explain_grid,
    list_skipped,
    show_grid,
    sort_rows,
    title_grid,
)
from dominance._report import page
from dominance._report.findings import Findings
from dominance._summaries.bands import name_limits
from dominance.plot._forest import ForestDisplay

# A page with more reports than this could not be read, so it then has only their table.
MOST_REPORTS_SHOWN = 50


def display_grid(grid: GridFindings) -> ForestDisplay:
    """Of the changes or, if none has one, of the differences."""
    (order, answers), effects, results = sort_rows(grid), grid.first_effects(), grid.results()
    lead = results[0]
    is_relative = any(row.has_change for row in effects)
    amounts = np.array([row.amounts(is_relative) for row in effects])
    names = set(grid.name_measures())
    subject = names.pop() if len(names) == 1 else "first measure"
    label = f"{'Change' if is_relative else 'Difference'} in the {subject}"
    bounds = []
    if grid.kind in ("report", "check"):
        label += f", with {'one-sided ' * (grid.kind == 'check')}{name_limits(lead)}"
        answers = [
            answer.removesuffix(" throughout").removesuffix(" in part") for answer in answers
        ]
    else:
        amounts[:, 1:] = np.nan
        word = "rejected" if grid.kind == "test" else "established"
        answers = [word if answer else f"not {word}" for answer in answers]
    if grid.kind == "check":
        pairs = zip(grid.signs_of_loss(), results, strict=True)
        margins = {sign * own.margin if own.relative == is_relative else 0 for sign, own in pairs}
        bounds = list(margins - {0}) if len(margins) == 1 else []
    first = lead.labels[0] if grid.keys["first"].nunique() == 1 else "group"
    legend = {"first better": f"{first} better", "second better": f"{lead.labels[1]} better"}
    rows = [(grid.names[k], answers[k]) for k in order]
    return ForestDisplay(rows, amounts[order], is_relative, label, title_grid(grid), legend, bounds)


def render_grid_page(grid: GridFindings, reports: Sequence[Findings], notes: Sequence[str]) -> str:
    display = display_grid(grid)
    display.plot((figure := page.new_figure(display.height)).subplots())
    parts = [
        page.render_table(show_grid(grid), explain_grid(grid)),
        *(page.tag("p", sentence, "warning") for sentence in list_skipped(grid)),
        page.embed(figure, "Each comparison's change, with its limits."),
        page.tag("p", describe_method_of_grid(grid), "small"),
    ]
    if len(reports) <= MOST_REPORTS_SHOWN:
        parts += chain.from_iterable(map(page.render_section, reports, grid.names))
    return page.wrap_page(title_grid(grid), parts, notes)
