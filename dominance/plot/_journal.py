"""What the figures for a journal share: one ink, linear axes, and the user's own style."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dominance._decision.setting import Described
from dominance._formatting import format_amount
from dominance._samples.samples import Samples
from dominance._summaries.bands import name_limits
from dominance._types import Axes, LegendEntry
from dominance.plot._axis import find_pooled_quantiles, set_value_ticks
from dominance.plot._text import PLAIN, add_legend, shorten, wrap

# One column of a journal, and one line of a legend, in inches.
COLUMN = 3.4, 2.6
_LEGEND_LINE = 0.2
SOLID_AND_DASHED = "-", "--"
_INTEGRALS = {1: "", 2: "integrated ", 3: "twice-integrated "}
# An axis leaves out this share of the rows at each end, if those would take most of its length.
_TAIL = 0.005
_NEARLY_ALL = 0.8


def own_setting(name: str, otherwise: Any) -> Any:
    """One of Matplotlib's settings, if the user's style has changed it."""
    from matplotlib import rcParams, rcParamsDefault

    settings: Any = rcParams, rcParamsDefault
    return otherwise if settings[0][name] == settings[1][name] else settings[0][name]


def ink(side: int = 0) -> Any:
    """The text's colour, unless the user's style has colours of its own for lines."""
    cycle = own_setting("axes.prop_cycle", None)
    colours = (cycle and cycle.by_key().get("color")) or [own_setting("text.color", "black")]
    return colours[side % len(colours)]


def shading() -> dict[str, Any]:
    return {"color": ink(), "alpha": 0.2, "linewidth": 0}


def guide(dashes: str = ":") -> dict[str, Any]:
    """For a line of reference."""
    return {"color": own_setting("text.color", "black"), "linewidth": 0.7, "linestyle": dashes}


def finish(ax: Axes, x: str, y: str, entries: Sequence[LegendEntry] = ()) -> None:
    ax.set_xlabel(wrap(x, 40), **PLAIN)
    ax.set_ylabel(wrap(y, 30), **PLAIN)
    if entries:
        add_legend(ax, entries, handlelength=1.8, labelspacing=0.3)


def finish_rows(ax: Axes, x: str, entries: Sequence[LegendEntry]) -> None:
    """For named rows. These leave no corner free, and the names leave the label little room."""
    ax.set_xlabel(wrap(x, 22), **PLAIN)
    inches = ax.figure.bbox.height / ax.figure.dpi * ax.get_position().height
    leave_room_above(ax, min(_LEGEND_LINE * len(entries) / max(inches - 0.6, 0.3), 1))
    legend = add_legend(ax, entries, loc="upper right", labelspacing=0.2, borderaxespad=0.2)
    legend.set(frame_on=True, in_layout=False)
    legend.get_frame().set(linewidth=0, alpha=1)


def leave_room_above(ax: Axes, share: float = 0.35) -> None:
    """For a legend, where the curves may leave no corner free."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + share * (high - low))


def find_start(samples: Samples) -> float:
    """Where an axis of shares starts: at 0, unless nearly all rows have the worst value."""
    least = min(margin.mass_upto(0) / margin.size for margin in samples.margins)
    return float(least - 0.1 * (1 - least)) if _NEARLY_ALL < least < 1 else 0.0


def set_linear_axis(ax: Axes, samples: Samples, needed: Sequence[float] = ()) -> str:
    """Return its label. It always takes in the `needed` values."""
    name = str(samples.outcome.name or "Value")
    set_value_ticks(ax, samples, lambda value: format_amount(value).replace("-", "\u2212"))
    if samples.outcome.categories is not None:
        ax.tick_params(axis="x", labelrotation=30)
        for label in ax.get_xticklabels():
            label.set_horizontalalignment("right")
        return name
    values = samples.outcome.flip(samples.grid).astype(float)
    ends = [*find_pooled_quantiles(samples, np.array([_TAIL, 1 - _TAIL])), *needed]
    low, high = min(ends), max(ends)
    has_most_values = np.mean((low <= values) & (values <= high)) > 0.5
    if has_most_values and 0 < high - low < np.ptp(values) / 2:
        ax.set_xlim(low - 0.03 * (high - low), high)
        return f"{name} (without the extreme 1%)"
    return name


def name_curve(result: Described) -> str:
    curve = "CDF" if result.greater_is_better else "survival function"
    return _INTEGRALS.get(result.order, f"{result.order - 1}-fold integrated ") + curve


def name_gap(result: Described) -> str:
    first, second = map(shorten, result.labels)
    return f"Difference in {name_curve(result)}\n({first} \u2212 {second})"


def name_interval(result: Described, kind: str) -> str:
    return name_limits(result).replace("limits", kind)
