"""Wide files are read, and oversized ones are refused with the limit."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
import python_calamine

COMPARE = "compare data --columns c1 c2 --independent --tests lsw"


def write_wide(width):
    rows = ([f"c{k}" for k in range(width)], ["1"] * width, ["2"] * width)
    Path("data").write_text("\n".join(map(",".join, rows)))


def test_columns(answer, refusal):
    write_wide(100_000)
    assert answer(COMPARE)["labels"] == ["c1", "c2"]
    assert "Did you mean" in refusal(COMPARE.replace("c1", "cc1"))
    write_wide(250_001)
    assert "limit is 250,000" in refusal(COMPARE)


def test_a_long_line(refusal):
    Path("data").write_bytes(b"c1,c2\n" + b"1" * (2**24 + 1))
    assert "line 2, is longer than the limit" in refusal(COMPARE)


def as_zip(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", data)
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, as_zip])
def test_expansion(refusal, pack):
    Path("data").write_bytes(pack(b"0" * 2**26))
    assert "200 times its size" in refusal(COMPARE)


def test_only_the_named_sheet_is_loaded(answer, refusal):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD2000"] = "stray"
    sheet = book.create_sheet("Data")
    for row in (["c1", "c2"], [1, 2], [3, 4]):
        sheet.append(row)
    book.save("data")
    assert "16,384 columns and 2,000 rows" in refusal(COMPARE)
    book.active["XFD1000000"] = "beyond the reader's own limit"
    book.save("data")
    assert "Delete the far-away cells" in refusal(COMPARE)
    assert answer(COMPARE, "--sheet data")["labels"] == ["c1", "c2"]


def test_a_nearly_empty_sheet_is_refused_before_it_is_loaded(refusal, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD5000"] = "stray"
    book.save("data")
    # Loading it would take 2.6 GB, so the reader is left with nothing but the list of sheets.
    only_names = SimpleNamespace(
        sheets_metadata=python_calamine.load_workbook("data").sheets_metadata
    )
    monkeypatch.setattr(python_calamine, "load_workbook", lambda _: only_names)
    assert "16,384 columns and 5,000 rows" in refusal(COMPARE)


def test_a_nearly_empty_opendocument_sheet(refusal, monkeypatch):
    monkeypatch.setattr("dominance._files.sheets.MOST_EMPTY_CELLS", 1000)
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-cell table:number-columns-repeated="998"/>'
    rows = f"<table:table-row>{cell}{gap}{cell}</table:table-row>" * 10
    with zipfile.ZipFile("data", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')
    assert "1,000 columns and 10 rows" in refusal(COMPARE)
