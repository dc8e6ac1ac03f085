"""The check's two samples, above what decides its verdict."""

from typing import Self

import numpy as np

from dominance._decision.check import CheckResult
from dominance._formatting import format_percent
from dominance._summaries.bands import name_limits
from dominance._summaries.check import (
    list_effects,
    name_excess,
    show_limits,
    show_margin,
    show_tolerance,
    shows_changes,
)
from dominance._summaries.effects import name_effect
from dominance._types import Axes, Canvas
from dominance.plot._axis import set_value_axis
from dominance.plot._display import (
    GREEN,
    GREY,
    VERMILION,
    ResultDisplay,
    make_room,
    step_style,
)
from dominance.plot._forest import MARKS, draw_forest, show_signed_percent
from dominance.plot._shares import draw_shares
from dominance.plot._text import Label, cite

# Each verdict has a sign as well as a colour, for readers who cannot tell the colours apart.
_SIGNS = {"pass": "✓", "fail": "✗", "inconclusive": "?"}
_VERDICTS = {"within": "pass", "beyond": "fail", "open": "inconclusive"}


class CheckDisplay(ResultDisplay[CheckResult]):
    """Below both samples: the measures against the margin, or the gap against the tolerance.

    Attributes
    ----------
    ax_, figure_, line_, band_, tolerance_line_, badge_ : matplotlib objects
        For what decides: its estimates, its limits and what was allowed.
    samples_ax_ : matplotlib Axes
        For the samples. It is None for a fit from release 0.4.0.
    """

    _source = "result_", CheckResult

    def plot(self, ax: Canvas = None) -> Self:
        result, samples = self.result, self.result.unmoved
        ax = self._use_axes(ax, (6.4, 6.2))
        sign, (colour, _) = _SIGNS[result.verdict], MARKS[result.verdict]
        self.samples_ax_ = None
        if samples is not None:
            self.samples_ax_ = make_room(ax, is_above=True)
            entries = draw_shares(self.samples_ax_, samples.without_rows(), result.labels)
            direction = "higher" if result.greater_is_better else "lower"
            Label.on_top(self.samples_ax_, f"The samples: {direction} values are better", entries)
        if result.failed or (result.measures and result.failing_range is None):
            self._plot_measures(ax)
        elif samples is not None and samples.grid.size == 2:
            self._plot_share(ax)
        else:
            self._plot_gap(ax, colour)
        self.badge_ = ax.text(
            *(0.02, 0.96, f"{sign} {result.verdict.upper()}"),
            transform=ax.transAxes,
            va="top",
            color="white",
            fontweight="bold",
            bbox={"boxstyle": "round", "facecolor": colour, "linewidth": 0},
        )
        return self

    def _plot_measures(self, ax: Axes) -> None:
        result = self.result
        rows, standings = zip(*list_effects(result), strict=True)
        if has_changes := shows_changes(result):
            amounts = [(row.change, row.change_lower, row.change_upper) for row in rows]
            ax.xaxis.set_major_formatter(show_signed_percent)
        else:
            amounts = [(row.difference, row.lower, row.upper) for row in rows]
        bounds = [
            result.margin
            * (row.second if result.relative and not has_changes else 1)
            * (-1 if result.greater_is_better and not row.is_share else 1)
            for row in rows
        ]
        names = [name_effect(row, result.distributions.outcome) for row in rows]
        verdicts = [_VERDICTS[standing] for standing in standings]
        self._plot_rows(ax, names, np.array(amounts), verdicts, bounds)
        first, second = map(cite, result.labels)
        Label.on_x(ax, f"{'Change' if has_changes else 'Difference'} of {first} from {second}")
        self._explain(ax, "Is each measure within the margin?", f"Margin of {show_margin(result)}")

    def _plot_share(self, ax: Axes) -> None:
        """With two values there is only one threshold."""
        result = self.result
        amounts = np.array([[result.share_worse, result.lower, result.upper]])
        self._plot_rows(ax, ["share worse"], amounts, [result.verdict], [result.tolerance])
        ax.xaxis.set_major_formatter(lambda share, _: format_percent(share))
        self._explain_share(ax)

    def _plot_rows(
        self,
        ax: Axes,
        names: list[str],
        amounts: np.ndarray,
        verdicts: list[str],
        bounds: list[float],
    ) -> None:
        self.line_, self.band_ = draw_forest(ax, names, amounts, verdicts, bounds)
        heights = np.arange(len(names))
        self.tolerance_line_ = ax.vlines(bounds, heights - 0.5, heights + 0.5, colors="black")
        # The badge needs a row of its own.
        ax.set_ylim(top=-1.3)

    def _plot_gap(self, ax: Axes, colour: str) -> None:
        result = self.result
        top = 1.45 * max(result.upper, result.tolerance)
        ax.axhspan(result.tolerance, top, color=VERMILION, alpha=0.07, linewidth=0)
        ax.axhspan(-top, result.tolerance, color=GREEN, alpha=0.07, linewidth=0)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        x, step = result.grid.astype(float), step_style(result.greater_is_better)
        limits = result.lower_gaps, result.upper_gaps
        self.band_ = ax.fill_between(x, *limits, step=step, color="0.8", linewidth=0)
        # The part of the limits that decides the verdict has the verdict's colour.
        deciding = result.lower_gaps if result.verdict == "fail" else result.upper_gaps
        beyond = np.maximum(deciding, result.tolerance)
        ax.fill_between(
            x, result.tolerance, beyond, step=step, color=colour, alpha=0.6, linewidth=0
        )
        (self.line_,) = ax.plot(
            x, result.gaps, color="black", linewidth=0.9, drawstyle=f"steps-{step}"
        )
        # A limit may peak at a single value, or beyond all the data, so both are also marked.
        lower, upper = show_limits(result)
        marks = [(result.upper, f"at most {upper}", "bottom")]
        marks += [(result.lower, f"at least {lower}", "top")] * bool(result.lower)
        place = ax.get_yaxis_transform()
        style = {"color": colour, "linewidth": 3, "markersize": 9, "clip_on": False}
        ax.plot([1.02, 1.02], [result.lower, result.upper], "_-", transform=place, **style)
        for height, text, side in marks:
            ax.text(1.04, height, text, transform=place, va=side, fontsize="small")
        self.tolerance_line_ = ax.axhline(result.tolerance, color="black", linewidth=1.8)
        # Where the candidate is far ahead, the gap leaves the plot, because it decides nothing.
        ax.set_ylim(-0.45 * top, top)
        ax.yaxis.set_major_formatter(lambda gap, _: show_signed_percent(gap) * bool(abs(gap) <= 1))
        set_value_axis(ax, result.distributions)
        Label.on_y(ax, "Gap in the share at a value or worse")
        self._explain_share(ax)

    def _explain_share(self, ax: Axes) -> None:
        first, second = map(cite, self.result.labels)
        title = f"How much of {first} is {name_excess(self.result, second)}?"
        self._explain(ax, title, f"Tolerance of {show_tolerance(self.result)}")

    def _explain(self, ax: Axes, title: str, allowed: str) -> None:
        limits = f"One-sided {name_limits(self.result)}"
        Label.on_top(ax, title, [(self.band_, limits), (self.tolerance_line_, allowed)])
