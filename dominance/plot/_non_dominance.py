"""The non-dominance test's lead, over its range."""

from typing import Any, Self

import numpy as np

import dominance.plot._journal as journal
from dominance._decision.bands import NonDominanceResult
from dominance._summaries.tables import format_pvalue
from dominance._types import Axes, Canvas
from dominance.plot._axis import hold_at_cutoff, set_value_axis
from dominance.plot._display import GREY, SKY, VERMILION, ResultDisplay, step_style
from dominance.plot._text import Label, cite, shorten


class NonDominanceDisplay(ResultDisplay[NonDominanceResult]):
    """The first sample's lead in standard errors, which must clear a line over the whole range.

    Make one with `from_estimator`, from a `NonDominanceTest`.

    Parameters
    ----------
    result : NonDominanceResult

    Attributes
    ----------
    ax_, figure_, line_, range_, critical_line_ : matplotlib objects

    See Also
    --------
    dominance.NonDominanceTest : The estimator that it plots.

    Notes
    -----
    The formulas are under "Non-dominance" in :doc:`/methods`.

    References
    ----------
    Davidson, R. and Duclos, J.-Y. (2013). Testing for restricted stochastic dominance.
    Econometric Reviews 32(1), 84-125.
    """

    _source = "result_", NonDominanceResult

    def plot(self, ax: Canvas = None) -> Self:
        result = self.result
        ax = self._use_axes(ax, (6.4, 4.2))
        self.range_ = ax.axvspan(*map(float, result.range), color=SKY, alpha=0.25, linewidth=1)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        self.critical_line_ = ax.axhline(result.critical_value, color=VERMILION, linewidth=1)
        self._plot_leads(ax, color="black", linewidth=0.9)
        set_value_axis(ax, result.distributions)
        first, second = map(cite, result.labels)
        Label.on_y(ax, f"Lead of {first}, in standard errors")
        outcome = "Established" if result.reject else "Not established"
        title = (
            f"{outcome} (p = {format_pvalue(result.pvalue)}) that {first} is better than "
            f"{second} on the whole range, at {result.question}"
        )
        Label.on_top(ax, title, [(self.range_, "Range"), (self.critical_line_, "Lead needed")])
        return self

    def _publish(self, ax: Axes) -> None:
        result, ends = self.result, list(map(float, self.result.range))
        self.range_ = ax.axvspan(*ends, **journal.shading() | {"linewidth": 1})
        ax.axhline(0, **journal.guide())
        self.critical_line_ = ax.axhline(result.critical_value, **journal.guide("--"))
        self._plot_leads(ax, color=journal.ink())
        journal.leave_room_above(ax)
        entries = [(self.range_, "Range tested"), (self.critical_line_, "Critical value")]
        name = "t statistic\n({1} \u2212 {0})".format(*map(shorten, result.labels))
        journal.finish(ax, journal.set_linear_axis(ax, result.distributions, ends), name, entries)

    def _plot_leads(self, ax: Axes, **style: Any) -> None:
        result, x, errors = self.result, self.result.grid.astype(float), self.result.standard_error
        leads = np.divide(-result.curve, errors, out=np.zeros(errors.size), where=errors > 0)
        if result.order == 1:
            style["drawstyle"] = f"steps-{step_style(result.greater_is_better)}"
            leads = hold_at_cutoff(result.distributions.outcome, x, leads)
        (self.line_,) = ax.plot(x, leads, **style)
