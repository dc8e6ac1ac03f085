"""The draws, beside the statistic."""

from typing import Self

import numpy as np

import dominance.plot._journal as journal
from dominance._decision.result import DominanceResult
from dominance._messages import Message, Option
from dominance._types import Axes, Canvas, LegendEntry
from dominance.plot._display import SKY, VERMILION, ResultDisplay, describe_outcome
from dominance.plot._text import Label


class NullDistributionDisplay(ResultDisplay[DominanceResult]):
    """A histogram of the draws, with the statistic and the critical value.

    Parameters
    ----------
    result : DominanceResult

    Attributes
    ----------
    ax_, figure_, histogram_, statistic_line_, critical_line_ : matplotlib objects

    See Also
    --------
    PPDisplay : Shows the curve that the statistic is read from.

    Notes
    -----
    The formulas are under "From draws to a decision" in :doc:`/methods`.
    """

    def plot(self, ax: Canvas = None) -> Self:
        self._check_draws()
        ax = self._use_axes(ax, (6.4, 4.2))
        entries = self._plot_draws(ax, SKY, VERMILION, "black")
        Label.on_x(ax, f"{self._name_statistic()} (large values speak against the null)")
        Label.on_y(ax, "Share of draws")
        Label.on_top(ax, describe_outcome(self.result), entries)
        return self

    def _publish(self, ax: Axes) -> None:
        self._check_draws()
        entries = self._plot_draws(ax, "0.75", journal.ink(), journal.ink())
        journal.leave_room_above(ax)
        for line in ax.lines:
            line.set_ydata([0, 0.7])
        journal.finish(ax, self._name_statistic(), "Relative frequency", entries)

    def _check_draws(self) -> None:
        if self.result.null_distribution.size == 0:
            method, kind = Option("method={!r}", "asymptotic"), Option("kind='pp'")
            raise ValueError(Message(method, " makes no draws to plot; use ", kind, "."))

    def _name_statistic(self) -> str:
        return "\u2212log10 of the smallest p-value" if self.result.parts else "Statistic"

    def _plot_draws(self, ax: Axes, bars: str, line: str, critical: str) -> list[LegendEntry]:
        """In these three colours."""
        result, draws = self.result, self.result.null_distribution
        counts, edges = np.histogram(draws, bins=60, range=(min(draws.min(), 0), draws.max() or 1))
        self.histogram_ = ax.stairs(counts / draws.size, edges, fill=True, color=bars)
        self.statistic_line_ = ax.axvline(result.statistic, color=line, linewidth=2)
        entries = [
            (self.histogram_, f"{draws.size:,} draws"),
            (self.statistic_line_, f"Statistic, {result.statistic:.4g}"),
        ]
        self.critical_line_ = None
        if np.isfinite(result.critical_value):
            self.critical_line_ = ax.axvline(result.critical_value, color=critical, linestyle="--")
            entries.append((self.critical_line_, f"Critical value, {result.critical_value:.4g}"))
        ax.locator_params(axis="x", nbins=5)
        return entries
