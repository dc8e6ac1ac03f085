"""CSV, TSV and their relatives."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np
import pandas as pd

from dominance._files.body import read_body
from dominance._files.decoding import LONGEST_LINE, csv, find_encoding, split_rows
from dominance._files.fast import read_clean_cells
from dominance._files.header import LOOK_AHEAD, Header, Row, count_names, find_header, rate_rows
from dominance._files.names import squeeze
from dominance._files.spelling import is_number
from dominance._files.table import ReadOptions, Table, TextColumn

_LOOK_AHEAD_CHARACTERS = 2**18
_DELIMITERS = [",", ";", "\t", "|"]
# For a file of one column, whose commas belong to its numbers.
_NO_DELIMITER = "\x1f"


def read_text(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    _check_line_lengths(data, source)
    # DOS ended text files with Ctrl-Z.
    data = data if 0 in data[:64] else data.removesuffix(b"\x1a")
    encoding, notes = find_encoding(data, source, options.encoding, [*names, *options.hints])

    def open_lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")

    header, delimiter = _find_layout(open_lines(), names, source, options)
    is_utf8 = encoding.startswith("utf-8")
    columns = read_clean_cells(data, header, delimiter, options) if is_utf8 else None
    if columns is None:
        columns, rows = _read_cells(open_lines, header, delimiter, source, options)
    else:
        rows = pd.RangeIndex(len(next(iter(columns.values())))) + header.start + 1
    notes += header.notes
    return Table(source, dict(columns), rows, notes, delimiter, named_rows=header.named_rows)


def _check_line_lengths(data: bytes, source: str) -> None:
    start = 0
    while len(data) - start > LONGEST_LINE:
        end = max(data.rfind(mark, start, start + LONGEST_LINE) for mark in (b"\n", b"\r"))
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise ValueError(
                f"{source}, line {line:,}, is longer than the limit of {LONGEST_LINE >> 20} MB. "
                "A table has one line for each observation."
            )
        start = end + 1


def _find_layout(
    lines: Iterator[str], names: Sequence[str], source: str, options: ReadOptions
) -> tuple[Header, str]:
    head, size = [], 0
    for line in islice(lines, LOOK_AHEAD):
        head.append(line)
        if (size := size + len(line)) > _LOOK_AHEAD_CHARACTERS and len(head) > 2:
            break
    delimiter = options.delimiter or _find_delimiter(head, names)
    rows = _split(head, delimiter)
    header = find_header(rows, names, source, options)
    if _has_row_names(head, rows, header, delimiter):
        header.notes.append("Each row starts with a name that the header lacks, as R writes them.")
        places = {name: place + 1 for name, place in header.places.items()}
        header = header._replace(places=places, width=header.width + 1, n_cells=header.n_cells + 1)
    return header, _NO_DELIMITER if header.n_cells == 1 and not options.delimiter else delimiter


def _has_row_names(lines: list[str], rows: list[Row], header: Header, delimiter: str) -> bool:
    body = [row for row in rows[header.start :] if row]
    if len(body) < 2 or any(len(row) != header.n_cells + 1 for row in body):
        return False
    # Unquoted decimal commas also give each row one cell too many.
    is_clear = delimiter != "," or all(line.startswith('"') for line in lines if line.strip())
    is_named = len({row[0] for row in body}) == len(body) and any(row[-1].strip() for row in body)
    return is_clear and is_named


def _read_cells(
    open_lines: Callable[[], Iterator[str]],
    header: Header,
    delimiter: str,
    source: str,
    options: ReadOptions,
) -> tuple[dict[str, TextColumn], np.ndarray]:
    reader = split_rows(open_lines(), delimiter)
    columns = {name: TextColumn() for name in header.places}
    numbers = [np.empty(0, dtype=np.int64)]
    try:
        for rows, row_numbers in read_body(reader, header, source, options):
            for name, place in header.places.items():
                columns[name].extend(list(map(itemgetter(place), rows)))
            numbers.append(row_numbers)
    except csv.Error as error:
        raise ValueError(
            f"{source}, line {reader.line_num}: {error}. A quotation mark may be left open."
        ) from None
    row_numbers = np.concatenate(numbers)
    if reader.line_num > header.start + row_numbers.size:
        _check_quotes(open_lines(), delimiter, source)
    return columns, row_numbers


def _split(lines: list[str], delimiter: str) -> list[Row]:
    try:
        return list(split_rows(lines, delimiter))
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

    # Only a line that has the names can be the header, which spares splitting the others.
    wanted = [squeeze(name).replace('"', "") for name in names]
    likely = [line for line in head if all(n in squeeze(line).replace('"', "") for n in wanted)]
    # Columns aligned with spaces are a last resort, since names may hold spaces too.
    for delimiter in [*_DELIMITERS, *" " * (len(names) > 1)]:
        if any(count_names(row, names) == len(names) for row in _split(likely, delimiter)):
            return delimiter
    return max(_DELIMITERS, key=lambda d: max(rate_rows(_split(head, d) or [[]], names)))


def _check_quotes(lines: Iterator[str], delimiter: str, source: str) -> None:
    """Some cell spans lines. That is legal, but a quote left open also swallows rows like that."""
    reader = split_rows(lines, delimiter, strict=True)
    line = 0
    try:
        for _ in reader:
            line = reader.line_num
    except csv.Error:
        raise ValueError(f"{source}, line {line + 1}: a quotation mark is not closed.") from None
