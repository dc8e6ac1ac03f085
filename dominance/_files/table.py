"""The cells of the wanted columns, as any format's reader hands them over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

CHUNK = 2**15


@dataclass(frozen=True)
class ReadOptions:
    """What the user can settle. `hints` are labels they typed, a clue to the code page."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    no_header: bool = False
    missing: Sequence[str] = ()
    hints: Sequence[str] = ()


class TextColumn:
    """Text cells, kept as a few long strings: millions of short ones would cost ten times more."""

    def __init__(self) -> None:
        self._chunks: list[str] = []

    @classmethod
    def of(cls, cells: Sequence[str]) -> "TextColumn":
        column = cls()
        for start in range(0, len(cells), CHUNK):
            column.extend([cell.replace("\0", " ") for cell in cells[start : start + CHUNK]])
        return column

    def extend(self, cells: Sequence[str]) -> None:
        if cells:
            self._chunks.append("\0".join(cells))

    def joined(self) -> Iterator[str]:
        """Each chunk, with NUL between its cells."""
        return iter(self._chunks)

    def __iter__(self) -> Iterator[list[str]]:
        return (chunk.split("\0") for chunk in self._chunks)


@dataclass
class Table:
    """`columns` are keyed by the names asked for. `rows` are their row numbers in the file.

    `notes` say what the reader had to assume or leave out. `value_labels` hold Stata's.
    """

    source: str
    columns: dict[str, TextColumn | pd.Series]
    rows: np.ndarray
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)
