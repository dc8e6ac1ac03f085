"""What the corrections cost: power with and without them, at a true size of 5% for both."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.level.design import Design, Weights
from benchmarks.level.known import HARD_DESIGNS
from benchmarks.level.outcomes import Outcome
from benchmarks.level.sampling import Clusters, Rows
from dominance import DonaldHsuTest, NumericalDeltaTest, WMWDominanceTest

REPETITIONS, DRAWS = 2000, 999
_NORMAL = Outcome("normal", 10)
_LOPSIDED = Design(Outcome("lognormal", 1.3), Rows((50, 1000)))
_UNEQUAL = HARD_DESIGNS["200 clusters of Pareto(1.1) sizes"]
# Each case has a design, a test, and the factor that makes the first sample worse.
CASES: dict[str, tuple[Design, Any, float]] = {
    "200 clusters of Pareto(1.1) sizes, WMW": (_UNEQUAL, WMWDominanceTest, 0.95),
    "200 clusters of Pareto(1.1) sizes, Donald-Hsu": (_UNEQUAL, DonaldHsuTest, 0.95),
    "5 clusters a sample, WMW": (
        Design(_NORMAL, Clusters((5, 5), 20, "equal", 0, correlation=0.3)),
        WMWDominanceTest,
        0.92,
    ),
    "replicate weights, one group in 3 of 30 strata, WMW": (
        HARD_DESIGNS["replicate weights, one group in 3 of 30 strata"],
        WMWDominanceTest,
        0.94,
    ),
    "150 rows whose weights follow the outcome, WMW": (
        Design(_NORMAL, Rows((150, 600)), Weights(0.5, links=(0.8, 0))),
        WMWDominanceTest,
        0.96,
    ),
    "a long tail, sizes 50 and 1,000, Donald-Hsu at second order": (
        _LOPSIDED,
        partial(DonaldHsuTest, order=2),
        0.6,
    ),
    "a long tail, sizes 50 and 1,000, numerical delta": (_LOPSIDED, NumericalDeltaTest, 0.6),
}


def _find_pvalues(design: Design, kind: Any, factor: float, is_corrected: bool) -> list[float]:
    warnings.simplefilter("ignore")
    pvalues = []
    for seed in range(REPETITIONS):
        values, groups, keywords = design(np.random.default_rng(seed))
        values = values * np.where(groups == 0, factor, 1)
        test = kind(**design.parameters(), n_bootstrap=DRAWS, random_state=seed, n_jobs=1)
        test.set_params(finite_sample_correction=is_corrected)
        pvalues.append(test.fit(values[:, None], groups, **keywords).pvalue_)
    return pvalues


def _rates(if_equal: list[float], if_worse: list[float]) -> dict[str, float]:
    cuts = np.arange(DRAWS + 1) / DRAWS
    sizes, powers = (
        100 * np.mean(np.array(own)[:, None] <= cuts + 1e-12, axis=0)
        for own in (if_equal, if_worse)
    )
    return {
        "size": np.interp(0.05, cuts, sizes),
        "power": np.interp(0.05, cuts, powers),
        "power at a true 5%": np.interp(5, sizes, powers),
    }


def level_power() -> pd.DataFrame:
    rows = []
    for name, (design, kind, factor) in CASES.items():
        for version, is_on in {"off": False, "on": True}.items():
            runs = (delayed(_find_pvalues)(design, kind, own, is_on) for own in (1, factor))
            facts = {"design": name, "corrections": version, "repetitions": REPETITIONS}
            rows.append(facts | _rates(*Parallel(-1)(runs)))
    return pd.DataFrame(rows)
