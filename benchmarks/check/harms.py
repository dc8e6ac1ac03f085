"""The study of the level's designs, with a candidate that is worse by a known share Q."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from benchmarks.confounders import Data
from benchmarks.level.design import Design
from benchmarks.level.outcomes import EQUAL, EQUAL_MEANS, Outcome, Truth
from benchmarks.level.sampling import Generator, Rows, Series, log_uniform

# A shift that leaves less than this beyond the margin is checked without one.
_LEAST_SHARE = 0.01
# The heaviest units are those that hold this share of a sample's weight.
_HEAVY_SHARE = 0.15


@dataclass(frozen=True)
class Shifted(Outcome):
    """The first sample's normal scores are lower by the `shift`."""

    shift: float = 0.0

    def values(self, scores: np.ndarray, is_first: np.ndarray | bool) -> np.ndarray:
        return super().values(scores - self.shift * is_first, is_first)


@dataclass(frozen=True)
class Shift:
    """The whole candidate is worse, so the gap is largest in the bulk of the data."""

    design: Design
    shift: float
    margin: float = 0.0

    @cached_property
    def _shifted(self) -> Design:
        return replace(self.design, outcome=Shifted(**vars(self.design.outcome), shift=self.shift))

    @cached_property
    def share_worse(self) -> float:
        return Truth(self._shifted.outcome).share_worse(self.margin)

    def __call__(self, rng: Generator) -> Data:
        return self._shifted(rng)


@dataclass(frozen=True)
class Stall:
    """A share of the candidate's rows, or of its clusters, is far worse than every other value.

    If it `hits_heavy` units, only the heaviest ones can stall, and so all the more often.
    """

    design: Design
    share_worse: float
    margin: float = 0.0
    is_by_cluster: bool = False
    hits_heavy: bool = False

    def __call__(self, rng: Generator) -> Data:
        values, groups, keywords = self.design(rng)
        units = _find_clusters(keywords) if self.is_by_cluster else np.arange(values.size)
        chances = np.full(units.max() + 1, self.share_worse)
        if self.hits_heavy:
            weights = np.bincount(units, (groups == 0) * keywords.get("sample_weight", 1.0))
            order = np.argsort(-weights)
            reached = np.cumsum(weights[order]) / weights.sum()
            last = np.searchsorted(reached, max(_HEAVY_SHARE, self.share_worse))
            chances[order] *= (np.arange(order.size) <= last) / reached[last]
        stalls = (rng.random(units.max() + 1) < chances)[units] & (groups == 0)
        if self.design.outcome.greater_is_better:
            # There must be room below the values, because a relative margin takes no negative one.
            values = values + 2 * (1 + values.max())
            return np.where(stalls, values / 10, values), groups, keywords
        return np.where(stalls, values + 10 * (1 + values.max()), values), groups, keywords


def _find_clusters(keywords: dict[str, Any]) -> np.ndarray:
    if "clusters" in keywords:
        return keywords["clusters"]
    factors = (keywords["replicate_weights"] / keywords["sample_weight"][:, None]).round(6)
    # A cluster's rows are neighbours, and have the same factors.
    return np.cumsum(np.append(False, np.diff(factors, axis=0).any(axis=1)))


def draw_harms(design: Design, rng: Generator) -> dict[str, Shift | Stall]:
    """With covariates, a shift's Q would depend on the data's own target, so they only stall."""
    if design.outcome.null == EQUAL_MEANS:
        # Those cdfs cross, so a share of the candidate would be worse even without any harm.
        design = replace(design, outcome=replace(design.outcome, null=EQUAL))
    margin = round(rng.uniform(0.02, 0.1), 2) * (rng.random() < 0.6)
    has_clusters = not isinstance(design.sampling, Rows | Series)
    is_by_cluster = rng.random() < 0.6 and has_clusters
    stall = Stall(design, round(log_uniform(rng, 0.01, 0.3), 3), margin, is_by_cluster)
    shift = Shift(design, round(rng.uniform(0.1, 0.9), 1), margin)
    if shift.share_worse < _LEAST_SHARE:
        shift = replace(shift, margin=0.0)
    is_known = design.covariates is None and shift.share_worse > 0
    harms: dict[str, Shift | Stall] = (
        {"stall": stall, "shift": shift} if is_known else {"stall": stall}
    )
    # If weights followed the outcome, stalls of the heavy rows would change the others' shape too.
    is_linked = design.weights is not None and any(design.weights.links)
    if (design.weights or is_by_cluster) and not is_linked:
        harms["heavy stall"] = replace(stall, hits_heavy=True)
    return harms
