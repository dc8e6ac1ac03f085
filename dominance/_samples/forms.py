"""The forms of `fit`, split into labelled groups of rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from dominance._messages import listing, plain
from dominance._samples.columns import Column, check_aligned, factorize, read_column, read_columns
from dominance._samples.labels import choose, name_columns
from dominance._samples.options import InputOptions
from dominance._samples.tables import read_covariates, read_matrix
from dominance._types import Fields, UserData, UserLabel

_WITH_LABELS = "fit(X, y) with X of shape (n, 1), such as df[['value']] or x.reshape(-1, 1)"
_TABLE_READERS = {"replicate_weights": read_matrix, "covariates": read_covariates}


class FitInput(NamedTuple):
    """The arguments of `fit`, as the user gave them. A keyword that is None was not given."""

    X: UserData
    y: UserData
    keywords: Mapping[str, UserData]


class InputShape(NamedTuple):
    """Where the groups' rows stood in the input: one table of labelled rows, or an array each.

    `sizes` are the lengths of those arrays. `places` has each group's array and its rows there.
    """

    sizes: list[int]
    places: list[tuple[int, Any]]

    def arrange(self, by_group: list[np.ndarray]) -> np.ndarray | tuple[np.ndarray, ...]:
        """A number for each row of the groups, in the input's own shape. Other rows get 0."""
        arrays = [np.zeros(size) for size in self.sizes]
        for (array, rows), numbers in zip(self.places, by_group, strict=True):
            arrays[array][rows] = numbers
        return arrays[0] if len(arrays) == 1 else tuple(arrays)


@dataclass(frozen=True)
class Group:
    """One sample before it is checked: its values, and `fit`'s keywords for each of its rows."""

    label: UserLabel
    values: Column
    design: Fields
    table_rows: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    def take(self, rows: np.ndarray) -> "Group":
        design = {name: column.take(rows) for name, column in self.design.items()}
        return Group(self.label, self.values.take(rows), design, rows)


@dataclass(frozen=True)
class Groups:
    """The samples, first one first. `unlabelled` and `unchosen` hold a table's other rows.

    `are_apart` says that each sample came with design columns of its own.
    """

    members: list[Group]
    paired: bool
    table_names: list[UserLabel] | None
    shape: InputShape
    unlabelled: Group | None = None
    unchosen: Group | None = None
    is_positional: bool = False
    are_apart: bool = False
    label_name: UserLabel = None


def split_groups(data: FitInput, options: InputOptions) -> Groups:
    X, y, keywords = data
    paired, labels = options.paired, options.labels
    design = {name: value for name, value in keywords.items() if value is not None}

    if isinstance(X, Mapping) and not sparse.issparse(X):
        if y is not None:
            raise ValueError("With a dict of samples as X, y must be None.")
        columns = [read_column(sample, f"X[{key!r}]") for key, sample in X.items()]
        names = list(X)
        is_table = False
    else:
        columns, is_table = read_columns(X, "X")
        if is_table and y is not None:
            return _split_by_label(columns, y, design, options)
        if is_table and len(columns) > 1:
            paired = paired is None or paired
        elif y is None:
            raise ValueError(
                "X holds one sample, so fit requires y to be passed, but the target y is None. "
                f"Call fit(x1, x2), or {_WITH_LABELS}, or fit(X) with X of shape (n, 2)."
            )
        else:
            columns.append(read_column(y, "y"))
        names = name_columns(columns, labels, is_table)
    if "pair_ids" in design:
        raise ValueError(
            f"pair_ids matches labelled rows, so it needs {_WITH_LABELS}. "
            "To pair two samples by position, use paired=True."
        )
    chosen = choose(names, labels, options.many, "X", "samples or columns")
    if paired:
        for other in chosen[1:]:
            pair = f"paired sample {names[other]!r}", f"sample {names[chosen[0]]!r}"
            check_aligned(columns[other], columns[chosen[0]], *pair)
    by_row = {
        name: _per_sample(name, value, columns, names, is_table or bool(paired))
        for name, value in design.items()
    }
    members = [
        Group(plain(names[k]), columns[k], {name: v[k] for name, v in by_row.items()})
        for k in chosen
    ]
    table_names = [c.name for c in columns] if is_table else None
    is_positional = len(columns) == 2 and not isinstance(X, Mapping)
    return Groups(
        members,
        bool(paired),
        table_names,
        InputShape(list(map(len, columns)), [(k, slice(None)) for k in chosen]),
        is_positional=is_positional,
        are_apart=not (is_table or paired),
    )


def _split_by_label(
    columns: list[Column], y: UserData, design: Fields, options: InputOptions
) -> Groups:
    paired = options.paired
    has_ids = "pair_ids" in design
    if len(columns) != 1:
        raise ValueError(
            f"With labels in y, X must have one column; got {len(columns)} feature(s). Select the "
            "column of values, or call fit(X) without y to compare the columns of X."
        )
    if paired and not has_ids:
        raise ValueError("paired=True with labelled rows needs pair_ids, to say which rows match.")
    if has_ids and paired is not None and not paired:
        raise ValueError("pair_ids was given with paired=False; leave one of them out.")
    values = index_like(columns[0], y)
    labels = read_by_row("y", y, values, "X")
    table = Group(
        None, values, {name: read_by_row(name, v, values, "X") for name, v in design.items()}
    )
    codes, found = factorize(labels.take(~labels.missing).series)
    chosen = choose(found, options.labels, options.many, "y", "label(s)")
    # In a type of few bytes, the sort is a single pass.
    order = np.argsort(codes.astype(np.min_scalar_type(len(found))), kind="stable")
    by_label = np.flatnonzero(~labels.missing)[order]
    rows = np.split(by_label, np.cumsum(np.bincount(codes))[:-1])
    members = [replace(table.take(rows[k]), label=plain(found[k])) for k in chosen]
    unlabelled = table.take(np.flatnonzero(labels.missing))
    is_chosen = np.zeros(len(found), dtype=bool)
    is_chosen[chosen] = True
    # Only a survey's design needs the other groups' rows.
    others = [
        own
        for own, taken in zip(rows, is_chosen, strict=True)
        if not taken and {"clusters", "strata"} & set(design)
    ]
    unchosen = table.take(np.concatenate([by_label[:0], *others]))
    shape = InputShape([len(values)], [(0, rows[k]) for k in chosen])
    return Groups(
        members, has_ids, [values.name], shape, unlabelled, unchosen, label_name=labels.name
    )


def index_like(values: Column, y: UserData) -> Column:
    """A pipeline numbers the rows of a plain array afresh, so y's index is then the real one."""
    is_numbered = values.index is not None and values.index.equals(pd.RangeIndex(len(values)))
    return replace(values, index=y.index) if isinstance(y, pd.Series) and is_numbered else values


def read_by_row(argument: str, data: UserData, rows: Column, rows_argument: str) -> Any:
    column: Any = _TABLE_READERS.get(argument, read_column)(data, argument)
    check_aligned(column, rows, argument, rows_argument)
    return column


def _per_sample(
    argument: str, data: UserData, columns: list[Column], names: list[UserLabel], share_rows: bool
) -> list[Column]:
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
    if argument in ("sample_weight", "counts"):
        # Only one of the samples may have them.
        parts = [np.ones(len(c)) if p is None else p for p, c in zip(parts, columns, strict=True)]
    return [
        read_by_row(argument, part, column, f"sample {name!r}")
        for part, column, name in zip(parts, columns, names, strict=True)
    ]
