"""What the displays share: their interface, colours, and text that stays text."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, Generic, Self, TypeVar

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from dominance._decision.result import DominanceResult
from dominance._decision.setting import Described
from dominance._decision.verdict import find_verdict
from dominance._formatting import format_amount
from dominance._parameters import check_flag
from dominance._samples.samples import Samples
from dominance._summaries.single import state_pvalue
from dominance._types import Axes, Canvas, LegendEntry, UserData
from dominance.exceptions import import_extra
from dominance.plot._journal import COLUMN, own_setting
from dominance.plot._text import shorten

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#666666"
# The orange is too pale for text.
DARK_ORANGE = "#A66A00"

_BUCKETS = 1000
_VERDICTS = {
    "first dominates": "{0} may dominate {1}, but not the reverse,",
    "second dominates": "{1} may dominate {0}, but not the reverse,",
    "crossing": "{0} and {1} cross",
    "indistinguishable": "{0} and {1} are not told apart",
}


class Display(ABC):
    """A plot. After `plot`, `ax_` and `figure_` are its matplotlib Axes and Figure."""

    # A subclass fills in `plot`. To be made from an estimator it also has two hooks, `_source` and
    # `_from_result`, which `from_estimator` uses in that order. To be drawn for a journal, it
    # fills in `_publish`.

    ax_: Any
    figure_: Any
    # The test in the other direction, if the plot is to show a verdict.
    reverse: DominanceResult | None = None
    # A report's own title, in place of the display's.
    _title = ""
    # Where a fitted estimator keeps the result that this display is made from, and its type.
    _source: tuple[str, type] = "result_", DominanceResult

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: UserData = None,
        y: UserData = None,
        *,
        ax: Canvas = None,
        **fit_params: Any,
    ) -> Self:
        """Plot a fitted estimator (or a pipeline that ends in one), or a clone fitted to X, y.

        Raises
        ------
        sklearn.exceptions.NotFittedError
            If the estimator is not fitted, and no data are given.
        TypeError
            If this display is not for that kind of estimator.
        ImportError
            If matplotlib is not installed.
        """
        if X is not None:
            estimator = clone(estimator).fit(X, y, **fit_params)
        if hasattr(estimator, "steps"):
            estimator = estimator[-1]
        return cls._of(estimator).plot(ax=ax)

    @classmethod
    def _of(cls, estimator: Any) -> Self:
        check_is_fitted(estimator)
        attribute, kind = cls._source
        if not isinstance(result := getattr(estimator, attribute, None), kind):
            raise TypeError(f"{cls.__name__} plots a {kind.__name__}; got {estimator!r}.")
        return cls._from_result(result._named() if isinstance(result, Described) else result)

    @classmethod
    def _from_result(cls, result: Any) -> Self:
        raise TypeError(f"{cls.__name__} is not made from an estimator.")

    @abstractmethod
    def plot(self, ax: Canvas = None) -> Self:
        """Draw on `ax`, or on a new figure."""

    def _publish(self, ax: Axes) -> None:
        """Draw one panel, with the helpers in `_journal.py`."""
        raise NotImplementedError

    def _draw(self, ax: Canvas, publication: bool) -> Self:
        check_flag("publication", publication)
        if not publication:
            return self.plot(ax=ax)
        if ax is None:
            pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
            size = own_setting("figure.figsize", self._size_in_print)
            _, ax = pyplot.subplots(figsize=size, layout="constrained")
        if np.size(ax) != 1:
            raise ValueError(f"A figure for publication has one Axes; got {np.size(ax)}.")
        self.ax_ = np.ravel(ax)[0]
        self.figure_ = self.ax_.figure
        self._publish(self.ax_)
        return self

    @property
    def _size_in_print(self) -> tuple[float, float]:
        return COLUMN

    def _use_axes(self, ax: Canvas, size: tuple[float, float], **layout: Any) -> Any:
        if ax is None:
            pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
            _, ax = pyplot.subplots(figsize=size, layout="constrained", **layout)
        self.ax_, self.figure_ = ax, np.ravel(ax)[0].figure
        for each in np.ravel(ax):
            each.spines[["top", "right"]].set_visible(False)
        return ax

    def _use_two_axes(self, ax: Canvas, sharex: bool) -> np.ndarray:
        if ax is not None and np.size(ax) == 1:
            ax = _halve(np.ravel(ax)[0], sharex)
        if ax is not None and np.size(ax) != 2:
            raise ValueError(f"ax must be one Axes or two; got {np.size(ax)}.")
        return np.ravel(
            self._use_axes(ax, (6.4, 5.8), nrows=2, sharex=sharex, height_ratios=[3, 2])
        )


Shown = TypeVar("Shown", bound=Described)


class ResultDisplay(Display, Generic[Shown]):
    """A display that needs nothing but a result."""

    def __init__(self, result: Shown) -> None:
        self.result = result

    @classmethod
    def _from_result(cls, result: Shown) -> Self:
        return cls(result)


def _halve(ax: Axes, sharex: bool) -> np.ndarray:
    """Two Axes in the place of one, which stays but is not drawn."""
    ax.set_axis_off()
    if (place := ax.get_subplotspec()) is not None:
        cells = place.subgridspec(
            2, 1, height_ratios=[3, 2], hspace=None if ax.figure.get_constrained_layout() else 0.35
        )
        top = ax.figure.add_subplot(cells[0])
        bottom = ax.figure.add_subplot(cells[1], sharex=top if sharex else None)
    else:
        bottom = ax.inset_axes((0, 0, 1, 0.36))
        top = ax.inset_axes((0, 0.46, 1, 0.54), sharex=bottom if sharex else None)
    top.tick_params(labelbottom=not sharex)
    return np.array([top, bottom])


def make_room(ax: Axes, is_above: bool) -> Axes:
    """New Axes in a part of the place that these had: at its top, or else at its right."""
    if (place := ax.get_subplotspec()) is None:
        left, bottom, width, height = ax.get_position().bounds
        if is_above:
            ax.set_position((left, bottom, width, 0.4 * height))
            return ax.figure.add_axes((left, bottom + 0.62 * height, width, 0.38 * height))
        ax.set_position((left, bottom, 0.56 * width, height))
        return ax.figure.add_axes((left + 0.63 * width, bottom, 0.37 * width, height))
    if is_above:
        new, kept = place.subgridspec(
            2, 1, hspace=None if ax.figure.get_constrained_layout() else 0.8
        )
    else:
        kept, new = place.subgridspec(1, 2, width_ratios=[3, 2])
    ax.set_subplotspec(kept)
    return ax.figure.add_subplot(new)


def distributions_of(result: DominanceResult) -> Samples:
    """A copy, so that what a display computes is not kept on the result."""
    assert result.distributions is not None
    return result.distributions.without_rows()


def contact_by_value(result: DominanceResult) -> np.ndarray:
    """The contact set of a curve on the pooled values, from the worst value to the best."""
    return result.contact_set[:: 1 if result.greater_is_better else -1]


def step_style(greater_is_better: bool) -> str:
    """A share at a value or worse stays as it is until the next better value."""
    return "post" if greater_is_better else "pre"


def name_difference(result: Any) -> str:
    words = "{} minus {}".format(*map(shorten, result.labels))
    times = f" {result.order - 1} times" if result.order > 2 else ""
    return words if result.order == 1 else f"{words}, integrated{times}"


def describe_outcome(result: DominanceResult, reverse: DominanceResult | None = None) -> str:
    """A title: the test's answer or, with its reverse, the verdict."""
    first, second = map(shorten, result.labels)
    pvalue = state_pvalue(result)
    level = f"{100 * result.alpha:g}%"
    if reverse is None:
        null = replace(result, labels=(first, second)).null_hypothesis
        outcome = "rejected" if result.reject else "not rejected"
        return f"Null: {null}\n{result.test}: {pvalue}, {outcome} at {level}"
    verdict = _VERDICTS[find_verdict(result, reverse)].format(first, second)
    return (
        f"{verdict} at {result.question}\n{result.test}: {pvalue} for {first} dominating, "
        f"{state_pvalue(reverse)} for the reverse"
    )


