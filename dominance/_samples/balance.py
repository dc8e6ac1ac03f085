"""What a result keeps of an adjustment: how far the covariates differ, before and after."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from dominance._stored import Stored
from dominance._types import Fields, UserLabel

# The usual rule of thumb: a difference of fewer standard deviations is too small to matter.
NEGLIGIBLE_DIFFERENCE = 0.1


@dataclass(frozen=True, eq=False)
class Balance(Stored):
    """The arrays have a row for each group, and a column for each number or category.

    Attributes
    ----------
    covariates, categories
        What each column is about. A number's category is None.
    before, after, variances
        The means with the sampling weights and with the balancing weights, and the variances with
        the sampling weights.
    target_means
        The means that all groups are weighted to.
    target, target_labels
        The target as the user named it, and the groups that make it up.
    basis, n_columns
        The basis in words, and its size without collinear columns.
    n_unmatched
        Each group's rows that were left out, because the target has none of their category.
    gaps_before, gaps_after
        The largest gap between a group's cdf and the other's or, among more groups, the target's.
        Release 0.3.0 did not keep them.
    filled
        Each covariate whose blanks were too few to balance, with their number.
    """

    labels: tuple[UserLabel, ...]
    covariates: tuple[UserLabel, ...]
    categories: tuple[UserLabel, ...]
    before: np.ndarray
    after: np.ndarray
    variances: np.ndarray
    target_means: np.ndarray
    target: UserLabel
    target_labels: tuple[UserLabel, ...]
    basis: str
    n_columns: int
    n_unmatched: tuple[int, ...]
    gaps_before: np.ndarray | None = None
    gaps_after: np.ndarray | None = None
    filled: tuple[tuple[UserLabel, int], ...] = ()

    @property
    def names(self) -> list[str]:
        """Each covariate's name, once."""
        return [name_covariate(covariate) for covariate in dict.fromkeys(self.covariates)]

    def select(self, places: Sequence[int]) -> Self:
        rows = list(places)
        return replace(
            self,
            labels=tuple(self.labels[row] for row in rows),
            before=self.before[rows],
            after=self.after[rows],
            variances=self.variances[rows],
            n_unmatched=tuple(self.n_unmatched[row] for row in rows),
            gaps_before=None if self.gaps_before is None else self.gaps_before[rows],
            gaps_after=None if self.gaps_after is None else self.gaps_after[rows],
        )

    def to_table(self) -> pd.DataFrame:
        """Two groups are compared with each other. Of more, each is compared with the target."""
        if len(self.labels) == 2:
            return self._compare(0, self.before[1], self.after[1])
        tables = []
        for place, label in enumerate(self.labels):
            tables.append(self._compare(place, self.target_means, self.target_means))
            tables[-1].insert(0, "group", pd.Series([label] * len(self.covariates), dtype=object))
        return pd.concat(tables, ignore_index=True)

    def to_dict(self) -> Fields:
        return {"covariates": self.names, "target": self.target, "basis": self.basis}

    def _compare(self, place: int, before: np.ndarray, after: np.ndarray) -> pd.DataFrame:
        # One yardstick serves before and after, so that only a change in the means shows.
        spread = np.sqrt(self.variances.mean(axis=0))
        spread = np.where(spread > 0, spread, np.inf)
        return pd.DataFrame(
            {
                "covariate": pd.Series(self.covariates, dtype=object),
                "category": pd.Series(self.categories, dtype=object),
                "first_before": self.before[place],
                "second_before": before,
                "difference_before": (self.before[place] - before) / spread,
                "first_after": self.after[place],
                "second_after": after,
                "difference_after": (self.after[place] - after) / spread,
                "gap_before": np.nan if self.gaps_before is None else self.gaps_before[place],
                "gap_after": np.nan if self.gaps_after is None else self.gaps_after[place],
            }
        )


def count_few_blanks(n_rows: float) -> float:
    """Up to so many rows with a blank covariate hardly change whom an answer is about."""
    return max(5, 0.02 * n_rows)


def name_covariate(covariate: UserLabel, category: UserLabel = None) -> str:
    name = f"column {covariate}" if isinstance(covariate, int) else str(covariate)
    return name if category is None else f"{name} = {category}"
