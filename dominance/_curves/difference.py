"""D = F1 - F2 and its repeated integrals, in units of 1 / (n1 n2), so that D itself is whole.

An integral of a step function is a spline. Its B-spline coefficients are running sums of the
previous order's (de Boor), which costs O(s n) at order s and, unlike sums of powers of x,
cancels nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from dominance._compile import compiled, inlined
from dominance._curves.axis import Axis
from dominance._curves.rounding import NOISE, denoised
from dominance._samples.samples import Samples

# Where a curve is not linear between the data, it is traced at this many knots or more.
_FINE = 1024
# This many floats fit the fastest cache, with room for what they are read from.
_TILE = 2048


class DifferenceCurve(NamedTuple):
    """What the kernel needs. `spans` has a row for each integration, and `basis` evaluates.

    D is traced `tile_size` knots at a time, which stay in cache. Its integrals must start from
    the left, and so are one tile.
    """

    size: float
    first_upto: np.ndarray
    second_upto: np.ndarray
    spans: np.ndarray
    basis: np.ndarray
    tile_size: int


@dataclass(frozen=True, eq=False)
class Difference:
    """The observed curve at its knots: the pooled values, and any points added between them.

    `values` are in the kernel's units; divided by `curve.size` they are free of units, and
    then times `unit ** (order - 1)` they are in the data's units.
    """

    samples: Samples
    order: int
    curve: DifferenceCurve
    values: np.ndarray
    added: np.ndarray

    @property
    def axis(self) -> Axis:
        return Axis.of(self.samples)

    @cached_property
    def knots(self) -> np.ndarray:
        return np.union1d(self.axis.points, self.added) if self.added.size else self.axis.points

    @cached_property
    def pooled(self) -> np.ndarray | slice:
        """The pooled values' places among the knots."""
        return np.searchsorted(self.knots, self.axis.points) if self.added.size else slice(None)

    @property
    def data_unit(self) -> float:
        """What the unit-free curve is multiplied by to be in the data's units."""
        return self.axis.power(self.order - 1) if self.order > 1 else 1.0

    def describe(self, contact: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The user's pooled values, rising, and the curve and `contact` at them."""
        rows = self.pooled
        curve = self.values[rows] / (self.curve.size / self.data_unit)
        outcome = self.samples.outcome
        rising = outcome.rising
        return outcome.flip(self.samples.grid)[rising], curve[rising], contact[rows][rising]

    def with_knots(self, extra: np.ndarray) -> "Difference":
        if extra.size == 0:
            return self
        return _trace_observed(self.samples, self.order, np.union1d(self.added, extra))

    def crossings(self, level: float) -> np.ndarray:
        """Where the unit-free curve, taken as linear between knots, crosses a level."""
        gap = self.values - level * self.curve.size
        cells = np.flatnonzero(np.sign(gap[:-1]) * np.sign(gap[1:]) < 0)
        knots = self.knots
        share = gap[cells] / (gap[cells] - gap[cells + 1])
        return np.asarray(knots[cells] + share * (knots[cells + 1] - knots[cells]))

    def changes_of_sign(self) -> np.ndarray:
        """The user's values at which the two samples' curves cross, rising. A touch is no crossing.

        At first order that is the value at which the new sign begins.
        """
        apart = np.flatnonzero(self.values)
        is_above = self.values[apart] > 0
        changes = np.flatnonzero(is_above[1:] != is_above[:-1])
        if self.order == 1:
            points = self.samples.grid[apart[changes + 1]].astype(float)
        else:
            cells = apart[changes]
            left, right, knots = self.values[cells], self.values[cells + 1], self.knots
            points = knots[cells] + left / (left - right) * (knots[cells + 1] - knots[cells])
            points = float(self.axis.origin) + self.axis.unit * points
        return np.asarray(self.samples.outcome.flip(points)[self.samples.outcome.rising])

    def refined(self) -> "Difference":
        """With enough knots for straight lines between them to follow the curve."""
        if self.values.size < 2:
            return self
        result = self.with_knots(_subdivide(self.knots, np.ones(self.values.size - 1, dtype=bool)))
        if self.order > 2:
            slope = _trace_observed(self.samples, self.order - 1, result.added)
            result = result.with_knots(slope.crossings(0.0))
            # The statistic may rest on a sliver where the curve is positive: zoom in on it.
            for _ in range(2):
                positive = result.values > 0
                result = result.with_knots(_subdivide(result.knots, positive[:-1] | positive[1:]))
        return result


def observed_difference(samples: Samples, order: int) -> Difference:
    """The curve at the pooled values, and between them where it is not linear."""

    def trace() -> tuple[DifferenceCurve, np.ndarray, np.ndarray]:
        if order <= 2 and samples.is_swapped and samples.unswapped is not samples:
            # Above second order, the knots that are added depend on the curve's sign.
            result = observed_difference(samples.unswapped, order)
            _, first, second, *_ = result.curve
            curve = result.curve._replace(first_upto=second, second_upto=first)
            return curve, 0 - result.values, result.added
        result = _trace_observed(samples, order, np.empty(0))
        result = result.refined() if order > 2 else result
        return result.curve, result.values, result.added

    # The memo holds only arrays: a reference back to the samples would delay freeing them.
    return Difference(samples, order, *samples.memo(("difference", order), trace))


def _trace_observed(samples: Samples, order: int, added: np.ndarray) -> Difference:
    first_upto, second_upto = samples.atoms_upto()
    spans = basis = np.empty((0, 0))
    if order > 1 or added.size:
        knots = points = Axis.of(samples).points
        if added.size:
            knots = np.union1d(points, added)
            cells = np.searchsorted(points, knots, side="right") - 1
            first_upto, second_upto = first_upto[cells], second_upto[cells]
        if order > 1:
            spans, basis = _integration_tables(knots, order - 1)
    size = float(samples.first.size) * samples.second.size
    tile_size = _TILE if order == 1 else first_upto.size
    curve = DifferenceCurve(size, first_upto, second_upto, spans, basis, tile_size)

    values = np.empty(first_upto.size)
    subtract_cdfs(samples.first.cdf, samples.second.cdf, curve, 0, values)
    if samples.first.weights is not None or size > 2**53:
        denoised(values, size)
    if order > 1:
        gross = abs(values)
        integrate(curve, values)
        integrate(curve, gross)
        # Few values are small enough to be rounding error, so only those are looked at closely.
        small = np.flatnonzero(abs(values) <= 2 * NOISE * (most := gross.max()))
        values[small] = denoised(values[small], gross[small] + NOISE * most)
    return Difference(samples, order, curve, values, added)


def _integration_tables(knots: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    if degree == 1:
        return np.diff(knots, append=knots[-1] + 1)[None], np.empty((0, 0))
    n = knots.size
    padding = np.arange(1.0, degree + 2)
    padded = np.concatenate([knots[0] - padding[::-1], knots, knots[-1] + padding])
    ahead = padded[degree + 1 :]
    spans = np.array([(ahead[p : p + n] - knots) / p for p in range(1, degree + 1)])
    matrix = BSpline.design_matrix(knots, padded, degree)
    return spans, np.ascontiguousarray(matrix.data.reshape(n, degree + 1)[:, :degree])


def _subdivide(knots: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Points that cut the chosen cells so that none is a large share, by count or by width."""
    left = knots[:-1][chosen]
    widths = np.diff(knots)[chosen]
    if not widths.any():
        return np.empty(0)
    cuts = (_FINE * np.maximum(widths / widths.sum(), 1 / widths.size)).astype(np.intp)
    cells = np.repeat(np.arange(cuts.size), cuts)
    steps = np.arange(cells.size) - (np.cumsum(cuts) - cuts)[cells] + 1
    return np.asarray(left[cells] + widths[cells] * steps / (cuts[cells] + 1))


@compiled
def subtract_cdfs(
    first: np.ndarray, second: np.ndarray, curve: DifferenceCurve, start: int, out: np.ndarray
) -> None:
    """Fill `out` with D from knot `start` on."""
    first_scale, second_scale = curve.size / first[-1], curve.size / second[-1]
    first_upto, second_upto = curve.first_upto[start:], curve.second_upto[start:]
    for k in range(out.size):
        out[k] = first[first_upto[k]] * first_scale - second[second_upto[k]] * second_scale


@compiled
def integrate(curve: DifferenceCurve, values: np.ndarray) -> None:
    """Replace D at the leading knots by its repeated integral there."""
    degree = curve.spans.shape[0]
    if degree == 1:
        spans = curve.spans[0]
        total = 0.0
        for k in range(values.size):
            term = values[k] * spans[k]
            values[k] = total
            total += term
        return
    for p in range(degree):
        spans = curve.spans[p]
        total = 0.0
        for k in range(values.size):
            total += values[k] * spans[k]
            values[k] = total
    # The value at a knot mixes the `degree` coefficients before it, so work backwards.
    for k in range(values.size - 1, -1, -1):
        total = 0.0
        for j in range(degree - k if k < degree else 0, degree):
            total += curve.basis[k, j] * values[k - degree + j]
        values[k] = total


@inlined
def trace_difference(
    first: np.ndarray, second: np.ndarray, curve: DifferenceCurve, start: int, out: np.ndarray
) -> None:
    """Fill `out` with the curve of any order, from the tile that begins at knot `start`."""
    subtract_cdfs(first, second, curve, start, out)
    if curve.spans.shape[0] > 0:
        integrate(curve, out)
