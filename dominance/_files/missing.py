"""The user's own codes for missing values."""

from collections.abc import Iterable, Sequence, Set
from decimal import Decimal

import numpy as np
import pandas as pd

from dominance._files.names import fold
from dominance._files.spelling import MISSING_LABELS, is_number, parse_number
from dominance._files.table import ReadOptions


def find_missing_labels(texts: Iterable[str], options: ReadOptions) -> Set[str]:
    """The folded labels that mean missing. The user's codes among `texts` count as matched."""
    present = {text.casefold() for text in texts} if options.missing else set()
    options.matched.update(code for code in options.missing if fold(code) in present)
    return MISSING_LABELS | set(map(fold, options.missing))


class MissingCodes:
    """`matched` collects the codes that some cell has had, so that the others can be reported."""

    def __init__(self, codes: Sequence[str], matched: set[str]) -> None:
        self._words = {fold(code): code for code in codes if not is_number(code)}
        self._numbers = [code for code in codes if is_number(code)]
        self._matched = matched

    def blank_words(self, chunk: str) -> str:
        """Text cells, joined by NUL, with the words for missing left out."""
        if not self._words:
            return chunk
        cells = chunk.split("\0")
        found = {cell for cell in set(cells) if fold(cell) in self._words}
        self._matched.update(self._words[fold(cell)] for cell in found)
        return "\0".join("" if cell in found else cell for cell in cells) if found else chunk

    def mask_numbers(self, values: pd.Series, mark: str) -> pd.Series:
        for code in self._numbers:
            number = parse_number(code, mark)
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
                self._matched.add(code)
                is_wide = values.dtype.kind in "iu" and values.abs().max() > 2**53
                values = (values.astype(object) if is_wide else values).mask(is_code)
        return values
