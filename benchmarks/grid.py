"""A grid's false findings, speed and memory: `python -m benchmarks.grid [STUDY ...]`."""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.report import repeat, run_studies
from benchmarks.speed import race
from dominance import (
    CalibratedPermutation,
    DominanceGrid,
    DominanceReport,
    NonInferiorityCheck,
    WMWDominanceTest,
)
from dominance._messages import collecting_warnings

GATE = NonInferiorityCheck(0.05, True, measures=["mean", "median"], greater_is_better=False)
_CALIBRATED = WMWDominanceTest(resampling=CalibratedPermutation())


class Null(NamedTuple):
    """Outcomes have a correlation of 0.5. Every arm is `slower` than the control by a factor."""

    estimator: Any
    n_outcomes: int
    n_arms: int
    n_subgroups: int
    size: int = 30
    slower: float = 1.0

    def fit(self, rng: np.random.Generator, **params: Any) -> DominanceGrid:
        n_rows = (self.n_arms + 1) * self.n_subgroups * self.size
        arms, subgroups = np.divmod(np.arange(n_rows) // self.size, self.n_subgroups)
        scores = rng.normal(size=(n_rows, self.n_outcomes)) + rng.normal(size=(n_rows, 1))
        values = np.exp(0.1 * scores) * np.where(arms > 0, self.slower, 1)[:, None]
        grid = DominanceGrid(self.estimator, reference=0, random_state=rng, **params)
        return grid.fit(values, arms, by=subgroups)


def grid_errors() -> pd.DataFrame:
    """The draws start at 199, and so are as few as the grid allows."""

    def judge(case: Null, rng: np.random.Generator) -> dict[str, bool]:
        with collecting_warnings() as warnings:
            table = case.fit(rng, n_bootstrap=199).results_
        if "finding" not in table:
            is_false = table["reject"] if "reject" in table else table["verdict"] == "fail"
            found = {"rejects or fails": is_false.any()}
            if "reject" in table:
                found["without a warning"] = is_false.any() and not warnings
            return found
        return {
            f"{side} better": table["finding"].str.contains(f"{side}|crossing").any()
            for side in ("first", "second")
        }

    cases = {
        "WMW: 20 subgroups": Null(WMWDominanceTest(), 1, 1, 20),
        "WMW: 5 outcomes, 4 arms, 5 subgroups": Null(WMWDominanceTest(), 5, 4, 5),
        "WMW: 20 subgroups of 200": Null(WMWDominanceTest(), 1, 1, 20, size=200),
        "calibrated WMW: 5 outcomes, 4 arms": Null(_CALIBRATED, 5, 4, 1),
        "checks at the margin: 20 subgroups": Null(GATE, 1, 1, 20, slower=1.05),
        "checks at the margin: 4 outcomes, 5 arms": Null(GATE, 4, 5, 1, slower=1.05),
        "reports: 4 outcomes, 5 arms": Null(DominanceReport(), 4, 5, 1),
    }
    return repeat("grid_errors", judge, cases, 1000)


def _fit_suite(n_benchmarks: int, n_jobs: int = 1) -> None:
    Null(GATE, 1, 1, n_benchmarks).fit(np.random.default_rng(0), n_jobs=n_jobs, n_bootstrap=12_000)


def _time_command(*options: str) -> float:
    gate = "--value ms --group build --labels new old --clusters run --smaller-is-better"
    words = [*options, *gate.split(), "--margin", "5%", "--measures", "mean", "median"]
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "dominance", "check", *words], capture_output=True)
    return time.perf_counter() - start


def _compare_commands() -> float:
    """93 benchmarks, with 20 runs of three timings for each build, against one of them."""
    runs = np.arange(93 * 120) % 120 // 3
    table = pd.DataFrame({"benchmark": np.arange(93).repeat(120), "run": runs})
    table["build"] = np.where(runs < 20, "new", "old")
    table["ms"] = np.random.default_rng(0).lognormal(0.04 * (runs < 20), 0.02)
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := f"{folder}/suite.csv", index=False)
        choices = ["--by", "benchmark"], ["--where", "benchmark=0"]
        times = np.array([[_time_command(path, *own) for own in choices] for _ in range(4)])
    return float(np.median(times[1:, 0] / times[1:, 1]))


_MEMORY = """
import resource, numpy as np
from benchmarks.grid import *
Null({}, 1, 1, 1000).fit(np.random.default_rng(0))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)
"""


def grid_speed() -> pd.DataFrame:
    """Run it on an idle machine with two cores."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        works = [
            lambda: _fit_suite(20),
            lambda: _fit_suite(200),
            lambda: _fit_suite(200, n_jobs=2),
            lambda: list(pool.map(_fit_suite, [200, 200])),
        ]
        race(*works, rounds=1)
        few, many, shared, apart = race(*works, rounds=3)
    rows = {
        "The time of a command that checks 93 benchmarks, over that for one": _compare_commands(),
        "The time of 200 checks, over that of 20": many / few,
        "The gain from two workers, over that from two separate processes": apart / 2 / shared,
    }
    for name, estimator in {"checks": "GATE", "reports": "None"}.items():
        peak = subprocess.check_output([sys.executable, "-c", _MEMORY.format(estimator)])
        rows[f"The peak memory of 1,000 {name} of 30 rows a sample, in GB"] = float(peak)
    return pd.DataFrame({"figure": list(rows), "measured": [f"{x:.2f}" for x in rows.values()]})


if __name__ == "__main__":
    run_studies([grid_errors, grid_speed])
