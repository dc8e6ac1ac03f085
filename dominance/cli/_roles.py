"""What each of the command's options takes from its column."""

import re
from argparse import Namespace
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dominance._files.column import FileColumn, TypedTable
from dominance._files.labels import Labels, read_ids
from dominance._files.names import fold, suggest, tidy
from dominance._files.spelling import LEADING_ZERO, is_number, parse_exactly, read_shape, to_shapes
from dominance._messages import listing
from dominance._types import Fields, Threshold

# For each of `fit`'s arguments, the option that names its column.
_OPTIONS = {
    "y": "group",
    "sample_weight": "weights",
    "clusters": "clusters",
    "strata": "strata",
    "pair_ids": "pair_ids",
    "counts": "counts",
}
AMOUNTS = "sample_weight", "counts"
# A covariate with this few distinct whole numbers may well hold codes, and gets a note.
_FEW_CODES = 30
# So do cells such as 01629.
_ZERO_PADDED = re.compile(r"0\d+")


def find_roles(options: Namespace) -> dict[str, str]:
    """The name of the column for each of `fit`'s arguments that has one."""
    return {key: name for key, option in _OPTIONS.items() if (name := getattr(options, option))}


def list_columns(value_names: list[str], roles: dict[str, str], options: Namespace) -> list[str]:
    conditioned = (condition.column for condition in options.where)
    return [*value_names, *roles.values(), *conditioned, *options.covariates, *options.by]


def read_values(column: FileColumn, levels: list[str] | None) -> pd.Series:
    if levels:
        return _read_levels(column, levels)
    if column.name in column.table.lost_orders:
        found = listing(sorted(filter(None, column.shown)), 12)
        raise ValueError(
            f"Column {column.name!r} of {column.table.source} was saved as an ordered scale, but "
            f"the file does not hold one order for its levels. List them ({found}) from lowest to "
            "highest with --levels."
        )
    if (scale := column.stored_categories) is not None and scale.ordered:
        codes = {fold(code): code for code in column.options.missing}
        dropped = [level for level in scale.categories if fold(level) in codes]
        column.options.matched.update(codes[fold(level)] for level in dropped)
        return pd.Series(column.cells).cat.remove_categories(dropped)
    if labels := column.value_labels:
        shown = listing(f"{tidy(code)} = {text}" for code, text in sorted(labels.items()))
        column.table.notes.append(
            f"Column {column.name!r} is compared by its codes ({shown}); drop any that mean "
            "missing with --na."
        )
    return column.numbers


def _read_levels(column: FileColumn, levels: Sequence[str]) -> pd.Series:
    """Cells match a level by their text or by their value label."""
    places = {fold(level): place for place, level in enumerate(levels)}
    names = {tidy(code): fold(text) for code, text in column.value_labels.items()}
    recoded = []
    for k, (text, shown) in enumerate(zip(column.distinct.texts, column.shown, strict=True)):
        recoded.append(places.get(fold(text), places.get(names.get(text, ""), -1)))
        if recoded[-1] < 0 and shown:
            advice = f"{suggest(text, levels, 'levels')} Add it or, if it means missing, use --na"
            column.refuse(k, f"is not among --levels. {advice}")
    codes = np.array(recoded, dtype=int)[column.distinct.codes]
    return pd.Series(pd.Categorical.from_codes(codes, list(levels), ordered=True))


def read_typed_number(column: FileColumn, text: str, flag: str) -> float:
    """A number that the user typed, to be compared with this column's."""
    allowed = read_shape(to_shapes(text)).marks
    allowed = "".join(mark for mark in allowed if LEADING_ZERO[mark].search(text)) or allowed
    readings = {mark: parse_exactly(text, mark) for mark in allowed}
    if len(set(readings.values())) > 1 and not column.options.decimal:
        marks = column.examined.marks
        if (marks if len(marks) == 1 else column.find_mark()) == ",":
            one, other = (tidy(readings[mark]) for mark in ",.")
            raise ValueError(
                f"In {flag}, {text} is ambiguous. {column.table.source} has decimal commas, "
                f"which make it {one}, but with a decimal point it is {other}. Write the one "
                "that you mean without a mark between thousands, or add --decimal ,"
            )
    return readings.get(column.options.decimal or ".", next(iter(readings.values())))


