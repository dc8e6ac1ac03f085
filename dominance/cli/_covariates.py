"""`--covariates`: each column as numbers, or as categories."""

from argparse import Namespace

import pandas as pd

from dominance._files.column import FileColumn, TypedTable
from dominance._files.labels import Labels
from dominance._files.names import tidy
from dominance._messages import listing

# A column with this few distinct whole numbers may well hold codes, and gets a note.
_FEW_CODES = 30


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
        return (column.dates.local - pd.Timestamp(0)) / pd.Timedelta(days=1)
    numbers = pd.to_numeric(column.numbers)
    distinct = numbers.dropna().drop_duplicates()
    advice = f"is taken as numbers. If they are codes, use --categorical {name}."
    if padded := column.find_zero_padded():
        notes.append(
            f"The covariate {name!r} has leading zeros ({listing(padded, 3)}), but {advice}"
        )
    elif 2 < len(distinct) <= _FEW_CODES and not (distinct % 1).any():
        notes.append(f"The covariate {name!r} ({listing(sorted(map(int, distinct)), 4)}) {advice}")
    return numbers
