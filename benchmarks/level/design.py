"""A whole design: the outcome, how its rows are collected and weighted, and its covariates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.confounders import COVARIATES, EFFECTS, Confounder, Data
from benchmarks.level.outcomes import Outcome
from benchmarks.level.sampling import Clusters, Frame, Generator, Rows, Sampling, Series, Survey
from dominance import BinnedBootstrap

# The corrections and warnings were developed on the designs of seeds 1, 2 and 31 to 36. After any
# change to them, the run that is published needs a seed that has not been used.
SEED = 37
_N_DESIGNS = 200
# With clusters, the default number of bins would take most of the whole study's time.
_N_BINS = 200


@dataclass(frozen=True)
class Weights:
    """Lognormal weights. The logarithm's sd is `noise` from chance, and `links` from the outcome.

    A sample with a positive link holds too few good values, and its weights make up for that.
    """

    noise: float
    links: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def draw(cls, rng: Generator, are_paired: bool) -> "Weights":
        link = round(rng.uniform(0.2, 1) * rng.choice([-1, 0, 1]), 1)
        other = link if are_paired or rng.random() < 0.5 else 0.0
        return cls(round(rng.uniform(0.1, 1), 1), (link, other))

    def __str__(self) -> str:
        links = " and ".join(f"{link:g}" for link in dict.fromkeys(self.links))
        linked = f", linked to the outcome by {links}" if any(self.links) else ""
        return f"weights (log sd {self.noise:g}){linked}"


@dataclass(frozen=True)
class Covariates:
    """Their joint effect is `strength` times the rest, and the samples lie `apart` in them."""

    confounders: tuple[Confounder, ...]
    strength: float
    apart: float
    are_by_cluster: bool = False

    @classmethod
    def draw(cls, rng: Generator, may_be_by_cluster: bool) -> "Covariates":
        confounders = []
        for _ in range(rng.integers(1, 5)):
            shape, effect = str(rng.choice([*COVARIATES])), str(rng.choice([*EFFECTS]))
            confounders.append(Confounder(shape, effect, effect, round(rng.uniform(0.15, 0.9), 2)))
        return cls(
            confounders=tuple(confounders),
            strength=round(rng.uniform(0.3, 1.5), 1),
            apart=round(rng.uniform(0, 0.6), 1),
            are_by_cluster=may_be_by_cluster and rng.random() < 0.4,
        )

    def __str__(self) -> str:
        names = ", ".join(f"{own.shape} {own.effect}" for own in self.confounders)
        level = " of the cluster" if self.are_by_cluster else ""
        return f"covariates{level} ({names}), {self.apart:g} sd apart"

    def add_to(
        self, rng: Generator, frame: Frame, scores: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores with the covariates' effects, and a column for each covariate."""
        k = len(self.confounders)
        normals = rng.normal(size=(k, scores.size))
        if self.are_by_cluster:
            normals = normals[:, frame.keywords["clusters"]]
        normals += self.apart / k**0.5 * ((frame.groups == 0) - 0.5)
        drawn = np.array(list(map(Confounder.draw, self.confounders, normals)))
        scores = scores + self.strength * drawn[:, 1].sum(axis=0) / k**0.5
        return scores / (1 + self.strength**2) ** 0.5, drawn[:, 0].T


@dataclass(frozen=True)
class Design:
    outcome: Outcome
    sampling: Sampling
    weights: Weights | None = None
    covariates: Covariates | None = None
    order: int = 1
    has_bins: bool = False

    @classmethod
    def draw(cls, rng: Generator) -> "Design":
        kind = rng.choice(np.array([Rows, Clusters, Survey, Series]), p=[0.35, 0.35, 0.2, 0.1])
        has_bins = kind in (Rows, Clusters) and rng.random() < 0.08
        sampling = kind.draw(rng, has_bins)
        weights = covariates = None
        if kind is Survey or (kind is not Series and rng.random() < 0.35):
            weights = Weights.draw(rng, are_paired=bool(sampling.pairing))
        if kind is not Series and not sampling.pairing and rng.random() < 0.2:
            covariates = Covariates.draw(rng, kind is Clusters and not sampling.shared)
        order = 1 if rng.random() < 0.75 else 2
        # With covariates, the truth about unequal samples would depend on the data's own target.
        outcome = Outcome.draw(rng, order, must_be_equal=covariates is not None)
        return cls(outcome, sampling, weights, covariates, order, has_bins)

    def __str__(self) -> str:
        parts = [self.sampling, self.weights, self.covariates, self.outcome]
        parts += [self.order > 1 and "second order", self.has_bins and "bins"]
        return "; ".join(str(part) for part in parts if part)

    def parameters(self) -> dict[str, Any]:
        """What a user would pass to any estimator, apart from the order."""
        return {
            "resampling": BinnedBootstrap(_N_BINS) if self.has_bins else self.sampling.resampling(),
            "greater_is_better": self.outcome.greater_is_better,
            "labels": (0, 1),
        }

    def __call__(self, rng: Generator) -> Data:
        frame = self.sampling.frame(rng)
        keywords = dict(frame.keywords)
        # A pair is sampled as one, so it has one weight, and that follows what its members share.
        units = keywords.get("pair_ids", np.arange(frame.groups.size))
        own, chance = rng.normal(size=(2, units.max() + 1))[:, units]
        if self.weights is not None:
            # Under the weights exp(link * score), a normal of mean -link has the mean 0.
            links = np.where(frame.groups == 0, *self.weights.links)
            own -= links
            weights = np.exp(links * own + links**2 / 2 + self.weights.noise * chance)
            keywords["sample_weight"] = weights
            if frame.replicate_factors is not None:
                keywords["replicate_weights"] = weights[:, None] * frame.replicate_factors
        if pairing := self.sampling.pairing:
            own = pairing**0.5 * own + (1 - pairing) ** 0.5 * rng.normal(size=own.size)
        scores = frame.effects + (1 - frame.explained) ** 0.5 * own
        if self.covariates is not None:
            scores, keywords["covariates"] = self.covariates.add_to(rng, frame, scores)
        return self.outcome.values(scores, frame.groups == 0), frame.groups, keywords


def draw_designs(seed: int) -> dict[str, Design]:
    rng = np.random.default_rng(seed)
    return {str(design): design for design in (Design.draw(rng) for _ in range(_N_DESIGNS))}