def name_sides(result: DominanceResult) -> list[str]:
    """The legend's words for where the first sample is worse, and for where it is better."""
    better = "more equal" if result.curve_kind == "lorenz" else "better"
    return [f"{shorten(label)} looks {better}" for label in result.labels[::-1]]


def mark_violation(ax: Axes, x: np.ndarray, y: np.ndarray, sizes: np.ndarray) -> list[LegendEntry]:
    """Ring the largest violation, if it is too small to see. Return its entry for the legend."""
    place = int(sizes.argmax())
    is_thin = np.mean(sizes > 0) < 0.02 or sizes[place] < 0.1 * max(-sizes.min(), 1e-300)
    if not (sizes[place] > 0 and is_thin):
        return []
    style = {"markersize": 11, "markerfacecolor": "none", "clip_on": False}
    (ring,) = ax.plot(x[place], y[place], "o", color=VERMILION, **style)
    return [(ring, "Largest violation")]


def plot_difference(
    display: Any, ax: Axes, x: np.ndarray, y: np.ndarray, is_step: bool
) -> list[LegendEntry]:
    """A curve that the null keeps below 0. Return its entries for the legend."""
    result, reverse = display.result, display.reverse

    def shade(sign: int, colour: str) -> Any:
        shape = {"step": "post"} if is_step else {"where": sign * y > 0, "interpolate": True}
        edge = sign * np.maximum(sign * y, 0) if is_step else y
        return ax.fill_between(x, edge, color=colour, alpha=0.75, linewidth=0, **shape)

    ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
    display.area_ = shade(1, VERMILION)
    style = "steps-post" if is_step else "default"
    (display.difference_,) = ax.plot(x, y, color="black", linewidth=0.9, drawstyle=style)
    entries = [(display.area_, "Against the null")]
    if reverse is not None:
        entries = list(zip((display.area_, shade(-1, SKY)), name_sides(result), strict=True))
    ax.margins(y=0.12)
    if result.reject:
        entries += mark_violation(ax, x, y, y)
        if 0 < y.max() < -0.1 * y.min():
            # Linear as far as the violation reaches, and logarithmic beyond.
            ax.set_yscale("symlog", linthresh=y.max())
            ticks = [float(f"{end:.1g}") for end in (y.min(), -y.max(), 0, y.max())]
            ax.set_yticks(ticks, map(format_amount, ticks))
            ax.minorticks_off()
    return entries


