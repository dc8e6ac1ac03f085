"""A forest plot: a row for each estimate, with its confidence interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dominance._formatting import format_amount
from dominance._types import Axes
from dominance.plot._display import GREY
from dominance.plot._text import PLAIN


def draw_forest(
    ax: Axes,
    names: Sequence[str],
    amounts: np.ndarray,
    colours: Sequence[str],
    bounds: Sequence[float] = (),
) -> tuple[Any, Any]:
    """`amounts` have a row of estimate, lower and upper limit for each name, from the top down.

    The axis takes in the `bounds` too. Return the artists of the estimates and of the intervals.
    """
    heights = np.arange(len(names))
    finite = np.append(amounts[np.isfinite(amounts)], [0, *bounds])
    room = 0.08 * (np.ptp(finite) or 1)
    left, right = finite.min() - room, finite.max() + room
    estimates, lower, upper = amounts.T.clip(left, right)
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    intervals = ax.hlines(heights, lower, upper, colors=colours, linewidth=2)
    points = ax.scatter(estimates, heights, c=colours, s=28, zorder=3)
    # An arrow marks a limit that the data cannot give.
    for limits, edge, arrow in (amounts[:, 1], left, "<"), (amounts[:, 2], right, ">"):
        rows = heights[np.isinf(limits)]
        ax.plot(np.full(rows.size, edge), rows, arrow, color=GREY, markersize=5, clip_on=False)
    ax.set(xlim=(left, right), ylim=(len(names) - 0.4, -0.6))
    ax.set_yticks(heights, names, **PLAIN)
    return points, intervals


def show_signed_percent(share: float, _: object = None) -> str:
    """For the ticks of an axis."""
    amount = format_amount(round(100 * abs(share), 10))
    sign = "+" if share > 0 else "\u2212"
    return "0" if amount == "0" else f"{sign}{amount}%"
