"""The P-P plot."""

from typing import Any, Self

import numpy as np

import dominance.plot._journal as journal
from dominance._curves.pieces import has_few_corners
from dominance._curves.pp import heights_at, observed_heights, pp_curve
from dominance._decision.result import DominanceResult
from dominance._decision.setting import name_side
from dominance._types import Axes, Canvas, Fields, LegendEntry
from dominance.plot._display import (
    BLUE,
    GREEN,
    GREY,
    SKY,
    VERMILION,
    Display,
    contact_by_value,
    describe_outcome,
    distributions_of,
    mark_contact,
    mark_violation,
    name_sides,
    thin,
)
from dominance.plot._text import Label, shorten


class PPDisplay(Display):
    """The P-P plot, with the area against the null shaded and the contact set marked.

    Under the null the curve is nowhere above the diagonal. For `LorenzPPTest` it is the Lorenz
    P-P plot, which under the null is nowhere below. Make one with `from_estimator`.

    Parameters
    ----------
    result : DominanceResult
    curve : ndarray of shape (n2,)
        The heights at i / n2.
    contact_set : ndarray of shape (n2,), default=None
    lorenz : bool, default=False
    area_label : str, default="Against the null"
    grid : ndarray of shape (n_points,), default=None
        Where the heights are, if not at every i / n2.

    Attributes
    ----------
    ax_, figure_, line_, area_, contact_ : matplotlib objects

    See Also
    --------
    CDFDisplay : The same comparison in the data's units.

    Notes
    -----
    The formulas are under "Modified Wilcoxon-Mann-Whitney" in :doc:`/methods`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.
    """

    grid: np.ndarray | None = None

    def __init__(
        self,
        result: DominanceResult,
        curve: np.ndarray,
        contact_set: np.ndarray | None = None,
        *,
        lorenz: bool = False,
        area_label: str = "Against the null",
        grid: np.ndarray | None = None,
    ) -> None:
        self.result = result
        self.curve = curve
        self.contact_set = contact_set
        self.lorenz = lorenz
        self.area_label = area_label
        self.grid = grid

    @classmethod
    def _from_result(cls, result: DominanceResult) -> Self:
        if result.curve_kind in ("pp", "lorenz pp", "lorenz pp sup"):
            is_area = result.curve_kind != "lorenz pp sup"
            label = "Area of the statistic" if is_area else "Against the null"
            lorenz = result.curve_kind != "pp"
            grid = None if result.grid.size == result.n_samples[1] else result.grid
            return cls(
                result, result.curve, result.contact_set, lorenz=lorenz, area_label=label, grid=grid
            )
        samples = distributions_of(result)
        n1, n2 = samples.sizes
        outline = pp_curve(samples, interpolate=True)
        grid = None
        if has_few_corners(samples) and samples.second.cdf.dtype.kind == "i":
            points = np.union1d(samples.second.cdf[:-1] + 1, samples.second.cdf[1:])
            curve = heights_at(samples, outline, points) / n1
            grid = points / n2
        else:
            points = np.arange(1, n2 + 1)
            curve = observed_heights(samples, outline) / n1
        if result.order > 1:
            return cls(result, curve, area_label="Against first order only", grid=grid)
        atoms = np.searchsorted(samples.second.cdf[1:-1], points - 0.5)
        contact = contact_by_value(result)[samples.second.positions[atoms]]
        return cls(result, curve, contact, grid=grid)

    def plot(self, ax: Canvas = None) -> Self:
        ax = self._use_axes(ax, (5.4, 6))
        kept, u, heights, diagonal, step = self._outline()
        violations = diagonal - heights if self.lorenz else heights - diagonal

        def shade(where: np.ndarray, colour: str) -> Any:
            shape: Fields = {"y2": heights, "where": where, "interpolate": True}
            if step:
                shape = {"y2": np.where(where, heights, diagonal), "step": step}
            return ax.fill_between(u, diagonal, color=colour, alpha=0.75, linewidth=0, **shape)

        (equal,) = ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.8, linestyle="--")
        self.area_ = shade(violations > 0, VERMILION)
        style = "steps-pre" if step else "default"
        (self.line_,) = ax.plot(u, heights, color=BLUE, linewidth=1.2, drawstyle=style)
        entries = [(equal, "Equal distributions"), (self.area_, self.area_label)]
        if self.reverse is not None and (self.result.order == 1 or self.lorenz):
            areas = self.area_, shade(violations < 0, SKY)
            entries[1:] = zip(areas, name_sides(self.result), strict=True)
        if self.result.reject:
            entries += mark_violation(ax, u[1:], heights[1:], violations[1:])
        entries += self._plot_contact(ax, u, kept, GREEN)
        first, second = map(shorten, self.result.labels)
        side = name_side(self.result.greater_is_better)
        x, y = f"Share of {second} at or {side} a value", f"Share of {first} at or {side} it"
        if self.lorenz:
            x, y = self._name_lorenz_axes()
        Label.on_x(ax, x)
        Label.on_y(ax, y)
        self._set_limits(ax)
        Label.on_top(ax, self._title or describe_outcome(self.result, self.reverse), entries)
        return self

    def _publish(self, ax: Axes) -> None:
        kept, u, heights, _, step = self._outline()
        (equal,) = ax.plot([0, 1], [0, 1], **journal.guide())
        style = "steps-pre" if step else "default"
        (self.line_,) = ax.plot(u, heights, color=journal.ink(), drawstyle=style)
        entries = [
            (self.line_, "Lorenz P-P curve" if self.lorenz else "P-P curve"),
            (equal, "45° line"),
        ]
        if self.reverse is None:
            entries += self._plot_contact(ax, u, kept, "0.55")
        self._set_limits(
            ax, 0 if self.lorenz else journal.find_start(distributions_of(self.result))
        )
        curve = "CDF" if self.result.greater_is_better else "Survival function"
        y, x = (f"{curve} of {shorten(label)}" for label in self.result.labels)
        x, y = self._name_lorenz_axes() if self.lorenz else (x, y)
        journal.finish(ax, x, y, entries)

    def _outline(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, str | None]:
        """The points that are kept, with their places, heights and diagonal; and how they step."""
        n = self.curve.size
        kept = thin(self.curve)
        u = np.concatenate([[0], (kept + 1) / n if self.grid is None else self.grid[kept]])
        heights = self.curve[np.concatenate([[0], kept])]
        if kept.size == n and self.grid is None and not self.lorenz:
            # The statistic compares the curve with the diagonal at the right end of each step.
            return kept, u, heights, np.concatenate([u[1:2], u[1:]]), "pre"
        if self.grid is None:
            heights[0] = max(0, 2 * self.curve[0] - self.curve[1])  # Extended back to u = 0.
        return kept, u, heights, u, None

    def _plot_contact(
        self, ax: Axes, u: np.ndarray, kept: np.ndarray, colour: str
    ) -> list[LegendEntry]:
        self.contact_ = None
        if self.contact_set is None:
            return []
        self.contact_ = mark_contact(ax, u, self.contact_set[kept], colour)
        return [(self.contact_, "Contact set")]

    def _name_lorenz_axes(self) -> tuple[str, str]:
        first, second = map(shorten, self.result.labels)
        return f"Lowest share of {first}", f"Share of {second} with the same total"

    def _set_limits(self, ax: Axes, start: float = 0) -> None:
        """With a cutoff, only as far as the larger share that falls short of it."""
        reach, samples = 1.0, self.result.distributions
        if (
            samples
            and not self.lorenz
            and samples.outcome.hides(samples.outcome.flip(samples.grid[-1]))
        ):
            reach = max(m.mass_upto(samples.grid.size - 2) / m.size for m in samples.margins) or 1
        span = reach - start
        ax.set(xlim=(start, reach), ylim=(start - 0.035 * span, reach + 0.005 * span))
