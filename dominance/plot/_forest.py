"""A forest plot: a row for each estimate, with its confidence interval."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

import dominance.plot._journal as journal
from dominance._formatting import format_amount
from dominance._types import Axes, Canvas, LegendEntry
from dominance.plot._display import (
    BLUE,
    DARK_ORANGE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    Display,
)
from dominance.plot._text import PLAIN, Label, shorten, wrap

# Each answer has a shape as well as a colour, for readers who cannot tell the colours apart.
MARKS = {
    "fail": (VERMILION, "X"),
    "inconclusive": (DARK_ORANGE, "D"),
    "pass": (GREEN, "o"),
    "first better": (BLUE, "^"),
    "second better": (ORANGE, "v"),
    "crossing": (PURPLE, "X"),
    "rejected": (VERMILION, "X"),
    "established": (BLUE, "^"),
}
_NOTHING_FOUND = GREY, "o"
_MOST_ROWS = 150
_MOST_REACH = 2.5
_LONGEST_NAME = 48
_NARROW_NAME = 20


class ForestDisplay(Display):
    """A grid's changes. Each of the `rows` has a comparison's name and its answer.

    `legend` has other words for some answers, and `bounds` has the margin, if there is one.

    Attributes
    ----------
    ax_, figure_, points_, intervals_ : matplotlib objects
    """

    def __init__(
        self,
        rows: Sequence[tuple[str, str]],
        amounts: np.ndarray,
        is_relative: bool,
        label: str,
        title: str,
        legend: Mapping[str, str],
        bounds: Sequence[float],
    ) -> None:
        self.rows, self.amounts = rows[:_MOST_ROWS], amounts[:_MOST_ROWS]
        self.is_relative, self.legend, self.bounds = is_relative, legend, bounds
        self.label = label + f" (the first {_MOST_ROWS} of {len(rows):,})" * (
            len(rows) > _MOST_ROWS
        )
        self._title = title

    @property
    def height(self) -> float:
        """In inches."""
        return 1.8 + max(0.17 * len(self.rows), min(0.35 * len(self.rows), 3))

    @property
    def _size_in_print(self) -> tuple[float, float]:
        n_lines = max(name.count("\n") + 1 for name in self._list_names(is_narrow=True))
        return journal.COLUMN[0], 1.9 + (0.04 + 0.16 * n_lines) * len(self.rows)

    def _list_names(self, is_narrow: bool) -> list[str]:
        names = (shorten(name, _LONGEST_NAME) for name, _ in self.rows)
        return [wrap(name, _NARROW_NAME) if is_narrow else name for name in names]

    def plot(self, ax: Canvas = None) -> Self:
        ax = self._use_axes(ax, (6.4, self.height))
        entries = self._plot_rows(ax, None)
        ax.grid(axis="y", linewidth=0.4, alpha=0.4)
        Label.on_x(ax, self.label)
        Label.on_top(ax, self._title, entries)
        return self

    def _publish(self, ax: Axes) -> None:
        entries = self._plot_rows(ax, journal.ink())
        journal.finish_rows(ax, self.label.replace("limits", "confidence intervals"), entries)

    def _plot_rows(self, ax: Axes, ink: str | None) -> list[LegendEntry]:
        names = self._list_names(is_narrow=bool(ink))
        answers = [answer for _, answer in self.rows]
        drawn = draw_forest(ax, names, self.amounts, answers, self.bounds, ink)
        self.points_, self.intervals_ = drawn
        entries = []
        for answer in dict.fromkeys(answers):
            colour, marker = MARKS.get(answer, _NOTHING_FOUND)
            (point,) = ax.plot([], [], marker, color=ink or colour)
            entries.append((point, self.legend.get(answer, answer)))
        if self.is_relative:
            ax.xaxis.set_major_formatter(show_signed_percent)
        ax.locator_params(axis="x", nbins=3 if ink else 5)
        lines = (ax.axvline(bound, **journal.guide("-")) for bound in self.bounds)
        return entries + [(line, "margin") for line in lines]


def draw_forest(
    ax: Axes,
    names: Sequence[str],
    amounts: np.ndarray,
    answers: Sequence[str],
    bounds: Sequence[float] = (),
    ink: str | None = None,
) -> tuple[Any, Any]:
    """`amounts` have a row of estimate, lower and upper limit for each name, from the top down.

    The axis takes in the `bounds` too. An `ink` replaces the answers' colours. Return the artists
    of the estimates and of the intervals.
    """
    from matplotlib.markers import MarkerStyle

    heights = np.arange(len(names))
    colours, markers = zip(*(MARKS.get(answer, _NOTHING_FOUND) for answer in answers), strict=True)
    # A few very wide intervals must not squeeze all the others.
    sizes = abs(amounts[np.isfinite(amounts)])
    reach = max([*abs(np.nan_to_num(amounts[:, 0])), _MOST_REACH * np.quantile([*sizes, 0], 0.75)])
    shown = np.append(amounts[np.isfinite(amounts)].clip(-reach, reach), [0, *bounds])
    room = 0.08 * (np.ptp(shown) or 1)
    left, right = shown.min() - room, shown.max() + room
    estimates, lower, upper = amounts.T.clip(left, right)
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle=":" if ink else "--")
    intervals = ax.hlines(heights, lower, upper, colors=ink or colours, linewidth=1 if ink else 2)
    points = ax.scatter(estimates, heights, color=ink or colours, s=28, zorder=3)
    points.set_paths(
        [own.get_path().transformed(own.get_transform()) for own in map(MarkerStyle, markers)]
    )
    # An arrow marks a limit that lies beyond the axis.
    for limits, edge, arrow in (amounts[:, 1], left, "<"), (amounts[:, 2], right, ">"):
        # An empty line that is not clipped would stretch the layout to the figure's corner.
        if (rows := heights[(limits < left) | (limits > right)]).size:
            ax.plot(np.full(rows.size, edge), rows, arrow, color=GREY, markersize=5, clip_on=False)
    for height in heights[np.isnan(estimates)]:
        ax.text(0, height, " no relative change", va="center", color=GREY, fontsize="small")
    ax.set(xlim=(left, right), ylim=(len(names) - 0.4, -0.6))
    ax.set_yticks(heights, names, **PLAIN)
    return points, intervals


def show_signed_percent(share: float, _: object = None) -> str:
    """For the ticks of an axis."""
    amount = format_amount(round(100 * abs(share), 10))
    sign = "+" if share > 0 else "\u2212"
    return "0" if amount == "0" else f"{sign}{amount}%"
