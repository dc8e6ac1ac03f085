"""The confidence band, and the differences of quantiles."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

import dominance.plot._journal as journal
from dominance._decision.bands import BandsResult
from dominance._decision.setting import name_side
from dominance._moved import forward_moved
from dominance._summaries.bands import name_measure
from dominance._types import Axes, Canvas, Ends, Fields, LabelPair
from dominance.plot._axis import abbreviate, hold_at_cutoff, set_value_axis
from dominance.plot._display import (
    BLUE,
    DARK_ORANGE,
    GREY,
    ORANGE,
    ResultDisplay,
    step_style,
)
from dominance.plot._forest import show_signed_percent
from dominance.plot._text import PLAIN, Label, cite, shorten

__getattr__ = forward_moved(__name__)

# A sample's lead that is less than this share of the other's would be too small to see.
_LEAST_VISIBLE = 0.25
_COLOURS = BLUE, ORANGE


class BandsDisplay(ResultDisplay[BandsResult]):
    """The difference between the samples with its limits, above the differences of quantiles.

    In both panels the first sample is better above the zero line, and the second below it. Make
    one with `from_estimator`, from a `DominanceBands`.

    Parameters
    ----------
    result : BandsResult

    Attributes
    ----------
    ax_ : the two Axes
        The second is hidden if the quantiles show nothing.
    figure_, line_, band_, regions_, quantiles_ : matplotlib objects

    See Also
    --------
    dominance.DominanceBands : The estimator that it plots.

    Notes
    -----
    The formulas are under "Bands" in :doc:`/methods`.
    """

    _source = "result_", BandsResult
    # A report shows its own percentiles. It may also replace a sample's regions with the range in
    # its text, given as that sample's side, the range's ends, and whether the range is certain.
    _percentiles: pd.DataFrame | None = None
    _stated_ranges: Sequence[tuple[int, Ends, bool]] = ()

    def plot(self, ax: Canvas = None) -> Self:
        """Draw on a pair of Axes, on the two halves of a single one, or on a new figure."""
        top, bottom = self._use_two_axes(ax, sharex=False)
        table = self.result.quantiles if self._percentiles is None else self._percentiles
        hides = self.result.distributions.outcome.hides
        table = table[~table[["first", "second"]].map(hides).any(axis=1).astype(bool)]
        is_too_few = self._percentiles is not None and len(table) < 2
        if is_too_few or not table[["difference", "lower", "upper"]].to_numpy().any():
            _give_room_to(top, bottom)
        self._plot_band(top)
        self._plot_quantiles(bottom, table)
        return self

    def _publish(self, ax: Axes) -> None:
        result = self.result
        ax.axhline(0, **journal.guide())
        self._plot_curves(ax, journal.shading(), {"color": journal.ink()})
        ax.margins(y=0.15)
        band = journal.name_interval(result, "simultaneous band")
        # Each sample's first and last region must show, however far out they lie.
        needed = result.regions.groupby("better", sort=False).agg({"start": "max", "stop": "min"})
        name = journal.set_linear_axis(
            ax, result.distributions, needed.to_numpy(float).ravel().tolist()
        )
        journal.finish(ax, name, journal.name_gap(result), [(self.band_, band)])

    def _plot_curves(self, ax: Axes, band: Fields, line: Fields) -> tuple[np.ndarray, str | None]:
        """In these two styles. Return the estimate as it is drawn, and how it steps."""
        result, x, step = self.result, self.result.grid.astype(float), None
        curves = [result.curve, result.lower, result.upper]
        if result.order == 1:
            step = step_style(result.greater_is_better)
            curves = [hold_at_cutoff(result.distributions.outcome, x, own) for own in curves]
        self.band_ = ax.fill_between(x, *curves[1:], step=step, **band)
        (self.line_,) = ax.plot(x, curves[0], drawstyle=f"steps-{step}" if step else None, **line)
        return curves[0], step

    def _plot_band(self, ax: Axes) -> None:
        result, x = self.result, self.result.grid.astype(float)
        styles = {"color": "0.87", "linewidth": 0}, {"color": "black", "linewidth": 0.9}
        curve, step = self._plot_curves(ax, *styles)
        entries = [(self.band_, journal.name_interval(result, "simultaneous confidence band"))]
        self.regions_, largest_leads = [], []
        for side, label in enumerate(result.labels):
            ranges, is_certain = self._ranges_of(side)
            is_inside = np.zeros(x.size, dtype=bool)
            for start, stop in ranges:
                is_inside |= (float(start) <= x) & (x <= float(stop))
            heights = np.where(is_inside, curve, 0)
            peak = int(abs(heights).argmax())
            largest_leads.append(abs(heights[peak]))
            if ranges:
                self.regions_.append(self._mark_lead(ax, side, ranges))
                ax.fill_between(x, heights, step=step, color=_COLOURS[side], alpha=0.5, linewidth=0)
                # A range of a few values has no width to fill, so its peak is drawn as a bar.
                if np.mean(is_inside) < 0.02:
                    ax.vlines(x[peak], 0, heights[peak], color=_COLOURS[side], linewidth=6)
                # The words on both sides of zero explain the colour of a lead that is certain.
                if not is_certain:
                    entries.append((self.regions_[-1], f"Where {cite(label)} looks best"))
        set_value_axis(ax, result.distributions)
        self._scale_leads(ax, largest_leads)
        # D is negative where the first sample is better.
        _name_sides(ax, result.labels, is_first_positive=False)
        Label.on_top(ax, self._title or f"Where they differ, {result.question}", entries)

    def _ranges_of(self, side: int) -> tuple[list[Ends], bool]:
        """Where to mark a sample as better, and whether that is shown or only looks so."""
        for stated_side, ends, is_certain in self._stated_ranges:
            if stated_side == side:
                return [ends], is_certain
        return self.result._regions_of(side), True

    def _mark_lead(self, ax: Axes, side: int, ranges: list[Ends]) -> Any:
        """A strip along the sample's own edge. Its outline keeps a narrow range visible."""
        if self.result.order == 1:
            ranges = list(map(self.result.distributions.until_next_value, ranges))
        spans = [(start, stop - start) for start, stop in np.array(ranges, dtype=float)]
        place = {"transform": ax.get_xaxis_transform(), "linewidth": 4, "clip_on": False}
        return ax.broken_barh(spans, (0 if side else 0.99, 0.01), color=_COLOURS[side], **place)

    def _scale_leads(self, ax: Axes, largest_leads: list[float]) -> None:
        result = self.result
        measure = f"share at or {name_side(result.greater_is_better)}"
        measure = measure if result.order == 1 else name_measure(result)
        name = f"Lead in the {measure} a value"

        def show(difference: float) -> str:
            if result.order == 1:
                return show_signed_percent(-difference) if abs(difference) < 1.001 else ""
            # The curve of order s is a mean of powers, divided by (s - 1)!.
            return abbreviate(-difference * math.factorial(result.order - 1))

        smaller, larger = sorted(largest_leads)
        if 0 < smaller < _LEAST_VISIBLE * larger:
            _stretch_near_zero(ax, smaller, result.lower.min(), result.upper.max())
            name += "\n(stretched near 0)"
        ax.yaxis.set_major_formatter(lambda lead, _: show(lead))
        Label.on_y(ax, name)

    def _plot_quantiles(self, ax: Axes, table: pd.DataFrame) -> None:
        places = 100 * table["level"]
        limits = table[["lower", "upper"]].to_numpy()
        if self._percentiles is None:
            ax.set_xlim(0, 100)
        else:
            # The report's percentiles crowd into the tails, so they are spaced evenly.
            places = np.arange(len(table))
            ax.set_xticks(places, [f"{100 * level:g}" for level in table["level"]])
            ax.set_xlim(-0.5, max(len(table), 1) - 0.5)
        (self.quantiles_,) = ax.plot(places, table["difference"], "o", color="black", markersize=4)
        shown = np.append(limits[np.isfinite(limits)], [0, *table["difference"]])
        ax.update_datalim([(0, shown.min()), (0, shown.max())], updatex=False)
        outcome = self.result.distributions.outcome
        Label.on_x(ax, f"Percentile of {outcome.name}" if outcome.name else "Percentile")
        name = "{} minus {}".format(*map(shorten, self.result.labels))
        if outcome.categories is not None:
            name += ", in steps"
        typical = float(abs(table["difference"]).median()) if len(table) else 0
        if 0 < typical < _LEAST_VISIBLE**2 * np.ptp(shown):
            _stretch_near_zero(ax, typical, shown.min(), shown.max())
            name += " (stretched near 0)"
        ax.yaxis.set_major_formatter(lambda difference, _: abbreviate(difference))
        Label.on_y(ax, name)
        _name_sides(ax, self.result.labels, is_first_positive=outcome.greater_is_better)
        # An interval without an end runs to the edge.
        ax.vlines(places, *np.clip(limits, *sorted(ax.get_ylim())).T, color="black", linewidth=1)


