"""The band where the curves lie apart: `python -m benchmarks.coverage`.

In `benchmarks.level` the curves always meet, and the order is at most the second.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

from benchmarks import designs
from benchmarks.report import repeat, run_studies
from dominance import BinnedBootstrap, DominanceBands, StationaryBootstrap

REPETITIONS, DRAWS = 2000, 500
NORMAL, LOGNORMAL = stats.norm(), stats.lognorm(1)
FIVE = stats.rv_discrete(values=(range(5), [0.1, 0.2, 0.3, 0.25, 0.15]))()
HIGHER_FIVE = stats.rv_discrete(values=(range(5), [0.05, 0.15, 0.3, 0.3, 0.2]))()


def rows(n1: int, n2: int | None = None, rho: float = 0) -> Callable[..., Any]:
    def generate(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return (
            designs.normals(rng, n1, rho)
            if n2 is None
            else (rng.normal(size=n1), rng.normal(size=n2))
        )

    return generate


def series(coefficient: float, n: int = 1000) -> Callable[..., Any]:
    def generate(rng: np.random.Generator) -> np.ndarray:
        values = signal.lfilter([1], [1, -coefficient], designs.normals(rng, n + 100, 0.5))
        return values[:, 100:] * np.sqrt(1 - coefficient**2)

    return generate


@dataclass(frozen=True)
class Case:
    """`generate` gives standard normal samples, which are mapped to the two `laws`."""

    generate: Callable[..., Any]
    laws: tuple[Any, Any] = (NORMAL, NORMAL)
    params: dict[str, Any] = field(default_factory=dict)

    def fit(self, kind: type, rng: np.random.Generator) -> Any:
        first, second, *keywords = self.generate(rng)
        data = (law.ppf(NORMAL.cdf(z)) for law, z in zip(self.laws, (first, second), strict=True))
        estimator = kind(n_bootstrap=DRAWS, random_state=rng, n_jobs=1, **self.params)
        return estimator.fit(*data, **dict(*keywords))

    def true_curve(self, grid: np.ndarray, order: int) -> np.ndarray:
        first, second = self.laws
        if order == 1:
            return first.cdf(grid) - second.cdf(grid)
        start = min(first.ppf(1e-9), second.ppf(1e-9))
        x = np.union1d(grid, start + (grid[-1] - start) * np.linspace(0, 1, 20_000) ** 2)
        curve = first.cdf(x) - second.cdf(x)
        for _ in range(order - 1):
            curve = np.append(0, np.cumsum(np.diff(x) * (curve[1:] + curve[:-1]) / 2))
        return np.interp(grid, x, curve)


PAIRED, BINNED = {"paired": True}, {"resampling": BinnedBootstrap(200)}
SERIES = {"paired": True, "resampling": StationaryBootstrap()}
SHIFTED, RICHER = (stats.norm(1), NORMAL), (stats.lognorm(0.7, scale=1.3), LOGNORMAL)
BANDS = {
    "shifted by one sd, n = 200": Case(rows(200), SHIFTED),
    "five-point, shifted, n = 1,000": Case(rows(1000), (HIGHER_FIVE, FIVE)),
    "binned, shifted by one sd, n = 10,000": Case(rows(10_000), SHIFTED, BINNED),
    "pairs, rho 0.99, shifted by 0.1 sd": Case(
        rows(200, rho=0.99), (stats.norm(0.1), NORMAL), PAIRED
    ),
    "five-point pairs, rho 0.9, n = 100": Case(rows(100, rho=0.9), (HIGHER_FIVE, FIVE), PAIRED),
    "10 clusters a sample, shifted": Case(lambda rng: designs.clustered(rng, True, 10), SHIFTED),
    "order 2, shifted by one sd, n = 200": Case(rows(200), SHIFTED, {"order": 2}),
    "order 2, two lognormals, n = 300": Case(rows(300), RICHER, {"order": 2}),
    "order 2, pairs, rho 0.9, n = 100": Case(rows(100, rho=0.9), RICHER, PAIRED | {"order": 2}),
    "order 3, two lognormals, n = 300": Case(rows(300), RICHER, {"order": 3}),
}


def judge_bands(case: Case, rng: np.random.Generator) -> dict[str, float]:
    bands = case.fit(DominanceBands, rng)
    truth, table = case.true_curve(bands.grid_, bands.order), bands.quantiles_
    differences = np.subtract(*(law.ppf(table["level"] - 1e-12) for law in case.laws))
    return {
        "curve covered": ((bands.lower_ <= truth) & (truth <= bands.upper_)).all(),
        "quantiles covered": (
            (table["lower"] <= differences) & (differences <= table["upper"])
        ).all(),
    }


def bands() -> pd.DataFrame:
    return repeat("bands", judge_bands, BANDS, REPETITIONS)


if __name__ == "__main__":
    run_studies([bands])
