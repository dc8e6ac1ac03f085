"""Two Lorenz curves, above their difference."""

from typing import Self

import numpy as np

import dominance.plot._journal as journal
from dominance._curves.lorenz_gap import find_gini, observed_shares
from dominance._decision.result import DominanceResult
from dominance._messages import Message, Option
from dominance._types import Axes, Canvas, LegendEntry
from dominance.plot._display import (
    BLUE,
    GREY,
    ORANGE,
    ResultDisplay,
    describe_outcome,
    distributions_of,
    mark_contact,
    plot_difference,
    thin,
)
from dominance.plot._text import Label, shorten


class LorenzDisplay(ResultDisplay[DominanceResult]):
    """Both Lorenz curves and, below them, the second minus the first.

    Under the null the difference is nowhere positive. Make one with `from_estimator`, from a
    `LorenzDominanceTest`.

    Parameters
    ----------
    result : DominanceResult

    Attributes
    ----------
    ax_ : the two Axes
    figure_, lines_, difference_, area_, contact_ : matplotlib objects

    See Also
    --------
    dominance.LorenzDominanceTest : The estimator that it plots.

    Notes
    -----
    The formulas are under "Lorenz dominance" in :doc:`/methods`.

    References
    ----------
    Barrett, G. F., Donald, S. G. and Bhattacharya, D. (2014). Consistent nonparametric tests for
    Lorenz dominance. Journal of Business and Economic Statistics 32, 1-13.
    """

    @classmethod
    def _from_result(cls, result: DominanceResult) -> Self:
        if result.curve_kind != "lorenz":
            raise ValueError(
                Message(
                    "Lorenz curves are plotted for ",
                    Option("LorenzDominanceTest"),
                    f", not for {result.test}.",
                )
            )
        return cls(result)

    def plot(self, ax: Canvas = None) -> Self:
        """Draw on a pair of Axes, on the two halves of a single one, or on a new figure."""
        result = self.result
        top, bottom = self._use_two_axes(ax, sharex=True)
        top.plot([0, 1], [0, 1], color=GREY, linewidth=0.8, linestyle=":")
        entries = self._plot_curves(top, [BLUE, ORANGE])
        Label.on_y(top, "Share of the total")

        kept = thin(result.curve, result.contact_set.astype(np.int8))
        x, y = result.grid[kept], result.curve[kept]
        entries += plot_difference(self, bottom, x, y, is_step=False)
        self.contact_ = mark_contact(bottom, x, result.contact_set[kept[1:]])
        bottom.set_xlim(0, 1)
        Label.on_x(bottom, "Poorest fraction")
        Label.on_y(bottom, "{1} minus {0}".format(*map(shorten, result.labels)))
        entries += [(self.contact_, "Contact set")]
        Label.on_top(top, describe_outcome(result, self.reverse), entries)
        return self

    def _publish(self, ax: Axes) -> None:
        ax.plot([0, 1], [0, 1], **journal.guide())
        entries = self._plot_curves(ax, [journal.ink(0), journal.ink(1)])
        ax.set(xlim=(journal.find_start(distributions_of(self.result)), 1), ylim=(0, 1))
        ax.locator_params(axis="x", nbins=4)
        name = distributions_of(self.result).outcome.name or "the total"
        journal.finish(
            ax, "Cumulative share of the population", f"Cumulative share of {name}", entries
        )

    def _plot_curves(self, ax: Axes, colours: list[str]) -> list[LegendEntry]:
        self.lines_, entries, samples = [], [], distributions_of(self.result)
        for side, style in enumerate(journal.SOLID_AND_DASHED):
            people, totals = observed_shares(samples, side)
            kept = thin(people, totals)
            self.lines_ += ax.plot(people[kept], totals[kept], color=colours[side], linestyle=style)
            name = f"{shorten(self.result.labels[side])}, Gini {find_gini(samples, side):.3f}"
            entries.append((self.lines_[-1], name))
        return entries
