"""JSON: one object a line, or one array of objects."""

import json
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from dominance._files.names import choose_columns
from dominance._files.table import ReadOptions, Table

_NO_TABLE = (
    "{} is valid JSON, but is not a table: it holds lists or records inside others, or no objects. "
    "Two layouts are read: one flat object on each line, or one array of flat objects, with an "
    "object for each row."
)


def read_json(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    is_array = data[:4096].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"[")
    records, rows = [], []
    for number, line in enumerate([data] if is_array else data.splitlines(), 1):
        try:
            found = json.loads(line) if line.strip() else []
        except (ValueError, RecursionError) as error:
            where = source if is_array else f"{source}, line {number},"
            message = f"{where} cannot be read as JSON: {error}"
            with suppress(ValueError, RecursionError):
                json.loads(data)
                message = _NO_TABLE.format(source)
            raise ValueError(message) from None
        for record in found if isinstance(found, list) else [found]:
            records.append(record)
            rows.append(len(records) if is_array else number)
            if not isinstance(record, dict):
                raise ValueError(f"{source}, row {rows[-1]}: {record!r:.40} is not a JSON object.")
    if len(records) == 1 and any(isinstance(v, list | dict) for v in records[0].values()):
        raise ValueError(_NO_TABLE.format(source))
    stored = list(dict.fromkeys(key for record in records for key in record))
    columns = {
        name: pd.Series([record.get(key) for record in records], dtype=object)
        for name, key in choose_columns(names, stored, source, options.prefix).items()
    }
    return Table.of_typed(source, columns, np.array(rows))
