"""Limits for a relative change, by Fieller's (1954) method."""

import math

import numpy as np

from dominance._decision.effects import MeasureDifference
from dominance._standard_errors.spread import square_and_add


def solve_fieller(
    row: MeasureDifference, sign: int, margin: float, cross: float, second_margin: float
) -> float:
    """The change's lower limit if the `sign` is -1, and its upper limit if that is 1.

    At a limit r of the ratio, first - r second is just its margin of error away from 0. At the
    observed ratio that is the `margin`. If r lies d further on, the margin's square is
    margin^2 - 2 d cross + d^2 second_margin^2. All are in units of the second measure.
    """
    if not margin:
        return row.change
    curvature = 1 - second_margin**2
    discriminant = cross**2 + curvature * margin**2
    # If the second measure may be 0, the ratio has no upper limit.
    is_bounded = discriminant >= 0 and (sign < 0 or curvature > 0)
    divisor = sign * cross + math.sqrt(discriminant) if is_bounded else 0
    distance = margin**2 / divisor if divisor > 0 else math.inf
    return max(row.change + sign * distance, -1)


def join_for_change(
    row: MeasureDifference, below: np.ndarray, above: np.ndarray, correlation: float
) -> tuple[float, float]:
    """From both samples' own margins `below` and `above`, as in Donner and Zou (2012)."""
    ratio = row.change + 1
    limits = []
    for sign, ours, theirs in (-1, below[0], above[1]), (1, above[0], below[1]):
        if math.isinf(ours + theirs):
            limits.append(max(sign * math.inf, -1))
            continue
        ours, theirs = ours / row.second, theirs / row.second
        margin = float(square_and_add(*np.array([ours, ratio * theirs, correlation])))
        cross = correlation * ours * theirs - ratio * theirs**2
        limits.append(float(solve_fieller(row, sign, margin, cross, theirs)))
    return limits[0], limits[1]
