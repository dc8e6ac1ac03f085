"""Finding the header among the first rows of a text file or a sheet."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from dominance._files.names import find_name, fold, locate, tidy
from dominance._files.spelling import is_number, is_text
from dominance._files.table import ReadOptions
from dominance._messages import listing

LOOK_AHEAD = 200
MOST_COLUMNS = 250_000
_MOST_RATED = 50

# A cell is text or, in a sheet, whatever type the file gives it.
Cell: TypeAlias = Any
Row = Sequence[Cell]


class Header(NamedTuple):
    """The data start at row `start` (from 0), and the wanted columns are at `places`.

    `width` counts the header's cells up to the last name, and `n_cells` all of them. The rows
    below add to the `notes`, and to the `named_rows` that `Table` describes.
    """

    start: int
    places: dict[str, int]
    width: int
    notes: list[str]
    n_cells: int
    named_rows: dict[int, str]


def filled(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row) if tidy(cell)]


def count_names(row: Row, names: Sequence[str]) -> int:
    return sum(bool(find_name(name, row)) for name in names)


def rate_rows(rows: list[Row], names: Sequence[str]) -> list[tuple[int, bool, float]]:
    """Higher for a row that has more of the names or, failing that, looks more like them."""
    counts = [count_names(row, names) for row in rows]
    if len(names) in counts:
        return [(found, found == len(names), 0) for found in counts]
    ratings = []
    for found, row in zip(counts, rows, strict=True):
        # This only serves an error message, so a wide row is judged by its start.
        cells = [fold(row[place]) for place in filled(row[:_MOST_RATED])]
        words = [cell[:100] for cell in cells if is_text(cell[:100])]
        is_near = any(difflib.get_close_matches(fold(name), words, cutoff=0.7) for name in names)
        ratings.append((found, is_near, float(len(cells) if found or is_near else len(words))))
    return ratings


def find_header(rows: list[Row], names: Sequence[str], source: str, options: ReadOptions) -> Header:
    """The row that has the wanted names; with none wanted, the layout of a one-column file."""
    if (width := max(map(len, rows), default=0)) > MOST_COLUMNS:
        raise ValueError(f"{source} has {width:,} columns; the limit is {MOST_COLUMNS:,}.")
    if not any(tidy(cell) for row in rows for cell in row):
        raise ValueError(f"{source} is empty.")
    if not names:
        return _find_only_column(rows, source, options)
    # A title may be the very name of a column, so a fuller row with the name wins over it.
    ratings = rate_rows(rows, names)
    best = [k for k, rating in enumerate(ratings) if rating == max(ratings)]
    if len(filled(rows[best[0]])) == 1 and not any(map(is_number, names)):
        best.sort(key=lambda k: -len(filled(rows[k])))
    row = rows[best[0]]
    places = locate(names, row, source, options.prefix)
    notes = _note_title(rows[: best[0]])
    return Header(best[0] + 1, places, filled(row)[-1] + 1, notes, len(row), {})


def _find_only_column(rows: list[Row], source: str, options: ReadOptions) -> Header:
    first = next((k for k, row in enumerate(rows) if any(map(is_number, row))), None)
    if first is None:
        raise ValueError(f"{source} has no numbers in its first {len(rows)} rows.")
    above = [k for k in range(first) if any(map(is_text, rows[k]))]
    used = sorted({place for row in rows[above[-1] if above else first :] for place in filled(row)})
    if len(used) > 1:
        cells = rows[above[-1] if above else first]
        raise ValueError(
            f"{source} has {len(used)} columns ({listing(map(tidy, cells))}); "
            "choose one with --value."
        )
    place = used[0]
    if above and not options.no_header:
        name = tidy(rows[above[-1]][place])
        if above[-1] - 1 in above and _may_be_value(name, rows[above[-1] - 1]):
            raise ValueError(
                f"{source}, row {above[-1] + 1}: {name!r} is not a number. Correct it or, if it "
                "is the heading, name it with --value."
            )
        notes = _note_title(rows[: above[-1]])
        return Header(above[-1] + 1, {name: place}, place + 1, notes, len(rows[above[-1]]), {})
    cells = [tidy(row[place]) for row in rows[first:] if filled(row)]
    years = [re.fullmatch(r"(19|20)[0-9][0-9]", cell) is not None for cell in cells]
    if years[0] and sum(years) <= len(years) / 10 and not options.no_header:
        raise ValueError(
            f"{source}, row {first + 1}: {cells[0]} may be a heading or a value. "
            f"Use --value {cells[0]} if it is a heading, and --no-header if not."
        )
    notes = ["There is no header: the first row is a value."]
    return Header(0, {"": place}, place + 1, notes, len(rows[first]), {})


def _may_be_value(cell: str, row_above: Row) -> bool:
    """Whether this may be a spoilt first value under a heading, not a heading under a title."""
    is_one_word = len(" ".join(map(tidy, row_above)).split()) == 1
    return is_one_word or re.search(r"\d|^[#?-]|^\+?inf", cell, re.IGNORECASE) is not None


def _note_title(rows: list[Row]) -> list[str]:
    lines = [" ".join(tidy(row[place]) for place in filled(row)) for row in rows if filled(row)]
    if not lines:
        return []
    return [f"Skipped {len(lines)} row(s) above the header: {listing((t[:40] for t in lines), 3)}."]
