"""Clean CSV through pyarrow. At the first doubt, the careful reader takes over."""

import io
import re
from importlib.util import find_spec
from itertools import islice

import numpy as np
import pandas as pd

from dominance._files.body import chunk_starts, read_body
from dominance._files.decoding import csv, split_rows
from dominance._files.header import Header
from dominance._files.spelling import is_number
from dominance._files.table import CodedColumn, ReadOptions
from dominance._types import Fields

# Below this many bytes, importing pyarrow costs more than it saves.
LEAST_BYTES = 2**22
_PIECE = 2**18
_FEW_ROWS = 1000
_UNAMBIGUOUS_POINT = re.compile(r"\.(\d{1,2}|\d{4,})$")


def read_clean_cells(
    data: bytes, header: Header, delimiter: str, options: ReadOptions
) -> Fields | None:
    """The wanted columns, only if the careful reader would find the same, with nothing to note."""
    is_plain = options.decimal != "," and options.skip_rows is None and delimiter != " "
    if not (is_plain and len(data) >= LEAST_BYTES and all(map(is_number, options.missing))):
        return None
    if find_spec("pyarrow") is None or len(set(header.places.values())) < len(header.places):
        return None
    # The two readers differ on a quote after a space, and on line ends within quotes.
    if b'"' in data and (b' "' in data or _count(data, b'"') % 2):
        return None
    if not _has_a_line_a_row(data, header.start, delimiter):
        return None
    n_lines = _count(data, b"\n") + (not data.endswith(b"\n"))
    columns = _parse(data, header, delimiter, options)
    if columns is None or n_lines - header.start != len(next(iter(columns.values()))):
        return None
    head = _check_ends(data, n_lines - header.start, header, delimiter, options)
    for name, column in columns.items():
        if isinstance(column, pd.Series) and head and delimiter != "," and b"." in data:
            cells = (row[header.places[name]] for row in head)
            if not any(map(_UNAMBIGUOUS_POINT.search, cells)):
                return None
    return columns if head else None


def _has_a_line_a_row(data: bytes, n_rows: int, delimiter: str) -> bool:
    """The header and the titles above it are counted in rows here, but pyarrow skips lines."""
    top = b"".join(islice(io.BytesIO(data), n_rows)).decode("utf-8-sig")
    rows = list(split_rows(io.StringIO(top, newline=""), delimiter))
    return len(rows) == n_rows and not any("\n" in c or "\r" in c for row in rows for c in row)


def _count(data: bytes, mark: bytes) -> int:
    """Four times faster than `bytes.count`."""
    codes = np.frombuffer(data, np.uint8)
    pieces = (codes[at : at + _PIECE] for at in range(0, codes.size, _PIECE))
    return sum(int(np.count_nonzero(piece == ord(mark))) for piece in pieces)


def _parse(data: bytes, header: Header, delimiter: str, options: ReadOptions) -> Fields | None:
    import pyarrow
    from pyarrow import csv as arrow_csv

    text = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    types = {
        str(place): text if name in options.text_columns else pyarrow.float64()
        for name, place in header.places.items()
    }
    names = list(map(str, range(header.n_cells)))
    try:
        table = arrow_csv.read_csv(
            pyarrow.BufferReader(data),
            arrow_csv.ReadOptions(
                use_threads=options.use_threads, skip_rows=header.start, column_names=names
            ),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=["", "NA"]
            ),
        )
    except (pyarrow.ArrowException, ValueError):
        return None
    columns: Fields = {}
    for name, place in header.places.items():
        column = table[str(place)]
        if name in options.text_columns:
            whole = column.unify_dictionaries().combine_chunks()
            columns[name] = CodedColumn(whole.indices.to_numpy(), whole.dictionary.to_pylist())
            continue
        values = column.to_numpy()
        # Infinities and NaN are spelt in more ways here, and long whole numbers need exact types.
        if np.count_nonzero((values < 1e14) & (values > -1e14)) + column.null_count < values.size:
            return None
        columns[name] = pd.Series(values, copy=False)
    return columns


def _check_ends(
    data: bytes, n_rows: int, header: Header, delimiter: str, options: ReadOptions
) -> list[list[str]]:
    """The first rows, if the careful reader passes the chunks where it looks for totals."""
    starts = chunk_starts(n_rows, header)
    n_head = starts[1] if len(starts) > 1 else n_rows
    n_tail = n_rows - starts[-1]
    if len(header.places) == header.width:
        # No other column can name a row as a total, so only footnotes are left to find.
        n_head, n_tail = min(n_head, _FEW_ROWS), min(n_tail, _FEW_ROWS)
    head = list(islice(io.BytesIO(data), header.start, header.start + n_head))
    position = len(data) - 1
    for _ in range(n_tail):
        position = data.rfind(b"\n", 0, position)
    tail = io.BytesIO(data[position + 1 :]).readlines()
    checked = []
    for part, start in ((head, header.start), (tail, header.start + n_rows - n_tail)):
        own = header._replace(start=0, notes=[], named_rows={})
        try:
            texts = io.StringIO(b"".join(part).decode("utf-8-sig"), newline="\n")
            rows = split_rows(texts, delimiter)
            checked.append([row for chunk, _ in read_body(rows, own, "", options) for row in chunk])
        except (ValueError, csv.Error):
            return []
        if own.notes or len(checked[-1]) != len(part):
            return []
        header.named_rows.update({start + number: word for number, word in own.named_rows.items()})
    return checked[0]
