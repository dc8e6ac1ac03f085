"""Each column is read once, as numbers, durations, dates or categories, whatever its role."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Literal, NoReturn

import numpy as np
import pandas as pd

from dominance._files.dates import Dates, is_date, lacks_century, parse_dates
from dominance._files.names import tidy
from dominance._files.numbers import Numbers
from dominance._files.spelling import SECONDS, is_number, read_shape, to_shapes
from dominance._files.table import CodedColumn, ReadOptions, Table, encode_cells

Kind = Literal["number", "duration", "date", "category"]
_WRITE_IN_FULL = "Write the dates as 2024-12-31"


class TypedTable:
    """A table's columns, each read when it is first needed.

    The `numeric` ones are wanted as numbers if they can be, and so share one decimal mark.
    """

    def __init__(self, table: Table, options: ReadOptions, numeric: Sequence[str] = ()) -> None:
        self.table, self.options, self._numeric = table, options, numeric
        find_mark = cache(partial(_find_common_mark, table, options, numeric))
        self._columns = {
            name: FileColumn(table, name, options, find_mark) for name in table.columns
        }

    def __getitem__(self, name: str) -> "FileColumn":
        return self._columns[name]

    def take(self, is_kept: np.ndarray) -> "TypedTable":
        """What the other rows hold has no bearing on how the marked ones are read."""
        return TypedTable(self.table.take(is_kept), self.options, self._numeric)


class FileColumn:
    """`find_mark` gives the decimal mark that the table's columns have settled on, if any."""

    def __init__(
        self, table: Table, name: str, options: ReadOptions, find_mark: Callable[[], str | None]
    ) -> None:
        self.table, self.name, self.options = table, name, options
        self.find_mark = find_mark
        self.cells = table.columns[name]
        self.value_labels = self.table.value_labels.get(name, {})
        dtype = getattr(self.cells, "dtype", None)
        self.stored_categories = dtype if isinstance(dtype, pd.CategoricalDtype) else None

    @cached_property
    def distinct(self) -> CodedColumn:
        return encode_cells(self.cells)

    @cached_property
    def shown(self) -> list[str]:
        """Each distinct cell's value label, or else its text; blank if either means missing."""
        labels = {tidy(code): tidy(label) for code, label in self.value_labels.items()}
        missing = self.options.find_missing_labels([*self.distinct.texts, *labels.values()])
        pairs = ((text, labels.get(text, text)) for text in self.distinct.texts)
        return ["" if {text.casefold(), own.casefold()} & missing else own for text, own in pairs]

    @cached_property
    def kind(self) -> Kind:
        """What most distinct cells are. A stray cell is then an error, and does not change it."""
        if self.stored_categories is not None:
            return "category"
        stored = self.cells.dtype.kind if isinstance(self.cells, pd.Series) else "O"
        if stored in "iufm" and not self.value_labels:
            return "duration" if stored == "m" else "number"
        # A column of any length has only a few shapes to examine.
        shapes = Counter(to_shapes("\0".join(filter(None, self.shown))).split("\0"))
        kinds: Counter[Kind] = Counter({"category": 0})
        for shape, count in shapes.items():
            kinds[_kind_of(shape, self.distinct.stored_as_text)] += count
        return max(kinds, key=kinds.__getitem__)

    @cached_property
    def examined(self) -> Numbers:
        return Numbers(self.table, self.name, self.options)

    @cached_property
    def numbers(self) -> pd.Series:
        """Durations are in seconds, and labelled cells go by their codes."""
        try:
            examined = self.examined
        except ValueError:
            if self.kind != "date":
                raise
            self.refuse_dates()
        return examined.convert(examined.choose_mark(self.find_mark))

    @cached_property
    def dates(self) -> Dates:
        """Row by row."""
        local, offsets, formats = parse_dates(self.shown)
        if (is_spoilt := local.isna().to_numpy() & (np.array(self.shown, object) != "")).any():
            advice = "Correct it or, if it means missing, use --na"
            self.refuse(int(is_spoilt.argmax()), f"is not a date like the others. {advice}")
        if len(formats) > 1:
            cause = "no cell shows whether the day or the month comes first"
            self.refuse(int(local.notna().argmax()), f"is ambiguous: {cause}. {_WRITE_IN_FULL}")
        if (is_unclear := lacks_century(local, formats[0])).any():
            cause = "its year has two digits, and may be in either century"
            self.refuse(int(is_unclear.argmax()), f"is ambiguous: {cause}. {_WRITE_IN_FULL}")
        by_row = (own.iloc[self.distinct.codes].reset_index(drop=True) for own in (local, offsets))
        return Dates(next(by_row), next(by_row), formats)

    def refuse(self, place: int, reason: str) -> NoReturn:
        """Name the first row that has this distinct cell."""
        row = self.table.rows[np.argmax(self.distinct.codes == place)]
        self.table.refuse(self.name, row, self.distinct.texts[place], reason)

    def refuse_dates(self) -> NoReturn:
        raise ValueError(
            f"Column {self.name!r} of {self.table.source} holds dates, which are no amounts. Give "
            "the time since a start instead, as a number or a duration."
        )


def _find_common_mark(table: Table, options: ReadOptions, names: Sequence[str]) -> str | None:
    settled = set()
    for name in names:
        with suppress(ValueError):
            settled.add(Numbers(table, name, options).marks)
    settled.discard(".,")
    return settled.pop() if len(settled) == 1 else None


def _kind_of(shape: str, is_stored_as_text: bool) -> Kind:
    if is_date(shape):
        return "date"
    if read_shape(shape).unit == SECONDS:
        return "duration"
    return "number" if is_number(shape) and not is_stored_as_text else "category"
