"""One Lorenz P-P draw: the sum or maximum of max(Z - Z*, 0) on the contact set."""

from typing import NamedTuple

import numpy as np

from dominance._compile import compiled
from dominance._curves.lorenz_pp import (
    LorenzPPCurve,
    find_corners,
    lorenz_pp_scratch,
    trace_lorenz_pp,
)
from dominance._curves.pieces import sum_positive
from dominance._functionals.reductions import max_excess, sum_excess


class Shortfall(NamedTuple):
    curve: LorenzPPCurve
    is_sup: bool


@compiled
def add_moments(
    first: np.ndarray,
    second: np.ndarray,
    curve: LorenzPPCurve,
    centre: np.ndarray,
    sums: np.ndarray,
) -> None:
    scratch = lorenz_pp_scratch(curve)
    traced = np.empty(curve.n_points)
    for draw in range(first.shape[0]):
        trace_lorenz_pp(first[draw], second[draw], curve, scratch, traced)
        for i in range(traced.size):
            deviation = traced[i] - centre[i]
            sums[0, i] += deviation
            sums[1, i] += deviation * deviation


@compiled
def shortfalls_by_point(
    first: np.ndarray,
    second: np.ndarray,
    functional: Shortfall,
    baselines: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    curve = functional.curve
    scratch = lorenz_pp_scratch(curve)
    traced = np.empty(curve.n_points)
    for draw in range(first.shape[0]):
        trace_lorenz_pp(first[draw], second[draw], curve, scratch, traced)
        for k in range(windows.shape[0]):
            points = slice(windows[k, 0], windows[k, 1])
            if functional.is_sup:
                out[draw, k] = max_excess(baselines[k, points], traced[points])
            else:
                out[draw, k] = sum_excess(baselines[k, points], traced[points])


@compiled
def shortfalls_by_piece(
    first: np.ndarray,
    second: np.ndarray,
    functional: Shortfall,
    pieces: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    for draw in range(first.shape[0]):
        places, heights = find_corners(first[draw], second[draw], functional.curve)
        total, largest, corner = 0.0, 0.0, 0
        for piece in range(pieces.shape[1]):
            done, stop = pieces[0, piece, 0], pieces[0, piece, 1]
            base_top, base_slope = pieces[0, piece, 2], pieces[0, piece, 3]
            while done < stop:
                while places[corner + 1] < done + 1:
                    corner += 1
                rise = heights[corner + 1] - heights[corner]
                slope = rise / (places[corner + 1] - places[corner])
                end = min(stop, np.floor(places[corner + 1]))
                gap = base_top - base_slope * (stop - end) - heights[corner]
                gap -= slope * (end - places[corner])
                total += sum_positive(gap, slope - base_slope, end - done)
                largest = max(largest, gap, gap + (slope - base_slope) * (end - done - 1))
                done = end
        out[draw, 0] = largest if functional.is_sup else total
