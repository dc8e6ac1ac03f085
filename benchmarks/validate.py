"""Size and power beyond the paper: `python -m benchmarks.validate [STUDY ...]`.

Each study saves one table, in percent at the 5% level. Stop it at any time; it resumes.
"""

import numpy as np
import pandas as pd

from benchmarks import designs
from benchmarks.report import run_studies, study, wide
from dominance import (
    DonaldHsuTest,
    LorenzPPTest,
    LSWTest,
    PairwiseDominance,
    WMWDominanceTest,
)
from dominance.simulation import CustomDesign, PPDesign

FIRST_ORDER = {"WMW": WMWDominanceTest, "Donald-Hsu": DonaldHsuTest, "LSW": LSWTest}


def first_order(**params: object) -> dict:
    return {name: kind(**params) for name, kind in FIRST_ORDER.items()}


def ties() -> pd.DataFrame:
    shapes = ["lognormal", "Poisson", "five-point", "zero-inflated", "CPS earnings"]
    cases = [designs.equal(shape, 500, rho) for rho in (0, 0.75) for shape in shapes]
    tests = first_order() | {"WMW, step": WMWDominanceTest(ties="step")}
    return wide(study("ties", cases, tests, 10_000), "design", "rho")


def tau() -> pd.DataFrame:
    cases = [PPDesign(rho=rho) for rho in (0, 0.25, 0.5, 0.75, 0.9, 0.99)]
    cases += [PPDesign(n=2000, rho=rho) for rho in (0, 0.9)]
    taus = "auto", "beare-clarke", 0.75, 1, np.inf
    tests = {str(value): WMWDominanceTest(tau=value) for value in taus}
    return wide(study("tau", cases, tests, 10_000), "n1", "rho")


def small_samples() -> pd.DataFrame:
    cases = [PPDesign(n=sizes) for sizes in ((5, 5), (10, 200), (30, 1000))]
    tests = {"WMW": WMWDominanceTest(), "Donald-Hsu": DonaldHsuTest()}
    tests["WMW, permutation"] = WMWDominanceTest(method="permutation")
    return wide(study("small_samples", cases, tests, 5000), "n1", "n2")


def third_order() -> pd.DataFrame:
    shapes = "lognormal", "Weibull", "zero-inflated", "Pareto"
    tests = {"Donald-Hsu": DonaldHsuTest(order=3), "LSW": LSWTest(order=3)}
    cases = [designs.equal(shape, 300) for shape in shapes]
    return wide(study("third_order", cases, tests, 2000, n_bootstrap=200), "design", "n")


def lorenz_tau() -> pd.DataFrame:
    shapes = "lognormal", "Weibull", "zero-inflated"
    cases = [designs.equal(shape, 300, rho) for shape in shapes for rho in (0, 0.9)]
    cases += [designs.partial_contact(where, 300) for where in ("below", "above")]
    cases.append(CustomDesign(designs.riskier, "power: lognormal 0.9 against 0.6"))
    tests = {str(value): LorenzPPTest(tau=value) for value in (0.5, 0.75, 1, 1.5, np.inf)}
    rates = study("lorenz_tau", cases, tests, 5000, n_bootstrap=400)
    return wide(rates.fillna({"rho": 0}), "design", "rho")


def familywise() -> pd.DataFrame:
    rng, repetitions, errors = np.random.default_rng(0), 2000, 0
    for seed in range(repetitions):
        groups = dict(enumerate(rng.lognormal(size=(5, 200))))
        ranking = PairwiseDominance(n_bootstrap=2000, random_state=seed).fit(groups)
        errors += ranking.results_["reject"].any()
    facts = {"groups": 5, "n": 200, "repetitions": repetitions}
    return pd.DataFrame([{**facts, "percent": 100 * errors / repetitions}])


def equal_draws() -> pd.DataFrame:
    """Barrett-Donald in plain NumPy, under three ways of comparing draws with the statistic."""
    rng, repetitions, rows = np.random.default_rng(0), 10_000, []
    for n in (25, 50, 100):
        rejections = np.zeros(3)
        for _ in range(repetitions):
            is_first = rng.permutation(2 * n) < n
            ranks = np.cumsum(is_first), np.cumsum(~is_first)
            picks = rng.integers(1, n + 1, (2000, n)) + (n + 1) * np.arange(2000)[:, None]
            counts = np.bincount(picks.ravel(), minlength=2000 * (n + 1)).reshape(2, 1000, n + 1)
            first, second = (c.cumsum(axis=1)[:, r] for c, r in zip(counts, ranks, strict=True))
            whole, floats = ranks[0] - ranks[1], ranks[0] / n - ranks[1] / n
            exact = np.sort((first - second - whole).max(axis=1))[949]
            naive = np.sort((first / n - second / n - floats).max(axis=1))[949]
            rejections += whole.max() > exact, floats.max() > naive, whole.max() >= exact
        names = "exact", "floats", "equal draws reject"
        percent = dict(zip(names, 100 * rejections / repetitions, strict=True))
        rows.append({"n": n, "repetitions": repetitions, **percent})
    return pd.DataFrame(rows)


STUDIES = [
    lorenz_tau,
    small_samples,
    third_order,
    ties,
    tau,
    familywise,
    equal_draws,
]

if __name__ == "__main__":
    run_studies(STUDIES)
