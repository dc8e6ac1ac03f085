"""Matching what the user typed to what the file says."""

import difflib
import unicodedata
from collections.abc import Sequence
from typing import Any

from dominance._samples.columns import listing

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


def tidy(text: Any) -> str:
    """Without stray spaces, invisible marks, or a spreadsheet's ".0" on a whole number."""
    if isinstance(text, float) and text.is_integer():
        text = int(text)
    return " ".join(unicodedata.normalize("NFC", str(text)).translate(_INVISIBLE).split())


def fold(text: Any) -> str:
    """What is left of a name when spaces and letter case do not count."""
    return tidy(text).casefold()


def find_name(name: str, header: Sequence[Any]) -> list[int]:
    """The places of a column: by its exact name, else loosely."""
    for key in (tidy, fold, lambda text: fold(text).replace("_", "").replace(" ", "")):
        if places := [place for place, cell in enumerate(header) if key(cell) == key(name)]:
            return places
    return []


def locate(names: Sequence[str], header: Sequence[Any], source: str) -> dict[str, int]:
    """Each wanted column's place, or an error with the nearest names."""
    places = {}
    for name in names:
        found = find_name(name, header)
        if not found:
            known = [tidy(cell) for cell in header if tidy(cell)]
            raise ValueError(f"{source} has no column {name!r}. {suggest(name, known, 'columns')}")
        if len(found) > 1:
            raise ValueError(f"{source} has {len(found)} columns named {name!r}; rename one.")
        places[name] = found[0]
    return places


def suggest(name: str, known: Sequence[Any], noun: str) -> str:
    spellings = {fold(item): item for item in known}
    nearest = [
        spellings[key] for key in difflib.get_close_matches(fold(name), spellings, cutoff=0.5)
    ]
    guess = f"Did you mean {' or '.join(map(repr, nearest))}? " if nearest else ""
    return f"{guess}Its {noun} are {listing(known, 12)}." if known else f"It has no {noun}."
