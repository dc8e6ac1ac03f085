"""The pooled values, free of their units."""

from dataclasses import dataclass

import numpy as np

from dominance._samples.samples import Samples


@dataclass(frozen=True, eq=False)
class Axis:
    """The pooled values as `origin + unit * points`; `unit` is twice their standard deviation."""

    points: np.ndarray
    origin: float
    unit: float

    @classmethod
    def of(cls, samples: Samples) -> "Axis":
        return samples.unswapped.memo("axis", lambda: cls._measure(samples))

    @classmethod
    def _measure(cls, samples: Samples) -> "Axis":
        if samples.binning is not None:
            # A bin stands at the mean of its values.
            source, edges, _ = samples.binning
            whole = cls.of(source)
            masses = source.pooled_masses()
            starts = np.append(0, edges[:-1] + 1)
            means = np.add.reduceat(whole.points * masses, starts) / np.add.reduceat(masses, starts)
            return cls(
                np.clip(means, whole.points[starts], whole.points[edges]), whole.origin, whole.unit
            )
        grid = samples.grid
        if grid.dtype.kind in "iu" and max(-int(grid[0]), int(grid[-1])) > 2**52:
            grid = grid.astype(object)
        # Subtracting before rounding to floats keeps the gaps between huge values.
        origin = grid[grid.size // 2]
        with np.errstate(over="ignore"):
            points = (grid - origin).astype(float, copy=False)
        reach = float(max(-points[0], points[-1])) or 1.0
        if not reach < 1e300:
            raise ValueError(f"The values span more than 1e300 ({grid[0]} to {grid[-1]}); rescale.")
        points /= reach
        masses = samples.pooled_masses()
        squares = points - np.average(points, weights=masses)
        np.square(squares, out=squares)
        spread = 2 * float(np.sqrt(np.average(squares, weights=masses))) or 1.0
        points /= spread
        return cls(points, float(origin), reach * spread)

    def power(self, exponent: float) -> float:
        """`unit ** exponent`, the factor that restores the data's units."""
        if abs(exponent * np.log10(self.unit)) > 250:
            raise ValueError(
                f"The statistic is in the data's units to the power {exponent:g}, which floats "
                f"cannot hold for values of size {self.unit:.3g}. Rescale the data towards 1; "
                "the p-value does not depend on the units."
            )
        return float(self.unit**exponent)
