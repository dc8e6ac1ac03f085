"""The table given as `covariates`. Its rows are chosen with the samples', but copied only once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from dominance._samples.columns import Column, read_columns
from dominance._types import UserData, UserLabel


@dataclass(frozen=True, eq=False)
class CovariateTable:
    """Some `rows` of the user's `columns`. It stands among a group's columns like one of them."""

    columns: list[Column]
    rows: np.ndarray
    missing: np.ndarray
    index: pd.Index | None = None

    def __len__(self) -> int:
        return self.rows.size

    @property
    def names(self) -> list[UserLabel]:
        """Columns without a name are known by their position."""
        return [k if column.name is None else column.name for k, column in enumerate(self.columns)]

    def take(self, rows: np.ndarray) -> "CovariateTable":
        return CovariateTable(self.columns, self.rows[rows], self.missing[rows])

    def name_incomplete(self) -> list[UserLabel]:
        """The columns that lack an entry in these rows."""
        pairs = zip(self.names, self.columns, strict=True)
        return [name for name, column in pairs if column.missing[self.rows].any()]


def read_covariates(data: UserData, argument: str) -> CovariateTable:
    if isinstance(data, str) or (isinstance(data, list) and _are_names(data)):
        raise TypeError(
            f"{argument} takes the columns themselves, such as df[{data!r:.60}], not their names."
        )
    columns, _ = read_columns(pd.DataFrame(data) if isinstance(data, Mapping) else data, argument)
    if not columns:
        raise ValueError(f"{argument} has no columns. Give at least one, or leave it out.")
    missing = reduce(np.logical_or, (column.missing for column in columns))
    return CovariateTable(columns, np.arange(missing.size), missing, columns[0].index)


def _are_names(entries: list[object]) -> bool:
    """A column of categories repeats its entries, and a list of column names does not."""
    are_texts = all(isinstance(entry, str) for entry in entries)
    return are_texts and len(set(entries)) == len(entries) > 0
