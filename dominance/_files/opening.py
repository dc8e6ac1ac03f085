"""From a path to a table. A file's first bytes say what it is, whatever its name."""

import gzip
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path

from dominance._files.table import ReadOptions, Table
from dominance._files.text import read_text
from dominance._files.typed import read_excel, read_parquet, read_stata

_SIGNATURES = {
    b"PAR1\x15": read_parquet,
    b"PK\x03\x04": read_excel,
    b"\xd0\xcf\x11\xe0": read_excel,
    b"<stata_dta>": read_stata,
    # Stata before version 13: the format's number, the byte order, and 1.
    **{bytes([number, order, 1]): read_stata for number in range(104, 116) for order in (1, 2)},
}


def read_table(path: str, names: Sequence[str], options: ReadOptions) -> Table:
    """The named columns of a file, or of standard input for "-". With no names, its only one."""
    source = "standard input" if path == "-" else path
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"{source} is a damaged gzip file: {error}") from error
    reader = next((read for mark, read in _SIGNATURES.items() if data.startswith(mark)), read_text)
    if options.sheet is not None and reader is not read_excel:
        raise ValueError(f"--sheet is for Excel workbooks, and {source} is not one.")
    return reader(data, list(dict.fromkeys(names)), source, options)
