"""A study's rejection rates."""

from itertools import cycle
from typing import Any, Self

import numpy as np
import pandas as pd

from dominance._summaries.tables import printable
from dominance._types import Axes, Canvas
from dominance.plot._display import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Display,
)
from dominance.plot._text import PLAIN, Label, add_legend, shorten

_OUTCOMES = ["test", "repetitions", "rejections", "rate", "standard_error"]
_COLOURS = [BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE, "black", GREY, "#882255"]
_MOST_COLUMNS = 4


class RejectionRateDisplay(Display):
    """Rejection rates, with bars of two standard errors: a line for each test.

    Parameters
    ----------
    rates : DataFrame
        As `StudyResult.rates`.
    x : str, default=None
        The column along the axis; by default the one with most values. Each combination of
        the other settings gets a panel.

    Attributes
    ----------
    ax_ : the Axes, or an array of them
    figure_ : matplotlib Figure

    See Also
    --------
    dominance.simulation.run_study : Measures the rates.

    Notes
    -----
    Designs and studies are described in :doc:`/simulation`.
    """

    def __init__(self, rates: pd.DataFrame, x: str | None = None) -> None:
        self.rates = rates
        self.x = x

    def plot(self, ax: Canvas = None) -> Self:
        settings = self.rates.drop(columns=_OUTCOMES, errors="ignore").astype(str).fillna("nan")
        x = settings.nunique().idxmax() if self.x is None else self.x
        if x not in settings:
            raise ValueError(f"x must be one of {list(settings)}; got {x!r}.")
        # A column that only follows x, as n2 may follow n1, makes no panels of its own.
        by = [name for name in settings if settings.groupby(x)[name].nunique().max() > 1]
        keys = [settings[name] for name in by]
        panels = list(self.rates.groupby(keys, sort=False)) if by else [((), self.rates)]

        rows = -(-len(panels) // _MOST_COLUMNS)
        columns = -(-len(panels) // rows)
        size = (6.4, 4.4) if len(panels) == 1 else (3.3 * columns, 2.7 * rows + 0.7)
        axes = np.ravel(self._use_axes(ax, size, nrows=rows, ncols=columns))
        if axes.size < len(panels):
            raise ValueError(f"These rates need {len(panels)} Axes; got {axes.size}.")
        lines: dict[Any, Any] = {}
        for panel, (key, rates) in zip(axes, panels, strict=False):
            lines |= self._plot_panel(panel, rates, x)
            title = ", ".join(
                v if k == "design" else f"{k} {v}" for k, v in zip(by, key, strict=True)
            )
            if len(panels) > 1:
                Label.on_top(panel, title)
        for panel in axes[::columns]:
            Label.on_y(panel, "Share of runs that reject")
        for unused in axes[len(panels) :]:
            unused.set_axis_off()
        entries = [(line, shorten(name)) for name, line in lines.items()]
        if len(panels) == 1:
            Label.on_top(axes[0], "Rejection rates", entries)
        elif ax is None:
            add_legend(
                self.figure_,
                entries,
                loc="outside lower center",
                ncols=min(columns + 1, len(entries)),
            )
        else:
            add_legend(axes[0], entries)
        return self

    def _plot_panel(self, ax: Axes, rates: pd.DataFrame, x: str) -> dict[Any, Any]:
        lines = {}
        styles = zip(self.rates["test"].unique(), cycle(_COLOURS), cycle("os^vDPX*h"))
        for name, colour, marker in styles:
            own = rates[rates["test"] == name]
            is_numeric = own[x].dtype.kind in "if"
            own = own.sort_values(x) if is_numeric else own
            style = {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1}
            if len(own):
                places = own[x] if is_numeric else own[x].map(printable)
                errors = 2 * own["standard_error"]
                line = "-" if is_numeric else "none"
                lines[name] = ax.errorbar(places, own["rate"], errors, linestyle=line, **style)
        for level in rates["alpha"].unique():
            ax.axhline(level, color=GREY, linewidth=0.8, linestyle=":")
        for label in ax.get_xticklabels() if rates[x].dtype.kind not in "if" else ():
            label.set(**PLAIN)
        Label.on_x(ax, x)
        ax.set_ylim(bottom=0)
        return lines
