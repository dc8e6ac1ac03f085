"""The cells of the wanted columns, as any format's reader hands them over."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np
import pandas as pd

from dominance._files.names import fold, tidy
from dominance._files.spelling import MISSING_LABELS

CHUNK = 2**15


@dataclass(frozen=True)
class ReadOptions:
    """What the user can settle. `hints` are labels they typed, a clue to the code page.

    `skip_rows` are ranges of row numbers; an empty tuple says that every row is an observation.
    `matched` collects the codes in `missing` that were found. The numbered columns that start
    with `prefix` are read too. `value_columns` hold the observations themselves. `text_columns`
    may hold other things than numbers, which only tells a reader what is quickest.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    no_header: bool = False
    missing: Sequence[str] = ()
    hints: Sequence[str] = ()
    skip_rows: tuple[tuple[int, int], ...] | None = None
    prefix: str | None = None
    value_columns: Sequence[str] = ()
    text_columns: Sequence[str] = ()
    matched: set[str] = field(default_factory=set)
    use_threads: bool = False

    def find_missing_labels(self, texts: Iterable[str]) -> set[str]:
        """The folded labels that mean missing. The user's codes among `texts` count as matched."""
        present = {text.casefold() for text in texts} if self.missing else set()
        self.matched.update(code for code in self.missing if fold(code) in present)
        return MISSING_LABELS | set(map(fold, self.missing))


class TextColumn:
    """Text cells, joined by NUL into long `chunks`. Millions of strings cost ten times more."""

    def __init__(self) -> None:
        self.chunks: list[str] = []

    @classmethod
    def of(cls, cells: Sequence[str]) -> "TextColumn":
        column = cls()
        for start in range(0, len(cells), CHUNK):
            column.extend([cell.replace("\0", " ") for cell in cells[start : start + CHUNK]])
        return column

    def extend(self, cells: Sequence[str]) -> None:
        if cells:
            self.chunks.append("\0".join(cells))

    def __iter__(self) -> Iterator[list[str]]:
        return (chunk.split("\0") for chunk in self.chunks)


@dataclass(frozen=True)
class CodedColumn:
    """Text cells as places among the distinct `texts`. They may be `stored_as_text` by choice."""

    codes: np.ndarray
    texts: list[str]
    stored_as_text: bool = False

    def __len__(self) -> int:
        return self.codes.size


# In a Series each cell has the type that the file gives it. The other two hold cells without one.
RawCells: TypeAlias = TextColumn | CodedColumn | pd.Series


def encode_cells(cells: RawCells) -> CodedColumn:
    """Codes, and the tidy text of each distinct cell."""
    if isinstance(cells, CodedColumn):
        return replace(cells, texts=list(map(tidy, cells.texts)))
    if isinstance(cells, pd.Series):
        codes, found = pd.factorize(cells.astype(float) if cells.dtype == np.float16 else cells)
        # As NumPy's own numbers, so that a float32 reads 0.1 rather than 0.10000000149.
        is_short = cells.dtype in (np.float16, np.float32)
        distinct = found.to_numpy(dtype=cells.dtype) if is_short else found.tolist()
        codes[codes < 0] = len(found)
        is_text = all(isinstance(cell, str | bytes) for cell in distinct)
        return CodedColumn(codes, [*map(tidy, distinct), ""], is_text)
    places: defaultdict[str, int] = defaultdict()
    places.default_factory = places.__len__
    parts = [np.fromiter(map(places.__getitem__, chunk), np.int32, len(chunk)) for chunk in cells]
    return CodedColumn(np.concatenate([np.empty(0, np.int32), *parts]), list(map(tidy, places)))


@dataclass
class Table:
    """`columns` are keyed by the names asked for. `rows` are their row numbers in the file.

    `notes` say what the reader had to assume or leave out. `value_labels` name codes. A table
    that was made by hand has `named_rows`: the statistic that another column names, by the row's
    number. `lost_orders` are ordered scales whose order the file does not hold.
    """

    source: str
    columns: dict[str, RawCells]
    rows: np.ndarray | pd.RangeIndex
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)
    named_rows: dict[int, str] | None = None
    lost_orders: set[str] = field(default_factory=set)

    @classmethod
    def of_typed(
        cls, source: str, columns: dict[str, pd.Series], rows: np.ndarray | None = None
    ) -> Self:
        for name, column in columns.items():
            kinds = set(map(type, column)) if column.dtype == object else set()
            if any(issubclass(kind, list | dict | np.ndarray) for kind in kinds):
                raise ValueError(
                    f"Column {name!r} of {source} holds lists or records, not single values."
                )
        size = len(next(iter(columns.values())))
        return cls(source, dict(columns), pd.RangeIndex(1, size + 1) if rows is None else rows)

    def add_labels(self, name: str, labels: dict[Any, str]) -> None:
        if len(set(map(tidy, labels.values()))) < len(labels):
            self.note_unclear_labels(name)
        elif labels:
            self.value_labels[name] = labels

    def note_unclear_labels(self, name: str) -> None:
        self.notes.append(f"The value labels of {name!r} are not unique, so codes are used.")

    def refuse(self, name: str, row: int, cell: str, reason: str) -> NoReturn:
        where = f"{self.source}, row {row}, column {name!r}"
        raise ValueError(f"{where}: {cell.strip()!r:.60} {reason}.")

    def note(self, name: str, text: str) -> None:
        self.notes.append(f"In column {name!r}, {text}.")

    def take(self, is_kept: np.ndarray) -> Self:
        """The marked rows. The notes stay shared with this table."""
        columns: dict[str, RawCells] = {}
        for name, column in self.columns.items():
            if isinstance(column, TextColumn):
                cells = chain.from_iterable(column)
                columns[name] = TextColumn.of(list(compress(cells, is_kept.tolist())))
            elif isinstance(column, CodedColumn):
                present, codes = np.unique(column.codes[is_kept], return_inverse=True)
                texts = [column.texts[k] for k in present]
                columns[name] = replace(column, codes=codes, texts=texts)
            else:
                columns[name] = column[is_kept].reset_index(drop=True)
        return replace(self, columns=columns, rows=np.asarray(self.rows)[is_kept])


@contextmanager
def reading(source: str, kind: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        # Each library has errors of its own for a damaged file.
        raise ValueError(f"{source} cannot be read as {kind}: {error}") from error
