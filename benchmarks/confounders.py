"""Covariates of awkward shapes. At equal covariates, the two groups are always alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

# The values, each row's group, and the keywords of `fit`.
Data = tuple[np.ndarray, np.ndarray, dict[str, Any]]
Shape = Callable[[np.ndarray], np.ndarray]


def by_age(rng: np.random.Generator, effect: Shape, odds: Shape, n: int = 1200) -> Data:
    """Age bears on the outcome by its `effect`, and on the group by its log `odds`."""
    age = rng.uniform(20, 70, n).round()
    groups = (rng.random(n) < special.expit(odds(age))).astype(int)
    return effect(age) + rng.normal(size=n), groups, {"covariates": age}


def hump(age: np.ndarray, height: float = 1) -> np.ndarray:
    return height * np.exp(-(((age - 45) / 8) ** 2))


def mostly_zero(rng: np.random.Generator, share: float, n: int = 1200) -> Data:
    """Last month's buyers are likelier to be in group 1, and spend more again."""
    before = rng.lognormal(3, 1, n) * (rng.random(n) > share)
    groups = (rng.random(n) < special.expit(0.4 * np.log1p(before) - 0.5)).astype(int)
    values = np.log1p(before) + rng.normal(size=n)
    return values, groups, {"covariates": before}


def reaching_further(rng: np.random.Generator, oldest: float, n: int = 2000) -> Data:
    """Only group 1 has anyone over 70, and costs rise ever faster with age."""
    groups = np.arange(n) % 2
    age = rng.uniform(20, np.where(groups == 1, oldest, 70))
    return np.exp(age / 25) / 2 + rng.normal(size=n), groups, {"covariates": age}


def by_cluster(rng: np.random.Generator, n_clusters: int, lowered: float = 0) -> Data:
    """Whole clusters of 25 are randomised, and the covariate is constant within each."""
    clusters = np.arange(25 * n_clusters) // 25
    z, own = rng.normal(size=(2, n_clusters))
    groups = clusters % 2
    values = (0.3 * z + 0.4 * own)[clusters] + rng.normal(size=clusters.size)
    return (
        values - lowered * (groups == 0),
        groups,
        {"covariates": z[clusters], "clusters": clusters},
    )


# Each turns a standard normal into a covariate.
COVARIATES: dict[str, Shape] = {
    "normal": lambda z: z,
    "skewed": lambda z: np.exp(1.2 * z),
    "capped": lambda z: np.minimum(np.exp(0.7 * z), 1.8),
    "mostly zero": lambda z: np.exp(z) * (z > 0.7),
    "whole numbers": lambda z: np.floor(np.exp(1.3 + 0.7 * z)),
    "five-point": lambda z: np.clip(np.round(1.2 * z), -2, 2),
}
# Each is a function of the covariate's rank, from 0 to 1, and of a place on that scale.
EFFECTS: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "line": lambda rank, at: special.ndtri(rank.clip(0.001, 0.999)),
    "hump": lambda rank, at: np.exp(-(((rank - at) / 0.2) ** 2)),
    "step": lambda rank, at: 1.0 * (rank > at),
    "plateau": lambda rank, at: np.minimum(rank, at),
}
_NORMALS = special.ndtri((np.arange(4000) + 0.5) / 4000)


@dataclass(frozen=True)
class Confounder:
    """One covariate's shape, and the shapes of what it does to the outcome and to the group."""

    shape: str
    effect: str
    selection: str
    place: float

    def draw(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The covariate, and its two effects, each with a standard deviation of 1 if it varies."""
        transform = COVARIATES[self.shape]
        population = transform(_NORMALS)

        def effect(name: str, values: np.ndarray) -> np.ndarray:
            ends = (np.searchsorted(population, values, side) for side in ("left", "right"))
            return EFFECTS[name](sum(ends) / (2 * population.size), self.place)

        def standardised(name: str) -> np.ndarray:
            usual = effect(name, population)
            scores = (effect(name, values) - usual.mean()) / max(usual.std(), 1e-6)
            # Without this limit, a rare value could keep one group out altogether.
            return scores.clip(-2.5, 2.5)

        values = transform(normals)
        return values, standardised(self.effect), standardised(self.selection)


@dataclass(frozen=True)
class RandomDesign:
    """`strength` and `selection` are the sizes of the covariates' joint effects, in noise sds."""

    n: int
    confounders: tuple[Confounder, ...]
    correlation: float
    strength: float
    selection: float
    log_odds: float

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "RandomDesign":
        confounders = []
        for _ in range(rng.integers(1, 9)):
            shape, effect, other = rng.choice([*COVARIATES]), *rng.choice([*EFFECTS], 2)
            # The harm is greatest where the outcome and the group bend in the same place.
            selection = effect if rng.random() < 0.6 else other
            place = round(rng.uniform(0.15, 0.9), 2)
            confounders.append(Confounder(str(shape), str(effect), str(selection), place))
        return cls(
            n=int(round(300 * (20_000 / 300) ** rng.random(), -1)),
            confounders=tuple(confounders),
            correlation=float(rng.choice([0, 0.3])),
            strength=round(rng.uniform(0.5, 2), 1),
            selection=round(rng.uniform(0.3, 0.9), 1),
            log_odds=round(rng.uniform(-0.7, 0.7), 1),
        )

    def __str__(self) -> str:
        parts = (f"{each.shape} {each.effect}" for each in self.confounders)
        return f"n = {self.n:,}: {', '.join(parts)}"

    def __call__(self, rng: np.random.Generator) -> Data:
        k = len(self.confounders)
        normals = self.correlation**0.5 * rng.normal(size=self.n)
        normals = normals + (1 - self.correlation) ** 0.5 * rng.normal(size=(k, self.n))
        drawn = np.array(list(map(Confounder.draw, self.confounders, normals)))
        effects, selections = drawn[:, 1:].sum(axis=0) / k**0.5
        chances = special.expit(self.log_odds + self.selection * selections)
        values = self.strength * effects + rng.normal(size=self.n)
        return values, (rng.random(self.n) < chances).astype(int), {"covariates": drawn[:, 0].T}
