"""The matrix of pairwise tests."""

from typing import Self

import numpy as np
import pandas as pd

from dominance._decision.ranking import Ranking
from dominance._summaries.single import format_level
from dominance._types import Canvas
from dominance.plot._display import BLUE, ORANGE, PURPLE, Display
from dominance.plot._text import PLAIN, Label, shorten, wrap

_NEITHER = "#E8E8E8"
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
        return cls(ranking.pvalues, ranking.rejected, title)

    def plot(self, ax: Canvas = None) -> Self:
        n = len(self.pvalues)
        side = float(np.clip(2.2 + 0.6 * n, 5.6, 11))
        ax = self._use_axes(ax, (side + 0.6, side))
        from matplotlib.colors import ListedColormap
        from matplotlib.patches import Patch

        meanings = {
            _NEITHER: "Not told apart",
            BLUE: "May dominate",
            ORANGE: "Is dominated",
            PURPLE: "Crossing",
        }
        kinds = np.ma.masked_where(self.pvalues.isna(), 2 * self.rejected + self.rejected.T)
        colours = ListedColormap(list(meanings))
        self.image_ = ax.pcolormesh(kinds, cmap=colours, vmin=0, vmax=3, edgecolors="white")
        cell = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi * 72 / n
        size = float(np.clip(cell / 6, 5, 9))
        for (row, column), pvalue in np.ndenumerate(self.pvalues.to_numpy()):
            if not np.isnan(pvalue) and cell > _NARROWEST_WITH_NUMBER:
                text = "<.001" if pvalue < 0.001 else f"{pvalue:.3f}".removeprefix("0")
                style = {"color": "white" if kinds[row, column] == 1 else "black", "fontsize": size}
                ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", **style)

        labels = [wrap(shorten(label), 15) for label in self.pvalues.index]
        centres = np.arange(n) + 0.5
        upright = {"rotation": 90} if max(map(len, labels)) * 0.65 * size > 0.6 * cell else {}
        ax.set_xticks(centres, labels, fontsize=size, **upright, **PLAIN)
        ax.set_yticks(centres, labels, fontsize=size, **PLAIN)
        ax.set(ylim=(n, 0), frame_on=False)
        ax.tick_params(length=0)
        Label.on_top(ax, self.title, [(Patch(color=c), meaning) for c, meaning in meanings.items()])
        return self
