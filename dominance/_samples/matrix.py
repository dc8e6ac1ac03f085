"""Replicate weights: a table that may be far larger than the data, and so is never copied."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dominance._messages import Message, Option
from dominance._types import UserData
from dominance.exceptions import NotNumericError

_ROWS_AT_ONCE = 2**12


@dataclass(frozen=True, eq=False)
class Matrix:
    """Some `rows` of the user's `array`. It stands among a group's columns like one of them."""

    array: np.ndarray
    rows: np.ndarray
    missing: np.ndarray
    index: pd.Index | None = None

    def __len__(self) -> int:
        return self.rows.size

    def take(self, rows: np.ndarray) -> "Matrix":
        return Matrix(self.array, self.rows[rows], self.missing[rows])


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
        np.arange(len(array)),
        missing,
        data.index if isinstance(data, pd.DataFrame) else None,
    )
