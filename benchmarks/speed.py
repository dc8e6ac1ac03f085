"""Speed, as ratios within one run: `python -m benchmarks.speed [SECTION ...]`.

Run it on an idle machine. The things compared take turns, and each keeps its best time.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.report import run_sections
from dominance import (
    Balancing,
    BarrettDonaldTest,
    CalibratedPermutation,
    CombinedTest,
    DominanceBands,
    DominanceComparison,
    DonaldHsuTest,
    LorenzDominanceTest,
    LorenzPPTest,
    LSWTest,
    MaxTTest,
    NonDominanceTest,
    NumericalDeltaTest,
    WMWDominanceTest,
)
from dominance.datasets import load_cps_earnings

SIZES = 9470, 8526
DRAWS = 10_000
TESTS = {
    "WMW": WMWDominanceTest,
    "WMW, tau=inf": partial(WMWDominanceTest, tau=np.inf),
    "Donald-Hsu": DonaldHsuTest,
    "Barrett-Donald": BarrettDonaldTest,
    "LSW": LSWTest,
}
Work = Callable[[], Any]
Row = tuple[str, str, float, float]


def continuous(sizes: tuple[int, int] = SIZES) -> list[np.ndarray]:
    """Equal distributions: the slow case, because the contact set is large."""
    rng = np.random.default_rng(0)
    return [rng.lognormal(size=n) for n in sizes]


def fit(
    test: Callable[..., Any], data: list[np.ndarray], design: Any = None, **params: Any
) -> Work:
    return lambda: test(**{"random_state": 0, **params}).fit(*data, **(design or {}))


def race(*works: Work, rounds: int = 7) -> list[float]:
    times = np.empty((rounds, len(works)))
    for round_, k in np.ndindex(times.shape):
        start = time.perf_counter()
        works[k]()
        times[round_, k] = time.perf_counter() - start
    return list(times.min(axis=0))


def versus(name: str, case: str, work: Work, baseline: Work, rounds: int = 7) -> Row:
    ours, theirs = race(work, baseline, rounds=rounds)
    return name, case, ours, ours / theirs


def draw_indices() -> None:
    rng = np.random.default_rng(0)
    for _ in range(DRAWS // 10):  # Ten draws a call stay in cache, which favours NumPy.
        for n in SIZES:
            rng.integers(n, size=(10, n))


def indices() -> Iterator[Row]:
    for name, test in TESTS.items():
        yield versus(name, "fit / NumPy's index drawing", fit(test, continuous()), draw_indices)


def ties() -> Iterator[Row]:
    cps, rng = load_cps_earnings(), np.random.default_rng(0)
    earnings = [rng.choice(cps["re78"], n, replace=False) for n in SIZES]
    for name, test in TESTS.items():
        yield versus(
            name, "CPS earnings / continuous", fit(test, earnings), fit(test, continuous())
        )


def threads() -> Iterator[Row]:
    for name, test in TESTS.items():
        one, two = (fit(test, continuous(), n_jobs=n) for n in (1, 2))
        yield versus(name, "two threads / one thread", two, one, rounds=11)


def scaling() -> Iterator[Row]:
    small, large = continuous((10**5, 10**5)), continuous((10**6, 10**6))
    scale = list(np.random.default_rng(0).integers(1, 6, size=(2, 10**6)))
    for name, test in TESTS.items():
        works = fit(test, large, n_bootstrap=1000), fit(test, small), fit(test, scale)
        at_large, at_small, few = race(*works, rounds=2)
        yield name, "time per value per draw, 10**6 / 10**5 values", at_large, at_large / at_small
        yield (
            name,
            "10**6 values: five-point, 10,000 draws / continuous, 1,000",
            few,
            few / at_large,
        )


def extensions() -> Iterator[Row]:
    data, rng = continuous(), np.random.default_rng(1)
    survey = {
        "sample_weight": tuple(rng.uniform(1, 3, n) for n in SIZES),
        "clusters": tuple(rng.integers(400, size=n) + 400 * k for k, n in enumerate(SIZES)),
    }
    for name, test in TESTS.items():
        plain = fit(test, data)
        yield versus(name, "weighted and clustered / plain", fit(test, data, survey), plain)
        if not name.startswith("WMW"):
            yield versus(name, "order 2 / order 1", fit(test, data, order=2), plain)
    wmw = fit(WMWDominanceTest, data)
    yield versus("Max-t", "fit / WMW fit", fit(MaxTTest, data), wmw, 3)
    yield versus("Combined", "fit / WMW fit", fit(CombinedTest, data), wmw, 3)
    yield versus("Lorenz P-P", "fit / WMW fit", fit(LorenzPPTest, data), wmw)
    for name, kind in {
        "Lorenz dominance": LorenzDominanceTest,
        "Numerical delta": NumericalDeltaTest,
    }.items():
        yield versus(name, "fit / WMW fit", fit(kind, data), wmw, 3)
    for name, kind in {"Bands": DominanceBands, "Non-dominance": NonDominanceTest}.items():
        yield versus(name, "fit / WMW fit", fit(kind, data), wmw, 3)
        yield versus(f"{name}, order 2", "fit / WMW fit", fit(kind, data, order=2), wmw, 3)
    pairs, calibrated = continuous((9000, 9000)), {"resampling": CalibratedPermutation()}
    for name, test in TESTS.items():
        yield versus(
            name, "calibrated / bootstrap", fit(test, data, **calibrated), fit(test, data), 3
        )
    works = (fit(WMWDominanceTest, pairs, paired=True, **params) for params in (calibrated, {}))
    yield versus("WMW, pairs", "calibrated / bootstrap", *works, 3)
    singles = [fit(test, pair) for test in TESTS.values() for pair in (data, data[::-1])]
    comparison = fit(DominanceComparison, data)
    yield versus("Comparison", "fit / its ten fits", comparison, lambda: [f() for f in singles], 3)


def with_covariates(n: int) -> tuple[list[np.ndarray], dict[str, Any], dict[str, Any]]:
    """Values and groups; then `fit`'s keywords for weights, and for 12 covariates beside them."""
    rng = np.random.default_rng(0)
    covariates, groups = rng.normal(size=(n, 12)), np.arange(n) % 2
    covariates += 0.1 * groups[:, None]
    weighted = {"sample_weight": rng.uniform(1, 3, n)}
    values = covariates[:, :1] + rng.normal(size=(n, 1)) - 0.1 * groups[:, None]
    return [values, groups], weighted, weighted | {"covariates": covariates}


