"""How much more data would settle an inconclusive check."""

import math

import numpy as np

from dominance._check.gap import Gap
from dominance._decision.check import SizesNeeded
from dominance._samples.allowance import Allowance
from dominance._samples.samples import Samples

# New data bring new noise, so a limit is to clear the tolerance by so many standard errors. A fail
# needs one threshold, whose error stays within the first in 80% of runs. A pass needs all of them,
# and the second is the same point for a Brownian bridge's maximum. See the study `check_sizes`.
_SPARE_TO_FAIL = 0.84
_SPARE_TO_PASS = 1.8
# A gap that needs this many times the present data cannot be told from the tolerance.
_MOST_GROWTH = 10_000


def find_sizes_needed(
    samples: Samples, gap: Gap, allowance: Allowance, tolerance: float, alpha: float
) -> SizesNeeded:
    units = gap.units
    # With no bad unit among n, Clopper and Pearson's upper limit is 1 - alpha^(1 / n).
    fewest = math.log(alpha) / math.log1p(-tolerance)
    least = np.ceil(fewest * units.counts / units.worth)

    def grown(factor: float) -> tuple[int, int] | None:
        if factor > _MOST_GROWTH * max(np.max(least / units.counts), 1):
            return None
        return _as_pair(np.maximum(np.ceil(factor * units.counts), least))

    observed = gap.thresholds.curve[gap.thresholds.rows]
    find_growth = _growth_to_fail if observed.max() > tolerance else _growth_to_pass
    return SizesNeeded(
        units=units.name,
        present=_as_pair(units.counts),
        least=_as_pair(least),
        least_tolerance=float(1 - alpha ** (1 / units.worth.min())),
        if_as_seen=grown(find_growth(gap, tolerance - observed)),
        if_alike=grown(_growth_to_pass(gap, tolerance - _gap_if_alike(samples, gap, allowance))),
    )


def _as_pair(sizes: np.ndarray) -> tuple[int, int]:
    return int(sizes[0]), int(sizes[1])


def _gap_if_alike(samples: Samples, gap: Gap, allowance: Allowance) -> np.ndarray:
    """The gap that the baseline would have as its own candidate."""
    rows, baseline = gap.thresholds.rows, samples.second
    values = allowance.worsen(samples.grid[rows].astype(float))
    places = np.searchsorted(samples.grid, values + allowance.rounding_error(values), "right") - 1
    return np.minimum(baseline.mass_upto(places) - baseline.mass_upto(rows), 0) / baseline.size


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
