"""The binned draws beside the ordinary ones: `python -m benchmarks.binned [STUDY ...]`."""

from typing import Any

import numpy as np
import pandas as pd
from joblib import Memory

from benchmarks import designs
from benchmarks.report import CHECKPOINTS, run_studies
from dominance import BinnedBootstrap, DominanceComparison, DonaldHsuTest, LSWTest, WMWDominanceTest

N, DRAWS = 10**5, 100_000
TESTS = {
    "WMW": WMWDominanceTest(),
    "Donald-Hsu": DonaldHsuTest(),
    "LSW": LSWTest(),
    "Donald-Hsu, order 2": DonaldHsuTest(order=2),
}


def datasets() -> dict[str, dict[str, Any]]:
    rng = np.random.default_rng(0)
    first, second = rng.standard_normal((2, N))
    top, rows = np.quantile(first, 0.997), np.arange(N)
    in_tail = np.minimum(first + 0.3, top + (first - top) / 50)
    effects = rng.normal(0, 0.3, (2, N // 50)).repeat(50, axis=1)
    return {
        "equal": {"X": first, "y": second},
        "crossing": {"X": 1.1 * first, "y": second},
        "tied": dict(zip("Xy", map(designs.SHAPES["CPS earnings"], (first, second)), strict=True)),
        "heavy-tailed": dict(
            zip("Xy", map(designs.SHAPES["Pareto"], (first, second)), strict=True)
        ),
        "violation in the top 0.3%": {"X": in_tail, "y": second},
        "pairs, rho 0.8": {"X": first, "y": 0.8 * first + 0.6 * second, "paired": True},
        "pairs, rho 0.99": {
            "X": first,
            "y": 0.99 * first + 0.0199**0.5 * second,
            "paired": True,
        },
        "weighted and clustered": {
            "X": first + effects[0],
            "y": second + effects[1],
            "sample_weight": tuple(rng.uniform(1, 5, (2, N))),
            "clusters": (rows // 50, N + rows // 50),
        },
    }


@Memory(CHECKPOINTS, verbose=0).cache
def critical_values(way: Any, draws: int, paired: bool = False, **data: Any) -> pd.Series:
    settings = {"resampling": way, "n_bootstrap": draws, "paired": paired, "n_jobs": -1}
    tests = DominanceComparison(TESTS, random_state=0, **settings).fit(**data).tests_
    return pd.Series({name: test.critical_value_ for name, test in tests.items()})


def binned_agreement() -> pd.DataFrame:
    """By how many percent the binned critical values exceed the ordinary ones."""
    rows = []
    for name, data in datasets().items():
        binned = critical_values(BinnedBootstrap(), 2 * DRAWS, **data)
        rows.append({"design": name, **100 * (binned / critical_values(None, DRAWS, **data) - 1)})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    run_studies([binned_agreement])
