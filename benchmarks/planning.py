"""The true power at planned sizes: `python -m benchmarks.planning`. Stop it at any time."""

import json
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.report import CHECKPOINTS, run_studies
from dominance import DonaldHsuTest, NonDominanceTest, NonInferiorityCheck, WMWDominanceTest
from dominance.simulation import CustomDesign, plan_sample_size, run_study

N_PILOTS, REPETITIONS = 9, 1000
_CLUSTER_SIZE = 5
Generator = np.random.Generator


class Case(NamedTuple):
    """`draw` gives so many values of both samples, before the first is scaled and shifted."""

    estimator: Any
    draw: Callable[[Generator, int], np.ndarray]
    shift: float = 0
    scale: float = 1
    is_clustered: bool = False

    @property
    def paired(self) -> bool:
        return bool(self.estimator.paired)

    def plan(self, seed: int) -> tuple[float, float]:
        """The size from one pilot of 200 values, and the seconds that planning took on one core."""
        warnings.simplefilter("ignore")
        first, second = self.draw(np.random.default_rng(seed), 200)
        pilot = (first, second) if self.paired else second
        clusters = np.arange(200) // _CLUSTER_SIZE if self.is_clustered else None
        settings = {"shift": self.shift, "scale": self.scale, "clusters": clusters}
        start = time.process_time()
        sizes = plan_sample_size(self.estimator, pilot, **settings, random_state=seed).sizes
        return np.inf if sizes is None else sizes[0], time.process_time() - start

    def generate(self, rng: Generator, size: int) -> tuple:
        n_rows = size * _CLUSTER_SIZE if self.is_clustered else size
        first, second = self.draw(rng, n_rows)
        clusters = np.arange(n_rows) // _CLUSTER_SIZE
        design = {"clusters": (clusters, size + clusters)} if self.is_clustered else {}
        return self.scale * first + self.shift, second, design


def _normal(rng: Generator, n: int) -> np.ndarray:
    return rng.normal(size=(2, n))


def _skewed(rng: Generator, n: int) -> np.ndarray:
    return rng.lognormal(size=(2, n))


def _mostly_zero(rng: Generator, n: int) -> np.ndarray:
    return _skewed(rng, n) * (rng.random((2, n)) < 0.3)


def _ratings(rng: Generator, n: int) -> np.ndarray:
    return rng.choice(np.arange(1.0, 6), (2, n), p=[0.1, 0.15, 0.25, 0.3, 0.2])


def _pairs(rng: Generator, n: int) -> np.ndarray:
    return np.exp(0.5 * (2 * rng.normal(size=n) + _normal(rng, n)) / 5**0.5)


def _clusters(rng: Generator, n: int) -> np.ndarray:
    return 0.5 * _normal(rng, n // _CLUSTER_SIZE).repeat(_CLUSTER_SIZE, axis=1) + _normal(rng, n)


_GATE = NonInferiorityCheck(0.05, True, measures=["mean", "median"], greater_is_better=False)
_RATING_CHECK = NonInferiorityCheck(0.3, measures=["mean"])
CASES = {
    "WMW, skewed": Case(WMWDominanceTest(), _skewed, scale=0.78),
    "Donald-Hsu, mostly zero": Case(DonaldHsuTest(), _mostly_zero, scale=0.4),
    "WMW, pairs": Case(WMWDominanceTest(paired=True), _pairs, scale=0.93),
    "WMW, clusters of 5": Case(WMWDominanceTest(), _clusters, shift=-0.3, is_clustered=True),
    "The check, ratings": Case(_RATING_CHECK, _ratings),
    "The check, timings": Case(_GATE, lambda rng, n: _skewed(rng, n) ** 0.15),
    "Non-dominance, normal": Case(NonDominanceTest(), _normal, shift=0.6),
    "Non-dominance, skewed": Case(NonDominanceTest(), _skewed, scale=1.8),
}


def plans() -> pd.DataFrame:
    """Fresh data from the true distribution, at the median of the pilots' planned sizes."""
    CHECKPOINTS.mkdir(exist_ok=True)
    path = CHECKPOINTS / "plans.json"
    done = json.loads(path.read_text()) if path.exists() else {}
    for name, case in CASES.items():
        if name in done:
            continue
        sizes, seconds = np.array(Parallel(-1)(map(delayed(case.plan), range(N_PILOTS)))).T
        size = int(np.median(sizes))
        design = CustomDesign(case.generate, paired=case.paired, parameters={"size": size})
        study = run_study(
            design, case.estimator, repetitions=REPETITIONS, random_state=0, n_jobs=-1
        )
        done[name] = {"median size": size, "least": sizes.min(), "most": sizes.max()}
        done[name] |= {
            "true power": 100 * study.rates["rate"].item(),
            "most seconds": seconds.max(),
        }
        path.write_text(json.dumps(done))
    return pd.DataFrame({"design": name, **done[name]} for name in CASES)


if __name__ == "__main__":
    run_studies([plans])
