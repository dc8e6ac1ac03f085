"""From a path to a table. A file's first bytes say what it is, whatever its name."""

import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from dominance._files import arrow, readstat
from dominance._files.records import read_json
from dominance._files.sheets import read_excel
from dominance._files.stata import read_stata
from dominance._files.table import ReadOptions, Table
from dominance._files.text import read_text
from dominance._files.unpacking import unpack

_READERS: dict[bytes, Callable[..., Table]] = {
    rb"PAR1\x15": arrow.read_parquet,
    rb"ARROW1\x00|FEA1\x00": arrow.read_feather,
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": read_excel,
    # Before version 13: the format's number, the byte order, and 1.
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": read_stata,
    rb"\$FL[23]@": readstat.read_spss,
    rb"HEADER RECORD\*{7}LIB": readstat.read_sas_transport,
    rb"\x00{12}\xc2\xea\x81\x60": readstat.read_sas,
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': read_json,
}
# Each mark is long enough that no table of text starts with it by chance.
_NOT_READ = {
    rb"RD[XAB][23]\n[XAB]\n|([XB]\n\x00\x00\x00|A\n[23]\n\d{6}\n(131840|197888)\n)": (
        "an R data file (.rds or .RData)"
    ),
    rb"SQLite format 3\x00": "an SQLite database",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"%PDF-\d": "a PDF document",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar(\x00|  \x00)": "a 7z, RAR or tar archive",
    rb"(?i:\s*<(\?xml|!doctype|html))": "an XML or HTML page",
}


def read_table(path: str, names: Sequence[str], options: ReadOptions) -> Table:
    """The named columns of a file, or of standard input for "-". With no names, its only one."""
    if path != "-" and Path(path).is_dir():
        if options.sheet is not None or options.skip_rows:
            raise ValueError(f"--sheet and --skip-rows are not for a folder, such as {path}.")
        return arrow.read_parquet_folder(path, list(dict.fromkeys(names)), options)
    source = "standard input" if path == "-" else path
    data = unpack(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes(), source)
    head = data[:4096]
    for pattern, kind in _NOT_READ.items():
        if re.match(pattern, head, re.DOTALL):
            raise ValueError(
                f"{source} is {kind}, which is not read. Save the table as CSV or Parquet."
            )
    reader = next((read for mark, read in _READERS.items() if re.match(mark, head)), read_text)
    if options.sheet is not None and reader is not read_excel:
        raise ValueError(f"--sheet is for Excel workbooks, and {source} is not one.")
    table = reader(data, list(dict.fromkeys(names)), source, options)
    if options.skip_rows and reader not in (read_text, read_excel):
        raise ValueError(f"--skip-rows is for text files and sheets, and {source} is neither.")
    return table
