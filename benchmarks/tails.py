"""The tests that see the tails: `python -m benchmarks.tails [STUDY ...]`."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks import designs
from benchmarks.report import repeat, run_studies, study, wide
from benchmarks.reproduce import GAMMAS, RHOS
from dominance import (
    BarrettDonaldTest,
    CombinedTest,
    DonaldHsuTest,
    LSWTest,
    MaxTTest,
    NumericalDeltaTest,
    WMWDominanceTest,
)
from dominance.simulation import CustomDesign, PPDesign

# With 399 draws an exact test rejects 5% of the time; with 400, 5.2%.
DRAWS = 399


def named(name: str, design: Any) -> CustomDesign:
    """A design, or a function of a generator, under a name that says all about it."""
    paired = getattr(design, "paired", False)
    return CustomDesign(getattr(design, "sample", design), name, paired=paired)


def both(**params: Any) -> dict[str, Any]:
    return {"Max-t": MaxTTest(**params), "Combined": CombinedTest(**params)}


def run(name: str, cases: dict[str, Any], tests: dict[str, Any], repetitions: int) -> pd.DataFrame:
    listed = [named(*case) for case in cases.items()]
    return wide(study(name, listed, tests, repetitions, n_bootstrap=DRAWS), "design")


EQUAL = {
    "continuous": PPDesign(),
    "five-point": designs.equal("five-point", 500),
    "pairs, rho 0.75": PPDesign(rho=0.75),
    "weights": lambda rng: designs.selected(rng, True, n=500),
    "50 clusters a sample": lambda rng: designs.clustered(rng, True, size=10),
    "sizes 30 and 1,000": PPDesign(n=(30, 1000)),
}
BOUNDARY_NULLS = {
    f"the paper's boundary null, gamma 1, rho {rho}": PPDesign("boundary_null", 1, rho=rho)
    for rho in (0, 0.75)
}
ALTERNATIVES = {
    "the paper's shift, gamma 0.12": PPDesign("shift_alternative", 0.12),
    "the paper's shift, gamma 0.04, rho 0.9": PPDesign("shift_alternative", 0.04, rho=0.9),
    "the paper's crossing, gamma 0.25": PPDesign("crossing_alternative", 0.25),
    "N(0.3, 1.4^2)": lambda rng: designs.normal_against_standard(rng, 0.3, 1.4),
    "2% disasters, n = 1,000": designs.disasters,
    "latencies that stall, n = 2,000": lambda rng: np.negative(designs.stalling(rng)),
}
SECOND_ORDER_ALTERNATIVES = {
    "order 2, N(0.3, 1.4^2)": lambda rng: designs.normal_against_standard(rng, 0.3, 1.4),
    "order 2, N(-0.12, 1)": lambda rng: designs.normal_against_standard(rng, -0.12, 1),
}


def tails_power() -> pd.DataFrame:
    def of_order(order: int) -> dict[str, Any]:
        kinds = {"Donald-Hsu": DonaldHsuTest, "Barrett-Donald": BarrettDonaldTest, "LSW": LSWTest}
        kinds |= {"Delta": NumericalDeltaTest}
        return {name: kind(order=order) for name, kind in kinds.items()} | both(order=order)

    first = run("tails_power", ALTERNATIVES, {"WMW": WMWDominanceTest()} | of_order(1), 2000)
    return pd.concat([first, run("tails_power-2", SECOND_ORDER_ALTERNATIVES, of_order(2), 2000)])


def max_t_tau() -> pd.DataFrame:
    cases = BOUNDARY_NULLS | {name: ALTERNATIVES[name] for name in list(ALTERNATIVES)[2:4]}
    return run("max_t_tau", cases, {str(tau): MaxTTest(tau) for tau in (1, 1.5, 2.5, np.inf)}, 1000)


def combined_figures() -> pd.DataFrame:
    cases = [
        PPDesign(family, round(float(gamma), 3), rho=rho)
        for rho in RHOS
        for family in ("shift_alternative", "crossing_alternative")
        for gamma in GAMMAS[family]
    ]
    rates = study("combined_figures", cases, {"Combined": CombinedTest()}, 1000, n_bootstrap=199)
    return rates.drop(columns=["n1", "n2", "rejections", "percent"])


def tail_remarks() -> pd.DataFrame:
    def judge(design: CustomDesign, rng: np.random.Generator) -> dict[str, float]:
        first, second, *keywords = design.sample(rng)
        test = WMWDominanceTest(paired=design.paired, n_bootstrap=99, random_state=rng, n_jobs=1)
        test.fit(first, second, **dict(*keywords))
        remarked = "CombinedTest" in test.summary()
        return {"remark, where WMW does not reject": np.nan if test.reject_ else remarked}

    cases = {"2% disasters, n = 1,000": designs.disasters}
    cases |= {f"equal, {name}": design for name, design in EQUAL.items()}
    return repeat("tail_remarks", judge, {k: named(k, case) for k, case in cases.items()}, 2000)


if __name__ == "__main__":
    run_studies([tails_power, tail_remarks, max_t_tau, combined_figures])
