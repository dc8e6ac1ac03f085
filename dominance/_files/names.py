"""Matching what the user typed to what the file says."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from dominance._messages import listing

_MOST_SUGGESTED = 20_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


def tidy(text: object) -> str:
    """Without stray spaces, invisible marks, a whole number's ".0", or a date's midnight."""
    if isinstance(text, float | np.floating) and text.is_integer():
        text = int(text)
    elif isinstance(text, bytes):
        text = text.decode(errors="backslashreplace")
    elif isinstance(text, datetime):
        text = str(text).removesuffix(" 00:00:00")
    text = str(text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def fold(text: object) -> str:
    """What is left of a name when spaces and letter case do not count."""
    return tidy(text).casefold()


def find_name(name: str, header: Sequence[object]) -> list[int]:
    """The places of a column: by its exact name, else loosely."""
    # One pass over the joined cells, because a header can have very many.
    keys = squeeze("\0".join(c if isinstance(c, str) else tidy(c) for c in header)).split("\0")
    wanted = squeeze(name)
    loose = [place for place, key in enumerate(keys) if key == wanted] if wanted in keys else []
    for key in (tidy, fold):
        if places := [place for place in loose if key(header[place]) == key(name)]:
            return places
    return loose


def squeeze(text: object) -> str:
    """What is left of a name when underscores do not count either, nor any space."""
    return fold(text).replace("_", "").replace(" ", "")


def choose_columns(
    names: Sequence[str], stored: list[str], source: str, prefix: str | None
) -> dict[str, str]:
    """The stored name for each wanted one; with none wanted, for the only column."""
    if not names and len(stored) != 1:
        raise ValueError(
            f"{source} has {len(stored)} columns ({listing(stored)}); choose one with --value."
        )
    places = locate(names or stored, stored, source, prefix)
    return {name: stored[place] for name, place in places.items()}


def locate(
    names: Sequence[str], header: Sequence[object], source: str, prefix: str | None
) -> dict[str, int]:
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
    return places if prefix is None else _find_numbered(prefix, header, source, places) | places


def _find_numbered(
    prefix: str, header: Sequence[object], source: str, taken: dict[str, int]
) -> dict[str, int]:
    """PREFIX1, PREFIX2, ... in the order of their numbers. A PREFIX0 is the full weight."""
    pattern = re.compile(rf"{re.escape(fold(prefix))}[ _.]?0*([1-9]\d*)")
    matches = ((pattern.fullmatch(fold(cell)), place) for place, cell in enumerate(header))
    found = sorted((int(m[1]), place) for m, place in matches if m and place not in taken.values())
    if [number for number, _ in found] != list(range(1, max(len(found), 2) + 1)):
        known = [tidy(cell) for cell in header if tidy(cell)]
        raise ValueError(
            f"{source} has {len(found)} columns named {prefix!r} and a number, where they should "
            f"run from 1 without a gap. {suggest(prefix + '1', known, 'columns')}"
        )
    return {tidy(header[place]): place for _, place in found}


def suggest(name: str, known: Sequence[object], noun: str) -> str:
    spellings = {fold(item): item for item in known[:_MOST_SUGGESTED]}
    nearest = [
        spellings[key] for key in difflib.get_close_matches(fold(name), spellings, cutoff=0.5)
    ]
    guess = f"Did you mean {' or '.join(map(repr, nearest))}? " if nearest else ""
    return f"{guess}Its {noun} are {listing(known, 12)}." if known else f"It has no {noun}."
