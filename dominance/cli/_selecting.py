"""`--where`: comparing only some of a file's rows."""

import operator
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dominance._files.column import FileColumn, TypedTable
from dominance._files.dates import is_date, lacks_century, parse_dates
from dominance._files.labels import Labels
from dominance._files.names import fold
from dominance._files.spelling import is_number
from dominance._messages import listing, warn
from dominance._samples.values import EXACT_IN_FLOAT
from dominance._types import Fields, Threshold, UserLabel
from dominance.cli._option_texts import Condition
from dominance.cli._roles import read_typed_number

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def find_wanted_rows(typed: TypedTable, conditions: Sequence[Condition]) -> np.ndarray:
    """All conditions must hold, except that any one of several = on a column will do."""
    table = typed.table
    is_wanted = np.ones(len(table.rows), dtype=bool)
    by_test: dict[tuple[str, str], list[Condition]] = {}
    # Orders come last, so that text among the rows that are left out anyway is no error.
    for condition in sorted(conditions, key=lambda each: each.is_order):
        by_test.setdefault(condition[:2], []).append(condition)
    for (name, sign), alike in by_test.items():
        if not alike[0].is_order:
            is_wanted &= _find_equal(typed[name], alike) == (sign == "=")
        elif is_wanted.any():
            column = (typed if is_wanted.all() else typed.take(is_wanted))[name]
            is_wanted[is_wanted] = np.all([_find_in_order(column, each) for each in alike], axis=0)
    shown = " ".join(map(str, conditions))
    if not is_wanted.any():
        raise ValueError(f"No row of {table.source} meets all of {shown}.")
    table.notes.append(f"{is_wanted.sum():,} of {is_wanted.size:,} rows meet {shown}.")
    return is_wanted


def _find_equal(column: FileColumn, conditions: list[Condition]) -> np.ndarray:
    """A value is looked for as the file spells it, and then as a number, duration or date."""
    labels = Labels(column, kept=[each.value for each in conditions if each.value])
    series = labels.to_series()
    is_equal = np.zeros(len(series), dtype=bool)
    chosen = []
    for condition in conditions:
        if not condition.value:
            is_equal |= series.isna().to_numpy()
        elif (label := labels.find(condition.value)) is not None:
            chosen.append(label)
        elif (has_value := _find_by_value(column, condition)).any():
            is_equal |= has_value
        elif condition.operator == "=":
            raise ValueError(labels.explain_absence(condition.value))
        else:
            # A status that happens not to occur is normal, but a word may well be misspelt.
            say = warn if column.kind == "category" else column.table.notes.append
            say(f"{condition} leaves nothing out. {labels.explain_absence(condition.value)}")
    if conditions[0].operator == "=":
        warn_of_similar_labels(list(series.cat.categories), chosen)
    return is_equal | series.isin(chosen).to_numpy()


def _find_by_value(column: FileColumn, condition: Condition) -> np.ndarray:
    is_readable = is_date if column.kind == "date" else is_number
    if column.kind == "category" or not is_readable(condition.value):
        return np.zeros(column.distinct.codes.size, dtype=bool)
    cells, value = _line_up(column, condition)
    return np.asarray(cells == value)


def _find_in_order(column: FileColumn, condition: Condition) -> np.ndarray:
    cells, bound = _line_up(column, condition)
    is_known = cells.notna().to_numpy()
    if n_blank := np.count_nonzero(~is_known):
        column.table.note(column.name, f"{n_blank:,} blank cell(s) do not meet {condition}")
    meets = np.zeros(is_known.size, dtype=bool)
    meets[is_known] = _COMPARISONS[condition.operator](cells[is_known], bound)
    return meets


def _line_up(column: FileColumn, condition: Condition) -> tuple[pd.Series, Threshold]:
    """The column's cells and the condition's value, in a form in which they can be compared."""
    if column.kind == "date":
        return _line_up_dates(column, condition)
    has_order = column.value_labels or any(map(is_number, column.distinct.texts[:100]))
    if column.kind == "category" and (column.stored_categories is not None or not has_order):
        raise ValueError(
            f"{condition} needs numbers, durations or dates, but column {column.name!r} holds "
            f"categories ({listing(filter(None, column.shown), 4)}). Choose them with = or !=."
        )
    if not is_number(condition.value):
        raise ValueError(
            f"In {condition}, {condition.value!r} is not a number or a duration, as the cells of "
            f"column {column.name!r} are."
        )
    numbers, bound = column.numbers, read_typed_number(column, condition.value, str(condition))
    if abs(bound) >= EXACT_IN_FLOAT:
        # Python's own numbers compare exactly.
        numbers = numbers.astype(object)
    elif numbers.dtype == object:
        # A decimal 0.1 is not the float 0.1.
        numbers = numbers.astype(float)
    elif numbers.dtype.kind == "f":
        # Nor is a float32's.
        with np.errstate(over="ignore"):
            bound = numbers.dtype.type(bound)
    return numbers, bound


def _line_up_dates(column: FileColumn, condition: Condition) -> tuple[pd.Series, Threshold]:
    """A date without a time stands for its whole day, and a time without a zone is local."""
    local, offsets, formats = column.dates
    bounds, (offset,), own_formats = parse_dates([condition.value], formats)
    (bound,) = bounds
    if pd.isna(bound) or len(own_formats) > 1 or lacks_century(bounds, own_formats[0]).any():
        raise ValueError(
            f"Column {column.name!r} holds dates, so {condition} needs one, such as 2024-12-31."
        )
    if ":" not in condition.value:
        return local.dt.floor("D"), bound
    if pd.isna(offset):
        return local, bound
    if (offsets.isna() & local.notna()).any():
        raise ValueError(
            f"Column {column.name!r} has no time zone, so leave it out of {condition}."
        )
    return local - offsets, bound - offset


def with_whole_design(chosen: Fields, is_wanted: np.ndarray, whole: dict[str, pd.Series]) -> Fields:
    """Put the other rows back, blank but for the `whole` columns, for the design to count."""
    places, everything = np.flatnonzero(is_wanted), pd.RangeIndex(is_wanted.size)
    return {key: own.set_axis(places).reindex(everything) for key, own in chosen.items()} | whole


def warn_of_similar_labels(found: list[UserLabel], chosen: list[UserLabel]) -> None:
    wanted = set(map(_letters, chosen))
    others = (label for label in found if isinstance(label, str) and label not in chosen)
    if alike := [label for label in others if _letters(label) in wanted]:
        warn(
            f"The rows labelled {listing(alike)} are not used. If they belong to one of the "
            "chosen groups, spell them alike."
        )


def _letters(label: UserLabel) -> str:
    """Without accents, wide forms, spaces, or punctuation at the end."""
    plain = (c for c in unicodedata.normalize("NFKD", fold(label)) if not unicodedata.combining(c))
    return "".join(plain).replace(" ", "").rstrip(".,;:")
