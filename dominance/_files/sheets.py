"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from itertools import islice
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from dominance._files.body import read_body
from dominance._files.header import (
    LOOK_AHEAD,
    Cell,
    Row,
    count_names,
    filled,
    find_header,
    rate_rows,
)
from dominance._files.names import find_name, suggest
from dominance._files.table import ReadOptions, Table, reading
from dominance._messages import listing
from dominance.exceptions import import_extra

# The reader holds every cell up to the last row and column in use, the empty ones too.
MOST_EMPTY_CELLS = 30_000_000
# Excel counts days from the start of one of these years.
_FIRST_YEARS = 1899, 1900, 1904
_MILLISECONDS_A_DAY = 86_400_000
_KIND = "an Excel workbook"
_FAR_AWAY = "Delete the far-away cells, or choose another sheet with --sheet."


def read_excel(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    # Earlier versions cannot be asked for merged cells, or abort if one cell lies far away.
    calamine = import_extra("python_calamine", "files", "Reading Excel", least=(0, 12))
    with reading(source, _KIND):
        book = calamine.load_workbook(io.BytesIO(data))
    worksheets = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]

    def check_extent(name: str, width: int, height: int) -> None:
        # However well it is packed, a filled cell takes a byte of the file.
        if width * height - len(data) > MOST_EMPTY_CELLS:
            raise ValueError(
                f"In {source}, the sheet {name!r} spans {width:,} columns and {height:,} rows, but "
                f"is nearly empty; the limit is {MOST_EMPTY_CELLS:,} empty cells. {_FAR_AWAY}"
            )

    def load(name: str) -> Any:
        # Running out of memory inside the reader would abort the process, so look first.
        check_extent(name, *_measure_xlsx(data, name))
        with reading(source, _KIND):
            try:
                sheet = book.get_sheet_by_name(name, load_merged_cells=True)
            except calamine.MergedCellsNotSupported:
                sheet = book.get_sheet_by_name(name, load_merged_cells=False)
            except calamine.CalamineError as error:
                raise ValueError(f"{error}. {_FAR_AWAY * ('limit' in str(error))}") from error
        check_extent(name, sheet.width, sheet.height)
        return sheet

    if options.sheet is None:
        name, sheet = _choose_sheet(((name, load(name)) for name in worksheets), names, source)
    elif places := find_name(options.sheet, worksheets):
        sheet = load(name := worksheets[places[0]])
    else:
        advice = suggest(options.sheet, worksheets, "sheets")
        raise ValueError(f"{source} has no sheet {options.sheet!r}. {advice}")

    header = find_header(list(islice(_rows(sheet), LOOK_AHEAD)), names, source, options)
    notes = [f"Read the sheet {name!r}."] if len(worksheets) > 1 else []
    cells: dict[str, list[Cell]] = {key: [] for key in header.places}
    numbers = [np.empty(0, dtype=np.int64)]
    for rows, row_numbers in read_body(_rows(sheet), header, source, options):
        for key, place in header.places.items():
            cells[key] += [row[place] for row in rows]
        numbers.append(row_numbers)
    row_numbers = np.concatenate(numbers)
    for key, place in header.places.items():
        # To repeat a merged value would be to invent observations.
        is_value = key in (options.value_columns or header.places)
        if not is_value and _fill_merged(sheet, place, cells[key], row_numbers):
            notes.append(f"In column {key!r}, a merged cell labels every row that it covers.")
    timed = [key for key, column in cells.items() if _holds_clocks(column)]
    if timed and (plain := _without_formats(data)) is not None:
        with reading(source, _KIND):
            plain_book = calamine.load_workbook(io.BytesIO(plain))
            days = plain_book.get_sheet_by_name(name, load_merged_cells=False)
        unformatted = list(_rows(days))
        for key in timed:
            in_days = (unformatted[number - 1][header.places[key]] for number in row_numbers)
            cells[key] = list(map(_unwrap, cells[key], in_days))
    elif timed:
        notes.append(
            "In this format, a negative h:mm cell cannot be told from a time of day. If there are "
            "any, format the cells as [h]:mm, or save the workbook as .xlsx."
        )
    columns = {key: pd.Series(column, dtype=object) for key, column in cells.items()}
    return Table(
        source, dict(columns), row_numbers, notes + header.notes, named_rows=header.named_rows
    )


def _rows(sheet: Any) -> Iterator[list[Cell]]:
    """Every row from the sheet's first, and the columns from the first in use."""
    return iter(sheet.iter_rows() if sheet.start is not None else ())


def _is_clock(cell: Cell) -> bool:
    """Whether a number of days was shown as h:mm. Beyond one day, that gives an early date."""
    return isinstance(cell, time) or (isinstance(cell, date) and cell.year in _FIRST_YEARS)


def _holds_clocks(cells: list[Cell]) -> bool:
    """Among later dates, an early one is a date too."""
    are_clocks = {_is_clock(cell) for cell in cells if isinstance(cell, date | time)}
    return are_clocks == {True}


def _unwrap(cell: Cell, days: Any) -> Any:
    """A time within one day stays as it is shown."""
    if _is_clock(cell) and isinstance(days, int | float) and not 0 <= days < 1:
        return timedelta(milliseconds=round(days * _MILLISECONDS_A_DAY))
    return cell


def _without_formats(data: bytes) -> bytes | None:
    """The workbook without its styles, in which a time is the number that it is stored as."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return None
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        for member in set(archive.namelist()) - {"xl/styles.xml", "xl/styles.bin"}:
            copy.writestr(member, archive.read(member))
    return plain.getvalue()


def _fill_merged(sheet: Any, place: int, cells: list[Cell], row_numbers: np.ndarray) -> bool:
    is_filled = False
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        start, stop = np.searchsorted(row_numbers, [top + 1, bottom + 2])
        if left - sheet.start[1] == place and stop - start > 1 and row_numbers[start] == top + 1:
            cells[start:stop] = [cells[start]] * (stop - start)
            is_filled = True
    return is_filled


def _choose_sheet(
    sheets: Iterator[tuple[str, Any]], names: Sequence[str], source: str
) -> tuple[str, Any]:
    """The sheet that has the columns or, failing that, comes nearest. One is held at a time."""
    fitting = []
    best = None
    for name, sheet in sheets:
        head: list[Row] = list(islice(_rows(sheet), LOOK_AHEAD))
        if any(map(filled, head)):
            fitting += [name] * any(count_names(row, names) == len(names) for row in head)
            rating = max(rate_rows(head, names))
            best = (rating, name, sheet) if best is None or rating > best[0] else best
    if len(fitting) > 1:
        raise ValueError(f"In {source}, the sheets {listing(fitting)} all fit; use --sheet.")
    if best is None:
        raise ValueError(f"{source} is empty.")
    return best[1:]


def _measure_xlsx(data: bytes, name: str) -> tuple[int, int]:
    """A sheet's last column and row that hold a value, or zeros if that cannot be seen."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            sheet = next(s for s in book.iterfind(".//{*}sheet") if s.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            part = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            xml = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
    except (zipfile.BadZipFile, zlib.error, KeyError, StopIteration, ElementTree.ParseError):
        return 0, 0  # Another format, or damage that the reader will report.
    columns = set(re.findall(rb'c r="([A-Z]{1,3})\d+"[^>/]*>', xml)) or {b"A"}
    last = max(columns, key=lambda letters: (len(letters), letters)).decode()
    width = sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(last)))
    last_cell = re.match(rb'.*c r="[A-Z]+(\d+)"[^>/]*>', xml, re.DOTALL)
    return width, int(last_cell[1]) if last_cell else 0
