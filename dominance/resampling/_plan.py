"""A design as one test sees it: in that test's direction, with its seed and number of draws."""

import math
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy import special

from dominance._corrections.correction import Case, Correction, FiniteSampleCorrection, Information
from dominance._corrections.rules import combine, extend_to_draws, rules_for_limits
from dominance._curves.rounding import round_off
from dominance._messages import Option, warn
from dominance._samples.binning import bin_samples
from dominance._samples.samples import Samples
from dominance._types import Fields
from dominance.resampling._effective_size import DesignEffects, measure_design_effects
from dominance.resampling._parallel import Result, Shared, map_tasks
from dominance.resampling._progress import Progress
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, CdfPair, Sampler

# Student's t with this many degrees of freedom stands in for the normal distribution.
_NEARLY_NORMAL = 1e10
# At 0, and somewhat above it, `stdtrit` returns +inf where the quantile is far below zero.
_LEAST_TAIL = 1e-100
_PILOT_STREAM, _WIDENING_STREAM = 1, 2
# Since 0.4.0, a result's `resampling` ends with this and the first correction's reason.
WIDENED = "; widened, because "

Rules = Callable[[Case], Iterable[Correction]]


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
    is_corrected
        Whether finite-sample corrections are applied. If not, they are still looked for.
    has_own_variance
        Whether the variance differs from that of independent, equally likely rows or pairs.
    links_samples
        Whether the errors of the two samples' cdfs can be correlated.
    remark
        What a result adds to the sampler's name.
    corrections
        The finite-sample corrections that were found for all of the estimator's claims.
    information, widening
        What its limits allow for, and what a test's draws are widened by.
    stream
        Sets pilot draws apart from the others of the same seed.
    """

    sampler: Sampler
    seed: int
    n_draws: int
    is_swapped: bool
    effects: DesignEffects
    is_corrected: bool
    has_own_variance: bool
    links_samples: bool
    remark: str
    corrections: tuple[Correction, ...] = ()
    information: Information = Information()  # noqa: RUF009 (it is a tuple)
    widening: Information = Information()  # noqa: RUF009
    stream: tuple[int, ...] = ()

    @classmethod
    def bind(
        cls,
        resampling: Resampling,
        samples: Samples,
        needs: Set[Feature],
        seed: int,
        requested: int,
        is_corrected: bool,
    ) -> "DrawPlan":
        """With the corrections that limits at first order need."""
        resampling._check_features(samples, needs)
        sampler = resampling._sampler(samples, requested, needs, is_corrected)
        origin = samples.origin or samples
        effects = origin.memo(("effects", sampler), lambda: measure_design_effects(origin, sampler))
        if samples.is_swapped:
            effects = DesignEffects(effects.second, effects.first, effects.difference)
        # Within a stratum, more of one sample can mean less of the other.
        has_strata = samples.survey is not None and bool(samples.survey.names)
        plan = cls(
            sampler=sampler,
            seed=seed,
            n_draws=sampler.n_listed or requested,
            is_swapped=samples.is_swapped,
            effects=effects,
            is_corrected=is_corrected,
            has_own_variance=sampler.variance is not None,
            links_samples=samples.are_dependent or has_strata,
            remark=resampling._remark(samples),
        )
        return plan.for_limits(rules_for_limits, samples)

    def on_bins(self, samples: Samples, contact_places: np.ndarray) -> "Bins":
        """For a sampler that draws on bins: the plan that does so, and the binned samples."""
        binned = bin_samples(samples, self.sampler.n_bins, contact_places)
        return replace(self, sampler=self.sampler.on_bins(binned), is_swapped=False), binned

    def case(self, samples: Samples, order: int = 1, power: float = np.inf) -> Case:
        return Case(samples, self.effects[:2], self.sampler.scarcity, order, power)

    def for_limits(self, rules: Rules, samples: Samples, order: int = 1) -> "DrawPlan":
        """With these rules in place of any earlier ones, for claims that use standard errors."""
        design = self.sampler.information
        combined, found = combine(design, rules(self.case(samples, order)))
        information = combined if self.is_corrected else design
        return replace(self, corrections=found, information=information, widening=Information())

    def for_draws(self, rules: Rules, samples: Samples, order: int, power: float) -> "DrawPlan":
        """The same for a test whose draws are compared with its statistic as they are."""
        design = self.sampler.information
        combined, found = combine(design, rules(self.case(samples, order, power)))
        if self.sampler.is_student:
            widening = Information(understatement=combined.understatement)
        else:
            widening, found = extend_to_draws(design, combined, found)
        if not self.is_corrected:
            combined, widening = design, Information()
        return replace(self, corrections=found, information=combined, widening=widening)

    def factor_of(self, found: Iterable[Correction]) -> float | np.ndarray:
        """What further corrections multiply some limits by."""
        return math.prod(own.factor for own in found) if self.is_corrected else 1.0

    def state(self, found: Iterable[Correction], applies_to: str) -> list[FiniteSampleCorrection]:
        """Those that were applied, as a result lists them. Any that were not get a warning."""
        stated = []
        for reason, factors, _, degrees, _ in found:
            factor = round_off(float(np.max(factors)))
            if factor > 1 or degrees < np.inf:
                own_degrees = round_off(degrees) if degrees < np.inf else None
                where = applies_to + " (less in places)" * (round_off(np.min(factors)) < factor)
                stated.append(FiniteSampleCorrection(reason, factor, own_degrees, where))
        for correction in () if self.is_corrected else stated:
            warn(
                Option("finite_sample_correction=False"),
                " leaves out a finite-sample correction that these data call for, because "
                f"{correction.reason}. The answer may be overconfident.",
            )
        return stated if self.is_corrected else []

    def effective_sizes(self, samples: Samples) -> tuple[float, float]:
        """How many independent rows would estimate each sample's cdf as precisely."""
        return samples.first.size / self.effects.first, samples.second.size / self.effects.second

    def critical_value(self, tail: float, most_degrees: float = _NEARLY_NORMAL) -> float:
        """How many of the design's standard errors an estimate exceeds with this probability."""
        degrees, understatement = self.information
        quantile = special.stdtrit(min(degrees, most_degrees), max(tail, _LEAST_TAIL))
        return float(-quantile * understatement**0.5)

    def tail(self, errors: float) -> float:
        """The inverse of `critical_value`."""
        degrees, understatement = self.information
        return float(special.stdtr(min(degrees, _NEARLY_NORMAL), -errors / understatement**0.5))

    def widen(self, draws: np.ndarray, power: float) -> None:
        """Give a test's draws the size and the tails that its corrections ask for, in place.

        The statistic integrates this `power` of a gap, or is a maximum if that is infinite.
        """
        degrees, understatement = self.widening
        power = 1 if power == np.inf else power
        if understatement > 1:
            draws *= understatement ** (power / 2)
        if degrees < np.inf:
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
        if self.is_corrected and self.corrections:
            facts["resampling"] += WIDENED + self.corrections[0].reason
        if self.is_corrected and self.sampler.scarcity.strength:
            facts["degrees_of_freedom"] = round(self.information.degrees_of_freedom, 1)
        facts["finite_sample_correction"] = self.is_corrected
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
