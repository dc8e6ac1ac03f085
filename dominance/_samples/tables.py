"""The tables that `fit` takes beside the values: replicate weights, and covariates.

They may be far larger than the data, so choosing some of their rows copies nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np
import pandas as pd

from dominance._messages import Message, Option
from dominance._samples.columns import Column, read_columns
from dominance._types import UserData, UserLabel
from dominance.exceptions import NotNumericError

_ROWS_AT_ONCE = 2**12


@dataclass(frozen=True, eq=False, kw_only=True)
class _ChosenRows:
    """Some `rows` of a table. It stands among a group's columns like one of them."""

    rows: np.ndarray
    missing: np.ndarray
    index: pd.Index | None = None

    def __len__(self) -> int:
        return self.rows.size

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, rows=self.rows[rows], missing=self.missing[rows], index=None)


@dataclass(frozen=True, eq=False)
class Matrix(_ChosenRows):
    array: np.ndarray


@dataclass(frozen=True, eq=False)
class CovariateTable(_ChosenRows):
    columns: list[Column]

    @property
    def names(self) -> list[UserLabel]:
        """Columns without a name are known by their position."""
        return [k if column.name is None else column.name for k, column in enumerate(self.columns)]

    def name_incomplete(self) -> list[UserLabel]:
        """The columns that lack an entry in these rows."""
        pairs = zip(self.names, self.columns, strict=True)
        return [name for name, column in pairs if column.missing[self.rows].any()]


def read_matrix(data: UserData, argument: str) -> Matrix:
    try:
        if isinstance(data, pd.DataFrame) and not all(isinstance(t, np.dtype) for t in data.dtypes):
            array = data.to_numpy(dtype=float, na_value=np.nan)
        else:
            array = (
                np.ma.filled(data.astype(float), np.nan)
                if np.ma.is_masked(data)
                else np.asarray(data)
            )
        if array.dtype not in (np.float64, np.float32, np.int64, np.int32):
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise NotNumericError(f"{argument} must be a table of numbers: {error}") from error
    if array.ndim != 2 or array.shape[1] < 2:
        raise ValueError(
            Message(
                Option(argument),
                " must have shape (n, R): a row for each observation, and a column for each of "
                f"two or more replicates; got shape {array.shape}.",
            )
        )
    parts = (array[at : at + _ROWS_AT_ONCE] for at in range(0, max(len(array), 1), _ROWS_AT_ONCE))
    missing = np.concatenate([~np.isfinite(part).all(axis=1) for part in parts])
    return Matrix(
        array,
        rows=np.arange(len(array)),
        missing=missing,
        index=data.index if isinstance(data, pd.DataFrame) else None,
    )


def read_covariates(data: UserData, argument: str) -> CovariateTable:
    if isinstance(data, str) or (isinstance(data, list) and _are_names(data)):
        raise TypeError(
            f"{argument} takes the columns themselves, such as df[{data!r:.60}], not their names."
        )
    columns, _ = read_columns(pd.DataFrame(data) if isinstance(data, Mapping) else data, argument)
    if not columns:
        raise ValueError(f"{argument} has no columns. Give at least one, or leave it out.")
    missing = reduce(np.logical_or, (column.missing for column in columns))
    return CovariateTable(
        columns, rows=np.arange(missing.size), missing=missing, index=columns[0].index
    )


def _are_names(entries: list[object]) -> bool:
    """A column of categories repeats its entries, and a list of column names does not."""
    are_texts = all(isinstance(entry, str) for entry in entries)
    return are_texts and len(set(entries)) == len(entries) > 0
