"""The draws, beside the statistic."""

from typing import Self

import numpy as np

from dominance._decision.result import DominanceResult
from dominance._messages import Message, Option
from dominance._types import Canvas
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
        result, draws = self.result, self.result.null_distribution
        if draws.size == 0:
            raise ValueError(
                Message(
                    Option("method={!r}", "asymptotic"),
                    " makes no draws to plot; use ",
                    Option("kind='pp'"),
                    ".",
                )
            )
        ax = self._use_axes(ax, (6.4, 4.2))
        counts, edges = np.histogram(draws, bins=60, range=(min(draws.min(), 0), draws.max() or 1))
        self.histogram_ = ax.stairs(counts / draws.size, edges, fill=True, color=SKY)
        self.statistic_line_ = ax.axvline(result.statistic, color=VERMILION, linewidth=2)
        entries = [
            (self.histogram_, f"{draws.size:,} draws"),
            (self.statistic_line_, f"Statistic, {result.statistic:.4g}"),
        ]
        self.critical_line_ = None
        if np.isfinite(result.critical_value):
            self.critical_line_ = ax.axvline(result.critical_value, color="black", linestyle="--")
            entries.append((self.critical_line_, f"Critical value, {result.critical_value:.4g}"))
        Label.on_x(ax, "Statistic (large values speak against the null)")
        Label.on_y(ax, "Share of draws")
        ax.locator_params(axis="x", nbins=5)
        Label.on_top(ax, describe_outcome(result), entries)
        return self
