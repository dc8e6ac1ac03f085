"""The observed Lorenz P-P plot Z, held point by point or piece by piece like the P-P plot."""

from abc import ABC, abstractmethod

import numpy as np

from dominance._curves.lorenz_pp import (
    find_corners,
    lorenz_pp_curve,
    lorenz_pp_scratch,
    trace_lorenz_pp,
)
from dominance._curves.pieces import (
    Curve,
    has_few_corners,
    positive_part,
    shown_points,
    split_at_zeros,
    tabulate_pieces,
)
from dominance._curves.rounding import NOISE, denoised
from dominance._functionals.pp_plot import PointSet
from dominance._functionals.reductions import UNREACHABLE
from dominance._functionals.shortfall_kernels import (
    Shortfall,
    add_moments,
    shortfalls_by_piece,
    shortfalls_by_point,
)
from dominance._functionals.statistic import PILOT_DRAWS, Description, Kernel
from dominance._messages import Message, Option
from dominance._samples.dataset import MAX_EXPANDED
from dominance._samples.samples import Samples
from dominance.resampling._plan import DrawPlan

# Piece by piece, every pilot draw is kept whole, which limits the number of distinct values.
_MOST_CORNERS = 5000
# From this many points on, a draw is faster by pieces than by points.
_FEWEST_POINTS_FOR_PIECES = 2**14
# The corners of this many pilot draws show where the standard deviation bends.
_PILOTS_FOR_EDGES = 4


