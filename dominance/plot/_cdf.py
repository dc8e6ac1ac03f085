"""The two cdfs, above their difference."""

from typing import Self

import numpy as np

import dominance.plot._journal as journal
from dominance._curves.difference import observed_difference
from dominance._decision.result import DominanceResult
from dominance._decision.setting import name_side
from dominance._types import Axes, Canvas, LegendEntry
from dominance.plot._axis import hold_at_cutoff, set_value_axis
from dominance.plot._display import (
    BLUE,
    GREEN,
    ORANGE,
    Display,
    contact_by_value,
    describe_outcome,
    distributions_of,
    mark_contact,
    name_difference,
    plot_difference,
    thin,
)
from dominance.plot._text import Label, shorten


class CDFDisplay(Display):
    """Both cdfs and, below them, their difference (integrated, above first order).

    Under the null the difference is nowhere positive. Make one with `from_estimator`.

    Parameters
    ----------
    result : DominanceResult
    values : ndarray of shape (n_points,)
    cdfs : pair of ndarrays of shape (n_points,)
    knots, difference : ndarray of shape (n_knots,)
    contact_set : ndarray of shape (n_points,), default=None

    Attributes
    ----------
    ax_ : the two Axes
    figure_, lines_, difference_, area_, contact_ : matplotlib objects

    See Also
    --------
    PPDisplay : The same comparison in ranks.

    Notes
    -----
    The formulas are under "Donald-Hsu and Barrett-Donald" in :doc:`/methods`.

    References
    ----------
    Barrett, G. F. and Donald, S. G. (2003). Consistent tests for stochastic dominance.
    Econometrica 71(1), 71-104.
    """

    def __init__(
        self,
        result: DominanceResult,
        values: np.ndarray,
        cdfs: tuple[np.ndarray, np.ndarray],
        knots: np.ndarray,
        difference: np.ndarray,
        contact_set: np.ndarray | None = None,
    ) -> None:
        self.result = result
        self.values = values
        self.cdfs = cdfs
        self.knots = knots
        self.difference = difference
        self.contact_set = contact_set

    @classmethod
    def _from_result(cls, result: DominanceResult) -> Self:
        samples = distributions_of(result)
        first, second = (m.cdf[m.atoms_upto(samples.grid.size)] / m.size for m in samples.margins)
        knots = values = samples.grid.astype(float)
        difference = first - second
        if result.order > 1:
            curve = observed_difference(samples, result.order)
            knots = curve.axis.origin + curve.axis.unit * curve.knots
            difference = curve.values * (curve.data_unit / curve.curve.size)
        contact = contact_by_value(result) if result.curve_kind == "difference" else None
        if result.curve_kind == "pp":
            points = np.searchsorted(result.grid[:-1], second - 1e-12)
            contact = result.contact_set[points]
        outcome = samples.outcome
        values, knots = outcome.flip(values), outcome.flip(knots)
        first, second = (hold_at_cutoff(outcome, values, cdf) for cdf in (first, second))
        difference = first - second if result.order == 1 else difference
        return cls(result, values, (first, second), knots, difference, contact)

    def plot(self, ax: Canvas = None) -> Self:
        """Draw on a pair of Axes, on the two halves of a single one, or on a new figure."""
        top, bottom = self._use_two_axes(ax, sharex=True)
        entries = self._plot_cdfs(top, [BLUE, ORANGE])
        Label.on_y(top, f"Share at or {name_side(self.result.greater_is_better)}")

        kept = thin(self.knots, self.difference)
        entries += plot_difference(
            self, bottom, self.knots[kept], self.difference[kept], self.result.order == 1
        )
        entries += self._plot_contact(bottom, GREEN)
        Label.on_y(bottom, name_difference(self.result))
        set_value_axis(bottom, self.result.distributions)
        if not top.get_shared_x_axes().joined(top, bottom):
            top.sharex(bottom)
        Label.on_top(top, self._title or describe_outcome(self.result, self.reverse), entries)
        return self

    def _publish(self, ax: Axes) -> None:
        """The two cdfs or, as their integrals could not be told apart, the difference of those."""
        result, entries = self.result, []
        if result.order == 1:
            entries = self._plot_cdfs(ax, [journal.ink(0), journal.ink(1)])
            name = f"Empirical {journal.name_curve(result)}"
        else:
            kept, name = thin(self.knots, self.difference), journal.name_gap(result)
            ax.axhline(0, **journal.guide())
            (self.difference_,) = ax.plot(self.knots[kept], self.difference[kept], c=journal.ink())
        ax.margins(y=0.08)
        if result.order == 1 and (start := journal.find_start(distributions_of(result))):
            top = max(cdf.max() for cdf in self.cdfs)
            ax.set_ylim(start, top + 0.05 * (top - start))
        if self.reverse is None:
            entries += self._plot_contact(ax, "0.55")
        journal.finish(ax, journal.set_linear_axis(ax, distributions_of(result)), name, entries)

    def _plot_cdfs(self, ax: Axes, colours: list[str]) -> list[LegendEntry]:
        kept = thin(self.values, *self.cdfs)
        x = self.values[np.concatenate([[0], kept])]
        self.lines_ = [
            ax.step(x, np.concatenate([[0], cdf[kept]]), where="post", color=c, linestyle=ls)[0]
            for cdf, c, ls in zip(self.cdfs, colours, journal.SOLID_AND_DASHED, strict=True)
        ]
        return list(zip(self.lines_, map(shorten, self.result.labels), strict=True))

    def _plot_contact(self, ax: Axes, colour: str) -> list[LegendEntry]:
        self.contact_ = None
        if self.contact_set is None:
            return []
        cells = thin(self.values, self.contact_set.astype(np.int8))
        self.contact_ = mark_contact(ax, self.values[cells], self.contact_set[cells[:-1]], colour)
        return [(self.contact_, "Contact set")]
