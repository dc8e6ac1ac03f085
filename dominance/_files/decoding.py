"""From a text file's bytes to its rows of cells."""

import codecs
import unicodedata
from collections.abc import Iterable, Sequence
from importlib.util import find_spec, module_from_spec
from typing import Any

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp1253", "cp932", "gbk"]
LONGEST_LINE = 2**24
# The limit on a cell's length is a setting of the module, so the package has a copy of its own.
_SPEC: Any = find_spec("_csv")
csv: Any = module_from_spec(_SPEC)
_SPEC.loader.exec_module(csv)
csv.field_size_limit(LONGEST_LINE)


def split_rows(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def find_encoding(
    data: bytes, source: str, given: str | None, typed: Sequence[str]
) -> tuple[str, list[str]]:
    """An encoding that decodes all of `data`, and a note if it had to be assumed."""
    known = given or next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:4096]
    if known is None and head.count(0) > len(head) / 8:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    check_encoding(known or "utf-8")
    if _decodes(data, known or "utf-8"):
        return known or "utf-8", []
    if known or 0 in data:
        raise ValueError(
            f"{source} is not valid {known or 'UTF-8'} text. If it is text, name its encoding "
            "with --encoding; otherwise save it as CSV, Excel, Stata or Parquet."
        )

    # Digits are the same in every code page. Names that the user typed can tell them apart.
    wanted = [unicodedata.normalize("NFC", name).casefold() for name in typed if not name.isascii()]
    usable = (page for page in _CODE_PAGES if _decodes(data, page))
    fitting = (p for p in usable if all(w in data.decode(p).casefold() for w in wanted))
    page = next(fitting, "latin-1")
    return page, [
        f"The file is not UTF-8 and is read as {page}; if names look wrong, use --encoding."
    ]


def check_encoding(name: str) -> None:
    try:
        # Unlike a look-up, this refuses codecs that are not for text, such as rot13.
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"--encoding {name!r} is not a known encoding; try cp1252.") from None


def _decodes(data: bytes, encoding: str) -> bool:
    if encoding == "utf-8" and data.isascii():
        return 0 not in data
    try:
        return "\0" not in data.decode(encoding)
    except UnicodeError:
        return False
