"""A column as labels: groups, clusters, strata and pair ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dominance._files.column import FileColumn
from dominance._files.names import fold, suggest, tidy
from dominance._files.table import ReadOptions
from dominance._messages import listing
from dominance._types import UserLabel, UserLabels

_WHOLE = re.compile(r"([-+]?[0-9]+)(?:[.,]0{1,2})?")
_FRACTION = re.compile(r"[-+]?[0-9]*\.[0-9]+")


class Labels:
    """A column's cells as groups or categories. The `kept` spellings do not mean missing."""

    def __init__(self, column: FileColumn, kept: Sequence[str] = ()) -> None:
        self._column = column
        texts = column.distinct.texts
        # In pieces, because bincount copies its input to a wider type.
        pieces = np.array_split(column.distinct.codes, 16)
        self.counts = np.sum([np.bincount(part, minlength=len(texts)) for part in pieces], axis=0)
        self.present = _blank_missing(texts, column.options, kept)
        self._codes = _as_numbers(_merge_spellings(self.present, self.counts, column))
        names = {tidy(code): tidy(text) for code, text in column.value_labels.items()}
        self._labels = [
            names.get(tidy(code), tidy(code)) if names and code is not None else code
            for code in self._codes
        ]

    def find(self, typed: str) -> Any:
        """The label that the user means, by its text or its code; None if there is none."""
        keys = {
            fold(typed).removesuffix(" 00:00:00"),
            fold(typed),
            fold(_as_numbers([tidy(typed)])[0]),
        }
        found = [
            label
            for spellings in (self._labels, self._codes, self._column.distinct.texts)
            for label, spelling in zip(self._labels, spellings, strict=True)
            if label is not None and fold(spelling) in keys
        ]
        return tidy(typed) if tidy(typed) in found else next(iter(found), None)

    def explain_absence(self, typed: str) -> str:
        known = list(dict.fromkeys(label for label in self._labels if label is not None))
        where = f"Column {self._column.name!r} of {self._column.table.source}"
        return f"{where} has no label {typed!r}. {suggest(typed, known, 'labels')}"

    def to_series(self) -> pd.Series:
        """The categories are in the file's own order, if it has one."""
        column = self._column
        order: Callable[[Any], Any] | None = None
        if column.value_labels:
            order = dict(zip(self._labels, self._codes, strict=True)).get
        elif column.stored_categories is not None:
            places = {fold(own): k for k, own in enumerate(column.stored_categories.categories)}
            pairs = zip(self._labels, column.distinct.texts, strict=True)
            order = {label: places.get(fold(text)) for label, text in pairs}.get
        return _as_series(column.distinct.codes, self._labels, order)


def read_ids(column: FileColumn) -> pd.Series:
    """Ids, in which letter case counts: 'aB' and 'Ab' may well be two people."""
    labels = _as_numbers(_blank_missing(column.distinct.texts, column.options, keep=()))
    return _as_series(column.distinct.codes, labels, order=None)


def _blank_missing(texts: list[str], options: ReadOptions, keep: Sequence[str]) -> list[str | None]:
    missing = options.find_missing_labels(texts) - set(map(fold, keep))
    return [None if text.casefold() in missing else text for text in texts]


def _merge_spellings(
    texts: list[str | None], counts: np.ndarray, column: FileColumn
) -> list[str | None]:
    """Labels that differ only in letter case take their commonest spelling."""
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for text, count in zip(texts, counts.tolist(), strict=True):
        if text is not None:
            spellings[text.casefold()][text] += count
    for variants in spellings.values():
        if len(variants) > 1:
            column.table.note(column.name, f"{listing(variants)} are read as one label")
    return [text and spellings[text.casefold()].most_common(1)[0][0] for text in texts]


def _as_numbers(texts: list[str | None]) -> UserLabels:
    """Numbers if all are, so that 9 sorts before 10 and 1986.0 is 1986; but 07 is not 7."""
    numbers: dict[str | None, UserLabel] = {None: None}
    padded: dict[float, str] = {}
    for text in filter(None, texts):
        if whole := _WHOLE.fullmatch(text):
            number = int(whole[1])
            digits = whole[1].lstrip("+-")
            if padded.setdefault(number, digits) != digits:
                return texts
            numbers[text] = number
        elif _FRACTION.fullmatch(text):
            numbers[text] = float(text)
            if padded.setdefault(float(text), text) != text:
                return texts
        else:
            return texts
    return [numbers[text] for text in texts]


def _as_series(
    codes: np.ndarray, labels: UserLabels, order: Callable[[Any], Any] | None
) -> pd.Series:
    def usual(label: UserLabel) -> Any:
        return (label.casefold(), label) if isinstance(label, str) else label

    categories = sorted(set(labels) - {None}, key=order or usual)
    places = {label: place for place, label in enumerate(categories)}
    recode = np.array(
        [places.get(label, -1) for label in labels], np.min_scalar_type(-len(places) - 1)
    )
    return pd.Series(
        pd.Categorical.from_codes(recode[codes], pd.Index(categories, dtype=object), validate=False)
    )
