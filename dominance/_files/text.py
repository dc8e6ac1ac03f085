"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np

from dominance._files.decoding import find_encoding
from dominance._files.header import (
    LOOK_AHEAD,
    Header,
    Row,
    check_last_row,
    filled,
    find_header,
    rate_header,
)
from dominance._files.spelling import is_number
from dominance._files.table import CHUNK, ReadOptions, Table, TextColumn

_DELIMITERS = [",", ";", "\t", "|"]
# For a file of one column, whose commas belong to its numbers.
_NO_DELIMITER = "\x1f"


def read_text(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    # DOS ended text files with Ctrl-Z.
    data = data if 0 in data[:64] else data.removesuffix(b"\x1a")
    encoding, notes = find_encoding(data, source, options.encoding, [*names, *options.hints])

    def open_lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")

    head = list(islice(open_lines(), LOOK_AHEAD))
    delimiter = options.delimiter or _find_delimiter(head, names)
    header = find_header(_split(head, delimiter), names, source, options)
    if header.n_cells == 1 and not options.delimiter:
        delimiter = _NO_DELIMITER

    reader = csv.reader(open_lines(), delimiter=delimiter, skipinitialspace=True)
    columns = {name: TextColumn() for name in header.places}
    numbers = []
    try:
        for rows, row_numbers in _chunks(islice(reader, header.start, None), header, source):
            for name, place in header.places.items():
                columns[name].extend(list(map(itemgetter(place), rows)))
            numbers.append(row_numbers)
    except csv.Error as error:
        raise ValueError(
            f"{source}, line {reader.line_num}: {error}. A quotation mark may be left open."
        ) from None
    row_numbers = np.concatenate([np.empty(0, dtype=np.int64), *numbers])
    if reader.line_num > header.start + row_numbers.size:
        _check_quotes(open_lines(), delimiter, source)
    return Table(source, dict(columns), row_numbers, notes + header.notes, delimiter)


def _split(lines: list[str], delimiter: str) -> list[Row]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [[]]


def _find_delimiter(head: list[str], names: Sequence[str]) -> str:
    if head and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', head[0])):
        return declared[1]
    if not names:
        last = next((line for line in reversed(head) if line.strip()), "")
        is_single = [is_number(cell) for line in head if (cell := line.strip().strip('"'))]
        # "1,5" is one number, unless the heading above it is split as well.
        heading = [line for line in head[:-1] if line.strip() and not is_number(line.strip())][-1:]
        splits = heading and "," in last and re.search(r"\S,\S", heading[0])
        if is_single and np.mean(is_single[-20:]) > 0.5 and not splits:
            return _NO_DELIMITER
        return max(reversed(_DELIMITERS), key=lambda d: d in last)

    def rate(delimiter: str) -> tuple[int, bool, float]:
        rows = _split(head, delimiter)
        return max((rate_header(row, names) for row in rows), default=(0, False, 0))

    best = max(_DELIMITERS, key=rate)
    # Columns aligned with spaces are a last resort, since names may hold spaces too.
    return " " if rate(best)[0] < rate(" ")[0] == len(names) > 1 else best


def _chunks(
    reader: Iterator[list[str]], header: Header, source: str
) -> Iterator[tuple[list[list[str]], np.ndarray]]:
    """Rows that reach every wanted column, with their numbers in the file."""
    done, n_short = header.start, 0
    last: tuple[Row, int] = [], 0
    while rows := list(islice(reader, CHUNK)):
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        for k in np.flatnonzero(widths != header.n_cells).tolist():
            if any(map(str.strip, rows[k][header.width :])):
                raise ValueError(
                    f"{source}, row {done + k + 1} has {widths[k]} cells under a header of "
                    f"{header.width}: {rows[k]!r:.80}. Quote cells that hold the delimiter, "
                    "or name the right one with --delimiter."
                )
            n_short += bool(widths[k] < header.width and filled(rows[k]))
            rows[k] += [""] * (header.width - widths[k])
        ends = ((rows[k], done + k + 1) for k in reversed(range(len(rows))) if filled(rows[k]))
        last = next(ends, last)
        yield rows, np.arange(done + 1, done + len(rows) + 1)
        done += len(rows)
    if n_short:
        header.notes.append(f"{n_short:,} row(s) end early; their last cells are read as blank.")
    check_last_row(last[0], header, last[1], source)


def _check_quotes(lines: Iterator[str], delimiter: str, source: str) -> None:
    """Some cell spans lines. That is legal, but a quote left open also swallows rows like that."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for _ in reader:
            line = reader.line_num
    except csv.Error:
        raise ValueError(f"{source}, line {line + 1}: a quotation mark is not closed.") from None