def mark_contact(ax: Axes, edges: np.ndarray, in_contact: np.ndarray, colour: str = GREEN) -> Any:
    """A strip along the bottom, under the cells between `edges` that are in the contact set."""
    changes = np.flatnonzero(np.diff(in_contact, prepend=False, append=False))
    starts = edges[changes[::2]]
    stops = edges[changes[1::2]]
    spans = list(zip(starts, stops - starts, strict=True))
    return ax.broken_barh(
        spans, (0, 0.025), transform=ax.get_xaxis_transform(), color=colour, linewidth=0.4
    )


def thin(*series: np.ndarray) -> np.ndarray:
    """Enough of the points to draw the same picture: local extremes, and both sides of jumps."""
    n = series[0].size
    if n <= 8 * _BUCKETS:
        return np.arange(n)
    width = n // _BUCKETS
    starts = np.arange(0, n - width + 1, width)
    kept = [starts, np.arange(starts[-1] + width - 1, n)]
    for values in series:
        buckets = values[: starts.size * width].reshape(-1, width)
        steps = abs(np.diff(values))
        jumps = np.argpartition(steps, -_BUCKETS // 2)[-_BUCKETS // 2 :]
        kept += [starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1), jumps, jumps + 1]
    return np.unique(np.concatenate(kept))
