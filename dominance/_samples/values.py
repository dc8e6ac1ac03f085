"""A column's entries as exact, finite, comparable numbers."""

from decimal import Decimal
from numbers import Integral, Real

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing
from dominance._samples.columns import Column, check_size
from dominance._types import UserLabel
from dominance.exceptions import NotNumericError

EXACT_IN_FLOAT = 2**53


def read_numbers(series: pd.Series, where: str) -> np.ndarray:
    """The entries of a Series that has no missing ones. `where` names it in errors."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _from_categories(series, where)
    if series.dtype.kind in "mM":
        raise NotNumericError(
            f"{where} holds {len(series):,} dates or durations ({series.dtype}); "
            "convert them to numbers, such as seconds."
        )
    values = series.to_numpy()
    if values.dtype.kind not in "biuf":
        values = _from_objects(values.astype(object), where)
    if values.dtype.kind == "f":
        _refuse_infinite(int(np.count_nonzero(~np.isfinite(values))), where)
    elif values.dtype.kind != "O" and values.dtype != np.uint64:
        values = values.astype(np.int64, copy=False)
    return values


def read_weights(column: Column, where: str, noun: str = "weight") -> np.ndarray:
    """A weight for each row; 1 where it is missing."""
    weights = np.ones(len(column))
    weights[~column.missing] = read_numbers(column.take(~column.missing).series, where)
    if (weights < 0).any():
        negative = weights[weights < 0]
        raise ValueError(
            Message(
                where,
                f" has {negative.size:,} negative {noun}(s) ({listing(negative, 3)}); each must "
                "be 0 or more.",
            )
        )
    if weights.size and not weights.any():
        raise ValueError(Message(where, f" is all zero; a test needs positive {noun}s."))
    return weights


def read_counts(column: Column, where: str) -> np.ndarray:
    """How many observations each row stands for; 1 where that is missing."""
    counts = read_weights(column, where, "count")
    if (fractional := counts[counts != counts.round()]).size:
        raise ValueError(
            Message(
                where,
                f" has {fractional.size:,} that are not whole ({listing(fractional, 3)}). For "
                "sampling weights, use ",
                Option("sample_weight"),
                ".",
            )
        )
    check_size(counts.sum(), where)
    return counts.astype(np.int64)


def check_same_scale(columns: list[pd.Series], labels: list[UserLabel]) -> None:
    """Ordered categories compare by position, which means nothing across two scales."""
    scales = [named_categories(series) for series in columns]
    for scale, label in zip(scales[1:], labels[1:], strict=True):
        if scale != scales[0]:
            first, other = (f"[{listing(s)}]" if s else "plain numbers" for s in (scales[0], scale))
            raise ValueError(
                f"Samples {labels[0]!r} and {label!r} are on different scales: {first} and "
                f"{other}. Give both the same ordered categories."
            )


def named_categories(series: pd.Series) -> list[UserLabel] | None:
    """The categories, if they are compared by position rather than as the numbers they are."""
    if not isinstance(series.dtype, pd.CategoricalDtype) or not series.dtype.ordered:
        return None
    categories = series.dtype.categories
    is_numeric = categories.dtype.kind in "biuf" and categories.is_monotonic_increasing
    return None if is_numeric else list(categories)


def _from_categories(series: pd.Series, where: str) -> np.ndarray:
    if not series.dtype.ordered:
        raise NotNumericError(
            f"{where} holds {len(series):,} values of an unordered categorical "
            f"({listing(series.dtype.categories)}). Give the order, with "
            "pandas.Categorical(values, categories=[lowest, ..., highest], ordered=True)."
        )
    codes = series.cat.codes.to_numpy(dtype=np.int64)
    if named_categories(series):
        return codes
    return read_numbers(pd.Series(series.dtype.categories), where)[codes]


def _from_objects(values: np.ndarray, where: str) -> np.ndarray:
    types = set(map(type, values))
    foreign = {kind for kind in types if not issubclass(kind, Real | Decimal | np.bool_)}
    if foreign:
        _refuse_foreign([value for value in values if type(value) in foreign], where)
    if all(issubclass(kind, float | np.float32) for kind in types):
        return values.astype(np.float32 if types == {np.float32} else float)
    exact = np.array([v.item() if isinstance(v, np.generic) else v for v in values], dtype=object)
    _refuse_infinite(int(np.count_nonzero(abs(exact) == np.inf)), where)
    if all(issubclass(kind, Integral | np.bool_) for kind in types):
        return exact.astype(np.int64) if abs(exact).max() < 2**63 else exact
    if abs(exact).max() > EXACT_IN_FLOAT:
        return exact
    rounded = exact.astype(float)
    return rounded if len(set(exact)) == len(np.unique(rounded)) else exact


def _refuse_foreign(bad: list[object], where: str) -> None:
    found = f"{where} has {len(bad):,}"
    examples = f"({listing(bad, 3)})"
    if isinstance(bad[0], complex | np.complexfloating):
        raise NotNumericError(
            f"Complex data not supported: {found} complex value(s) {examples}, which have no "
            "order. Take their real part or modulus."
        )
    if isinstance(bad[0], str | bytes):
        raise NotNumericError(
            f"{found} text value(s) {examples}. Convert them with pandas.to_numeric, or to an "
            "ordered Categorical. For values with a label each, call fit(X, y) with X of "
            "shape (n, 1)."
        )
    raise NotNumericError(
        f"{found} value(s) of type {type(bad[0]).__name__} {examples}. Each entry of the "
        "argument must be neither a string nor another object, but a real number."
    )


def _refuse_infinite(count: int, where: str) -> None:
    if count:
        raise ValueError(
            Message(
                where,
                f" has {count:,} infinite value(s) (inf). Remove them, or replace them with a "
                "finite value beyond all others, which leaves rank tests unchanged.",
            )
        )
