"""Westfall and Young's minimum p-value, for tests that share their resamples."""

from dataclasses import dataclass, field, replace

import numpy as np

from dominance._curves.rounding import count_below
from dominance._functionals.statistic import Prepared, Statistic


@dataclass(frozen=True, eq=False)
class MinimumP(Prepared):
    """Its own statistic is known only once its `parts` have their draws."""

    parts: list[Prepared] = field(default_factory=list)

    @property
    def to_draw(self) -> list[Prepared]:
        """The parts, and then any statistics that order the arrangements in their place."""
        orderings = [part.statistic.ordering for part in self.parts]
        if not all(orderings):
            return self.parts
        return [*self.parts, *(Prepared(each, self.plan) for each in orderings if each)]

    def with_draws(self, draws: list[np.ndarray]) -> tuple[Prepared, np.ndarray]:
        ranked = list(zip(self.to_draw, draws, strict=True))[-len(self.parts) :]
        # A complete list of permutations holds the observed one already.
        is_listed = self.plan.sampler.counting == "complete"
        pvalues = [_rank(part.statistic, own, is_listed) for part, own in ranked]
        evidence = np.log10(1 / np.min(pvalues, axis=0))
        return Prepared(replace(self.statistic, value=float(evidence[0])), self.plan), evidence[1:]


def _rank(statistic: Statistic, draws: np.ndarray, is_listed: bool) -> np.ndarray:
    """The p-value of the statistic, and then of each draw: the share of all that are as large."""
    values = np.append(statistic.value, np.maximum(draws, statistic.floor))
    everything = np.sort(values[1:] if is_listed else values)
    return np.asarray(1 - count_below(values, everything) / everything.size)
