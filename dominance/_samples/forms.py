"""The forms of `fit`, split into labelled groups of rows."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dominance._parameters import check_choice
from dominance._samples.columns import (
    Column,
    check_aligned,
    listing,
    plain,
    read_column,
    read_columns,
)
from dominance._samples.labels import choose, group_rows, match_pairs, name_columns
from dominance.exceptions import warn

_WITH_LABELS = "fit(X, y) with X of shape (n, 1), such as df[['value']] or x.reshape(-1, 1)"


@dataclass(frozen=True)
class Group:
    """One sample before cleaning: its values, and the design's entry for each row."""

    label: Hashable
    values: pd.Series
    design: dict[str, pd.Series]


@dataclass(frozen=True)
class Groups:
    """The samples, first one first. If `paired`, their rows correspond."""

    members: list[Group]
    paired: bool
    table_names: list[Any] | None

    def pair(self, first: int, second: int) -> "Groups":
        return Groups([self.members[first], self.members[second]], self.paired, self.table_names)


def read_groups(
    X: Any,
    y: Any,
    arguments: Mapping[str, Any],
    *,
    paired: Any,
    labels: Any,
    nan_policy: Any,
    many: bool = False,
) -> Groups:
    """Split any form of input. `arguments` are the keywords of `fit`; `many` allows 3+ groups."""
    check_choice("nan_policy", nan_policy, ["raise", "omit"])
    if paired is not None and not isinstance(paired, bool | np.bool_):
        raise TypeError(f"paired must be True, False or None; got {paired!r}.")
    labels = _check_labels(labels, many)
    design = {name: value for name, value in arguments.items() if value is not None}
    pair_ids = design.pop("pair_ids", None)

    if isinstance(X, Mapping) and not sparse.issparse(X):
        if y is not None:
            raise ValueError("With a dict of samples as X, y must be None.")
        columns = [read_column(sample, f"X[{key!r}]") for key, sample in X.items()]
        names, is_table = list(X), False
    else:
        columns, is_table = read_columns(X, "X")
        if is_table and y is not None:
            return _split_by_label(columns, y, design, pair_ids, paired, labels, many)
        if is_table and len(columns) > 1:
            paired = paired is None or paired
        elif y is None:
            raise ValueError(
                "X holds one sample, so fit requires y to be passed, but the target y is None. "
                f"Call fit(x1, x2), or {_WITH_LABELS}, or fit(X) with X of shape (n, 2)."
            )
        else:
            columns.append(read_column(y, "y"))
            _warn_if_labels(*columns)
        names = name_columns(columns, labels, is_table)
    if pair_ids is not None:
        raise ValueError(
            f"pair_ids matches labelled rows, so it needs {_WITH_LABELS}. "
            "To pair two samples by position, use paired=True."
        )
    chosen = choose(names, labels, many, "X", "samples or columns")
    if paired:
        for other in chosen[1:]:
            pair = f"paired sample {names[other]!r}", f"sample {names[chosen[0]]!r}"
            check_aligned(columns[other], columns[chosen[0]], *pair)
    by_row = {
        name: _per_sample(name, value, columns, names, is_table or bool(paired))
        for name, value in design.items()
    }
    members = [
        Group(plain(names[k]), columns[k].series, {name: v[k] for name, v in by_row.items()})
        for k in chosen
    ]
    return Groups(members, bool(paired), [c.name for c in columns] if is_table else None)


def _check_labels(labels: Any, many: bool) -> list[Any] | None:
    if labels is None:
        return None
    rule = f"labels must be {'two or more' if many else 'two'} distinct labels, like ('a', 'b')"
    if isinstance(labels, str | bytes) or not isinstance(labels, Sequence | np.ndarray | pd.Index):
        raise TypeError(f"{rule}; got {labels!r}.")
    if len(set(labels)) < max(len(labels), 2) or (len(labels) > 2 and not many):
        raise ValueError(f"{rule}; got {labels!r}.")
    return list(labels)


def _split_by_label(
    columns: list[Column],
    y: Any,
    design: dict[str, Any],
    pair_ids: Any,
    paired: bool | np.bool_ | None,
    labels: list[Any] | None,
    many: bool,
) -> Groups:
    if len(columns) != 1:
        raise ValueError(
            f"With labels in y, X must have one column; got {len(columns)} feature(s). Select the "
            "column of values, or call fit(X) without y to compare the columns of X."
        )
    if paired and pair_ids is None:
        raise ValueError("paired=True with labelled rows needs pair_ids, to say which rows match.")
    if pair_ids is not None and paired is not None and not paired:
        raise ValueError("pair_ids was given with paired=False; leave one of them out.")
    values = columns[0]
    if isinstance(y, pd.Series) and _is_numbered(values):
        # A pipeline numbers the rows of a plain array afresh, so y's index is the real one.
        values = replace(values, index=y.index)
    names, rows = group_rows(_by_row("y", y, values, "X"), labels, many)
    if pair_ids is not None:
        rows = match_pairs(_by_row("pair_ids", pair_ids, values, "X"), rows, names)
    by_row = {name: _by_row(name, value, values, "X") for name, value in design.items()}
    members = [
        Group(label, values.series.iloc[kept], {name: v.iloc[kept] for name, v in by_row.items()})
        for label, kept in zip(names, rows, strict=True)
    ]
    return Groups(members, pair_ids is not None, [values.name])


def _is_numbered(column: Column) -> bool:
    return column.index is not None and column.index.equals(pd.RangeIndex(len(column)))


def _by_row(argument: str, data: Any, rows: Column, rows_argument: str) -> pd.Series:
    column = read_column(data, argument)
    check_aligned(column, rows, argument, rows_argument)
    return column.series


def _per_sample(
    argument: str, data: Any, columns: list[Column], names: list[Any], share_rows: bool
) -> list[pd.Series]:
    """A design argument for each sample: its own array, or the one array of their common rows."""
    if isinstance(data, Mapping) and set(data) == set(names):
        data = [data[name] for name in names]
    is_split = (
        isinstance(data, tuple | list) and len(data) == len(columns) and any(map(np.ndim, data))
    )
    if not is_split and not share_rows:
        raise ValueError(
            f"With separate samples, {argument} must be a tuple of {len(columns)} arrays, one for "
            f"each of {listing(names)}; got {type(data).__name__}."
        )
    parts = data if is_split else [data] * len(columns)
    if argument == "sample_weight":
        # Only one of the samples may be weighted.
        parts = [np.ones(len(c)) if p is None else p for p, c in zip(parts, columns, strict=True)]
    return [
        _by_row(argument, part, column, f"sample {name!r}")
        for part, column, name in zip(parts, columns, names, strict=True)
    ]


def _warn_if_labels(first: Column, second: Column) -> None:
    if len(first) != len(second):
        return
    try:
        # The head settles nearly every case without hashing a large sample.
        looks_like_labels = (
            second.series.iloc[:100].nunique() <= 2
            and second.series.nunique() == 2
            and first.series.nunique() > 2
        )
    except TypeError:
        return  # Unhashable entries get their own error when the values are read.
    if looks_like_labels:
        warn(
            f"The second argument has just two distinct values "
            f"({listing(second.series.dropna().unique())}) and is being tested as a sample. "
            f"If it holds group labels, call {_WITH_LABELS}."
        )
