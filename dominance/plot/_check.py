"""The check's gap, against its tolerance."""

from typing import Self

import numpy as np

from dominance._decision.check import CheckResult
from dominance._formatting import format_percent
from dominance._summaries.bands import name_limits
from dominance._summaries.check import name_excess, show_limits, show_tolerance
from dominance._types import Axes, Canvas
from dominance.plot._axis import set_value_axis
from dominance.plot._display import (
    DARK_ORANGE,
    GREEN,
    GREY,
    VERMILION,
    ResultDisplay,
    step_style,
)
from dominance.plot._text import Label, cite

# Each verdict has a sign as well as a colour, for readers who cannot tell the colours apart.
_BADGES = {"pass": ("✓", GREEN), "fail": ("✗", VERMILION), "inconclusive": ("?", DARK_ORANGE)}


class CheckDisplay(ResultDisplay[CheckResult]):
    """The gap at each threshold, whose limits must stay below the tolerance for a pass.

    Attributes
    ----------
    ax_, figure_, line_, band_, tolerance_line_, badge_ : matplotlib objects
    """

    _source = "result_", CheckResult

    def plot(self, ax: Canvas = None) -> Self:
        result = self.result
        ax = self._use_axes(ax, (6.4, 4.4))
        sign, colour = _BADGES[result.verdict]
        top = 1.45 * max(result.upper, result.tolerance)
        ax.axhspan(result.tolerance, top, color=VERMILION, alpha=0.07, linewidth=0)
        ax.axhspan(-top, result.tolerance, color=GREEN, alpha=0.07, linewidth=0)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        self._plot_gap(ax, colour)
        self.tolerance_line_ = ax.axhline(result.tolerance, color="black", linewidth=1.8)
        # Where the candidate is far ahead, the gap leaves the plot, because it decides nothing.
        ax.set_ylim(-0.45 * top, top)
        ax.yaxis.set_major_formatter(lambda share, _: format_percent(share) * bool(abs(share) <= 1))
        self.badge_ = ax.text(
            *(0.02, 0.96, f"{sign} {result.verdict.upper()}"),
            transform=ax.transAxes,
            va="top",
            color="white",
            fontsize="large",
            fontweight="bold",
            bbox={"boxstyle": "round", "facecolor": colour, "linewidth": 0},
        )
        set_value_axis(ax, result.distributions)
        self._label(ax)
        return self

    def _plot_gap(self, ax: Axes, colour: str) -> None:
        result = self.result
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

    def _label(self, ax: Axes) -> None:
        result = self.result
        first, second = map(cite, result.labels)
        Label.on_y(ax, "Gap in the share at a value or worse")
        entries = [
            (self.line_, "Gap in these data"),
            (self.band_, f"One-sided {name_limits(result)}"),
            (self.tolerance_line_, f"Tolerance of {show_tolerance(result)}"),
        ]
        title = f"How much of {first} is {name_excess(result, second)}?"
        Label.on_top(ax, title, entries)