def read_cutoff(column: FileColumn, options: Namespace) -> Threshold:
    if options.cutoff is None:
        return None
    text = options.cutoff.strip()
    if options.levels or not is_number(text):
        return next((level for level in options.levels or () if fold(level) == fold(text)), text)
    return read_typed_number(column, text, "--cutoff")


def read_margin(column: FileColumn, options: Namespace) -> float:
    if options.margin is None:
        return 0
    text, share = options.margin
    if share is None:
        if not is_number(text):
            raise ValueError(f"--margin {text} is not a number.")
        return read_typed_number(column, text, "--margin")
    if column.examined.unit == "%":
        column.table.notes.append(
            f"--margin {text} is relative to the baseline's values. For percentage points, leave "
            "out the sign."
        )
    return float(share)


def load_design(typed: TypedTable, roles: dict[str, str], options: Namespace) -> Fields:
    """Everything but the groups and the covariates."""
    design = {
        key: (_read_amounts if key in AMOUNTS else read_ids)(typed[name]).rename(tidy(name))
        for key, name in roles.items()
        if key != "y"
    }
    if options.by:
        design["by"] = pd.DataFrame(
            {tidy(name): Labels(typed[name]).to_series() for name in options.by}
        )
    if options.replicate_weights:
        named = list_columns(list(typed.options.value_columns), roles, options)
        replicates = {
            name: typed[name].numbers for name in typed.table.columns if name not in named
        }
        design["replicate_weights"] = pd.DataFrame(replicates)
    return design


def _read_amounts(column: FileColumn) -> pd.Series:
    # Stata stores dates as labelled numbers.
    if column.value_labels and column.kind == "date":
        column.refuse_dates()
    return column.numbers


def load_covariates(typed: TypedTable, options: Namespace) -> pd.DataFrame:
    columns = {}
    for name in options.covariates:
        column = typed[name]
        if name in (*options.categorical, options.strata, options.clusters):
            columns[name] = Labels(column).to_series()
        else:
            try:
                columns[name] = _read_by_kind(column)
            except ValueError as error:
                advice = f"If it holds categories, use --categorical {name}."
                raise ValueError(f"{error} {advice}") from error
        if columns[name].isna().all():
            source = typed.table.source
            raise ValueError(f"The covariate {name!r} of {source} is blank in every row.")
    return pd.DataFrame(columns).rename(columns=tidy)


def _read_by_kind(column: FileColumn) -> pd.Series:
    name, notes = column.name, column.table.notes
    if column.kind == "category":
        labels = Labels(column).to_series()
        are_numbers = not any(isinstance(label, str) for label in labels.cat.categories)
        if are_numbers and column.distinct.stored_as_text:
            notes.append(
                f"The file stores the covariate {name!r} as text, so its numbers are taken as "
                "categories. If they are amounts, store them as numbers."
            )
        return labels
    if column.kind == "date":
        notes.append(
            f"The covariate {name!r} holds dates, which count as numbers: the days since "
            f"1970-01-01. For a category for each date, use --categorical {name}."
        )
        return (column.dates.local - np.datetime64(0, "us")) / np.timedelta64(1, "D")
    numbers = pd.to_numeric(column.numbers)
    distinct = numbers.dropna().drop_duplicates()
    advice = f"is taken as numbers. If they are codes, use --categorical {name}."
    is_typed = isinstance(column.cells, pd.Series) and column.cells.dtype != object
    if not is_typed and (padded := list(filter(_ZERO_PADDED.fullmatch, column.distinct.texts))):
        notes.append(
            f"The covariate {name!r} has leading zeros ({listing(padded, 3)}), but {advice}"
        )
    elif 2 < len(distinct) <= _FEW_CODES and not (distinct % 1).any():
        notes.append(f"The covariate {name!r} ({listing(sorted(map(int, distinct)), 4)}) {advice}")
    return numbers
