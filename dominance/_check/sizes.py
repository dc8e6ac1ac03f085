"""How much more data would settle an inconclusive check."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage, special

from dominance._check.gap import Gap
from dominance._check.standings import Judge
from dominance._decision.check import SizesNeeded
from dominance._decision.effects import MeasureDifference
from dominance._samples.allowance import Allowance
from dominance._samples.samples import Samples
from dominance._standard_errors.units import Units

# New data bring new noise, so a limit is to clear the tolerance by so many standard errors. A fail
# needs one threshold, whose error stays within the first in 80% of runs. A pass needs all of them,
# and the second is the same point for a Brownian bridge's maximum. See the study `check_sizes`.
_SPARE_TO_FAIL = 0.84
_SPARE_TO_PASS = 1.8
# The gap of samples that are alike is averaged over one in so many of the thresholds.
_SMOOTHING = 10
# A gap that needs this many times the present data cannot be told from the tolerance.
_MOST_GROWTH = 10_000
# The sizes for measures aim at this power. A limit that is still infinite gives only a rough size.
_POWER = 0.8
_GROWTH_WITHOUT_LIMIT = 3


def find_sizes_for_share(
    samples: Samples, gap: Gap, allowance: Allowance, tolerance: float, alpha: float
) -> SizesNeeded:
    units = gap.units
    least = _find_least_sizes(units, tolerance, alpha)
    observed = gap.thresholds.curve[gap.thresholds.rows]
    if observed.max() > tolerance:
        if_as_seen = _grow(units, _growth_to_fail(gap, tolerance - observed))
    else:
        if_as_seen = _grow(units, _growth_to_pass(gap, tolerance - observed), least)
    # Where the baseline has no rows, a candidate like it would have none either.
    has_rows = samples.second.mass_upto(gap.thresholds.rows) % samples.second.size > 0
    alike = replace(gap, errors=gap.errors * has_rows, above=gap.above * has_rows)
    room = tolerance - _gap_if_alike(samples, gap, allowance)
    return SizesNeeded(
        units=units.name,
        present=_as_pair(units.counts),
        least=_as_pair(least),
        least_tolerance=float(1 - alpha ** (1 / units.worth.min())),
        if_as_seen=if_as_seen,
        if_alike=_grow(units, _growth_to_pass(alike, room), least),
        would_fail=bool(observed.max() > tolerance),
    )


def find_sizes_for_measures(
    undecided: list[tuple[MeasureDifference, MeasureDifference]],
    judge: Judge,
    gap: Gap,
    alpha: float,
) -> SizesNeeded:
    """Each undecided measure has two rows: with the limits for a pass, and for a fail."""
    # A percentile has a limit only once some rows are likely to lie beyond it.
    shares = [min(row.level, 1 - row.level) for row, _ in undecided if row.level is not None]
    least = _find_least_sizes(gap.units, min(shares), alpha) if shares else np.full(2, 2)
    radius = -special.ndtri(alpha)

    def find_growth(reach: float, room: float, n_measures: int) -> float:
        if math.isinf(reach):
            return float(_GROWTH_WITHOUT_LIMIT * max(np.max(least / gap.units.counts), 1))
        spare = special.ndtri(_POWER ** (1 / n_measures))
        return float((reach * (1 + spare / radius) / max(room, 1e-100)) ** 2)

    to_pass, to_fail, if_alike = [], [], []
    for row, strict in undecided:
        estimate, _, most, allowed = judge.find_loss(row)
        to_pass.append(find_growth(most - estimate, allowed - estimate, len(undecided)))
        if_alike.append(find_growth(most - estimate, allowed, len(undecided)))
        if estimate > allowed:
            reach = estimate - judge.find_loss(strict).least
            to_fail.append(find_growth(reach, estimate - allowed, 1))
    return SizesNeeded(
        units=gap.units.name,
        present=_as_pair(gap.units.counts),
        least=_as_pair(least),
        least_tolerance=0.0,
        if_as_seen=_grow(gap.units, min(to_fail))
        if to_fail
        else _grow(gap.units, max(to_pass), least),
        if_alike=_grow(gap.units, max(if_alike), least),
        would_fail=bool(to_fail),
    )


def _find_least_sizes(units: Units, share: float, alpha: float) -> np.ndarray:
    """With no bad unit among n, Clopper and Pearson's upper limit is 1 - alpha^(1 / n)."""
    return np.asarray(np.ceil(math.log(alpha) / math.log1p(-share) * units.counts / units.worth))


def _grow(units: Units, factor: float, least: np.ndarray | int = 0) -> tuple[int, int] | None:
    if factor > _MOST_GROWTH * max(np.max(least / units.counts), 1):
        return None
    return _as_pair(np.maximum(np.ceil(factor * units.counts), least))


def _as_pair(sizes: np.ndarray) -> tuple[int, int]:
    return int(sizes[0]), int(sizes[1])


def _gap_if_alike(samples: Samples, gap: Gap, allowance: Allowance) -> np.ndarray:
    """The gap that the baseline would have as its own candidate."""
    rows, baseline = gap.thresholds.rows, samples.second
    values = allowance.worsen(samples.grid[rows].astype(float))
    places = np.searchsorted(samples.grid, values + allowance.rounding_error(values), "right") - 1
    gaps = np.minimum(baseline.mass_upto(places) - baseline.mass_upto(rows), 0) / baseline.size
    # In a small sample the margin often spans no row by chance, so neighbours are averaged.
    return np.asarray(ndimage.uniform_filter1d(gaps, 1 + rows.size // _SMOOTHING, mode="constant"))


def _growth_to_pass(gap: Gap, room: np.ndarray) -> float:
    """The upper limit must come within the `room` below the tolerance at every threshold."""
    return float(_find_growth(gap.errors, gap.above, gap.upper_radius, _SPARE_TO_PASS, room).max())


def _growth_to_fail(gap: Gap, room: np.ndarray) -> float:
    """The lower limit must pass the tolerance at one threshold."""
    return float(_find_growth(gap.errors, gap.below, gap.lower_radius, _SPARE_TO_FAIL, -room).min())


def _find_growth(
    errors: np.ndarray, distances: np.ndarray, radius: float, spare: float, room: np.ndarray
) -> np.ndarray:
    """At each threshold, the factor on the sizes that shrinks the distance to a limit to `room`.

    With k times the data, the distance's normal part shrinks like 1 / sqrt(k). The rest allows for
    small counts, and shrinks like 1 / k. So the factor solves a quadratic in sqrt(k).
    """
    normal = (radius + spare) * errors
    rest = np.maximum(distances - radius * errors, 0)
    room = np.maximum(room, 1e-100)
    return np.asarray(((normal + np.sqrt(normal**2 + 4 * rest * room)) / (2 * room)) ** 2)