class LorenzPPPlot(ABC):
    def __init__(self, samples: Samples, plan: DrawPlan, is_sup: bool) -> None:
        self._samples, self._plan = samples, plan
        self._n = samples.second.size
        curve = samples.memo("lorenz", lambda: lorenz_pp_curve(samples))
        self._functional = samples.memo(("lorenz", is_sup), lambda: Shortfall(curve, is_sup))
        # This turns a maximum, or a sum over the points, into the statistic.
        self.scale = float(np.sqrt(samples.joint_size)) / (1 if is_sup else self._n)

    @abstractmethod
    def heights(self, points: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def sd(self, points: np.ndarray) -> np.ndarray:
        """The standard deviation of Z*, from pilot draws."""

    @abstractmethod
    def size_of_positive_part(self, function: Curve) -> float:
        """The maximum, or the sum, of max(function, 0) over all points."""

    @abstractmethod
    def where_positive(self, function: Curve) -> PointSet: ...

    @abstractmethod
    def kernel_below_itself(self, points: PointSet) -> Kernel:
        """For draws of the maximum, or the sum, of max(Z - Z*, 0) over these points."""

    @abstractmethod
    def describe(self, points: PointSet) -> Description: ...

    def shortfall(self, points: np.ndarray) -> np.ndarray:
        """u - Z(u)."""
        return denoised(points / self._n - self.heights(points), 1.0)

    def _find_corners(self, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return find_corners(first, second, self._functional.curve)


def trace_lorenz_pp_plot(
    samples: Samples, plan: DrawPlan, is_sup: bool, needs_sd: bool
) -> LorenzPPPlot:
    if has_few_corners(samples) and samples.grid.size <= _MOST_CORNERS:
        return _ByPiece(samples, plan, is_sup, needs_sd)
    if samples.is_table and samples.second.size > MAX_EXPANDED:
        raise ValueError(
            Message(
                f"With counts of more than {MAX_EXPANDED:,} a sample, ",
                Option("LorenzPPTest"),
                f" takes up to {_MOST_CORNERS:,} distinct values; got {samples.grid.size:,}. ",
                Option("DonaldHsuTest(order=2)"),
                " takes any.",
            )
        )
    return _ByPoint(samples, plan, is_sup)


class _ByPoint(LorenzPPPlot):
    """Its functions are only ever asked for all the points at once."""

    def __init__(self, samples: Samples, plan: DrawPlan, is_sup: bool) -> None:
        super().__init__(samples, plan, is_sup)
        self._points = np.arange(1, self._n + 1)
        self._heights = samples.memo("lorenz plot", self._trace)

    def _trace(self) -> np.ndarray:
        curve = self._functional.curve
        heights = np.empty(self._n)
        first, second = (margin.cdf for margin in self._samples.margins)
        trace_lorenz_pp(first, second, curve, lorenz_pp_scratch(curve), heights)
        return heights

    def heights(self, points: np.ndarray) -> np.ndarray:
        return self._heights

    def sd(self, points: np.ndarray) -> np.ndarray:
        def measure() -> np.ndarray:
            sums = np.zeros((2, self._n))
            for first, second in self._plan.pilot(PILOT_DRAWS):
                add_moments(first, second, self._functional.curve, self._heights, sums)
            return _sd_from(*sums)

        return self._samples.memo(("lorenz sd", self._plan.sampler, self._plan.seed), measure)

    def size_of_positive_part(self, function: Curve) -> float:
        positive = np.maximum(function(self._points), 0)
        return float(positive.max() if self._functional.is_sup else positive.sum())

    def where_positive(self, function: Curve) -> PointSet:
        return PointSet(function(self._points) > 0)

    def kernel_below_itself(self, points: PointSet) -> Kernel:
        inside, samples = points.inside, self._samples
        if not has_few_corners(samples, least=_FEWEST_POINTS_FOR_PIECES):
            baseline = np.where(inside, self._heights, -UNREACHABLE)
            return Kernel.of(shortfalls_by_point, self._functional, baseline, inside)
        kinks = self._find_corners(samples.first.cdf, samples.second.cdf)[0].astype(np.int64)
        edges = np.union1d(kinks, np.flatnonzero(inside[1:] != inside[:-1]) + 1)
        pieces = tabulate_pieces(lambda at: self._heights[at - 1], edges, inside[edges[:-1]])
        return Kernel.of_pieces(shortfalls_by_piece, self._functional, pieces)

    def describe(self, points: PointSet) -> Description:
        return self._points / self._n, self._heights, points.inside


class _ByPiece(LorenzPPPlot):
    def __init__(self, samples: Samples, plan: DrawPlan, is_sup: bool, needs_sd: bool) -> None:
        super().__init__(samples, plan, is_sup)
        self._corners = self._find_corners(samples.first.cdf, samples.second.cdf)
        self._kinks = np.unique(self._corners[0].astype(np.int64))
        self._pilots = [
            self._find_corners(first, second)
            for cdfs in plan.pilot(PILOT_DRAWS if needs_sd else 0)
            for first, second in zip(*cdfs, strict=True)
        ]

    def heights(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(points, *self._corners))

    def sd(self, points: np.ndarray) -> np.ndarray:
        drawn = np.array([np.interp(points, *corners) for corners in self._pilots])
        deviations = drawn - self.heights(points)
        return _sd_from(deviations.sum(axis=0), (deviations**2).sum(axis=0))

    def size_of_positive_part(self, function: Curve) -> float:
        total, largest = positive_part(function, self._kinks)
        return largest if self._functional.is_sup else total

    def where_positive(self, function: Curve) -> PointSet:
        # The sd bends near each corner, over about the distance that the pilots move it.
        nearby = [places.astype(np.int64) for places, _ in self._pilots[:_PILOTS_FOR_EDGES]]
        edges = split_at_zeros(function, np.unique(np.concatenate([self._kinks, *nearby])))
        return PointSet(function(edges[1:]) > 0, edges)

    def kernel_below_itself(self, points: PointSet) -> Kernel:
        pieces = tabulate_pieces(self.heights, points.edges, points.inside)
        return Kernel.of_pieces(shortfalls_by_piece, self._functional, pieces)

    def describe(self, points: PointSet) -> Description:
        shown = shown_points(self._samples, points.edges)
        inside = points.inside[np.searchsorted(points.edges[1:], shown)]
        return shown / self._n, self.heights(shown), inside


def _sd_from(sums: np.ndarray, sums_of_squares: np.ndarray) -> np.ndarray:
    variance = sums_of_squares / PILOT_DRAWS - (sums / PILOT_DRAWS) ** 2
    sd = np.sqrt(np.maximum(variance, 0))
    return np.where(sd > NOISE, sd, 0)
