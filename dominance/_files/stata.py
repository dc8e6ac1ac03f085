"""Stata, through pandas."""

import io
from collections.abc import Callable, Sequence

import pandas as pd

from dominance._files.decoding import check_encoding
from dominance._files.names import choose_columns, tidy
from dominance._files.table import ReadOptions, Table, reading


def read_stata(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    """Codes, with their value labels beside them. Stata's . and .a to .z become missing."""
    with reading(source, "a Stata file"):
        codes = pd.read_stata(io.BytesIO(data), convert_categoricals=False, convert_dates=False)
    decode = _stata_decoder(data, source, options.encoding)
    stored = {decode(name): name for name in codes}
    found = choose_columns(names, list(stored), source, options.prefix)
    chosen = {name: stored[key] for name, key in found.items()}
    columns = {
        name: codes[key] if codes[key].dtype.kind in "if" else codes[key].map(decode)
        for name, key in chosen.items()
    }
    table = Table.of_typed(source, columns)
    # Each look-up reads the file again, so replicate weights are spared it.
    for name, key in ((name, chosen[name]) for name in names or chosen):
        try:
            shown = pd.read_stata(io.BytesIO(data), columns=[key])[key]
        except (ValueError, OverflowError):
            table.note_unclear_labels(name)
            continue
        if isinstance(shown.dtype, pd.CategoricalDtype) or shown.dtype.kind == "M":
            firsts = codes[key].dropna().drop_duplicates()
            pairs = list(zip(firsts.tolist(), shown[firsts.index], strict=True))
            labels = {code: decode(text) for code, text in pairs if isinstance(text, str)}
            if shown.dtype.kind == "M":
                # Stata's format for years is a date too, but such a column is best left as numbers.
                are_years = all(code == date.year and date.is_year_start for code, date in pairs)
                labels = {} if are_years else {code: tidy(date) for code, date in pairs}
            table.add_labels(name, labels)
    return table


def _stata_decoder(data: bytes, source: str, encoding: str | None) -> Callable[[str], str]:
    """Before version 14 a file names no encoding, and pandas takes Latin-1."""
    if encoding is None or (data.startswith(b"<") and b"<release>117" not in data[:40]):
        return str
    check_encoding(encoding)

    def decode(text: str) -> str:
        try:
            return text.encode("latin-1").decode(encoding)
        except UnicodeError:
            raise ValueError(f"{source} is not valid {encoding}; try another --encoding.") from None

    return decode
