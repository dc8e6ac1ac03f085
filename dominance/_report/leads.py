"""Where a sample that is better leads: one range, and a round threshold in it as an example."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from dominance._curves.difference import observed_difference
from dominance._curves.rounding import find_largest, find_run_around
from dominance._formatting import as_decimal, roundest_between
from dominance._report.findings import Findings
from dominance._samples.samples import Samples
from dominance._types import Ends

# The example may move to a rounder threshold, while the lead stays this share of its clearest.
_NEARLY_AS_CLEAR = 0.7
# A value of the data with more digits than this is no round number.
_MOST_ROUND_DIGITS = 5


@dataclass(frozen=True)
class Lead:
    """A sample's lead from the pooled value in place `start` to that in `stop`, both included.

    Places count from the worst value. `ends` and `threshold` are in the user's units. At the
    threshold, `measures` has this sample's curve and then the other's: the share of rows that are
    no better or, above first order, the mean (squared) shortfall. A lead that is not `is_located`
    is known to exist, but its range is only where the data happen to show it.
    """

    side: int
    start: int
    stop: int
    ends: Ends
    is_located: bool
    threshold: Decimal
    measures: tuple[float, float]


def find_leads(findings: Findings) -> list[Lead]:
    """A lead for each sample that the finding calls better, the one over more rows first."""
    samples = findings.samples
    leads = [_find_lead(findings, samples, side) for side in findings.better_sides]
    return sorted(leads, key=lambda lead: -samples.mass_within(lead.start, lead.stop))


def _find_lead(findings: Findings, samples: Samples, side: int) -> Lead:
    order, flip = findings.test.order, samples.outcome.flip
    clarity = _measure_clarity(samples, order) * (1 if side else -1)
    ranges = findings.regions_of(side)
    if findings.non_dominance is not None and findings.is_better_throughout(side):
        ranges = [findings.non_dominance.range]
    if ranges:
        ends = max(ranges, key=lambda ends: samples.mass_within(*_places_of(samples, ends)))
        start, stop = _places_of(samples, ends)
    else:
        start, stop = find_run_around(clarity > 0, find_largest(clarity))
        ends = tuple(sorted(flip(samples.grid[[start, stop]]).tolist()))
    inside = clarity[start : stop + 1]
    first, last = find_run_around(inside >= _NEARLY_AS_CLEAR * inside.max(), find_largest(inside))
    threshold = _round_threshold(samples, start + first, start + last, order)
    measures = [_read_curve(samples, k, flip(threshold), order) for k in (side, 1 - side)]
    return Lead(side, start, stop, ends, bool(ranges), threshold, (measures[0], measures[1]))


def _measure_clarity(samples: Samples, order: int) -> np.ndarray:
    """D at each pooled value. At first order it is scaled like its standard error."""
    difference = observed_difference(samples, order)
    curve = difference.values[difference.pooled] / difference.curve.size
    if order > 1:
        return np.asarray(curve)
    pooled = samples.memo("pooled cdf", samples.pooled_cdf) / sum(samples.sizes)
    return np.asarray(curve / np.sqrt(abs(pooled * (1 - pooled)) + 1 / sum(samples.sizes)))


def _places_of(samples: Samples, ends: Ends) -> tuple[int, int]:
    """The first and last pooled value in a range of the user's values, or the one after it."""
    low, high = sorted(map(samples.outcome.flip, ends))
    start = min(int(np.searchsorted(samples.grid, low)), samples.grid.size - 1)
    return start, max(int(np.searchsorted(samples.grid, high, side="right")) - 1, start)


def _round_threshold(samples: Samples, start: int, stop: int, order: int) -> Decimal:
    outcome, grid = samples.outcome, samples.grid
    if outcome.categories is not None:
        return outcome.flip(as_decimal(grid[(start + stop) // 2]))
    low, high = as_decimal(grid[start]), as_decimal(grid[stop])
    threshold = roundest_between(low, high)
    is_round = len(threshold.normalize().as_tuple().digits) <= _MOST_ROUND_DIGITS
    if not is_round and order == 1 and stop + 1 < grid.size:
        # A share stays as it is until the next value.
        threshold = roundest_between(low, (high + as_decimal(grid[stop + 1])) / 2)
    return outcome.flip(threshold)


def _read_curve(samples: Samples, side: int, threshold: Decimal, order: int) -> float:
    """One sample's curve at a threshold among the package's values, straight from its values."""
    is_whole = samples.grid.dtype.kind != "f" and threshold == math.floor(threshold)
    exact = int(threshold) if is_whole else float(threshold)
    if order > 1:
        return samples.mean_shortfall(side, exact, order - 1)
    margin = samples.margins[side]
    place = int(np.searchsorted(samples.grid, exact, side="right")) - 1
    return float(margin.mass_upto(place) / margin.size)
