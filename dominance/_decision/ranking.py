"""The result of testing many groups in pairs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.result import DominanceResult
from dominance._samples.balance import Balance
from dominance._stored import Stored
from dominance._types import UserLabel


@dataclass(frozen=True, eq=False)
class Ranking(Stored):
    """`table` has a row for each test, and `groups` one for each group.

    `pvalues` (adjusted) and `rejected` are for the null that the row's group dominates the
    column's. `example` is one test's result, for what all have in common. `tail_remarks` are for
    nulls that were not rejected, although a tail plainly contradicts them.
    """

    table: pd.DataFrame
    groups: pd.DataFrame
    pvalues: pd.DataFrame
    rejected: np.ndarray
    correction: str
    example: DominanceResult
    reference: UserLabel = None
    tail_remarks: tuple[str, ...] = ()
    balance: Balance | None = None
    corrections: tuple[list[FiniteSampleCorrection], ...] = ()

    def corrections_by_test(self) -> tuple[list[FiniteSampleCorrection], ...]:
        """The finite-sample corrections. A ranking that 0.4.0 pickled has only its example's."""
        return self.corrections or (self.example.finite_sample_corrections,)

    @property
    def adjustment(self) -> Balance | None:
        return self.balance

    @property
    def shown(self) -> pd.DataFrame:
        """The table for readers. A combined test's statistic would only restate its p-value."""
        return self.table.drop(columns=["test", *["statistic"] * bool(self.example.parts)])

    @property
    def rejected_alone(self) -> np.ndarray:
        """Like `rejected`, but before the correction for the number of tests."""
        places = {label: place for place, label in enumerate(self.pvalues.index)}
        rows = self.table[self.table["pvalue"] <= self.example.alpha]
        rejected = self.rejected.copy()
        for first, second in zip(rows["first"], rows["second"], strict=True):
            rejected[places[first], places[second]] = True
        return rejected

    @property
    def dominates(self) -> pd.DataFrame:
        """A correction makes rejections rarer, and must not thereby turn a crossing into this."""
        relation = self.rejected.T & ~self.rejected_alone
        return pd.DataFrame(relation, self.pvalues.index, self.pvalues.columns)

    @property
    def maximality_pvalue(self) -> float:
        """That no group dominates needs every ordered pair rejected, and so no correction."""
        return float(self.table["pvalue"].max())
