"""Contact sets for D, the difference of the cdfs. Levels are free of the data's units."""

from typing import NamedTuple

import numpy as np

from dominance._curves.difference import Difference
from dominance._curves.rounding import is_below


class ContactSet(NamedTuple):
    """Where the two distributions count as being in contact.

    An integrated curve enters the set between two values, so `difference` is the curve with knots
    added there. `at_knots` and `between_knots` mark the set. Below `lowest`, D is outside it.
    """

    difference: Difference
    at_knots: np.ndarray
    between_knots: np.ndarray
    lowest: float


def everywhere(difference: Difference) -> ContactSet:
    inside = np.ones(difference.values.size, dtype=bool)
    return ContactSet(difference, inside, inside[1:], -np.inf)


def where_at_least(difference: Difference, level: float) -> ContactSet:
    if level == -np.inf:
        return everywhere(difference)
    # Only draws need the borders, and each knot that is added has the whole curve traced again.
    has_borders = difference.order > 1 and not difference.samples.is_only_observed
    borders = difference.crossings(level) if has_borders else np.empty(0)
    difference = difference.with_knots(borders)
    inside = ~is_below(difference.values, level * difference.curve.size)
    if borders.size:
        # D equals the level at a border, whatever rounding says.
        inside[np.searchsorted(difference.knots, borders)] = True
    between = inside[:-1] if difference.order == 1 else inside[:-1] & inside[1:]
    return ContactSet(difference, inside, between, level)


def where_near_zero(difference: Difference, distance: float) -> ContactSet:
    """Where |D| is less than `distance`; everywhere, if that set has no length."""
    if difference.order > 1 and distance < np.inf:
        borders = [difference.crossings(-distance), difference.crossings(distance)]
        difference = difference.with_knots(np.concatenate(borders))
    values = difference.values
    threshold = distance * difference.curve.size
    inside = is_below(abs(values), threshold)
    # From one knot to the next, D is constant at first order, and is judged midway above it.
    between = inside[:-1]
    if difference.order > 1:
        between = is_below(abs(values[:-1] + values[1:]), 2 * threshold)
    if not between.any():
        return everywhere(difference)._replace(lowest=-distance)
    return ContactSet(difference, inside, between, -distance)
