"""The data of the validation studies."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, signal, special, stats

from dominance import ReplicateWeights
from dominance.datasets import load_cps_earnings
from dominance.simulation import CustomDesign, PPDesign

Generator = np.random.Generator


@cache
def _earnings() -> np.ndarray:
    return np.sort(load_cps_earnings()["re78"].to_numpy())


_POISSON = stats.poisson.cdf(np.arange(30), 3)

# Each distribution as an increasing function of a standard normal.
SHAPES = {
    "lognormal": np.exp,
    "Poisson": lambda z: np.searchsorted(_POISSON, special.ndtr(z)),
    "five-point": lambda z: np.searchsorted([0.1, 0.3, 0.6, 0.85], special.ndtr(z)),
    "zero-inflated": lambda z: np.exp(special.ndtri(np.maximum(special.ndtr(z) - 0.3, 0) / 0.7)),
    "CPS earnings": lambda z: _earnings()[
        (special.ndtr(z) * (_earnings().size - 1e-6)).astype(int)
    ],
    "Weibull": lambda z: (-special.log_ndtr(-z)) ** (1 / 1.5),
    "Pareto": lambda z: special.ndtr(-z) ** (-1 / 2.5),
}


def normals(rng: Generator, n: int, rho: float) -> tuple[np.ndarray, np.ndarray]:
    first, noise = rng.standard_normal((2, n))
    return first, rho * first + np.sqrt(1 - rho**2) * noise


def equal(shape: str, n: int, rho: float = 0) -> CustomDesign:
    def generate(rng: Generator, n: int, rho: float) -> list[np.ndarray]:
        return [SHAPES[shape](z) for z in normals(rng, n, rho)]

    return CustomDesign(generate, shape, paired=rho != 0, parameters={"n": n, "rho": rho})


def partial_contact(where: str, n: int, rho: float = 0) -> CustomDesign:
    """Second-order nulls whose integrated cdfs touch on only one side of the median."""

    def generate(rng: Generator, n: int, rho: float) -> tuple[np.ndarray, np.ndarray]:
        first, second = (np.exp(0.6 * z) for z in normals(rng, n, rho))
        if where == "below":
            return np.where(first > 1, 1 + 1.5 * (first - 1), first), second
        # Shrinking the lower half towards its own mean leaves the curve above it unchanged.
        mean = 2 * np.exp(0.18) * special.ndtr(-0.6)
        return np.where(first < 1, mean + 0.3 * (first - mean), first), second

    name = f"contact {where} the median"
    return CustomDesign(generate, name, paired=rho != 0, parameters={"n": n, "rho": rho})


def riskier(rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    return rng.lognormal(0, 0.9, 300), rng.lognormal(0, 0.6, 300)


def selected(rng: Generator, use: bool, n: int = 1000) -> Any:
    """One normal population. The first survey favours low values, and the second high ones."""
    samples, weights = [], []
    for slope in (-1, 1):
        population = rng.standard_normal(3000)
        chance = 0.2 + 0.8 * special.ndtr(slope * population)
        chosen = np.flatnonzero(rng.random(3000) < chance)[:n]
        samples.append(population[chosen])
        weights.append(1 / chance[chosen])
    return (*samples, {"sample_weight": tuple(weights)}) if use else samples


def clustered(rng: Generator, use: bool, n_clusters: int = 50, size: int = 20) -> Any:
    """Clusters of one size in each sample, with an intra-cluster correlation of 0.3."""
    clusters = np.arange(2 * size * n_clusters).reshape(2, -1) // size
    values = np.sqrt(0.3) * rng.standard_normal(2 * n_clusters)[clusters]
    values += np.sqrt(0.7) * rng.standard_normal(clusters.shape)
    return (*values, {"clusters": tuple(clusters)}) if use else values


def autoregressive(rng: Generator, coefficient: float) -> np.ndarray:
    """Two AR(1) series of 1,000 points, whose innovations have correlation 0.5."""
    return signal.lfilter([1], [1, -coefficient], normals(rng, 1100, 0.5))[:, 100:]


def rotated_pairs(rng: Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Equal margins, far from exchangeable: most rise a little, and a tenth fall a lot."""
    first = rng.random(n)
    return first, (first + rng.normal(0.1, 0.02, n)) % 1


