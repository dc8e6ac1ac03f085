"""How often the check reaches the right verdict, and whether its advice on sizes leads to one."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.level.judge import DRAWS
from benchmarks.report import repeat
from dominance import NonInferiorityCheck

_CENTRES = "mean", "median"


class Latencies(NamedTuple):
    """Lognormal times. The candidate's are `slower` by a factor, and a share of them `stall`."""

    size: int
    slower: float = 1.0
    stall: float = 0.0
    sigma: float = 0.3
    tolerance: float = 0.01
    margin: float = 0.05
    measures: tuple[str, ...] | None = None

    def check(self, rng: np.random.Generator) -> Any:
        new, old = rng.lognormal(0, self.sigma, (2, self.size))
        new *= np.where(rng.random(self.size) < self.stall, 10, self.slower)
        settings = {"greater_is_better": False, "n_bootstrap": DRAWS, "random_state": rng}
        settings["measures"] = self.measures
        return NonInferiorityCheck(self.margin, True, self.tolerance, **settings).fit(new, old)


def check_power() -> pd.DataFrame:
    def judge(case: Latencies, rng: np.random.Generator) -> dict[str, bool]:
        verdict = case.check(rng).verdict_
        return {name: verdict == name for name in ("pass", "inconclusive", "fail")}

    cases = {
        "equal, 500 rows": Latencies(500),
        "equal, 2,000 rows": Latencies(2000),
        "equal, 10,000 rows": Latencies(10_000),
        "2% slower, 20,000 rows": Latencies(20_000, slower=1.02),
        "equal with sigma 0.005, 30 rows, tolerance 10%": Latencies(30, sigma=0.005, tolerance=0.1),
        "15% slower, 2,000 rows": Latencies(2000, slower=1.15),
        "3% of 2,000 rows stall": Latencies(2000, stall=0.03),
        "measures: equal with sigma 0.02, 10 rows": Latencies(10, sigma=0.02, measures=_CENTRES),
        "measures: 10% slower with sigma 0.02, 10 rows": Latencies(
            10, 1.1, sigma=0.02, measures=_CENTRES
        ),
        "measures: equal, 1,000 rows": Latencies(1000, measures=_CENTRES),
    }
    return repeat("check_power", judge, cases, 2000)


def check_sizes() -> pd.DataFrame:
    """After an inconclusive check, collect new samples of the size that it names."""

    def judge(case: Latencies, rng: np.random.Generator) -> dict[str, float]:
        needed = case.check(rng).result_.sizes_needed
        if needed is None:
            return {}
        sizes = needed.if_alike if case.slower == 1 and not case.stall else needed.if_as_seen
        # Far larger samples would take most of the study's time, so they count as no help.
        if sizes is None or sizes[0] > 30_000:
            return {"settled": False, "over 30,000 rows named": True}
        found = {
            name: case._replace(size=max(size, 2)).check(rng).verdict_ != "inconclusive"
            for name, size in {"settled": sizes[0], "settled by a third": sizes[0] // 3}.items()
        }
        return found | {"over 30,000 rows named": False}

    cases = {
        "equal, 100 rows": Latencies(100),
        "equal, 500 rows": Latencies(500),
        "equal, 300 rows, no margin, tolerance 5%": Latencies(300, margin=0, tolerance=0.05),
        "10% slower, 200 rows": Latencies(200, slower=1.1),
        "3% of 300 rows stall": Latencies(300, stall=0.03),
        "7 times faster, 10 rows": Latencies(10, slower=1 / 7),
        "measures: equal with sigma 0.1, 10 rows": Latencies(10, sigma=0.1, measures=_CENTRES),
        "measures: 15% slower with sigma 0.1, 10 rows": Latencies(
            10, 1.15, sigma=0.1, measures=_CENTRES
        ),
    }
    return repeat("check_sizes", judge, cases, 500)
