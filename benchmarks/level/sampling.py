"""Ways of collecting rows: one by one, in pairs, in clusters, by a survey, or over time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import linalg, signal, special

from dominance import ReplicateWeights, StationaryBootstrap

Generator = np.random.Generator
_LARGEST_CLUSTER = 5000
_N_BOOTSTRAP_REPLICATES = 100


@dataclass(frozen=True)
class Frame:
    """One data set's rows, before they have values. A row of group 2 belongs to neither sample.

    A row's score has a variance of 1. The `effects` of its cluster or of time make up the share
    `explained` of that. `replicate_factors` turn its weight into its replicate weights.
    """

    groups: np.ndarray
    effects: np.ndarray | float = 0.0
    explained: float = 0.0
    keywords: dict[str, np.ndarray] = field(default_factory=dict)
    replicate_factors: np.ndarray | None = None


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _draw_counts(rng: Generator, fewest: int, most: int, limit: int) -> tuple[int, int]:
    """Two counts in either order. Half of the time they are equal."""
    smaller = round(log_uniform(rng, fewest, most))
    ratio = 1 if rng.random() < 0.5 else log_uniform(rng, 1, 20)
    counts = smaller, min(round(smaller * ratio), limit)
    return counts if rng.random() < 0.5 else counts[::-1]


def _in_pairs(n_pairs: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    return np.arange(2 * n_pairs) % 2, {"pair_ids": np.arange(2 * n_pairs) // 2}


class Sampling:
    """`pairing` is the correlation of a pair's members, beyond their cluster or time; or 0."""

    pairing: float = 0.0

    def resampling(self) -> Any:
        return None

    def frame(self, rng: Generator) -> Frame:
        raise NotImplementedError


@dataclass(frozen=True)
class Rows(Sampling):
    sizes: tuple[int, int]
    pairing: float = 0.0

    @classmethod
    def draw(cls, rng: Generator, is_large: bool) -> "Rows":
        sizes = _draw_counts(rng, *(10_000, 15_000, 30_000) if is_large else (20, 3000, 5000))
        if rng.random() < 0.35:
            return cls((min(sizes),) * 2, round(rng.uniform(0.3, 0.97), 2))
        return cls(sizes)

    def __str__(self) -> str:
        if self.pairing:
            return f"{self.sizes[0]:,} pairs (correlation {self.pairing:g})"
        return "{:,} and {:,} rows".format(*self.sizes)

    def frame(self, rng: Generator) -> Frame:
        if not self.pairing:
            return Frame(np.repeat([0, 1], self.sizes))
        groups, keywords = _in_pairs(self.sizes[0])
        return Frame(groups, keywords=keywords)


