"""The matrix of pairwise tests."""

from typing import Self

import numpy as np
import pandas as pd

import dominance.plot._journal as journal
from dominance._decision.ranking import Ranking
from dominance._summaries.single import format_level
from dominance._types import Axes, Canvas, Fields
from dominance.plot._display import BLUE, ORANGE, PURPLE, Display
from dominance.plot._text import PLAIN, Label, shorten, wrap

_NEITHER, _PALE_PURPLE = "#E8E8E8", "#EBC9DC"
_NARROWEST_WITH_NUMBER = 24


class PairwiseDisplay(Display):
    """Adjusted p-values for the null that each row's group dominates each column's.

    Make one with `from_estimator`, from a `PairwiseDominance`.

    Parameters
    ----------
    pvalues : DataFrame
    rejected : ndarray of bool, of the same shape
    title : str

    Attributes
    ----------
    ax_, figure_, image_ : matplotlib objects

    See Also
    --------
    dominance.PairwiseDominance : The estimator that it plots.

    Notes
    -----
    The formulas are under "Maximality" in :doc:`/methods`.

    References
    ----------
    Linton, O., Maasoumi, E. and Whang, Y.-J. (2005). Consistent testing for stochastic dominance
    under general sampling schemes. Review of Economic Studies 72(3), 735-765.
    """

    _source = "_ranking_", Ranking
    # A ranking also knows which nulls were rejected before the correction, and the level.
    _rejected_alone: np.ndarray | None = None
    _level = ""

    def __init__(self, pvalues: pd.DataFrame, rejected: np.ndarray, title: str) -> None:
        self.pvalues = pvalues
        self.rejected = rejected
        self.title = title

    @classmethod
    def _from_result(cls, ranking: Ranking) -> Self:
        result = ranking.example
        title = (
            f"Null: the row dominates the column at {result.question}\n{result.test} "
            f"p-values, {ranking.correction} correction, {format_level(result.alpha)}"
        )
        names = list(map(result._name_group, ranking.pvalues.index))
        pvalues = ranking.pvalues.set_axis(names).set_axis(names, axis=1)
        display = cls(pvalues, ranking.rejected, title)
        display._rejected_alone, display._level = ranking.rejected_alone, format_level(result.alpha)
        return display

    def plot(self, ax: Canvas = None) -> Self:
        n = len(self.pvalues)
        side = float(np.clip(2.2 + 0.6 * n, 5.6, 11))
        ax = self._use_axes(ax, (side + 0.6, side))
        from matplotlib.patches import Patch

        meanings = {
            _NEITHER: "Not told apart",
            BLUE: "May dominate",
            ORANGE: "Is dominated",
            PURPLE: "Crossing",
        }
        kinds = 2 * self.rejected + self.rejected.T
        if (alone := self._rejected_alone) is not None:
            kinds[may_cross := alone & alone.T & (self.rejected != self.rejected.T)] = 4
            meanings |= {_PALE_PURPLE: "May cross"} if may_cross.any() else {}
        self._plot_matrix(ax, kinds, list(meanings))
        Label.on_top(ax, self.title, [(Patch(color=c), meaning) for c, meaning in meanings.items()])
        return self

    def _publish(self, ax: Axes) -> None:
        from matplotlib.patches import Patch

        self._plot_matrix(ax, 2 * self.rejected, ["0.96", "0.96", "0.7"])
        entries = [(Patch(color="0.7"), f"Rejected at the {self._level}")]
        journal.finish_rows(ax, "p-value of the null that the row dominates the column", entries)

    def _plot_matrix(self, ax: Axes, kinds: np.ndarray, colours: list[str]) -> None:
        from matplotlib.colors import ListedColormap

        n, kinds = len(self.pvalues), np.ma.masked_where(self.pvalues.isna(), kinds)
        scale: Fields = {"cmap": ListedColormap(colours), "vmin": 0, "vmax": len(colours) - 1}
        self.image_ = ax.pcolormesh(kinds, edgecolors="white", **scale)
        cell = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi * 72 / n
        size = float(np.clip(cell / 5, 5, 9))
        for (row, column), pvalue in np.ndenumerate(self.pvalues.to_numpy()):
            if not np.isnan(pvalue) and cell > _NARROWEST_WITH_NUMBER:
                text = "<.001" if pvalue < 0.001 else f"{pvalue:.3f}".removeprefix("0")
                style = {"color": "white" if kinds[row, column] == 1 else "black", "fontsize": size}
                ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", **style)

        labels = [wrap(shorten(label), 10) for label in self.pvalues.index]
        centres = np.arange(n) + 0.5
        longest = max(len(line) for label in labels for line in label.split("\n"))
        upright = {"rotation": 90} if longest * 0.65 * size > 0.85 * cell else {}
        ax.set_xticks(centres, labels, fontsize=size, **upright, **PLAIN)
        ax.set_yticks(centres, labels, fontsize=size, **PLAIN)
        ax.set(ylim=(n, 0), frame_on=False)
        ax.tick_params(length=0)
