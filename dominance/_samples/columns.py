"""Lists, NumPy, pandas, polars and Arrow containers, as pandas Series, with nothing rounded."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from dominance._messages import Message, listing
from dominance._types import UserData, UserLabel

MAX_VALUES = 2**31 - 1


@dataclass(frozen=True)
class Column:
    """One user-supplied array. `index` is set only where the user's own object had one.

    `was_dictionary` says that Arrow stored it as categories, whatever the type of its entries.
    """

    series: pd.Series
    name: UserLabel = None
    index: pd.Index | None = None
    was_dictionary: bool = False

    @classmethod
    def of(cls, series: pd.Series, name: UserLabel = None, index: pd.Index | None = None) -> Self:
        return cls(_decode_arrow(series), name, index, _is_dictionary(series))

    def __len__(self) -> int:
        return len(self.series)

    @cached_property
    def missing(self) -> np.ndarray:
        missing = self.series.isna().to_numpy(dtype=bool)
        if self.series.dtype.kind == "f" and not isinstance(self.series.dtype, np.dtype):
            # Nullable and Arrow floats can hold a NaN that is not their missing value.
            return missing | np.isnan(self.series.to_numpy(dtype=float, na_value=np.nan))
        return missing

    def take(self, rows: np.ndarray) -> "Column":
        """The rows at these positions, or under this mask."""
        is_whole = rows.dtype == bool and rows.all()
        return self if is_whole else Column(self.series.iloc[rows], self.name)


def factorize(series: pd.Series) -> tuple[np.ndarray, list[UserLabel]]:
    """Codes and the sorted distinct entries (a categorical's own order). Missing is -1."""
    series = series.astype(float) if series.dtype == np.float16 else series
    try:
        codes, found = pd.factorize(series, sort=True)
    except TypeError:
        codes, found = pd.factorize(series.map(repr, na_action="ignore"), sort=True)
    return codes, found.tolist()


def join(parts: list[pd.Series]) -> pd.Series:
    """End to end. Parts of different types become objects first, so that no entry is converted."""
    is_mixed = any(part.dtype != parts[0].dtype for part in parts)
    return pd.concat([p.astype(object) for p in parts] if is_mixed else parts, ignore_index=True)


def check_size(size: int, argument: str) -> None:
    if size > MAX_VALUES:
        raise ValueError(
            Message(argument, f" has {size:,.0f} values; the limit is 2**31 - 1. Take a sample.")
        )


def read_columns(data: UserData, argument: str) -> tuple[list[Column], bool]:
    """The columns of `data`, and whether it was a table rather than one-dimensional."""
    if sparse.issparse(data):
        raise TypeError(f"{argument} is a sparse matrix; pass dense data, such as X.toarray().")
    if data is None or isinstance(data, str | bytes | Set | Mapping):
        raise TypeError(f"{argument} must be an array, list, Series or table; got {data!r:.60}.")
    if getattr(data, "shape", ()):
        check_size(data.shape[0], argument)
    elif isinstance(data, range):
        check_size(len(data), argument)

    library = type(data).__module__.partition(".")[0]
    if isinstance(data, pd.DataFrame):
        return [Column.of(series, name, data.index) for name, series in data.items()], True
    if isinstance(data, pd.Series):
        return [Column.of(data, data.name, data.index)], False
    if isinstance(data, pd.Index | pd.api.extensions.ExtensionArray):
        return [Column.of(pd.Series(data), getattr(data, "name", None))], False
    if library == "polars" and hasattr(data, "get_columns"):
        return [_from_polars(series) for series in data.get_columns()], True
    if library == "polars" and hasattr(data, "is_null"):
        return [_from_polars(data)], False
    if library == "pyarrow" and hasattr(data, "column_names"):
        return read_columns(data.to_pandas(types_mapper=pd.ArrowDtype), argument)
    if library == "pyarrow":
        return [Column.of(pd.Series(pd.arrays.ArrowExtensionArray(data)))], False

    # Python numbers stay objects for now: NumPy would round a list like [2**60 + 1, 0.5].
    array = np.asanyarray(data, dtype=None if hasattr(data, "__array__") else object)
    array = np.asarray(array) if isinstance(array, np.matrix) else array
    if array.ndim == 1:
        return [_from_numpy(array)], False
    if array.ndim == 2:
        return [_from_numpy(column) for column in array.T], True
    if array.ndim == 0:
        raise TypeError(f"{argument} must be an array, list, Series or table; got {data!r:.60}.")
    raise ValueError(f"{argument} must have one or two dimensions; got shape {array.shape}.")


def read_column(data: UserData, argument: str) -> Column:
    columns, _ = read_columns(data, argument)
    if len(columns) != 1:
        raise ValueError(f"{argument} must be one-dimensional; got {len(columns)} columns.")
    return columns[0]


def check_aligned(column: Column, rows: Column, argument: str, rows_argument: str) -> None:
    """Refuse to match by position two arrays whose lengths or indexes say otherwise."""
    if len(column) != len(rows):
        raise ValueError(
            f"{argument} has {len(column):,} values but {rows_argument} has {len(rows):,}; "
            "they are matched row by row, so they must have the same length."
        )
    if column.index is None or rows.index is None or column.index.equals(rows.index):
        return
    ours, theirs = (index.to_flat_index().astype(object) for index in (column.index, rows.index))
    moved = ours[ours != theirs]
    shared = moved[moved.isin(theirs)]
    if len(shared):
        raise ValueError(
            f"{argument} and {rows_argument} are misaligned: they share index labels at different "
            f"positions ({listing(shared, 3)}), so matching by position would be a guess. Align "
            "them first (a.align(b, join='inner')), or pass .to_numpy() to match by position."
        )


def _from_numpy(array: np.ndarray) -> Column:
    data = np.asarray(array)
    # pandas cannot index a foreign byte order.
    if data.dtype.kind in "iuf":
        data = data.astype(data.dtype.newbyteorder("="), copy=False)
    if np.ma.is_masked(array):
        return Column(_with_gaps(data, np.ma.getmaskarray(array)))
    return Column(pd.Series(data, dtype=object if data.dtype.kind in "OSU" else None, copy=False))


def _with_gaps(data: np.ndarray, missing: np.ndarray) -> pd.Series:
    if data.dtype.kind in "iu":
        return pd.Series(pd.arrays.IntegerArray(data, missing))
    return pd.Series(data, dtype=None if data.dtype.kind == "f" else object).mask(missing)


def _from_polars(series: Any) -> Column:
    kind = type(series.dtype).__name__
    if kind == "Enum":
        order = series.dtype.categories.to_list()
        result = pd.Series(pd.Categorical(series.to_list(), order, ordered=True))
    elif series.dtype.is_float():
        result = _from_numpy(series.to_numpy()).series
    elif series.dtype.is_integer() and "128" not in kind:
        result = _with_gaps(series.fill_null(0).to_numpy(), series.is_null().to_numpy())
    else:
        result = pd.Series(series.to_list(), dtype=object)
    return Column(result, series.name or None)


def _is_dictionary(series: pd.Series) -> bool:
    return isinstance(series.dtype, pd.ArrowDtype) and str(series.dtype).startswith("dictionary")


def _decode_arrow(series: pd.Series) -> pd.Series:
    """pandas holds Arrow's dictionaries and views, but can neither sort nor count them rightly."""
    is_view = isinstance(series.dtype, pd.ArrowDtype) and "_view" in str(series.dtype)
    if not (is_view or _is_dictionary(series)):
        return series
    import pyarrow

    chunks = pyarrow.chunked_array(pyarrow.array(series.array)).chunks
    parts = [_decode_chunk(chunk) for chunk in chunks] or [pd.Series(dtype=object)]
    decoded = pd.concat(parts, ignore_index=True).set_axis(series.index).rename(series.name)
    is_scale = _is_dictionary(series) and series.dtype.pyarrow_dtype.ordered
    if is_scale and decoded.dtype.kind not in "biuf":
        levels = pd.concat(_decode_chunk(chunk.dictionary) for chunk in chunks).dropna().unique()
        return decoded.astype(object).astype(pd.CategoricalDtype(list(levels), ordered=True))
    return decoded


def _decode_chunk(chunk: Any) -> pd.Series:
    if hasattr(chunk, "dictionary"):
        places = chunk.indices.cast("int64").fill_null(-1).to_numpy()
        return pd.Series(_decode_chunk(chunk.dictionary).array.take(places, allow_fill=True))
    if "_view" in str(chunk.type):
        return pd.Series(chunk.to_pylist(), dtype=object)
    return pd.Series(pd.arrays.ArrowExtensionArray(chunk))
