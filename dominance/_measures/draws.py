"""Reading means from the draws of both cdfs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dominance._curves.axis import Axis
from dominance._measures.measure import Measure
from dominance._samples.samples import Samples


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
    def of_measure(
        cls, measure: Measure, samples: Samples, drawn: Samples, side: int
    ) -> "Summation":
        """The `drawn` samples may be on bins, or have been moved by a check's margin.

        The mean is read on the samples' `Axis`, so that the values' size costs no digits.
        """
        margin, as_drawn = samples.margins[side], drawn.margins[side]
        if measure.name == "mean" and drawn.unbinned is samples:
            return cls.of_terms(Axis.of(drawn).points[as_drawn.positions])
        terms = measure.find_terms(samples, side)
        if measure.name == "mean":
            axis = Axis.of(drawn)
            terms = (samples.outcome.flip(terms) - axis.origin) / axis.unit
        if as_drawn.cdf is margin.cdf:
            return cls.of_terms(terms)
        # The rows keep their order, so an atom that is drawn holds a known stretch of the cdf.
        sums = np.append(0, np.cumsum(terms * np.diff(margin.cdf)))
        totals = np.diff(sums[np.searchsorted(margin.cdf, as_drawn.cdf.astype(margin.cdf.dtype))])
        masses = np.diff(as_drawn.cdf)
        return cls.of_terms(np.divide(totals, masses, out=np.zeros(masses.size), where=masses > 0))

    def read(self, cdfs: np.ndarray) -> np.ndarray:
        stretch = cdfs[:, self.start : self.start + self.steps.size]
        # Unlike a matrix product, this is rounded alike on any number of threads.
        return np.asarray(np.einsum("dk,k->d", stretch, self.steps) / cdfs[:, -1])


@dataclass(frozen=True)
class MeansOfDraws:
    """Each mean has a summation for either sample. A call gives them by draw, mean and sample."""

    summations: list[list[Summation]]

    def __call__(self, first_cdfs: np.ndarray, second_cdfs: np.ndarray) -> np.ndarray:
        means = np.empty((len(first_cdfs), len(self.summations), 2))
        for place, (ours, theirs) in enumerate(self.summations):
            means[:, place, 0] = ours.read(first_cdfs)
            means[:, place, 1] = theirs.read(second_cdfs)
        return means
