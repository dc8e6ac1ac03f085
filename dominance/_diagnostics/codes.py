"""Codes for missing values that were taken for numbers."""

import re

import numpy as np

from dominance._balancing.pool import Pool
from dominance._messages import Option, warn

# The digits of the usual codes for missing: 99, 998, 8888 or 77, with any sign or decimal point.
_CODE = re.compile(r"9*[6-9]|8+|7+")
_MOST_CODES = 4
_FEWEST_OTHERS = 10
_LOOK = 1000
# How far a repeated value must lie from the others, in multiples of their range: if it has such
# digits; if it has not, so that top-coding stays quiet; and if the others have few values too.
_NEAR = 0.75
_FAR = 5
_FAR_FROM_FEW = 500
# A repeated negative value among amounts is out of place if it lies this many of their steps below
# them, or if it is that many times smaller than a step. It must fill this many rows.
_STEPS_BELOW = 5
_FEWEST_NEGATIVE = 3


def warn_of_codes(values: np.ndarray, counts: np.ndarray | None, subject: str) -> None:
    """Values at either end that are repeated and set apart from all others, such as -99."""
    for sign in (-1, 1):
        codes, count = _find_codes(values, counts, sign)
        if codes:
            shown = " ".join(map(_spell, codes))
            warn(
                f"{subject} has {count:,} values of {shown}, apart from all others. If that is a "
                "code for missing, ",
                Option("replace {} with NaN", shown),
                ". If it is a cap, a timeout or another real value, keep it: dropping the most "
                "extreme rows would bias the result.",
            )


def warn_of_covariate_codes(pool: Pool) -> None:
    for covariate in pool.covariates:
        if covariate.categories is None:
            warn_of_codes(covariate.values, None, f"The covariate {covariate}")


def _find_codes(
    values: np.ndarray, counts: np.ndarray | None, sign: int
) -> tuple[list[float], int]:
    """The outermost values that are codes, and how many rows have them."""
    found: tuple[list[float], int] = [], 0
    codes: list[float] = []
    count = 0
    are_usual = True
    while len(codes) < _MOST_CODES and values.size:
        extreme = values.max() if sign > 0 else values.min()
        is_extreme = values == extreme
        n_rows = int(np.count_nonzero(is_extreme) if counts is None else counts[is_extreme].sum())
        is_usual = _CODE.fullmatch(re.sub(r"[-.]", "", _spell(extreme))) is not None
        if extreme == 0 or not (is_usual or n_rows > 1):
            break
        codes.append(extreme)
        count += n_rows
        are_usual = are_usual and is_usual
        if not (is_usual or _may_be_apart(float(extreme), values[:_LOOK])):
            break
        values = values[~is_extreme]
        counts = None if counts is None else counts[~is_extreme]
        is_negative = count >= _FEWEST_NEGATIVE and _is_lone_negative(float(extreme), values)
        if is_negative or (count > 1 and _is_apart(float(extreme), values, are_usual)):
            found = list(codes), count
    return found


def _may_be_apart(value: float, some: np.ndarray) -> bool:
    """A quick look at some rows, which spares long samples of ordinary values several passes."""
    distinct = np.unique(some).astype(float)
    if value < 0 and np.count_nonzero(distinct < 0) <= _MOST_CODES:
        return True
    inner = distinct[_MOST_CODES:-_MOST_CODES] if distinct.size > 2 * _MOST_CODES else distinct[:0]
    if inner.size:
        return bool(max(value - inner[-1], inner[0] - value) > _FAR * (inner[-1] - inner[0]))
    return bool(distinct.size > 2 and np.ptp(distinct) > _FAR_FROM_FEW * np.diff(distinct).min())


def _is_apart(code: float, rest: np.ndarray, is_usual: bool) -> bool:
    if rest.size < _FEWEST_OTHERS or (low := float(rest.min())) == (high := float(rest.max())):
        return False
    gap = max(code - high, low - code) / (high - low)
    if not is_usual:
        is_varied = gap > _FAR and np.unique(rest[:_LOOK]).size >= _FEWEST_OTHERS
        return bool(is_varied or gap > _FAR_FROM_FEW)
    # A one-digit code, such as 9 on a scale of 1 to 5, needs more rows to stand out.
    stands_out = gap >= _NEAR and (abs(code) > 10 or rest.size > 5 * _FEWEST_OTHERS)
    # The next whole number continues a scale, however short the rest of it is.
    stands_out = stands_out and max(code - high, low - code) > 1
    # Surveys write -7, -8 and -9 among amounts that cannot be negative.
    return stands_out or code <= -7 < 0 <= low


def _is_lone_negative(code: float, rest: np.ndarray) -> bool:
    """Real losses vary, and continue the other values below 0. A code does neither."""
    if code >= 0 or code % 1 or rest.size < _FEWEST_OTHERS or rest.min() < 0:
        return False
    lowest = np.unique(rest)[:_FEWEST_OTHERS]
    if lowest.size < _FEWEST_OTHERS:
        return False
    step = float(np.median(np.diff(lowest.astype(float))))
    return float(lowest[0]) - code > _STEPS_BELOW * step or step > _STEPS_BELOW * -code


def _spell(value: float) -> str:
    # Seven digits are all that a code stored as float32 keeps.
    return str(int(value)) if value == int(value) else f"{float(value):.7g}"
