"""A design as one test sees it: in that test's direction, with its seed and number of draws."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from dominance._samples.samples import Samples
from dominance.resampling._effective_size import DesignEffects, measure_design_effects
from dominance.resampling._iid import IndependentBootstrap, PairedBootstrap
from dominance.resampling._scheme import CdfPair, Scheme
from dominance.resampling._stationary import StationaryScheme
from dominance.resampling._survey import SurveyBootstrap

# A scheme's class, and what it takes after the samples. Equal recipes share their resamples.
Recipe = tuple[Callable[..., Scheme], *tuple[Hashable, ...]]


def bootstrap_recipe(samples: Samples, block_length: float | str | None) -> Recipe:
    """The bootstrap that the data's design calls for."""
    if block_length is not None:
        refuse_survey(samples, "The stationary bootstrap", "it resamples runs of time points")
        return StationaryScheme, block_length
    if samples.survey is not None:
        return (SurveyBootstrap,)
    return (PairedBootstrap,) if samples.paired else (IndependentBootstrap,)


def refuse_survey(samples: Samples, method: str, reason: str) -> None:
    if samples.survey is not None:
        raise ValueError(
            f"{method} cannot be combined with sample_weight, clusters or strata: {reason}. "
            "The ordinary bootstrap tests take all three."
        )


@dataclass(frozen=True, eq=False)
class Resampler:
    scheme: Scheme
    effects: DesignEffects
    is_swapped: bool
    seed: int
    n_draws: int

    @classmethod
    def bind(cls, recipe: Recipe, samples: Samples, seed: int, requested: int) -> "Resampler":
        origin = samples.origin or samples

        def build() -> tuple[Scheme, DesignEffects]:
            scheme = recipe[0](origin, *recipe[1:])
            return scheme, measure_design_effects(origin, scheme)

        scheme, effects = origin.memo(recipe, build)
        if samples.is_swapped:
            effects = DesignEffects(effects.second, effects.first, effects.difference)
        return cls(scheme, effects, samples.is_swapped, seed, scheme.count_draws(requested))

    def pilot(self, n_draws: int) -> Iterator[CdfPair]:
        """Resamples from a stream of their own, for a test that needs them to set itself up."""
        for block in self.scheme.split((self.seed, 1), n_draws):
            for first, second in self.scheme.resample(block):
                yield (second, first) if self.is_swapped else (first, second)

    def describe(self) -> dict[str, Any]:
        facts = {"seed": self.seed, "n_draws": self.n_draws, **self.scheme.describe()}
        if self.is_swapped and "block_length" in facts:
            facts["block_length"] = facts["block_length"][::-1]
        return facts