@dataclass(frozen=True)
class Clusters(Sampling):
    """The clusters' sizes are drawn anew for each data set, around the `typical` size.

    If they are `shared`, every cluster can hold rows of both samples, and `counts[0]` counts them.
    """

    counts: tuple[int, int]
    typical: int
    size_law: str
    spread: float
    correlation: float
    shared: bool = False
    pairing: float = 0.0

    @classmethod
    def draw(cls, rng: Generator, is_large: bool) -> "Clusters":
        counts = _draw_counts(rng, *(100, 1000, 2000) if is_large else (5, 300, 500))
        shared = rng.random() < 0.4
        counts = (min(counts),) * 2 if shared else counts
        typical = round(log_uniform(rng, 2, min(40, 4000 / sum(counts))))
        size_law = str(rng.choice(["equal", "lognormal", "Pareto"], p=[0.25, 0.4, 0.35]))
        low, high = {"equal": (0, 0), "lognormal": (0.4, 1.3), "Pareto": (1.1, 2.5)}[size_law]
        return cls(
            counts=counts,
            typical=-(-12_000 * (1 + shared) // min(counts)) if is_large else typical,
            size_law=size_law,
            spread=round(rng.uniform(low, high), 1),
            correlation=round(rng.uniform(0.02, 0.6), 2),
            shared=shared,
            pairing=round(rng.uniform(0.3, 0.9), 2) * (shared and rng.random() < 0.35),
        )

    def __str__(self) -> str:
        count = f"{self.counts[0]} shared" if self.shared else "{} and {}".format(*self.counts)
        sizes = f"about {self.typical}, {self.size_law} ({self.spread:g})"
        sizes = self.typical if self.size_law == "equal" else sizes
        pairs = f", of pairs (correlation {self.pairing:g})" if self.pairing else ""
        return f"{count} clusters of {sizes}, correlation {self.correlation:g}{pairs}"

    def frame(self, rng: Generator) -> Frame:
        count = self.counts[0] if self.shared else sum(self.counts)
        factors = rng.lognormal(0, self.spread, count)
        if self.size_law == "Pareto":
            factors = (1 + rng.pareto(self.spread, count)) / 2 ** (1 / self.spread)
        sizes = np.clip(np.rint(self.typical * factors), 1, _LARGEST_CLUSTER).astype(int)
        clusters = np.arange(count).repeat(sizes)
        keywords = {}
        if self.pairing:
            groups, keywords = _in_pairs(clusters.size)
            clusters = clusters.repeat(2)
        elif self.shared:
            groups = 1 * (rng.random(clusters.size) < rng.beta(2, 2, count)[clusters])
        else:
            groups = 1 * (clusters >= self.counts[0])
        effects = self.correlation**0.5 * _draw_cluster_effects(rng, clusters, groups)
        return Frame(groups, effects, self.correlation, keywords | {"clusters": clusters})


def _draw_cluster_effects(rng: Generator, clusters: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Half of a cluster's effect differs between the groups, so that it does not cancel."""
    common, *by_group = rng.normal(size=(4, clusters.max() + 1))
    return (common[clusters] + np.array(by_group)[groups, clusters]) / 2**0.5


@dataclass(frozen=True)
class Survey(Sampling):
    """Strata of `per_stratum` clusters each. The samples are subgroups, or else regions.

    A `region` is so many whole strata. It is the first sample, and the others are the second.
    Subgroups have the mean `shares` of a cluster's rows.
    """

    n_strata: int
    per_stratum: int
    typical: int
    correlation: float
    shares: tuple[float, float] = (0.5, 0.5)
    region: int = 0
    replicates: str = ""

    @classmethod
    def draw(cls, rng: Generator, is_large: bool) -> "Survey":
        n_strata = round(log_uniform(rng, 8, 60))
        replicates = str(rng.choice(["brr", "fay", "jackknife", "bootstrap", "", "", ""]))
        has_two = replicates in ("brr", "fay") or rng.random() < 0.5
        return cls(
            n_strata=n_strata,
            per_stratum=2 if has_two else int(rng.integers(3, 6)),
            typical=round(log_uniform(rng, 8, 25)),
            correlation=round(rng.uniform(0.02, 0.3), 2),
            shares=(round(log_uniform(rng, 0.05, 0.5), 2), round(rng.uniform(0.3, 0.5), 2)),
            region=round(log_uniform(rng, 2, n_strata / 2)) * (rng.random() < 0.5),
            replicates=replicates,
        )

    def __str__(self) -> str:
        samples = "subgroups of {:.0%} and {:.0%}".format(*self.shares)
        if self.region:
            samples = f"a region of {self.region} strata against the rest"
        replicates = f", {self.replicates} replicates" if self.replicates else ""
        return (
            f"{self.n_strata} strata of {self.per_stratum} clusters of about {self.typical}, "
            f"correlation {self.correlation:g}, {samples}{replicates}"
        )

    def resampling(self) -> ReplicateWeights | None:
        return {
            "brr": ReplicateWeights("brr"),
            "fay": ReplicateWeights("brr", fay=0.5),
            "jackknife": ReplicateWeights("jackknife", scale=1 - 1 / self.per_stratum),
            "bootstrap": ReplicateWeights("bootstrap"),
        }.get(self.replicates)

    def frame(self, rng: Generator) -> Frame:
        count = self.n_strata * self.per_stratum
        sizes = np.ceil(self.typical * rng.lognormal(0, 0.3, count)).astype(int)
        clusters = np.arange(count).repeat(sizes)
        strata = clusters // self.per_stratum
        if self.region:
            groups, between, by_stratum = 1 * (strata >= self.region), 0.0, 0.0
        else:
            # A subgroup is common in some clusters, and rare in others.
            shares = rng.dirichlet(6 * np.append(self.shares, 1.01 - sum(self.shares)), count)
            groups = np.sum(rng.random((sizes.sum(), 1)) > shares.cumsum(axis=1)[clusters, :2], 1)
            # Strata are not sampled, so their effects are the same in every data set.
            levels = special.ndtri((np.arange(self.n_strata) + 0.5) / self.n_strata)
            between = 0.1
            by_stratum = between**0.5 * levels[strata] / levels.std()
        effects = by_stratum + self.correlation**0.5 * _draw_cluster_effects(rng, clusters, groups)
        explained = between + self.correlation
        if self.replicates:
            return Frame(groups, effects, explained, {}, self._replicate(rng)[clusters])
        return Frame(groups, effects, explained, {"clusters": clusters, "strata": strata})

    def _replicate(self, rng: Generator) -> np.ndarray:
        """A row for each cluster, with its factor in each replicate."""
        m = self.per_stratum
        if self.replicates == "jackknife":
            return 1 + np.kron(np.eye(self.n_strata), (1 - m * np.eye(m)) / (m - 1))
        if self.replicates == "bootstrap":
            picks = rng.multinomial(m - 1, [1 / m] * m, (_N_BOOTSTRAP_REPLICATES, self.n_strata))
            return picks.reshape(_N_BOOTSTRAP_REPLICATES, -1).T * m / (m - 1)
        signs = linalg.hadamard(2 ** self.n_strata.bit_length())[1 : self.n_strata + 1]
        return 1 + np.kron(signs, [[1], [-1]]) * (0.5 if self.replicates == "fay" else 1)


@dataclass(frozen=True)
class Series(Sampling):
    """Time makes up 90% of a score's variance, by an autoregression with this `coefficient`."""

    lengths: tuple[int, int]
    coefficient: float
    pairing: float = 0.0

    @classmethod
    def draw(cls, rng: Generator, is_large: bool) -> "Series":
        lengths = _draw_counts(rng, 200, 3000, 4000)
        coefficient = round(rng.uniform(0, 0.9), 2)
        if rng.random() < 0.6:
            return cls((min(lengths),) * 2, coefficient, round(rng.uniform(0.2, 0.8), 2))
        return cls(lengths, coefficient)

    def __str__(self) -> str:
        series = "series of {:,} and {:,}".format(*self.lengths)
        if self.pairing:
            series = f"paired series of {self.lengths[0]:,} (correlation {self.pairing:g})"
        return f"{series}, autocorrelation {0.9 * self.coefficient:.2f}"

    def resampling(self) -> StationaryBootstrap:
        return StationaryBootstrap()

    def frame(self, rng: Generator) -> Frame:
        warm_up = 200
        common, *own = rng.normal(size=(3, warm_up + max(self.lengths)))
        shocks = self.pairing**0.5 * common + (1 - self.pairing) ** 0.5 * np.array(own)
        paths = signal.lfilter([(1 - self.coefficient**2) ** 0.5], [1, -self.coefficient], shocks)
        paths = 0.9**0.5 * paths[:, warm_up:]
        if self.pairing:
            groups, keywords = _in_pairs(self.lengths[0])
            return Frame(groups, paths.T.ravel(), 0.9, keywords)
        effects = np.concatenate([path[:n] for path, n in zip(paths, self.lengths, strict=True)])
        return Frame(np.repeat([0, 1], self.lengths), effects, 0.9)