def rare_events(rng: Generator, n1: int, n2: int, share: float) -> list[np.ndarray]:
    return [rng.lognormal(size=n) * (rng.random(n) < share) for n in (n1, n2)]


def rounded(design: PPDesign) -> CustomDesign:
    """One of the paper's designs, on ten values."""

    def generate(rng: Generator, **_: Any) -> list[np.ndarray]:
        return [np.floor(10 * values) for values in design.sample(rng)]

    settings = design.describe()
    name = f"{settings.pop('design')}, tied"
    return CustomDesign(generate, name, paired=design.paired, parameters=settings)


def two_per_stratum(rng: Generator, n_strata: int = 30, absent: float = 0) -> pd.DataFrame:
    """Strata of two clusters of 20. Group 0 has no row in the share `absent` of the clusters."""
    cluster = np.arange(40 * n_strata) // 20
    shares = rng.uniform(0.2, 0.8, 2 * n_strata) * (rng.random(2 * n_strata) >= absent)
    group = (rng.random(cluster.size) >= shares[cluster]) * 1
    # Each group has an effect of its own in each cluster, so that clusters matter to D.
    effects = (
        rng.standard_normal((2 * n_strata, 2)) * 0.35
        + rng.standard_normal((2 * n_strata, 1)) * 0.35
    )
    value = effects[cluster, group] + rng.standard_normal(cluster.size)
    columns = {"x": value, "group": group, "weight": rng.uniform(1, 3, cluster.size)}
    return pd.DataFrame({**columns, "cluster": cluster, "stratum": cluster // 2})


def replicate_weights(table: pd.DataFrame, method: str) -> np.ndarray:
    """For strata of two clusters: "brr", "fay" (0.5) or "jackknife", whose scale is 1/2."""
    stratum, sign = table["stratum"].to_numpy(), 1 - 2 * (table["cluster"].to_numpy()[:, None] % 2)
    if method == "jackknife":
        pattern = np.kron(np.eye(stratum.max() + 1), [1, -1])
    else:
        pattern = linalg.hadamard(2 ** int(stratum.max() + 1).bit_length())[1:] * (
            0.5 if method == "fay" else 1
        )
    return table["weight"].to_numpy()[:, None] * (1 + sign * pattern[stratum])


REPLICATES = {
    "brr": ReplicateWeights("brr", separate=False),
    "fay": ReplicateWeights("brr", fay=0.5, separate=False),
    "jackknife": ReplicateWeights("jackknife", scale=0.5, separate=False),
}


def replicated_survey(rng: Generator, method: str) -> Any:
    table = two_per_stratum(rng)
    weights = table["weight"].to_numpy()
    columns = {"sample_weight": weights, "replicate_weights": replicate_weights(table, method)}
    rows = [table["group"].to_numpy() == group for group in (0, 1)]
    keywords = {name: tuple(column[own] for own in rows) for name, column in columns.items()}
    return *(table["x"].to_numpy()[own] for own in rows), keywords


def stalling(rng: Generator, n: int = 2000) -> tuple[np.ndarray, np.ndarray]:
    """Latencies: the new build is 5% faster, but 1% of its requests are ten times slower."""
    new, old = 100 * rng.lognormal(0, 0.3, (2, n))
    return new * np.where(rng.random(n) < 0.01, 10, 0.95), old


def disasters(rng: Generator, n: int = 1000) -> tuple[np.ndarray, np.ndarray]:
    """N(0.2, 1) but for 2% of disasters at N(-5, 1), against N(0, 1)."""
    first, second = rng.standard_normal((2, n))
    return first + np.where(rng.random(n) < 0.02, -5, 0.2), second


def normal_against_standard(
    rng: Generator, mean: float, sd: float
) -> tuple[np.ndarray, np.ndarray]:
    return rng.normal(mean, sd, 500), rng.standard_normal(500)