def covariates() -> Iterator[Row]:
    data, weighted, adjusted = with_covariates(18_000)
    for name, test in TESTS.items():
        ours = fit(test, data, adjusted, adjustment=Balancing(basis="linear"))
        yield versus(name, "12 covariates / weighted", ours, fit(test, data, weighted), 3)


def peers() -> Iterator[Row]:
    import pysdtest

    data, few = continuous(), 20
    for name, peer in {
        "Barrett-Donald": pysdtest.test_sd,
        "Donald-Hsu": pysdtest.test_sd_SR,
    }.items():
        test = peer(*data, ngrid=100, s=1, resampling="bootstrap", nboot=10 * few, quiet=True)
        ours, theirs = race(fit(TESTS[name], data), test.testing, rounds=2)
        yield name, "per draw, PySDTest / this", theirs, theirs / (10 * few) / (ours / DRAWS)

    def wmw(first: np.ndarray, second: np.ndarray) -> float:
        heights = np.searchsorted(np.sort(first), np.sort(second), side="right") / first.size
        return np.maximum(heights - np.arange(1, second.size + 1) / second.size, 0).mean()

    scipy = partial(stats.bootstrap, data, wmw, n_resamples=1000, batch=few, method="percentile")
    ours, theirs = race(fit(TESTS["WMW, tau=inf"], data), scipy, rounds=3)
    yield "WMW, tau=inf", "per draw, SciPy / this", theirs, theirs / 1000 / (ours / DRAWS)


if __name__ == "__main__":
    sections = [indices, ties, threads, scaling, extensions, covariates, peers]
    run_sections("speed", sections, ["test", "ratio_of", "numerator_seconds", "ratio"])
