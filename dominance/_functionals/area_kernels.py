"""One WMW draw: the area by which a resample's P-P plot exceeds a baseline, on the contact set."""

from typing import Any

import numpy as np

from dominance._compile import compiled, inlined, inlined_reduction
from dominance._curves.pieces import sum_positive, tabulate_pieces
from dominance._curves.pp import PPCurve, Scratch, trace_pp, tracer_scratch
from dominance._curves.rounding import NOISE
from dominance._functionals.cells import Reduction
from dominance._functionals.reductions import UNREACHABLE, span, sum_excess
from dominance._functionals.statistic import Kernel
from dominance._samples.samples import Samples

# About how many points can be traced in the time that one straight piece takes.
_POINTS_PER_PIECE = 16


def area_kernel(
    curve: PPCurve, baseline: np.ndarray, contact: np.ndarray, kinks: np.ndarray | None
) -> Kernel:
    """`kinks` are where the baseline may bend; None if resamples are not whole counts."""
    if kinks is not None and curve.upto.size * _POINTS_PER_PIECE < curve.n2:
        edges = np.union1d(kinks, np.flatnonzero(contact[1:] != contact[:-1]) + 1)
        if (kept := contact[edges[:-1]]).sum() * _POINTS_PER_PIECE < curve.n2:
            pieces = tabulate_pieces(lambda points: baseline[points - 1], edges, kept)
            return Kernel.of_pieces(areas_by_piece, curve, pieces)
    return Kernel.of(areas_by_point, curve, np.where(contact, baseline, UNREACHABLE), contact)


