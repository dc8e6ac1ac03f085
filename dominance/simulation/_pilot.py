"""New samples of any size, like those of a pilot study."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from dominance._samples.dataset import Dataset
from dominance._types import UserData

# A value is a true point mass if it is 0, or if this many rows and this share of them have it.
_FEWEST_TIED = 3
_LEAST_SHARE = 0.02
# With fewer other values than these, there is no shape to smooth.
_FEWEST_TO_SMOOTH = 5


@dataclass(frozen=True)
class SmoothSample:
    """A smoothed bootstrap that keeps the mean, the variance and the point masses.

    A pilot of 50 values has 50 steps, which a test on 2,000 rows would detect. So each value that
    is not `fixed` gets normal noise on the scale of the `scores`: their logarithms, if that makes
    them less skewed. No value passes the `bounds`, which are 0 and any point mass at an end.
    """

    values: np.ndarray
    is_fixed: np.ndarray
    scores: np.ndarray
    is_logarithmic: bool
    bandwidth: float
    bounds: tuple[float, float]

    @classmethod
    def of(cls, values: np.ndarray, is_ordinal: bool) -> "SmoothSample":
        distinct, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        is_mass = (counts >= max(_FEWEST_TIED, _LEAST_SHARE * values.size)) | (distinct == 0)
        if is_ordinal or np.count_nonzero(~is_mass) < _FEWEST_TO_SMOOTH:
            return cls(
                values, np.ones(values.size, dtype=bool), values, False, 0, (-np.inf, np.inf)
            )
        is_fixed = is_mass[places]
        free = values[~is_fixed]
        is_logarithmic = free.min() > 0 and abs(stats.skew(np.log(free))) < abs(stats.skew(free))
        scores = np.log(np.where(is_fixed, free[0], values)) if is_logarithmic else values
        spread = scores[~is_fixed].std()
        # This is Silverman's rule.
        bandwidth = (
            0.9 * min(spread, stats.iqr(scores[~is_fixed]) / 1.34 or spread) * free.size**-0.2
        )
        low = distinct[0] if is_mass[0] else 0 if distinct[0] >= 0 else -np.inf
        bounds = low, distinct[-1] if is_mass[-1] else np.inf
        return cls(values, is_fixed, scores, bool(is_logarithmic), bandwidth, bounds)

    def draw(self, rows: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """New values near those in these rows, from standard normal `noise`."""
        if not self.bandwidth:
            return np.asarray(self.values[rows])
        free = self.scores[~self.is_fixed]
        moved = self.scores[rows] - free.mean() + self.bandwidth * noise
        moved = free.mean() + moved / np.hypot(1, self.bandwidth / free.std())
        moved = np.exp(moved) if self.is_logarithmic else moved
        low, high = self.bounds
        moved = np.where(
            moved < low, 2 * low - moved, np.where(moved > high, 2 * high - moved, moved)
        )
        moved = moved.clip(low, high) if (self.values % 1).any() else moved.clip(low, high).round()
        return np.where(self.is_fixed[rows], self.values[rows], moved)


class Pilot(NamedTuple):
    """Both `samples`, and for each the rows of every unit that is drawn as a whole.

    The noise that smooths them has the `likeness` that the values have within pairs or clusters.
    """

    samples: list[SmoothSample]
    units: list[list[np.ndarray]] | None
    paired: bool
    likeness: float
    categories: UserData
    shift: float
    scale: float

    @classmethod
    def of(cls, dataset: Dataset, shift: float, scale: float) -> "Pilot":
        categories = dataset.outcome.categories
        if categories is not None and (shift, scale) != (0, 1):
            raise ValueError(
                "Ordered categories cannot be shifted or scaled. Give a pilot of two samples that "
                "differ as you expect."
            )
        values = [group.values.astype(float) for group in dataset.groups]
        samples = [SmoothSample.of(own, categories is not None) for own in values]
        ranks = [pd.Series(stats.zscore(stats.rankdata(v)) if np.ptp(v) else 0 * v) for v in values]
        likeness, units = (ranks[0] * ranks[1]).mean() if dataset.paired else 0, None
        if dataset.design is not None and dataset.design.clusters is not None:
            pairs = zip(ranks, dataset.design.clusters, dataset.groups, strict=True)
            by_cluster = [own.groupby(codes[group.used]) for own, codes, group in pairs]
            units = [list(own.indices.values()) for own in by_cluster]
            within = np.nanmean([*by_cluster[0].var(), *by_cluster[1].var(), 1])
            likeness = likeness if dataset.paired else 1 - within
        likeness = float(np.clip(likeness, 0, 1))
        return cls(samples, units, dataset.paired, likeness, categories, shift, scale)

    @property
    def size(self) -> int:
        """The second sample's number of rows, pairs or clusters."""
        return self.samples[1].values.size if self.units is None else len(self.units[1])

    def generate(self, rng: np.random.Generator, n1: int, n2: int) -> tuple:
        """As `CustomDesign` wants it."""
        drawn = [self._draw_units(rng, 0, n1)]
        drawn.append(drawn[0] if self.paired else self._draw_units(rng, 1, n2))
        both = []
        for sample, (rows, _, common) in zip(self.samples, drawn, strict=True):
            own = rng.standard_normal(rows.size)
            both.append(
                sample.draw(rows, self.likeness**0.5 * common + (1 - self.likeness) ** 0.5 * own)
            )
        both[0] = self.scale * both[0] + self.shift
        if self.categories is not None:
            scale = pd.CategoricalDtype(self.categories, ordered=True)
            both = [pd.Categorical.from_codes(own.astype(int), dtype=scale) for own in both]
        clusters = drawn[0][1], drawn[1][1] + (0 if self.paired else n1)
        return tuple(both) if self.units is None else (*both, {"clusters": clusters})

    def _draw_units(self, rng: np.random.Generator, side: int, size: int) -> tuple[np.ndarray, ...]:
        """The pilot's rows, each one's new unit, and the noise that it shares with others."""
        if self.units is None:
            rows, units = rng.integers(self.samples[side].values.size, size=size), np.arange(size)
        else:
            chosen = [self.units[side][k] for k in rng.integers(len(self.units[side]), size=size)]
            rows, units = np.concatenate(chosen), np.arange(size).repeat(list(map(len, chosen)))
        common = rng.standard_normal(rows.size) if self.paired else rng.standard_normal(size)[units]
        return rows, units, common
