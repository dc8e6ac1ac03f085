"""How far the covariates differ, in their means and as a whole, before and after balancing."""

from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

import dominance.plot._journal as journal
from dominance._formatting import format_percent
from dominance._parameters import check_choice
from dominance._samples.balance import NEGLIGIBLE_DIFFERENCE, Balance, name_covariate
from dominance._summaries.balance import name_target
from dominance._types import Axes, Canvas, UserLabels
from dominance.plot._display import BLUE, GREY, ORANGE, Display, make_room
from dominance.plot._text import PLAIN, Label, shorten

_MOST_ROWS = 25
_LINE_INCHES = 0.2


class BalanceDisplay(Display):
    """A row for each covariate or category, with the most unequal at the top.

    Attributes
    ----------
    ax_, figure_, before_, after_ : matplotlib objects
        For the difference of the means.
    gap_ax_, gap_before_, gap_after_ : matplotlib objects
        For the largest gap between the cdfs. They are None for a fit from release 0.3.0.
    """

    def __init__(self, balance: Balance | None, labels: UserLabels | None = None) -> None:
        if balance is None:
            raise ValueError("The 'balance' plot needs a fit with covariates.")
        self.balance = balance
        self.labels = list(map(shorten, balance.labels if labels is None else labels))

    @property
    def height(self) -> float:
        """In inches."""
        return 2.2 + 0.22 * min(len(self.balance.covariates), _MOST_ROWS)

    @property
    def _size_in_print(self) -> tuple[float, float]:
        return journal.COLUMN[0], self.height - 0.8

    def plot(self, ax: Canvas = None) -> Self:
        ax = self._use_axes(ax, (6.4, self.height))
        shown = self._plot_means(ax, ORANGE, BLUE)
        self.gap_ax_ = self.gap_before_ = self.gap_after_ = None
        if self.balance.gaps_before is not None:
            self._draw_gaps(ax, *(gaps[:, shown] for gaps in self._read("gap")))
        Label.on_x(ax, f"Means: {self._name_difference()}, in standard deviations")
        title = f"Balance, weighted to {shorten(name_target(self.balance, self.labels))}"
        if shown.size < (n_rows := len(self.balance.covariates)):
            title += f" (the {shown.size} most unequal of {n_rows})"
        Label.on_top(ax, title, [(self.before_, "Before"), (self.after_, "After")])
        return self

    def _publish(self, ax: Axes) -> None:
        shown = self._plot_means(ax, journal.ink(1), journal.ink(0))
        name = f"Standardised mean difference ({self._name_difference()})"
        if shown.size < (n_rows := len(self.balance.covariates)):
            name += f", the largest {shown.size} of {n_rows}"
        journal.finish_rows(ax, name, [(self.before_, "Unadjusted"), (self.after_, "Adjusted")])

    def _read(self, measure: str) -> list[np.ndarray]:
        """Before and after, each with a row for each group and a column for each covariate."""
        table, n = self.balance.to_table(), len(self.balance.covariates)
        return [
            table[f"{measure}_{when}"].to_numpy().reshape(-1, n) for when in ("before", "after")
        ]

    def _name_difference(self) -> str:
        is_pair = len(self.labels) == 2
        return "{} minus {}".format(*self.labels) if is_pair else "each group minus the target"

    def _plot_means(self, ax: Axes, *colours: str) -> np.ndarray:
        """Return the places of the covariates that are shown."""
        balance, (before, after) = self.balance, self._read("difference")
        # A shift of one standard deviation leaves a gap of about 0.4.
        inequality = np.fmax(abs(before), self._read("gap")[0] / 0.4).max(axis=0)
        shown = np.argsort(inequality, kind="stable")[-min(_MOST_ROWS, _count_lines_that_fit(ax)) :]
        ax.axvspan(
            -NEGLIGIBLE_DIFFERENCE, NEGLIGIBLE_DIFFERENCE, color=GREY, alpha=0.12, linewidth=0
        )
        self.before_, self.after_ = _draw_rows(ax, before[:, shown], after[:, shown], *colours)
        names = [name_covariate(balance.covariates[k], balance.categories[k]) for k in shown]
        ax.set_yticks(np.arange(shown.size), list(map(shorten, names)), **PLAIN)
        return shown

    def _draw_gaps(self, beside: Axes, before: np.ndarray, after: np.ndarray) -> None:
        ax = self.gap_ax_ = make_room(beside, is_above=False)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(left=False, labelleft=False)
        ax.set_yticks(np.arange(before.shape[1]))
        self.gap_before_, self.gap_after_ = _draw_rows(ax, before, after, ORANGE, BLUE)
        ax.xaxis.set_major_formatter(lambda share, _: format_percent(share))
        Label.on_x(ax, "Largest gap in the whole distribution")


def _count_lines_that_fit(ax: Axes) -> int:
    """In Axes that the user has sized, more names than this would run into each other."""
    place = ax.get_subplotspec()
    box = ax.get_position(original=True) if place is None else place.get_position(ax.figure)
    return max(int(box.height * ax.figure.bbox.height / ax.figure.dpi / _LINE_INCHES), 1)


def _draw_rows(ax: Axes, before: np.ndarray, after: np.ndarray, *colours: str) -> tuple[Any, Any]:
    """The arrays have a row for each group that is shown, and a column for each covariate."""
    n_groups, n_rows = before.shape
    heights = np.tile(np.arange(n_rows), n_groups)
    ax.axvline(0, color=GREY, linewidth=0.8)
    hollow = {"markerfacecolor": "none", "markeredgewidth": 1.5}
    (circles,) = ax.plot(before.ravel(), heights, "o", color=colours[0], **hollow)
    (diamonds,) = ax.plot(after.ravel(), heights, "D", color=colours[1], markersize=4.5)
    ax.set_ylim(-0.6, n_rows - 0.4)
    ax.margins(x=0.08)
    # Long names leave little width, and the default ticks would then overlap.
    ax.locator_params(axis="x", nbins=3)
    ax.grid(axis="y", linewidth=0.4, alpha=0.5)
    return circles, diamonds


def display_or_balance(fit: object, default: type[Display], kind: str | None) -> Display:
    """For an estimator that has only its `default` plot and, with covariates, their balance."""
    if kind is None:
        return default._of(fit)
    check_is_fitted(fit)
    check_choice("kind", kind, ["balance"])
    return BalanceDisplay(getattr(fit, default._source[0]).adjustment)
