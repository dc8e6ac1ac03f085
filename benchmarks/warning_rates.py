"""How often data get a warning: `python -m benchmarks.warning_rates [STUDY ...]`."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from benchmarks.coverage import SERIES, series
from benchmarks.designs import SHAPES, clustered, selected
from benchmarks.report import repeat, run_studies
from dominance import DominanceBands, DonaldHsuTest, WMWDominanceTest

ORDINARY = {name: SHAPES[name] for name in ("lognormal", "Poisson", "five-point", "zero-inflated")}
ORDINARY["top-coded"] = lambda z: np.minimum(np.exp(10.5 + 0.7 * z).round(), 99_999)
ORDINARY["incomes with a few losses"] = lambda z: (20_000 * (np.exp(0.7 * z) - 0.2)).round(-2)
ORDINARY["whole changes"] = lambda z: (6 + 3 * z).round()


def warnings_for(shape: str, seed: int) -> list[str]:
    """One data set: 200 to 5,000 a sample; a third are of equal size, and a third paired.

    In half of the sets, up to a fifth of the values are blank at random.
    """
    rng = np.random.default_rng(seed)
    sizes = np.exp(rng.uniform(np.log(200), np.log(5000), 2)).astype(int)
    first, second = (rng.standard_normal(n) for n in (sizes[0], sizes[int(seed % 3 == 0)]))
    if paired := seed % 3 == 2:
        second = 0.8 * first + 0.6 * second
    data = ORDINARY[shape](first), ORDINARY[shape](second + rng.uniform(-0.5, 0.5))
    blank_share = rng.uniform(0, 0.2) * (seed % 2)
    data = tuple(np.where(rng.random(x.size) < blank_share, np.nan, x) for x in data)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        DonaldHsuTest(paired=paired, n_bootstrap=20, nan_policy="omit").fit(*data)
    return [str(warning.message) for warning in caught]


def warning_rates() -> pd.DataFrame:
    rates = [
        (shape, 1000, sum(bool(warnings_for(shape, seed)) for seed in range(1000)) / 10)
        for shape in ORDINARY
    ]
    return pd.DataFrame(rates, columns=["design", "repetitions", "percent"])


def pooled_runs(rng: np.random.Generator, spread: float) -> np.ndarray:
    """Five runs of 200 a sample. The runs' means have this sd, in units of that within a run."""
    return (rng.normal(0, spread, (2, 5, 1)) + rng.normal(size=(2, 5, 200))).reshape(2, -1)


def by_related_column(rng: np.random.Generator) -> np.ndarray:
    return np.sort(rng.normal(size=(2, 1000))) + rng.normal(size=(2, 1000))


def judge(case: tuple[Any, Any], rng: np.random.Generator) -> dict[str, bool]:
    generate, estimator = case
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = clone(estimator).set_params(n_bootstrap=199, random_state=rng).fit(*generate(rng))
    is_wrong = fit.reject_ if hasattr(fit, "reject_") else not fit.regions_.empty
    return {"warned": bool(caught), "false claim": is_wrong}


def dependence_warnings() -> pd.DataFrame:
    plain = WMWDominanceTest()
    cases = {
        "five runs of 200, whose means have sd 3": (lambda rng: pooled_runs(rng, 3), plain),
        "five runs of 200, whose means have sd 1": (lambda rng: pooled_runs(rng, 1), plain),
        "five runs of 200, whose means have sd 0.3": (lambda rng: pooled_runs(rng, 0.3), plain),
        "AR(1) at 0.9, n = 500, taken as independent": (series(0.9, 500), plain),
        "AR(1) at 0.5, n = 1,000, taken as independent": (series(0.5), plain),
        "50 clusters a sample, taken as independent": (lambda rng: clustered(rng, False), plain),
        "independent rows, sorted": (lambda rng: np.sort(rng.normal(size=(2, 1000))), plain),
        "independent rows, sorted by a related column": (by_related_column, plain),
    }
    return repeat("dependence_warnings", judge, cases, 500)


def failure_warnings() -> pd.DataFrame:
    cases = {
        "sampling weights left out": (lambda rng: selected(rng, False), WMWDominanceTest()),
        "WMW, AR(1) at 0.9, n = 300": (series(0.9, 300), WMWDominanceTest(**SERIES)),
        "bands, AR(1) at 0.9, n = 300": (series(0.9, 300), DominanceBands(**SERIES)),
    }
    return repeat("failure_warnings", judge, cases, 500)


if __name__ == "__main__":
    run_studies([warning_rates, dependence_warnings, failure_warnings])
