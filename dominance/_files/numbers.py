"""A column's cells as numbers, with the decimal mark worked out from all of them."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from decimal import Decimal
from functools import cached_property, partial
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from dominance._files.names import fold, tidy
from dominance._files.spelling import (
    LEADING_ZERO,
    SECONDS,
    Spelling,
    is_number,
    is_text,
    parse_exactly,
    parse_number,
    read_shape,
    to_shapes,
)
from dominance._files.summaries import check_sums
from dominance._files.table import CodedColumn, ReadOptions, Table, TextColumn
from dominance._messages import listing

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_EXACT_DIGITS = 15
_TRUTH = re.compile(r"true|false", re.IGNORECASE)
# A column of truth values shows one within this many characters.
_LOOK_FOR_TRUTH = 5000
_BOUND = re.compile(
    r"[<>≤≥]|[-+]?(inf(inity)?$|∞)|[\d.,]+ ?\+$|(less|more) than|(under|over|below|above) |lod$"
)


class Numbers:
    """One column's cells, examined. Those that the file types as numbers pass through.

    `marks` are the decimal marks under which all cells are numbers, and `unit` is what is written
    beside them. A cell that is no number is an error.
    """

    def __init__(self, table: Table, name: str, options: ReadOptions) -> None:
        self._table = table
        self._name = name
        self._rows = table.rows
        self._options = options
        self._is_handmade = table.named_rows is not None
        self._note = partial(table.note, name)
        self.unit = ""
        column = table.columns[name]
        if isinstance(column, CodedColumn):
            column = TextColumn.of([column.texts[code] for code in column.codes])
        if isinstance(column, TextColumn):
            self._typed, text = None, column
        else:
            self._typed = self._as_plain_cells(column)
            self._is_text = _find_text(self._typed)
            self._rows = table.rows[self._is_text]
            text = TextColumn.of(list(map(tidy, self._typed[self._is_text])))
        self._chunks = [self._blank_words(chunk) for chunk in text.chunks]
        self._are_truths = self._has_only_truth_values()
        if self._are_truths:
            self._chunks = [
                c.lower().replace("true", "1").replace("false", "0") for c in self._chunks
            ]
        self._spellings: dict[str, Spelling] = {}
        self.marks = options.decimal or ".,"
        self._examine()

    @cached_property
    def _has_typed_numbers(self) -> bool:
        return self._typed is not None and bool(self._typed[~self._is_text].notna().any())

    def _has_only_truth_values(self) -> bool:
        if not (self._chunks and _TRUTH.search(self._chunks[0], 0, _LOOK_FOR_TRUTH)):
            return False
        if self._has_typed_numbers:
            return False
        cells = {cell for chunk in self._chunks for cell in chunk.split("\0")}
        return all(_TRUTH.fullmatch(c.strip()) or read_shape(c).is_missing for c in cells)

    def _examine(self) -> None:
        units = {self.unit} - {""}
        for chunk in self._chunks:
            for shape in dict.fromkeys(to_shapes(chunk).split("\0")):
                if shape in self._spellings:
                    continue
                spelling = self._spellings[shape] = read_shape(shape)
                self._narrow(spelling.marks, _has_shape(shape))
                units |= {spelling.unit} - {""}
                # A sheet holds 5% as 0.05, and 0:30 as a share of a day.
                if len(units) > 1 or (units & {"%", SECONDS} and self._has_bare_numbers()):
                    self._refuse(
                        _has_shape(shape),
                        "is in another unit than other cells of its column. Write them all alike",
                    )
            for mark, pattern in LEADING_ZERO.items():
                if _OTHER[mark] in self.marks and mark in chunk and pattern.search(chunk):
                    self._narrow(mark, pattern.search)
        self.unit = "".join(units)

    def _has_bare_numbers(self) -> bool:
        return (self._has_typed_numbers and not self.unit) or any(
            not s.unit and not s.is_missing for s in self._spellings.values()
        )

    def _as_plain_cells(self, column: pd.Series) -> pd.Series:
        """Categories become their cells. Durations become seconds, and so do times of day."""
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(object).infer_objects()
        if column.dtype.kind == "m":
            seconds = column.dt.total_seconds()
        elif column.dtype == object and any(isinstance(c, time | timedelta) for c in column):
            seconds = column.map(_count_seconds)
        else:
            return column
        self.unit = SECONDS
        return seconds

    def _explain_text(self, is_culprit: Callable[[str], object]) -> str:
        """What to do about a cell that is no number."""
        cells = self._chunks[0].split("\0")[:2000]
        cell = next(c for chunk in self._chunks for c in chunk.split("\0") if is_culprit(c))
        if _BOUND.match(fold(cell)):
            return (
                "is not a number. It stands for an extreme value, so dropping it would bias the "
                "result: replace it with a number beyond all others, the same in every sample"
            )
        words = [c for c in cells if is_text(c)]
        n_numbers = sum(map(is_number, cells))
        if self._typed is not None:
            n_numbers += int(self._typed[~self._is_text].notna().sum())
        answers = sorted(set(map(tidy, words)))
        is_outcome = self._name in (self._options.value_columns or self._table.columns)
        if is_outcome and len(words) > n_numbers and len(answers) <= 20:
            return (
                f"is not a number. For answers on a scale, list them ({listing(answers)}) from "
                "lowest to highest with --levels"
            )
        advice = "is not a number. Correct it or, if it means missing, use --na"
        on_top = [row for row, c in zip(self._rows, cells[:5], strict=False) if is_text(c)]
        if self._is_handmade and len(on_top) == len(words) and self._table.rows[0] in on_top:
            advice += f". If it is a further heading, use --skip-rows {on_top[0]}-{on_top[-1]}"
        return advice

    def _narrow(self, marks: str, is_culprit: Callable[[str], object]) -> None:
        if not marks:
            self._refuse(is_culprit, self._explain_text(is_culprit))
        common = "".join(mark for mark in self.marks if mark in marks)
        if not common:
            reason = f"does not fit the decimal {_NAMES[self.marks]} of other cells or of --decimal"
            self._refuse(is_culprit, reason)
        self.marks = common

    def _refuse(self, is_culprit: Callable[[str], object], reason: str) -> NoReturn:
        cells = (cell for chunk in self._chunks for cell in chunk.split("\0"))
        place, cell = next((k, cell) for k, cell in enumerate(cells) if is_culprit(cell))
        self._table.refuse(self._name, self._rows[place], cell, reason)

    def choose_mark(self, find_clue: Callable[[], str | None]) -> str:
        """`find_clue` gives the mark that the table's other columns have settled on, if any."""
        unclear = {shape: s for shape, s in self._spellings.items() if set(s.body) & set(".,")}
        if len(self.marks) == 1 or not unclear:
            return self.marks[0]
        if clue := find_clue():
            return clue
        for shape, spelling in unclear.items():
            # 1.234 is taken at face value unless something about the file looks continental.
            is_continental = self._table.delimiter == ";" or spelling.unit not in ("", "$", "£")
            if "," in spelling.body or is_continental:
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

    def convert(self, mark: str) -> pd.Series:
        """With NaN where a cell is missing."""
        if self._are_truths:
            self._note("TRUE is read as 1, and FALSE as 0")
        bodies = [s.body for s in self._spellings.values() if not s.is_missing]
        if any("," in body for body in bodies):
            self._note(
                f"commas are read as {'decimal marks' if mark == ',' else 'thousands marks'}"
            )
        is_long = max(map(len, bodies), default=0) > _EXACT_DIGITS
        exact = is_long and not any(set(body) & {mark, "e", "E"} for body in bodies)
        parts = [self._parse(chunk, mark, int if exact else float) for chunk in self._chunks]
        values = np.concatenate([np.empty(0), *parts])
        if self._typed is None:
            series = pd.Series(values, dtype=values.dtype, copy=False)
        elif values.size:
            series = self._typed.astype(object).mask(self._is_text)
            series[self._is_text] = values
        else:
            series = self._typed
        if self.unit == SECONDS:
            self._note("durations are read as seconds, from h:mm:ss or m:ss")
        series = self._mask_codes(series, mark)
        if self._is_handmade and self._options.skip_rows != ():
            numbers = series.to_numpy(dtype=float, na_value=np.nan)
            check_sums(numbers, self._table.rows, self._name, self._table.source)
        return series

    def _blank_words(self, chunk: str) -> str:
        """Text cells, joined by NUL, with the user's words for missing left out."""
        words = {fold(code): code for code in self._options.missing if not is_number(code)}
        if not words:
            return chunk
        cells = chunk.split("\0")
        found = {cell for cell in set(cells) if fold(cell) in words}
        self._options.matched.update(words[fold(cell)] for cell in found)
        return "\0".join("" if cell in found else cell for cell in cells) if found else chunk

    def _mask_codes(self, values: pd.Series, mark: str) -> pd.Series:
        for code in filter(is_number, self._options.missing):
            number = parse_exactly(code, mark)
            # A float32 holds 99999.9 as 99999.8984375, and keeps that if it is widened later.
            with np.errstate(over="ignore"):
                single = float(np.float32(number))
            is_rounded = values.dtype == np.float32 or number % 1 != 0
            spellings: list[float | Decimal] = [number, single] if is_rounded else [number]
            if values.dtype == object:
                # A decimal 999.99 is exactly that, and so equals no float.
                spellings.append(Decimal(repr(number)))
            is_code = values.isin(spellings)
            if is_code.any():
                self._options.matched.add(code)
                is_wide = values.dtype.kind in "iu" and values.abs().max() > 2**53
                values = (values.astype(object) if is_wide else values).mask(is_code)
        return values

    def _parse(self, chunk: str, mark: str, kind: type) -> np.ndarray:
        cells = chunk.split("\0")
        if kind is float and mark == ".":
            try:
                # Every cell has been vetted, so whatever Python can read, it reads rightly.
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        values = [parse_number(cell, mark, kind) for cell in cells]
        return np.array(values, dtype=float if kind is float else object)


def _has_shape(shape: str) -> Callable[[str], bool]:
    return lambda cell: to_shapes(cell) == shape


def _count_seconds(cell: Any) -> Any:
    if isinstance(cell, time):
        cell = timedelta(0, cell.second, cell.microsecond, 0, cell.minute, cell.hour)
    return cell.total_seconds() if isinstance(cell, timedelta) else cell


def _find_text(column: pd.Series) -> np.ndarray:
    """The cells of a typed column that are neither numbers nor missing."""
    if column.dtype.kind in "biuf":
        return np.zeros(len(column), dtype=bool)
    kinds = [type(cell) for cell in column]
    numeric: set[type] = {kind for kind in set(kinds) if issubclass(kind, Real | Decimal)}
    is_present = column.notna().to_numpy()
    # TRUE is a number only among its like.
    if bool in numeric and any(type(c) is not bool and is_number(c) for c in column[is_present]):
        numeric.remove(bool)
    return ~np.array([kind in numeric for kind in kinds], dtype=bool) & is_present
