"""Arrow's dictionaries and views, which pandas holds but can neither sort nor count rightly."""

from typing import Any

import pandas as pd


def is_dictionary(series: pd.Series) -> bool:
    return isinstance(series.dtype, pd.ArrowDtype) and str(series.dtype).startswith("dictionary")


def decode(series: pd.Series) -> pd.Series:
    """The same entries in a type that pandas knows well. Other series come back as they are."""
    is_view = isinstance(series.dtype, pd.ArrowDtype) and "_view" in str(series.dtype)
    if not (is_view or is_dictionary(series)):
        return series
    import pyarrow

    chunks = pyarrow.chunked_array(pyarrow.array(series.array)).chunks
    parts = [_decode_chunk(chunk) for chunk in chunks] or [pd.Series(dtype=object)]
    decoded = pd.concat(parts, ignore_index=True).set_axis(series.index).rename(series.name)
    is_scale = is_dictionary(series) and series.dtype.pyarrow_dtype.ordered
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