def _give_room_to(kept: Axes, hidden: Axes) -> None:
    hidden.set_visible(False)
    places = kept.get_subplotspec(), hidden.get_subplotspec()
    if all(places) and places[0].get_gridspec() is places[1].get_gridspec():
        grid = places[0].get_gridspec()
        if grid.nrows * grid.ncols == 2:
            kept.set_subplotspec(grid[:, :])


def _stretch_near_zero(ax: Axes, size: float, lowest: float, highest: float) -> None:
    """Linear as far as `size`, and logarithmic beyond."""
    ax.set_yscale("symlog", linthresh=size, linscale=0.7)
    step = 10.0 ** math.ceil(math.log10(size / 2))
    powers = step * 10.0 ** np.arange(math.log10(max(-lowest, highest) / step) + 0.3)
    powers = powers[:: 1 + powers.size // 4]
    ax.set_yticks([*-powers[-powers >= 2 * lowest], 0, *powers[powers <= 2 * highest]])
    ax.minorticks_off()


def _name_sides(ax: Axes, labels: LabelPair, is_first_positive: bool) -> None:
    """Turn the axis so that the first sample is better above zero, and say so on both sides."""
    ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array([min(ax.dataLim.y0, 0), max(ax.dataLim.y1, 0)]))
    room = 0.2 * (high - low) or 1
    limits = scale.inverted().transform(np.array([low - room, high + room]))
    ax.set_ylim(limits if is_first_positive else limits[::-1])
    style = {"transform": ax.transAxes, "fontweight": "bold", "fontsize": "small", **PLAIN}
    first, second = map(cite, labels)
    ax.text(0.015, 0.96, f"▲ {first} is better", color=BLUE, va="top", **style)
    ax.text(0.015, 0.04, f"▼ {second} is better", color=DARK_ORANGE, va="bottom", **style)
