"""How numbers are written in sentences, tables and plots."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from numbers import Integral

from dominance._types import Threshold, UserLabel

# Numbers are written out in full between these sizes, and with an exponent beyond them.
_SMALLEST_IN_FULL = Decimal("1e-4")
_LARGEST_IN_FULL = Decimal("1e21")
# A float holds no more digits than this.
_MOST_DIGITS = 17


def quote(label: UserLabel) -> str:
    """A label in a sentence. Without quotes, "no degree is better" would read as its opposite."""
    return f'"{label}"'


def join_words(words: Sequence[str]) -> str:
    """As a list stands in a sentence."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def as_decimal(value: Threshold) -> Decimal:
    """The number as it would be typed: 0.1, rather than its binary approximation."""
    if isinstance(value, Decimal):
        return value
    return Decimal(int(value)) if isinstance(value, Integral) else Decimal(repr(float(value)))


def format_exactly(value: Threshold) -> str:
    """Every digit that the number has, with commas between the thousands."""
    number = as_decimal(value).normalize()
    if number == 0:
        return "0"
    return f"{number:,f}" if _SMALLEST_IN_FULL <= abs(number) < _LARGEST_IN_FULL else f"{number:e}"


def format_amount(value: Threshold, digits: int = 4) -> str:
    """So many significant digits, or all those before the point."""
    if not math.isfinite(value):
        return str(float(value))
    number = as_decimal(value)
    if abs(number) < _LARGEST_IN_FULL:
        digits = max(digits, number.adjusted() + 1)
    return format_exactly(Context(digits, ROUND_HALF_UP).plus(number))


def format_upper_bound(value: float, digits: int = 2) -> str:
    """Rounded up, because a bound must not shrink when it is printed."""
    # The hair keeps 0.07000000000000001 from becoming 0.071.
    return format_exactly(Context(digits, ROUND_CEILING).plus(as_decimal(value * (1 - 1e-12))))


def format_lower_bound(value: float, digits: int = 2) -> str:
    """Rounded down, because a bound must not grow when it is printed."""
    return format_exactly(Context(digits, ROUND_FLOOR).plus(as_decimal(value * (1 + 1e-12))))


def format_alike(values: Sequence[float], difference: float, digits: int = 4) -> list[str]:
    """Values with enough digits for the reader to see that they are `difference` apart."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    if difference and largest and math.isfinite(difference):
        needed = as_decimal(largest).adjusted() - as_decimal(difference).adjusted() + 2
        digits = min(max(digits, needed), _MOST_DIGITS)
    return [format_amount(value, digits) for value in values]


def format_percent(share: float) -> str:
    """Three digits, and more where fewer would turn nearly all into all."""
    digits = 3
    if 0.99 < abs(share) < 1 - 1e-12:
        digits = 1 - math.floor(math.log10(1 - abs(share)))
    return f"{format_amount(round(100 * share, 10), digits)}%"


def format_percents_alike(shares: Sequence[float]) -> list[str]:
    """Shares with enough digits to tell them apart."""
    percents = [round(100 * share, 10) for share in shares]
    return [f"{text}%" for text in format_alike(percents, max(percents) - min(percents), digits=3)]


def format_ends(low: Threshold, high: Threshold, inwards: bool) -> list[str]:
    """The ends of a range, with as many digits as tell them well apart."""
    ends = as_decimal(low), as_decimal(high)
    digits = 3 + max((max(map(abs, ends)) / (ends[1] - ends[0])).adjusted(), 0)
    roundings = (ROUND_CEILING, ROUND_FLOOR) if inwards else (ROUND_FLOOR, ROUND_CEILING)
    return [
        format_exactly(Context(digits, rounding).plus(end))
        for end, rounding in zip(ends, roundings, strict=True)
    ]


def roundest_between(low: Threshold, high: Threshold) -> Decimal:
    """The number with the fewest digits from `low` to `high`, both included."""
    start, stop = as_decimal(low), as_decimal(high)
    if start <= 0 <= stop:
        return Decimal(0)
    middle = (start + stop) / 2
    highest_place = max(abs(start), abs(stop)).adjusted()
    for place in range(highest_place + 1, highest_place - _MOST_DIGITS, -1):
        for step in (Decimal(multiple).scaleb(place - 1) for multiple in (10, 5)):
            candidate = (middle / step).to_integral_value() * step
            if start <= candidate <= stop:
                return candidate
    return start
