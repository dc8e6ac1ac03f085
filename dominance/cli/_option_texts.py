"""From the text of one option to its value."""

import argparse
import re
from decimal import Decimal
from typing import NamedTuple

from dominance._measures import MEASURE_NAME, MEASURE_RULE
from dominance._methods import NAMES

_SHORT_NAMES = {"dh": "donald-hsu", "bd": "barrett-donald"}
_AMOUNT = re.compile(r"\s*(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?\s*(%?)\s*", re.IGNORECASE)


class Condition(NamedTuple):
    """One `--where`. A blank `value` stands for the blank cells."""

    column: str
    operator: str
    value: str

    @property
    def is_order(self) -> bool:
        return self.operator not in ("=", "!=")

    def __str__(self) -> str:
        return f"--where {''.join(self)}"


class TypedMargin(NamedTuple):
    """A relative margin has its `share`. How another's `text` is read can depend on the file."""

    text: str
    share: float | None


def read_typed_margin(text: str) -> TypedMargin:
    if not (found := _AMOUNT.fullmatch(text)):
        raise argparse.ArgumentTypeError(
            f"{text.strip()!r} is neither a percentage, such as 5%, nor a number in the data's "
            "units, such as 20. It cannot be negative, and takes no unit"
        )
    return TypedMargin(text.strip(), _read_share(text) if found[3] else None)


def read_tolerance(text: str) -> float:
    share = _read_share(text)
    if 1 <= share < 100 and "%" not in text:
        raise argparse.ArgumentTypeError(
            f"{text.strip()} would be {100 * share:g}% of the rows. You probably mean "
            f"{text.strip()}%; write that, or {share / 100:g}"
        )
    if not 0 < share <= 1:
        raise argparse.ArgumentTypeError(
            f"{text.strip()} is not above 0% and at most 100% of the rows. No amount of data "
            "can show that no row is worse, so give a share that you could accept, such as 1%"
        )
    return share


def _read_share(text: str) -> float:
    """With a decimal point or comma, and perhaps a percent sign."""
    found = _AMOUNT.fullmatch(text.replace(",", "."))
    if not found or found[1].count(".") > 1:
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a share, such as 1% or 0.01")
    return float(Decimal(found[1] + (found[2] or "")) / (100 if found[3] else 1))


def read_measure_names(text: str) -> list[str]:
    names = [name for name in text.lower().replace("-", "_").split(",") if name]
    if not names or not all(map(MEASURE_NAME.fullmatch, names)):
        raise argparse.ArgumentTypeError(f"{text!r} is not {MEASURE_RULE}")
    return names


def read_test_names(text: str) -> list[str]:
    typed = filter(None, text.lower().replace("_", "-").split(","))
    names = [_SHORT_NAMES.get(name, name) for name in typed]
    if not names or not set(names) <= set(NAMES):
        raise argparse.ArgumentTypeError(f"{text!r} is not among {', '.join(NAMES)}")
    return names


def read_condition(text: str) -> Condition:
    # A name or a value may hold < or > itself, so the first = decides wherever there is one.
    pattern = r"(.*?)([!<>]?=)(.*)" if "=" in text else r"(.*)([<>])(.*)"
    if found := re.fullmatch(pattern, text.replace("==", "=", 1), re.DOTALL):
        condition = Condition(*(part.strip() for part in found.groups()))
        is_complete = condition.column and (condition.value or not condition.is_order)
        if is_complete and condition.column[-1] not in "!<>":
            return condition
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a condition, such as year=2020, status!=error or 'age>=18'. In a shell, "
        "one with < or > needs quotes"
    )


def read_row_ranges(text: str) -> list[tuple[int, int]]:
    parts = (
        [] if text == "none" else [re.fullmatch(r"(\d+)(?:-(\d+))?", p) for p in text.split(",")]
    )
    if not all(parts):
        raise argparse.ArgumentTypeError(f"{text!r} is not a row, a range such as 2-3, or 'none'")
    return [(int(part[1]), int(part[2] or part[1])) for part in parts if part]


def read_delimiter(text: str) -> str:
    text = "\t" if text in ("tab", "\\t") else text
    if len(text) != 1 or text in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character, or 'tab'")
    return text
