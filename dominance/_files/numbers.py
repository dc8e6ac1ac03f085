"""A table's columns as numbers, with the decimal mark worked out from all their cells."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import NoReturn

import numpy as np
import pandas as pd

from dominance._files.names import fold
from dominance._files.spelling import Spelling, is_number, read_shape, to_shapes
from dominance._files.table import ReadOptions, Table, TextColumn

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_EXACT_DIGITS = 15


def read_number_columns(
    table: Table, names: Sequence[str], options: ReadOptions
) -> dict[str, pd.Series]:
    """The named columns, with NaN where a cell is missing."""
    cells = {name: _Cells(table, name, options) for name in names}
    settled = {column.marks for column in cells.values() if len(column.marks) == 1}
    clue = settled.pop() if len(settled) == 1 else None
    return {name: column.convert(clue) for name, column in cells.items()}


class _Cells:
    """One column's text cells, examined. Cells that the file types as numbers pass through."""

    def __init__(self, table: Table, name: str, options: ReadOptions) -> None:
        self._table, self._name, self._rows = table, name, table.rows
        self._codes = [float(code) for code in options.missing if _is_float(code)]
        self._words = {fold(word) for word in options.missing if not is_number(word)}
        column = table.columns[name]
        if isinstance(column, TextColumn):
            self._typed, self._text = None, column
        else:
            self._typed, self._is_text = column, _find_text(column)
            self._rows = table.rows[self._is_text]
            self._text = TextColumn.of([str(cell) for cell in column[self._is_text]])
        self._spellings: dict[str, Spelling] = {}
        self.marks = options.decimal or ".,"
        self._examine()

    def _examine(self) -> None:
        units = set()
        for chunk in self._chunks():
            for shape in dict.fromkeys(to_shapes(chunk).split("\0")):
                if shape in self._spellings:
                    continue
                spelling = self._spellings[shape] = read_shape(shape)
                self._narrow(spelling.marks, _has_shape(shape))
                if not spelling.is_missing and (spelling.unit or "%" in units):
                    units.add(spelling.unit)
                if len(units) > 1 or ("%" in units and self._has_bare_numbers()):
                    self._refuse(_has_shape(shape), "is in another unit than the cells above it")
            for mark in ".,":
                # 0,123 cannot be grouped thousands.
                zero_led = re.compile(rf"(?<![0-9.,])0[0-9]*[{mark}][0-9]")
                if _OTHER[mark] in self.marks and mark in chunk and zero_led.search(chunk):
                    self._narrow(mark, zero_led.search)

    def _has_bare_numbers(self) -> bool:
        return any(not s.unit and not s.is_missing for s in self._spellings.values())

    def _chunks(self) -> list[str]:
        """The text, with the user's own words for missing blanked."""
        if not self._words:
            return list(self._text.joined())
        return [
            "\0".join("" if fold(c) in self._words else c for c in cells) for cells in self._text
        ]

    def _narrow(self, marks: str, is_culprit: Callable[[str], object]) -> None:
        if not marks:
            self._refuse(
                is_culprit, "is not a number. Correct it or, if it means missing, use --na"
            )
        common = "".join(mark for mark in self.marks if mark in marks)
        if not common:
            reason = f"does not fit the decimal {_NAMES[self.marks]} of other cells or of --decimal"
            self._refuse(is_culprit, reason)
        self.marks = common

    def _refuse(self, is_culprit: Callable[[str], object], reason: str) -> NoReturn:
        cells = (cell for chunk in self._chunks() for cell in chunk.split("\0"))
        place, cell = next((k, cell) for k, cell in enumerate(cells) if is_culprit(cell))
        where = f"{self._table.source}, row {self._rows[place]}, column {self._name!r}"
        raise ValueError(f"{where}: {cell.strip()!r:.60} {reason}.")

    def _choose_mark(self, clue: str | None) -> str:
        unclear = {shape: s for shape, s in self._spellings.items() if set(s.body) & set(".,")}
        if len(self.marks) == 1 or not unclear:
            return self.marks[0]
        if clue is not None:
            return clue
        for shape, spelling in unclear.items():
            # 1.234 is taken at face value unless something about the file looks continental.
            if (
                "," in spelling.body
                or spelling.unit not in ("", "$", "£")
                or self._is_continental()
            ):
                self._refuse(
                    _has_shape(shape),
                    "is ambiguous: its mark may separate decimals or thousands. "
                    "Say which mark is the decimal one with --decimal . or --decimal ,",
                )
        if self._table.delimiter != ",":
            self._note(
                "a point is read as the decimal mark; if it marks thousands, use --decimal ,"
            )
        return "."

    def _is_continental(self) -> bool:
        return self._table.delimiter == ";"

    def _note(self, text: str) -> None:
        self._table.notes.append(f"In column {self._name!r}, {text}.")

    def convert(self, clue: str | None) -> pd.Series:
        mark = self._choose_mark(clue)
        bodies = [s.body for s in self._spellings.values() if not s.is_missing]
        if any("," in body for body in bodies):
            self._note(
                f"commas are read as {'decimal marks' if mark == ',' else 'thousands marks'}"
            )
        is_long = max(map(len, bodies), default=0) > _EXACT_DIGITS
        exact = is_long and not any(set(body) & {mark, "e", "E"} for body in bodies)
        parts = [self._parse(chunk, mark, int if exact else float) for chunk in self._chunks()]
        values = np.concatenate([np.empty(0), *parts])
        if self._typed is None:
            series = pd.Series(values, dtype=values.dtype, copy=False)
        elif values.size:
            series = self._typed.astype(object).mask(self._is_text)
            series[self._is_text] = values
        else:
            series = self._typed
        return series.mask(series.isin(self._codes)) if self._codes else series

    def _parse(self, chunk: str, mark: str, kind: type) -> np.ndarray:
        cells = chunk.split("\0")
        if kind is float and mark == ".":
            try:
                # Every cell has been vetted, so whatever Python can read, it reads rightly.
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        separators = {c for s in self._spellings for c in s if c.isspace()} | set("'\u2019")
        table = str.maketrans(dict.fromkeys([*separators, _OTHER[mark]], "") | {mark: "."})

        def parse(cell: str, shape: str) -> float:
            spelling = self._spellings[shape]
            if spelling.is_missing:
                return np.nan
            value: float = kind(cell[spelling.digits].translate(table))
            return -value if spelling.is_negative else value

        values = list(map(parse, cells, to_shapes(chunk).split("\0")))
        return np.array(values, dtype=float if kind is float else object)


def _has_shape(shape: str) -> Callable[[str], bool]:
    return lambda cell: to_shapes(cell) == shape


def _is_float(text: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+", text.strip()) is not None


def _find_text(column: pd.Series) -> np.ndarray:
    """The cells of a typed column that are neither numbers nor missing."""
    is_ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    if is_ordered or column.dtype.kind in "biuf":
        return np.zeros(len(column), dtype=bool)
    is_typed = np.array([isinstance(cell, Real | Decimal) for cell in column], dtype=bool)
    return ~is_typed & column.notna().to_numpy()
