"""The rows under the header of a text file or a sheet, without those that are not data."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from dominance._files.header import Cell, Header, filled
from dominance._files.names import tidy
from dominance._files.spelling import is_text
from dominance._files.summaries import check_row_names
from dominance._files.table import CHUNK, ReadOptions
from dominance._messages import listing

_CHUNK_CELLS = 2**20
_MOST_FOOTNOTES = 30
_FOOTNOTE = re.compile(r"[*†#(\[]|\w+ ?: ?\S")

Chunk = tuple[list[list[Cell]], np.ndarray]


def read_body(
    rows: Iterator[list[Cell]], header: Header, source: str, options: ReadOptions
) -> Iterator[Chunk]:
    """Chunks of rows that reach every wanted column, with their numbers in the file."""
    chunks = _numbered(islice(rows, header.start, None), header, options)
    n_short, is_first = 0, True
    blank: list[Chunk] = []
    current = next(chunks, None)
    while current is not None:
        following = next(chunks, None)
        if following is not None and len(following[0]) < _MOST_FOOTNOTES:
            # The end of the table is judged in one piece.
            current = current[0] + following[0], np.append(current[1], following[1])
            following = next(chunks, None)
        if following is None:
            current = _without_footnotes(*current, header)
        n_short += _even_out(*current, header, source)
        # People add up tables that they can see, so the middle of a long one is not searched.
        if (is_first or following is None) and options.skip_rows != ():
            check_row_names(*current, header, source, options.text_columns)
        # Blank rows wait for a filled one, because those at the very end are no part of the table.
        end = len(current[0]) - len(list(takewhile(_is_blank, reversed(current[0]))))
        if end:
            yield from [*blank, (current[0][:end], current[1][:end])]
            blank.clear()
        blank += [(current[0][end:], current[1][end:])] * (end < len(current[0]))
        current, is_first = following, False
    if blank:
        header.notes.append(f"Dropped {sum(len(n) for _, n in blank):,} blank row(s) at the end.")
    if n_short:
        header.notes.append(f"{n_short:,} row(s) end early; their last cells are read as blank.")


def chunk_starts(n_rows: int, header: Header) -> range:
    """Where the first and the last chunk of so many rows start, with those between."""
    return range(0, max(n_rows - _MOST_FOOTNOTES + 1, 1), _chunk_size(header))


def _chunk_size(header: Header) -> int:
    return int(np.clip(_CHUNK_CELLS // header.n_cells, _MOST_FOOTNOTES, CHUNK))


def _numbered(rows: Iterator[list[Cell]], header: Header, options: ReadOptions) -> Iterator[Chunk]:
    done, n_skipped = header.start, 0
    size = _chunk_size(header)
    while chunk := list(islice(rows, size)):
        numbers = np.arange(done + 1, done + len(chunk) + 1)
        done += len(chunk)
        if options.skip_rows:
            kept = ~np.any(
                [(low <= numbers) & (numbers <= high) for low, high in options.skip_rows], 0
            )
            chunk = [chunk[k] for k in np.flatnonzero(kept)]
            numbers = numbers[kept]
            n_skipped += kept.size - len(chunk)
        yield chunk, numbers
    if options.skip_rows:
        header.notes.append(f"Skipped {n_skipped:,} row(s) below the header, as --skip-rows says.")


def _even_out(rows: list[list[Cell]], numbers: np.ndarray, header: Header, source: str) -> int:
    """Pad short rows and return how many there were. Long ones are an error."""
    n_short = 0
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    for k in np.flatnonzero(widths != header.n_cells).tolist():
        if any(map(str.strip, rows[k][header.width :])):
            raise ValueError(
                f"{source}, row {numbers[k]} has {widths[k]} cells under a header of "
                f"{header.width}: {rows[k]!r:.80}. Quote cells that hold the delimiter, "
                "or name the right one with --delimiter."
            )
        n_short += bool(0 < widths[k] < header.width and filled(rows[k]))
        rows[k] += [""] * (header.width - widths[k])
    return n_short


def _without_footnotes(rows: list[list[Cell]], numbers: np.ndarray, header: Header) -> Chunk:
    """Lone lines of text at the end go, if a blank row or their wording sets them apart."""
    start = end = len(rows)
    while start > max(0, len(rows) - _MOST_FOOTNOTES):
        row = rows[start - 1]
        is_blank = _is_blank(row)
        if not is_blank and not _is_prose(row, header):
            break
        start -= 1
        if is_blank or _FOOTNOTE.match(tidy(row[filled(row)[0]])):
            end = start
    # Blank rows alone are left to be counted with the others.
    texts = [" ".join(map(tidy, row)).strip() for row in rows[end:]]
    texts = [text for text in texts if text]
    answers = {cell for row in rows[:end][-1000:] for cell in row[:50]} if texts else set()
    if not any(len(text.split()) > 1 for text in texts) or answers & set(texts):
        return rows, numbers
    shown = listing((text[:40] for text in texts), 3)
    header.notes.append(f"Skipped {len(texts)} row(s) of notes below the table: {shown}.")
    return rows[:end], numbers[:end]


def _is_blank(row: list[Cell]) -> bool:
    return not any(map(str.strip, map(str, row)))


def _is_prose(row: list[Cell], header: Header) -> bool:
    """One cell of text, or a sentence that its commas have split."""
    places = filled(row[: header.width + 20])
    if not places or not is_text(row[places[0]]) or not isinstance(row[places[0]], str):
        return False
    is_split = len(row) != header.n_cells and _FOOTNOTE.match(tidy(row[places[0]])) is not None
    return is_split or len(places) == 1
