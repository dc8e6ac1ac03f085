"""The report's findings if the samples differ: `python -m benchmarks.findings`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import designs
from benchmarks.report import repeat, run_studies
from dominance import DominanceReport

# With the observed arrangement that is 1,000, so the test's level can be exactly 5%.
DRAWS = 999
FINDINGS = ["first better throughout", "first better in part", "crossing", "undecided"]
Design = tuple[Callable[..., Any], dict[str, Any]]


def normal(mean: float, sd: float, n: int) -> Design:
    return lambda rng: (rng.normal(mean, sd, n), rng.normal(size=n)), {}


def fit(design: Design, rng: np.random.Generator) -> DominanceReport:
    generate, params = design
    report = DominanceReport(n_bootstrap=DRAWS, random_state=rng, n_jobs=1, **params)
    return report.fit(*generate(rng))


def findings() -> pd.DataFrame:
    def judge(design: Design, rng: np.random.Generator) -> dict[str, bool]:
        report = fit(design, rng)
        found = report.finding_
        other = "second" if found.startswith("first") else "first"
        is_contradicted = "throughout" in found and other in set(report.bands_.regions_["better"])
        outcomes = {name: found == name for name in FINDINGS}
        outcomes["second better"] = found not in FINDINGS
        return outcomes | {"throughout, against a region": is_contradicted}

    cases = {
        "N(0.3, 1.4^2), n = 100": normal(0.3, 1.4, 100),
        "N(0.3, 1.4^2), n = 500": normal(0.3, 1.4, 500),
        "N(0.5, 1), n = 500": normal(0.5, 1, 500),
        "latencies that stall, n = 2,000": (designs.stalling, {"greater_is_better": False}),
    }
    return repeat("findings", judge, cases, 500)


if __name__ == "__main__":
    run_studies([findings])
