"""The Lorenz P-P plot Z(i / n2) = inverse(L2)(L1(i / n2)), capped at 1.

The inverse is the largest v with L2(v) <= y. It needs no shift where zeros make L2 flat, and
makes Z(u) >= u equivalent to L1(u) >= L2(u) at every u.
"""

from typing import NamedTuple

import numpy as np

from dominance._compile import compiled, inlined
from dominance._samples.samples import Samples


class LorenzPPCurve(NamedTuple):
    """Each sample's atoms, divided by the largest pooled value."""

    n_points: int
    first_atoms: np.ndarray
    second_atoms: np.ndarray


def lorenz_pp_curve(samples: Samples) -> LorenzPPCurve:
    values = (samples.grid / (samples.grid[-1] or 1)).astype(float)
    first, second = (values[margin.positions] for margin in samples.margins)
    return LorenzPPCurve(samples.second.size, first, second)


LorenzScratch = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@compiled
def lorenz_pp_scratch(curve: LorenzPPCurve) -> LorenzScratch:
    return (
        np.empty(curve.first_atoms.size + 1),
        np.empty(curve.second_atoms.size + 2),
        np.empty(curve.n_points + 1, dtype=np.uint32),
        np.empty(curve.n_points + 1),
    )


@compiled
def trace_lorenz_pp(
    first: np.ndarray,
    second: np.ndarray,
    curve: LorenzPPCurve,
    scratch: LorenzScratch,
    out: np.ndarray,
) -> None:
    """Write Z at every point into `out`."""
    first_sums, second_sums, owners, targets = scratch
    n = curve.n_points
    # Both Lorenz curves are kept in units of 1 / n, against positions n u.
    stretch, second_stretch = n / first[-1], n / second[-1]
    _cumulate(first, curve.first_atoms, stretch, first_sums)
    _cumulate(second, curve.second_atoms, second_stretch, second_sums)

    # L1 at each point, found by marking and a running maximum as for the P-P plot.
    for i in range(n):
        owners[i] = 0
    for j in range(curve.first_atoms.size):
        owners[np.uint64(np.int64(first[j] * stretch))] = j
    atom = np.uint32(0)
    for i in range(n):
        atom = max(atom, owners[i])
        targets[i] = first_sums[atom] + curve.first_atoms[atom] * (i + 1 - first[atom] * stretch)

    second_sums[-1] = targets[n] = np.inf
    _find_segments(second_sums, targets, owners)
    last = np.uint32(curve.second_atoms.size - 1)
    for i in range(n):
        atom = min(owners[i], last)
        run = (targets[i] - second_sums[atom]) / max(curve.second_atoms[atom], 1e-300)
        position = second[atom] * second_stretch + run
        out[i] = 1.0 if owners[i] > last else min(position / n, 1.0)


@compiled
def find_corners(
    first: np.ndarray, second: np.ndarray, curve: LorenzPPCurve
) -> tuple[np.ndarray, np.ndarray]:
    """The corners of Z: their places from 0 to n, and their heights. It is straight between."""
    n, ours, theirs = curve.n_points, curve.first_atoms, curve.second_atoms
    stretch, second_stretch = n / first[-1], n / second[-1]
    first_sums, second_sums = np.empty(ours.size + 1), np.empty(theirs.size + 1)
    _cumulate(first, ours, stretch, first_sums)
    _cumulate(second, theirs, second_stretch, second_sums)
    places, heights = np.zeros(first.size + second.size), np.zeros(first.size + second.size)
    i, j, k = 0, 0, 1
    # Each corner is where an atom of one sample ends, within an atom of the other.
    while i < ours.size and j < theirs.size:
        if second_sums[j + 1] <= first_sums[i + 1]:
            run = (second_sums[j + 1] - first_sums[i]) / max(ours[i], 1e-300)
            places[k], heights[k] = first[i] * stretch + run, second[j + 1] * second_stretch / n
            j += 1
        else:
            run = (first_sums[i + 1] - second_sums[j]) / max(theirs[j], 1e-300)
            places[k], heights[k] = first[i + 1] * stretch, (second[j] * second_stretch + run) / n
            i += 1
        places[k] = min(max(places[k], places[k - 1]), n)
        k += 1
    places[k], heights[k] = n, heights[k - 1]
    return places[: k + 1], heights[: k + 1]


@inlined
def _cumulate(cdf: np.ndarray, atoms: np.ndarray, stretch: float, sums: np.ndarray) -> None:
    total = sums[0] = 0.0
    for j in range(atoms.size):
        total += (cdf[j + 1] - cdf[j]) * stretch * atoms[j]
        sums[j + 1] = total


@inlined
def _find_segments(sums: np.ndarray, targets: np.ndarray, segments: np.ndarray) -> None:
    """For each target, the last j with sums[j] <= target. Both arrays end in infinity.

    A merge without branches waits for each comparison, so four run at once, a quarter each.
    """
    n = targets.size - 1
    ends = sums[1:]
    starts = (0, n // 4, n // 2, 3 * n // 4, n)
    steps = 0
    places = np.empty(5, dtype=np.int64)
    for part in range(5):
        places[part] = np.searchsorted(ends[:-1], targets[starts[part]], side="right")
    for part in range(4):
        steps = max(steps, starts[part + 1] - starts[part] + places[part + 1] - places[part])
    a, b = _cursor(starts[0], places[0]), _cursor(starts[1], places[1])
    c, d = _cursor(starts[2], places[2]), _cursor(starts[3], places[3])
    # A merge that runs on into the next quarter writes the same answers there.
    together = min(steps, n + ends.size - 1 - starts[3] - places[3])
    for _ in range(together):
        a, b = _merge(a, ends, targets, segments), _merge(b, ends, targets, segments)
        c, d = _merge(c, ends, targets, segments), _merge(d, ends, targets, segments)
    for cursor, stop in ((a, starts[1]), (b, starts[2]), (c, starts[3]), (d, n)):
        # Each merge also completes the target it stopped at, whose entry is provisional.
        end = np.uint64(min(max(stop, int(np.int64(cursor[0])) + 1), n))
        while cursor[0] < end:
            cursor = _merge(cursor, ends, targets, segments)


Cursor = tuple[np.uint64, np.uint64]


@inlined
def _cursor(target: int, segment: int) -> Cursor:
    return np.uint64(target), np.uint64(segment)


@inlined
def _merge(cursor: Cursor, ends: np.ndarray, targets: np.ndarray, segments: np.ndarray) -> Cursor:
    i, j = cursor
    segments[i] = j
    passed = np.uint64(ends[j] <= targets[i])
    return i + np.uint64(1) - passed, j + passed
