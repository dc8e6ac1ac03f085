"""The axis of values: named, and scaled so that no tail squeezes the bulk of the data."""

from collections.abc import Callable

import numpy as np

from dominance._formatting import format_amount, roundest_between
from dominance._samples.outcome import Outcome
from dominance._samples.samples import Samples
from dominance._summaries.tables import printable
from dominance._types import Axes
from dominance.plot._text import PLAIN, Label

# If the middle 90% of the data would get less of the axis than this, the tails are compressed.
_LEAST_SHARE = 0.4
_MOST_CATEGORIES = 12


def set_value_axis(ax: Axes, samples: Samples | None) -> None:
    if samples is None:
        Label.on_x(ax, "Value")
        return
    name = printable(samples.outcome.name or "Value")
    if samples.outcome.categories is None and _compress_tails(ax, samples):
        name += " (compressed in the tails)"
        _stop_at_cutoff(ax, samples)
    else:
        set_value_ticks(ax, samples, abbreviate)
    Label.on_x(ax, name)


def set_value_ticks(ax: Axes, samples: Samples, show_large: Callable[[float], str]) -> None:
    """For a linear axis."""
    outcome = samples.outcome
    values = outcome.flip(samples.grid).astype(float)[outcome.rising]
    if outcome.categories is not None:
        places = np.unique(values[:: -(-values.size // _MOST_CATEGORIES)])
        names = [printable(outcome.category_near(place))[:24] for place in places]
        slant = {"rotation": 30, "ha": "right"} if sum(map(len, names)) > 30 else {}
        ax.set_xticks(places, names, **slant, **PLAIN)
    elif 1e4 <= abs(values).max() < 1e15 and np.ptp(values) > 100:
        ax.locator_params(axis="x", nbins=4)
        ax.xaxis.set_major_formatter(lambda value, _: show_large(value))
    else:
        ax.locator_params(axis="x", nbins=6, integer=values.size < 30 and not (values % 1).any())
    _stop_at_cutoff(ax, samples)


def _stop_at_cutoff(ax: Axes, samples: Samples) -> None:
    outcome = samples.outcome
    if samples.grid.size > 1 and outcome.hides(best := outcome.flip(samples.grid[-1])):
        ax.set_xlim(**{"right" if outcome.greater_is_better else "left": float(best)})


def hold_at_cutoff(outcome: Outcome, values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Shares at the user's values, without the jump that capping makes at the cutoff."""
    held = shares.copy()
    for end, neighbour in (0, 1), (-1, -2):
        if values.size > 1 and outcome.hides(values[end]):
            held[end] = shares[neighbour]
    return held


def find_pooled_quantiles(samples: Samples, levels: np.ndarray) -> np.ndarray:
    """Among the user's values."""
    rising = samples.outcome.rising
    pooled = np.cumsum(samples.without_rows().pooled_masses()[rising])
    places = np.searchsorted(pooled[:-1], levels * pooled[-1])
    return np.asarray(samples.outcome.flip(samples.grid[rising][places]), float)


def _compress_tails(ax: Axes, samples: Samples) -> bool:
    values = samples.outcome.flip(samples.grid).astype(float)[samples.outcome.rising]
    levels = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
    first, low, lower, median, upper, high, last = find_pooled_quantiles(samples, levels)
    if values.size < 10 or high - low >= _LEAST_SHARE * np.ptp(values):
        return False
    scale = (upper - lower) or (high - low) or float(np.median(np.diff(values)))
    # Linear near the median and logarithmic far from it; the outer 1% gets a fifth as much again.
    centre = median if median - values[0] > scale else values[0]
    nodes = np.arcsinh((np.array([values[0], first, last, values[-1]]) - centre) / scale)
    widths = np.diff(nodes)
    widths[::2] = np.minimum(widths[::2], 0.2 * widths[1] or np.inf)
    # Beyond the data the map goes on, for the axis's margins.
    nodes = np.concatenate([[nodes[0] - 50], nodes, [nodes[-1] + 50]])
    places = np.cumsum([0, 50, *widths, 50])

    def forward(x: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(np.arcsinh((np.asarray(x) - centre) / scale), nodes, places))

    def inverse(place: np.ndarray) -> np.ndarray:
        return np.asarray(centre + scale * np.sinh(np.interp(place, places, nodes)))

    ax.set_xscale("function", functions=(forward, inverse))
    start = places[1]
    stop = places[-2]
    ax.set_xlim(inverse(np.array([start, stop]) + np.array([-0.03, 0.03]) * (stop - start)))
    ticks = []
    for place in np.linspace(start, stop, 5):
        window = inverse(
            np.clip(
                place + np.array([-0.035, 0.035]) * (stop - start),
                start - 0.02 * (stop - start),
                stop,
            )
        )
        ticks.append(float(roundest_between(*window)))
    ax.set_xticks(ticks, map(abbreviate, ticks))
    return True


def abbreviate(value: float) -> str:
    for size, suffix in ((1e12, ""), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.6g}{suffix}" if suffix else f"{value:.3g}"
    return format_amount(value)