def areas_by_point(
    first: np.ndarray,
    second: np.ndarray,
    curve: PPCurve,
    baselines: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    """For each draw, the sum of max(n1 R* - baseline, 0).

    The baseline is n1 R on the contact set, and cannot be reached elsewhere.
    """
    scratch = tracer_scratch(curve)
    heights = np.empty(curve.n2)
    _sum_points(first, second, curve, baselines, windows, scratch, heights, out)


@compiled
def _sum_points(
    first: np.ndarray,
    second: np.ndarray,
    curve: PPCurve,
    baselines: np.ndarray,
    windows: np.ndarray,
    scratch: Scratch,
    heights: np.ndarray,
    out: np.ndarray,
) -> None:
    start, stop = span(windows)
    if start == stop:
        return
    for draw in range(first.shape[0]):
        cdf1, cdf2 = first[draw], second[draw]
        trace_pp(cdf1, cdf2, curve.upto, curve.below, curve.n1, start, stop, scratch, heights)
        for k in range(windows.shape[0]):
            low, high = windows[k, 0], windows[k, 1]
            out[draw, k] = sum_excess(heights[low:high], baselines[k, low:high])


@compiled
def areas_by_piece(
    first: np.ndarray,
    second: np.ndarray,
    curve: PPCurve,
    pieces: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    """With few distinct values both curves are a few straight lines, summed in closed form."""
    for draw in range(first.shape[0]):
        out[draw, 0] = _sum_pieces(first[draw], second[draw], curve.upto, curve.below, pieces[0])


@inlined
def _sum_pieces(
    first: np.ndarray,
    second: np.ndarray,
    upto: np.ndarray,
    below: np.ndarray | None,
    pieces: np.ndarray,
) -> float:
    total, atom = 0.0, 0
    for piece in range(pieces.shape[0]):
        done, stop = pieces[piece, 0], pieces[piece, 1]
        base_top, base_slope = pieces[piece, 2], pieces[piece, 3]
        while done < stop:
            while second[atom + 1] <= done:
                atom += 1
            top = first[upto[atom]]
            atom_end = second[atom + 1]
            slope = 0.0
            if below is not None:
                slope = (top - first[below[atom]]) / (atom_end - second[atom])
            end = min(stop, atom_end)
            excess = top - slope * (atom_end - end) - (base_top - base_slope * (stop - end))
            total += sum_positive(excess, base_slope - slope, end - done)
            done = end
    return total


def cells_by_point(
    first: np.ndarray,
    second: np.ndarray,
    curve_and_diagonal: tuple[PPCurve, np.ndarray],
    reduction: Reduction,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    """An arrangement's gaps n1 (R - u), reduced to cells. The diagonal is n1 u."""
    curve, diagonal = curve_and_diagonal
    scratch = tracer_scratch(curve)
    heights = np.empty(curve.n2)
    _reduce_points(first, second, curve, reduction.edges, diagonal, scratch, heights, parts, levels)


@compiled
def _reduce_points(
    first: np.ndarray,
    second: np.ndarray,
    curve: PPCurve,
    edges: np.ndarray,
    diagonal: np.ndarray,
    scratch: Scratch,
    heights: np.ndarray,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    n1, n2 = curve.n1, curve.n2
    start: Any = np.int64(0)  # A literal 0 would have `trace_pp` compiled a second time.
    for draw in range(first.shape[0]):
        trace_pp(
            first[draw], second[draw], curve.upto, curve.below, n1, start, n2, scratch, heights
        )
        _sum_cells(heights, diagonal, NOISE * n1, edges, parts[draw], levels[draw])


@inlined_reduction
def _sum_cells(
    heights: np.ndarray,
    diagonal: np.ndarray,
    noise: float,
    edges: np.ndarray,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    for cell in range(edges.size - 1):
        part = 0.0
        level = 0.0
        # A slice for each cell would cost more than its sums. Unsigned places vectorise as well.
        for i in range(np.uint64(edges[cell]), np.uint64(edges[cell + 1])):
            gap = heights[i] - diagonal[i]
            part += gap if gap > noise else 0.0
            level += gap if abs(gap) > noise else 0.0
        parts[cell], levels[cell] = part, level / (edges[cell + 1] - edges[cell])


@compiled
def cells_by_piece(
    first: np.ndarray,
    second: np.ndarray,
    curve: PPCurve,
    reduction: Reduction,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    for draw in range(first.shape[0]):
        _reduce_pieces(
            first[draw], second[draw], curve.below, reduction.edges, parts[draw], levels[draw]
        )


@inlined
def _reduce_pieces(
    first: np.ndarray,
    second: np.ndarray,
    below: np.ndarray | None,
    edges: np.ndarray,
    parts: np.ndarray,
    levels: np.ndarray,
) -> None:
    rise = first[-1] / second[-1]
    atom = 0
    for cell in range(edges.size - 1):
        done = edges[cell]
        part = 0.0
        level = 0.0
        while done < edges[cell + 1]:
            while second[atom + 1] <= done:
                atom += 1
            end = min(edges[cell + 1], second[atom + 1])
            slope = 0.0
            if below is not None:
                slope = (first[atom + 1] - first[atom]) / (second[atom + 1] - second[atom])
            gap = first[atom + 1] - slope * (second[atom + 1] - end) - rise * end
            part += sum_positive(gap, rise - slope, end - done)
            level += (end - done) * (gap + (rise - slope) * (end - done - 1) / 2)
            done = end
        width = edges[cell + 1] - edges[cell]
        parts[cell], levels[cell] = part if part > NOISE * first[-1] * width else 0.0, level / width


def binned_kernel(binned: Samples, points: np.ndarray) -> Kernel:
    """`points` stand for equal parts of the contact set."""
    baseline = np.empty(points.size)
    _read_at(binned.first.cdf, binned.second.cdf, points, baseline)
    return Kernel.of(areas_on_bins, points, baseline, np.ones(1, dtype=bool))


@compiled
def areas_on_bins(
    first: np.ndarray,
    second: np.ndarray,
    points: np.ndarray,
    baselines: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    heights = np.empty(points.size)
    for draw in range(first.shape[0]):
        _read_at(first[draw], second[draw], points, heights)
        out[draw, 0] = sum_excess(heights, baselines[0])


@compiled
def _read_at(first: np.ndarray, second: np.ndarray, points: np.ndarray, out: np.ndarray) -> None:
    """R at rising points, from two cdfs on the same bins."""
    edge = 1
    scale = 1 / first[-1]
    for k in range(points.size):
        mass = points[k] * second[-1]
        while second[edge] < mass and edge < second.size - 1:
            edge += 1
        share = (second[edge] - mass) / max(second[edge] - second[edge - 1], 1e-300)
        out[k] = (first[edge] - share * (first[edge] - first[edge - 1])) * scale
