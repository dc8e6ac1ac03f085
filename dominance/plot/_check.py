"""The check's two samples, above what decides its verdict."""

from typing import Any, Self

import numpy as np

import dominance.plot._journal as journal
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
from dominance._types import Axes, Canvas, Fields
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
    tolerance_line_: Any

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
        if self._is_by_measures:
            Label.on_x(ax, self._plot_measures(ax))
            self._explain(ax, "Is each measure within the margin?", self._name_margin())
        else:
            if self._has_two_values:
                self._plot_share(ax)
            else:
                self._plot_gap(ax, colour)
            first, second = map(cite, result.labels)
            title = f"How much of {first} is {name_excess(result, second)}?"
            self._explain(ax, title, self._name_tolerance())
        self.badge_ = ax.text(
            *(0.02, 0.96, f"{sign} {result.verdict.upper()}"),
            transform=ax.transAxes,
            va="top",
            color="white",
            fontweight="bold",
            bbox={"boxstyle": "round", "facecolor": colour, "linewidth": 0},
        )
        return self

    def _publish(self, ax: Axes) -> None:
        """Only what decides."""
        result, ink = self.result, journal.ink()
        limits = journal.name_interval(result, "one-sided bounds")
        if self._is_by_measures or self._has_two_values:
            name = (
                self._plot_measures(ax, ink) if self._is_by_measures else self._plot_share(ax, ink)
            )
            allowed = self._name_margin() if self._is_by_measures else self._name_tolerance()
            journal.finish_rows(ax, name, [(self.band_, limits), (self.tolerance_line_, allowed)])
            return
        ax.axhline(0, **journal.guide())
        self._plot_curves(ax, journal.shading(), {"color": ink})
        self.tolerance_line_ = ax.axhline(result.tolerance, **journal.guide("--"))
        journal.leave_room_above(ax)
        ends = list(map(float, result.failing_range or ()))
        name = journal.set_linear_axis(ax, result.distributions, ends)
        gap = journal.name_gap(result) + ", after the margin" * bool(result.margin)
        entries = [(self.band_, limits), (self.tolerance_line_, self._name_tolerance())]
        journal.finish(ax, name, gap, entries)

    @property
    def _is_by_measures(self) -> bool:
        result = self.result
        return bool(result.failed or (result.measures and result.failing_range is None))

    @property
    def _has_two_values(self) -> bool:
        return self.result.unmoved is not None and self.result.unmoved.grid.size == 2

    def _name_margin(self) -> str:
        return f"Margin of {show_margin(self.result)}"

    def _name_tolerance(self) -> str:
        return f"Tolerance of {show_tolerance(self.result)}"

    def _plot_measures(self, ax: Axes, ink: str | None = None) -> str:
        """Return the axis's label."""
        result = self.result
        rows, standings = zip(*list_effects(result), strict=True)
        if has_changes := shows_changes(result):
            ax.xaxis.set_major_formatter(show_signed_percent)
        amounts = [row.amounts(has_changes) for row in rows]
        bounds = [
            result.margin
            * (row.second if result.relative and not has_changes else 1)
            * row.sign_of_loss(result.greater_is_better)
            for row in rows
        ]
        names = [name_effect(row, result.distributions.outcome) for row in rows]
        verdicts = [_VERDICTS[standing] for standing in standings]
        self._plot_rows(ax, names, np.array(amounts), verdicts, bounds, ink)
        first, second = map(cite, result.labels)
        return f"{'Change' if has_changes else 'Difference'} of {first} from {second}"

    def _plot_share(self, ax: Axes, ink: str | None = None) -> str:
        """With two values there is only one threshold. Return the axis's label."""
        result = self.result
        amounts = np.array([[result.share_worse, result.lower, result.upper]])
        self._plot_rows(ax, ["share worse"], amounts, [result.verdict], [result.tolerance], ink)
        ax.xaxis.set_major_formatter(lambda share, _: format_percent(share))
        return f"Share of {cite(result.labels[0])}"

    def _plot_rows(
        self,
        ax: Axes,
        names: list[str],
        amounts: np.ndarray,
        verdicts: list[str],
        bounds: list[float],
        ink: str | None,
    ) -> None:
        # In print, a shape without its colour would need a legend of its own.
        verdicts = ["pass"] * len(names) if ink else verdicts
        self.line_, self.band_ = draw_forest(ax, names, amounts, verdicts, bounds, ink)
        heights = np.arange(len(names))
        self.tolerance_line_ = ax.vlines(
            bounds,
            heights - 0.5,
            heights + 0.5,
            colors=ink or "black",
            linestyles="--" if ink else "-",
        )
        if not ink:
            ax.set_ylim(top=-1.3)  # The badge needs a row of its own.

    def _plot_curves(self, ax: Axes, band: Fields, line: Fields) -> None:
        result = self.result
        x, step = result.grid.astype(float), step_style(result.greater_is_better)
        self.band_ = ax.fill_between(x, result.lower_gaps, result.upper_gaps, step=step, **band)
        (self.line_,) = ax.plot(x, result.gaps, drawstyle=f"steps-{step}", **line)

    def _plot_gap(self, ax: Axes, colour: str) -> None:
        result = self.result
        top = 1.45 * max(result.upper, result.tolerance)
        ax.axhspan(result.tolerance, top, color=VERMILION, alpha=0.07, linewidth=0)
        ax.axhspan(-top, result.tolerance, color=GREEN, alpha=0.07, linewidth=0)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        x, step = result.grid.astype(float), step_style(result.greater_is_better)
        self._plot_curves(
            ax, {"color": "0.8", "linewidth": 0}, {"color": "black", "linewidth": 0.9}
        )
        # The part of the limits that decides the verdict has the verdict's colour.
        deciding = result.lower_gaps if result.verdict == "fail" else result.upper_gaps
        beyond = np.maximum(deciding, result.tolerance)
        ax.fill_between(
            x, result.tolerance, beyond, step=step, color=colour, alpha=0.6, linewidth=0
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

    def _explain(self, ax: Axes, title: str, allowed: str) -> None:
        limits = f"One-sided {name_limits(self.result)}"
        Label.on_top(ax, title, [(self.band_, limits), (self.tolerance_line_, allowed)])
