"""The non-dominance test's lead, over its range."""

from typing import Self

import numpy as np

from dominance._decision.bands import NonDominanceResult
from dominance._summaries.tables import format_pvalue
from dominance._types import Canvas
from dominance.plot._axis import set_value_axis
from dominance.plot._display import GREY, SKY, VERMILION, ResultDisplay, step_style
from dominance.plot._text import Label, cite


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
        errors, style = result.standard_error, "default"
        leads = np.divide(-result.curve, errors, out=np.zeros(errors.size), where=errors > 0)
        if result.order == 1:
            style = f"steps-{step_style(result.greater_is_better)}"
        self.range_ = ax.axvspan(*map(float, result.range), color=SKY, alpha=0.25, linewidth=1)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        self.critical_line_ = ax.axhline(result.critical_value, color=VERMILION, linewidth=1)
        x = result.grid.astype(float)
        (self.line_,) = ax.plot(x, leads, color="black", linewidth=0.9, drawstyle=style)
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
