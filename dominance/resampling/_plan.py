"""A design as one test sees it: in that test's direction, with its seed and number of draws."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy import special

from dominance._samples.binning import bin_samples
from dominance._samples.samples import Samples
from dominance._types import Fields
from dominance.resampling._effective_size import DesignEffects, measure_design_effects
from dominance.resampling._information import Information
from dominance.resampling._linked_weights import find_widening_for_link
from dominance.resampling._parallel import Result, Shared, map_tasks
from dominance.resampling._progress import Progress
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, CdfPair, Sampler

# Student's t with this many degrees of freedom stands in for the normal distribution.
_NEARLY_NORMAL = 1e10
_PILOT_STREAM, _WIDENING_STREAM = 1, 2


@dataclass(frozen=True, eq=False)
class DrawPlan:
    """The draws that one estimator will make.

    Attributes
    ----------
    sampler, seed, n_draws
        Plans that agree in these three share their resamples.
    is_swapped
        Whether this estimator takes the sampler's second sample first.
    effects
        The design effects.
    information
        How far the design's estimate of its variance can be trusted.
    has_own_variance
        Whether the variance differs from that of independent, equally likely rows or pairs.
    links_samples
        Whether the errors of the two samples' cdfs can be correlated.
    remark
        What a result adds to the sampler's name.
    stream
        Sets pilot draws apart from the others of the same seed.
    """

    sampler: Sampler
    seed: int
    n_draws: int
    is_swapped: bool
    effects: DesignEffects
    information: Information
    has_own_variance: bool
    links_samples: bool
    remark: str
    stream: tuple[int, ...] = ()

    @classmethod
    def bind(
        cls,
        resampling: Resampling,
        samples: Samples,
        needs: Set[Feature],
        seed: int,
        requested: int,
    ) -> "DrawPlan":
        resampling._check_features(samples, needs)
        sampler = resampling._sampler(samples, requested, needs)
        origin = samples.origin or samples
        effects = origin.memo(("effects", sampler), lambda: measure_design_effects(origin, sampler))
        if samples.is_swapped:
            effects = DesignEffects(effects.second, effects.first, effects.difference)
        link = find_widening_for_link(samples)
        # Within a stratum, more of one sample can mean less of the other.
        has_strata = samples.survey is not None and bool(samples.survey.names)
        return cls(
            sampler=sampler,
            seed=seed,
            n_draws=sampler.n_listed or requested,
            is_swapped=samples.is_swapped,
            effects=effects,
            information=sampler.information.widened(link, "the weights follow the outcome"),
            has_own_variance=sampler.variance is not None,
            links_samples=samples.are_dependent or has_strata,
            remark=resampling._remark(samples),
        )

    def on_bins(self, samples: Samples, contact_places: np.ndarray) -> "Bins":
        """For a sampler that draws on bins: the plan that does so, and the binned samples."""
        binned = bin_samples(samples, self.sampler.n_bins, contact_places)
        return replace(self, sampler=self.sampler.on_bins(binned), is_swapped=False), binned

    def widened(self, factor: float, reason: str) -> "DrawPlan":
        """For an estimate whose standard errors fall short by this further factor."""
        return replace(self, information=self.information.widened(factor, reason))

    def effective_sizes(self, samples: Samples) -> tuple[float, float]:
        """How many independent rows would estimate each sample's cdf as precisely."""
        return samples.first.size / self.effects.first, samples.second.size / self.effects.second

    def critical_value(self, tail: float, most_degrees: float = _NEARLY_NORMAL) -> float:
        """How many of the design's standard errors an estimate exceeds with this probability."""
        degrees, understatement, _ = self.information
        return float(-special.stdtrit(min(degrees, most_degrees), tail) * understatement**0.5)

    def tail(self, errors: float) -> float:
        """The inverse of `critical_value`."""
        degrees, understatement, _ = self.information
        return float(special.stdtr(min(degrees, _NEARLY_NORMAL), -errors / understatement**0.5))

    def widen(self, draws: np.ndarray, power: float) -> None:
        """If information is scarce, give a test's draws the size and the tails of `critical_value`.

        The draws grow with this `power` of a resample's deviation, and are changed in place.
        """
        degrees, understatement, scarcity = self.information
        if not (scarcity and power):
            return
        draws *= understatement ** (power / 2)
        if degrees < np.inf and not self.sampler.is_student:
            # Tests that share their resamples also share these factors.
            generator = Block((self.seed, _WIDENING_STREAM), 0, self.n_draws).generator()
            draws *= (degrees / generator.chisquare(degrees, draws.size)) ** (power / 2)

    def as_pilot(self, n_draws: int) -> "DrawPlan":
        """With a stream of its own, for an estimator that needs resamples to set itself up."""
        return replace(self, n_draws=n_draws, stream=(_PILOT_STREAM,))

    def blocks(self) -> Iterator[Block]:
        return self.sampler.split((self.seed, *self.stream), self.n_draws)

    def resample(self, block: Block) -> Iterator[CdfPair]:
        for first, second in self.sampler.resample(block):
            yield (second, first) if self.is_swapped else (first, second)

    def pilot(self, n_draws: int) -> Iterator[CdfPair]:
        return chain.from_iterable(map(self.resample, self.as_pilot(n_draws).blocks()))

    def map_blocks(
        self,
        function: Callable[[Shared, Iterator[CdfPair]], Result],
        shared: Shared,
        n_jobs: int | None,
        verbose: bool,
    ) -> Iterator[Result]:
        """`function(shared, resamples)` for each block, in order."""
        results = map_tasks(_apply, (self, function, shared), self.blocks(), n_jobs)
        with Progress(self.n_draws, verbose) as progress:
            for block, result in zip(self.blocks(), results, strict=True):
                progress.update(block.size)
                yield result

    def describe(self) -> Fields:
        facts: Fields = {"seed": self.seed, "n_draws": self.n_draws, **self.sampler.facts}
        facts["resampling"] += self.remark
        if self.information.scarcity:
            facts["resampling"] += f"; widened, because {self.information.scarcity}"
        if self.sampler.information.scarcity:
            facts["degrees_of_freedom"] = round(self.information.degrees_of_freedom, 1)
        facts["resampling_kind"] = self.sampler.kind
        facts["is_binned"] = self.sampler.n_bins > 0
        facts["is_random"] = self.sampler.counting != "complete"
        if self.is_swapped and "block_length" in facts:
            facts["block_length"] = facts["block_length"][::-1]
        return facts


# Samples on bins, and the plan that draws from them.
Bins = tuple[DrawPlan, Samples]


def _apply(work: tuple[DrawPlan, Callable[..., Result], object], block: Block) -> Result:
    plan, function, shared = work
    return function(shared, plan.resample(block))
