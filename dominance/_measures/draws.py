"""Reading means from the draws of both cdfs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dominance._compile import compiled_reduction
from dominance._samples.samples import Margin


class Summation(NamedTuple):
    """The mean of a term for each atom, summed by parts: `steps` weigh a stretch of the cdf."""

    start: int
    steps: np.ndarray

    @classmethod
    def of_terms(cls, terms: np.ndarray) -> "Summation":
        steps = -np.diff(terms, append=0)
        # A share has steps only at its two ends.
        start, stop = np.flatnonzero(steps)[[0, -1]] if steps.any() else (0, 0)
        return cls(int(start) + 1, steps[start : stop + 1])

    @classmethod
    def as_drawn(cls, terms: np.ndarray, margin: Margin, as_drawn: Margin) -> "Summation":
        """For the draws of a sample that may be on bins, or have been moved by a check's margin."""
        if as_drawn.cdf is margin.cdf:
            return cls.of_terms(terms)
        # The rows keep their order, so an atom that is drawn holds a known stretch of the cdf.
        starts = np.searchsorted(margin.cdf[:-2], as_drawn.cdf[:-1].astype(margin.cdf.dtype))
        masses = np.diff(as_drawn.cdf)
        totals = np.zeros(masses.size)
        totals[masses > 0] = np.add.reduceat(terms * np.diff(margin.cdf), starts[masses > 0])
        return cls.of_terms(np.divide(totals, masses, out=np.zeros(masses.size), where=masses > 0))


@dataclass(frozen=True)
class MeansOfDraws:
    """Each mean has a summation for either sample. A call gives them by draw, mean and sample."""

    summations: list[list[Summation]]

    def __call__(self, first_cdfs: np.ndarray, second_cdfs: np.ndarray) -> np.ndarray:
        means = np.empty((len(self.summations), 2, len(first_cdfs)))
        for (ours, theirs), out in zip(self.summations, means, strict=True):
            _sum_by_parts(first_cdfs, *ours, out[0])
            _sum_by_parts(second_cdfs, *theirs, out[1])
        return means.transpose(2, 0, 1)


@compiled_reduction
def _sum_by_parts(cdfs: np.ndarray, start: int, steps: np.ndarray, out: np.ndarray) -> None:
    for draw in range(out.size):
        stretch, total = cdfs[draw, start:], 0.0
        for k in range(steps.size):
            total += stretch[k] * steps[k]
        out[draw] = total / cdfs[draw, -1]
