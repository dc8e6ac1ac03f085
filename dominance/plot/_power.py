"""A plan's simulated power."""

from typing import Self

import pandas as pd

from dominance._formatting import format_percent
from dominance._types import Canvas
from dominance.plot._axis import abbreviate
from dominance.plot._display import BLUE, GREY, VERMILION, Display
from dominance.plot._text import Label


class PowerDisplay(Display):
    """The power at each size that was tried, with bars of two standard errors."""

    def __init__(self, rates: pd.DataFrame, power: float, size: int | None, units: str) -> None:
        self.rates, self.power, self.size, self.units = rates, power, size, units

    def plot(self, ax: Canvas = None) -> Self:
        ax, rates = self._use_axes(ax, (6.4, 4.2)), self.rates
        ax.errorbar(rates["n2"], rates["rate"], 2 * rates["standard_error"], fmt="o", color=BLUE)
        entries = [(ax.axhline(self.power, color=GREY, linestyle=":"), "Power wanted")]
        if self.size is not None:
            entries.append((ax.axvline(self.size, color=VERMILION), f"Planned: {self.size:,}"))
        ax.set_xscale("log" if rates["n2"].max() > 30 * rates["n2"].min() else "linear")
        ax.set_ylim(0, 1.02)
        ax.xaxis.set_major_formatter(lambda size, _: abbreviate(size))
        ax.yaxis.set_major_formatter(lambda share, _: format_percent(share))
        Label.on_x(ax, f"Number of {self.units} in the second sample")
        Label.on_y(ax, "Simulated power")
        Label.on_top(ax, "How much data is needed", entries)
        return self
