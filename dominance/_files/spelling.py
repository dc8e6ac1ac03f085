"""The ways people write one number."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from dominance._files.names import fold

# "None" can be a label, but not a number.
MISSING_LABELS = {"", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "."}
_MISSING_NUMBERS = MISSING_LABELS | {"none"} | {f".{chr(c)}" for c in range(ord("a"), ord("z") + 1)}

_SIGNS = "".join(chr(c) for c in range(0x2100) if unicodedata.category(chr(c)) == "Sc")
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|ZAR|kr\\.?|zł|Kč|Fr\\."
_UNIT = re.compile(rf"[A-Z]{{0,2}}[{re.escape(_SIGNS)}]|{_CODES}|%")
_MINUS = "-\u2212\u2013"


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of three, or India's groups of two before the last.
    grouped = rf"9{{1,3}}(?P<g>[{group} '\u2019])(?:(?:999(?P=g))*|(?:99(?P=g))*)999"
    number = rf"(?:{grouped}|9+)(?:[{decimal}]9*)?|[{decimal}]9+"
    return re.compile(rf"(?:{number})(?:[eE][-+]?9+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
# Hours, minutes and seconds, or minutes and seconds. pandas and Python put whole days in front.
_DURATION = re.compile(rf"(?:[{_MINUS}+]?|-?9+ days?,? \+?)9+:99(?::99)?(?:([.,])9+)?")
_LONG_WHOLE = re.compile(r"[-+]?[0-9]{16,30}")
SECONDS_A_DAY = 86_400
SECONDS = "seconds"
# In 0,123 the mark cannot be one between thousands.
LEADING_ZERO = {mark: re.compile(rf"(?<![0-9.,])0[0-9]*[{mark}][0-9]") for mark in ".,"}
_TO_SHAPE = str.maketrans("012345678", "9" * 9)
_SEPARATORS = [*(chr(c) for c in range(0x3001) if chr(c).isspace()), "'", "\u2019"]
_TO_PLAIN = {
    mark: str.maketrans(dict.fromkeys([*_SEPARATORS, other], "") | {mark: "."})
    for mark, other in (".,", ",.")
}


class Spelling(NamedTuple):
    """How cells of one shape read. `marks` are the decimal marks under which they are numbers."""

    marks: str = ""
    is_missing: bool = False
    is_negative: bool = False
    unit: str = ""
    digits: slice = slice(None)
    body: str = ""


def to_shapes(text: str) -> str:
    """Every digit as 9. A column of any length has only a few shapes to examine."""
    return text.translate(_TO_SHAPE)


@lru_cache(maxsize=4096)
def read_shape(shape: str) -> Spelling:
    if fold(shape) in _MISSING_NUMBERS:
        return Spelling(".,", is_missing=True)
    if "9" not in shape:
        return Spelling()
    start = shape.index("9")
    stop = shape.rindex("9") + 1
    has_mark_before = (
        start > 0 and shape[start - 1] in ".," and not shape[: start - 1][-1:].isalpha()
    )
    start -= has_mark_before
    stop += shape[stop : stop + 1] == "."
    body = re.sub(r"\s", " ", shape[start:stop])

    if duration := _DURATION.fullmatch(shape.strip()):
        is_negative = shape.strip()[0] in _MINUS
        return Spelling(duration[1] or ".,", False, is_negative, SECONDS, slice(start, stop))

    before = shape[:start]
    after = shape[stop:]
    units = _UNIT.findall(f"{before}|{after}")
    signs = fold(_UNIT.sub("", f"{before}|{after}")).replace(" ", "")
    is_negative = signs == "(|)" or (len(signs) == 2 and signs.strip("|") in _MINUS)
    if len(units) > 1 or not (is_negative or signs in ("|", "+|")):
        return Spelling()
    marks = "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(body))
    return Spelling(marks, False, is_negative, "".join(units), slice(start, stop), body)


def parse_number(cell: str, mark: str, kind: Callable[[str], float] = float) -> float:
    """A cell that `is_number`, with this decimal mark if it allows either."""
    spelling = read_shape(to_shapes(cell))
    if spelling.is_missing:
        return math.nan
    to_plain = _TO_PLAIN[mark if mark in spelling.marks else spelling.marks]
    digits, sign = cell[spelling.digits], -1 if spelling.is_negative else 1
    if spelling.unit != SECONDS:
        return sign * kind(digits.translate(to_plain))
    *days, clock = digits.split()
    parts = reversed(clock.translate(to_plain).split(":"))
    seconds = sum(60**k * float(part) for k, part in enumerate(parts))
    # In "-1 day, 23:00:00" the sign belongs to the days alone.
    return sign * SECONDS_A_DAY * int(days[0]) + seconds if days else sign * seconds


def parse_exactly(text: str, mark: str) -> float:
    """A whole number that is too long for a float stays an int."""
    return parse_number(text, mark, int if _LONG_WHOLE.fullmatch(text) else float)


def is_number(cell: object) -> bool:
    spelling = read_shape(to_shapes(str(cell)))
    return bool(spelling.marks) and not spelling.is_missing


def is_text(cell: object) -> bool:
    return not read_shape(to_shapes(str(cell))).marks
