"""SPSS and SAS, through pyreadstat."""

import codecs
import re
import struct
import tempfile
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from dominance._files.dates import to_durations
from dominance._files.decoding import check_encoding
from dominance._files.names import choose_columns
from dominance._files.spelling import SECONDS_A_DAY
from dominance._files.table import ReadOptions, Table, reading
from dominance.exceptions import import_extra

# Formats of numbers of seconds. pyreadstat makes them times of day, which wrap at 24 hours.
_DURATION_FORMAT = re.compile(r"([DM]?TIME|HHMM|MMSS|HOUR|TOD|(E|B|IS)8601TM)[\d.]*", re.IGNORECASE)
# Formats of dates that pyreadstat does not convert, with the moment and the unit that they count.
_DATE_FORMATS = {
    "MOYR|QYR|WKYR": ("1582-10-14", 1),
    "(MONYY|YYMON|MMYY|YYMM|YYQR?|YYWEEK)[A-Z]?": ("1960-01-01", SECONDS_A_DAY),
    "WEEK[UVW]|JULIAN|WORDDAT[EX]|NLDATE(|[LMSW]|Y[MQW])": ("1960-01-01", SECONDS_A_DAY),
    "DT(DATE|MONYY|YYQC|WKDATX)|NLDATM|[EB]8601D[XZ]": ("1960-01-01", 1),
}
# The layout of an SPSS file, from PSPP's description of the system file format.
_LAYOUT_CODE_AT = 64
_WEIGHT_INDEX_AT = 76
_VARIABLES_AT = 176


def _read(
    function: str, kind: str, data: bytes, names: Sequence[str], source: str, options: ReadOptions
) -> Table:
    """Codes, with their value labels beside them. Codes that are declared missing become so."""
    reader = getattr(import_extra("pyreadstat", "files", f"Reading {kind}"), function)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes(data)
        read = partial(reader, str(path), encoding=_name_for_iconv(options.encoding))
        with reading(source, kind):
            about = read(metadataonly=True)[1]
        stored, formats = about.column_names, about.original_variable_types
        chosen = choose_columns(names, stored, source, options.prefix)
        converters = {k: _find_converter(formats.get(k) or "") for k in chosen.values()}
        raw = {key for key, convert in converters.items() if convert}
        columns: dict[str, pd.Series] = {}
        for keys, is_raw in ((converters.keys() - raw, False), (raw, True)):
            if keys:
                with reading(source, kind):
                    frame = read(usecols=list(keys), disable_datetime_conversion=is_raw)[0]
                columns |= dict(frame.items())
    columns |= {key: convert(columns[key]) for key, convert in converters.items() if convert}
    table = Table.of_typed(source, {name: columns[key] for name, key in chosen.items()})
    for name, key in chosen.items():
        if labels := about.variable_value_labels.get(key):
            present = set(columns[key].dropna().unique().tolist())
            table.add_labels(name, {code: text for code, text in labels.items() if code in present})
    weight = _find_case_weight(data, stored) if function == "read_sav" else None
    if weight is not None and weight not in chosen.values():
        table.notes.append(
            f"The file has weighting by {weight!r} switched on, which is not applied here. If it "
            f"counts cases, use --counts {weight}; if it is a sampling weight, --weights {weight}."
        )
    return table


read_spss = partial(_read, "read_sav", "an SPSS file")
read_sas = partial(_read, "read_sas7bdat", "a SAS file")
read_sas_transport = partial(_read, "read_xport", "a SAS transport file")


def _name_for_iconv(encoding: str | None) -> str | None:
    """pyreadstat decodes with iconv, which knows fewer spellings of a name than Python does."""
    if encoding is None:
        return None
    try:
        name = codecs.lookup(encoding).name
    except LookupError:
        return encoding  # iconv also has some of its own.
    check_encoding(name)
    name = {"mac-roman": "macintosh", "utf-8-sig": "utf-8"}.get(name, name)
    return name.replace("iso8859", "iso-8859").replace("euc_", "euc-").upper()


def _find_converter(stored_format: str) -> Callable[[pd.Series], pd.Series] | None:
    for pattern, (origin, unit) in _DATE_FORMATS.items():
        if re.fullmatch(rf"({pattern})[\d.]*", stored_format):
            return partial(_as_dates, np.datetime64(origin), unit)
    return _as_durations if _DURATION_FORMAT.fullmatch(stored_format) else None


def _as_dates(origin: np.datetime64, unit: int, counts: pd.Series) -> pd.Series:
    return pd.Series(origin + (unit * counts).to_numpy().astype("timedelta64[s]"))


def _as_durations(seconds: pd.Series) -> pd.Series:
    """Within one day they are shown as times, which is how users know them as labels."""
    if seconds.dropna().between(0, SECONDS_A_DAY, inclusive="left").all():
        return seconds.map(lambda s: (datetime.min + timedelta(seconds=s)).time(), "ignore")
    return to_durations(seconds, "s")


def _find_case_weight(data: bytes, stored: list[str]) -> str | None:
    """The variable that an SPSS file's header names as its weight, which pyreadstat omits."""
    order = "<" if data[_LAYOUT_CODE_AT] else ">"
    (index,) = struct.unpack_from(f"{order}i", data, _WEIGHT_INDEX_AT)
    if index <= 0:
        return None
    # The index counts variable records from 1, and long text continues over several of them.
    at, n_variables, short_name = _VARIABLES_AT, 0, b""
    for _ in range(index):
        record, width, has_label, n_missing, short_name = struct.unpack_from(
            f"{order}4i8x8s", data, at
        )
        if record != 2:
            return None
        at += 32
        if has_label:
            (length,) = struct.unpack_from(f"{order}i", data, at)
            at += 4 + -(-length // 4) * 4
        at += 8 * abs(n_missing)
        n_variables += width >= 0
    # Text of over 255 bytes is stored as several variables, so the count can run ahead.
    start = short_name.decode("latin-1").strip().casefold()
    earlier = stored[:n_variables][::-1]
    return next((name for name in earlier if name.casefold().startswith(start)), earlier[0])
