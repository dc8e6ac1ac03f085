"""Adjusting for covariates: `python -m benchmarks.covariates [STUDY ...]`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.confounders import (
    Data,
    RandomDesign,
    by_age,
    by_cluster,
    hump,
    mostly_zero,
    reaching_further,
)
from benchmarks.report import repeat, run_studies, screen
from dominance import (
    Balancing,
    CombinedTest,
    DominanceBands,
    DonaldHsuTest,
    WMWDominanceTest,
)
from dominance._bands.band_limits import find_bands
from dominance._fit.base import fit_together
from dominance._fit.setup import setup_of
from dominance._messages import collecting_warnings
from dominance._parameters import resolve_seed
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance.datasets import load_cps_earnings

DRAWS = 399
FEWER_DRAWS = 199
TESTS = ["WMW", "Donald-Hsu", "Combined"]
REFUSALS = "Balance is impossible", "The covariates single out"
SLOPES = np.array([1, 0.5, -0.5, 0.25]) / 1.25
CPS = load_cps_earnings()


def confounded(
    rng: np.random.Generator,
    c: float = 0.5,
    n: int = 1000,
    curve: float = 0,
    product: float = 0,
    hidden: float = 0,
    lowered: float = 0,
    n_irrelevant: int = 0,
) -> Data:
    """Four normal covariates make up u, which raises the outcome and the chance of group 1."""
    z = rng.normal(size=(n, 4))
    u = z @ SLOPES + curve * (z[:, 0] ** 2 - 1) + product * z[:, 0] * z[:, 1]
    u += hidden * rng.normal(size=n)
    groups = (rng.random(n) > special.expit(-c * u)).astype(int)
    values = u + rng.normal(size=n) - lowered * (groups == 0)
    return values, groups, {"covariates": np.hstack([z, rng.normal(size=(n, n_irrelevant))])}


def randomised(rng: np.random.Generator, factor: float = 1) -> Data:
    """Earnings of 1978, given those of 1974 and 1975. The cap lies below the survey's top code."""
    rows = CPS.iloc[rng.integers(len(CPS), size=2000)]
    groups = rng.integers(2, size=2000)
    values = np.minimum(rows["re78"].to_numpy() * np.where(groups == 0, factor, 1), 23_000)
    return values, groups, {"covariates": rows[["re74", "re75"]].to_numpy()}


def blocked(rng: np.random.Generator, lowered: float = 0, keyword: str = "covariates") -> Data:
    """Two models, each run 5 times on the same 26 tasks, which differ far more than runs do."""
    tasks, groups = np.arange(260) // 10, np.arange(260) % 2
    values = rng.normal(size=26)[tasks] + 0.2 * rng.normal(size=260) - lowered * (groups == 0)
    return values, groups, {keyword: pd.Categorical(tasks)}


def unrelated(rng: np.random.Generator, n: int) -> Data:
    """The groups are random, and the first is lower by enough for about 60% power."""
    groups = rng.integers(2, size=n)
    values = rng.normal(size=n) - 4 / np.sqrt(n) * (groups == 0)
    return values, groups, {"covariates": rng.normal(size=(n, 4))}


def read_samples(test: CombinedTest, data: Data) -> Samples:
    """With the test's warnings."""
    values, groups, keywords = data
    setup = setup_of(test)
    samples = setup.select(setup.read(FitInput(values[:, None], groups, keywords)))
    setup.warn_of(samples)
    return samples


def is_band_empty(bands: DominanceBands, samples: Samples) -> bool:
    """Whether it shows neither sample to be better anywhere."""
    return find_bands(setup_of(bands), samples, bands.random_state).regions.empty


def run_tests(
    data: Data, rng: np.random.Generator, order: int = 1, with_band: bool = False, **params: Any
) -> dict[str, bool]:
    """Whether each test rejects that group 0 dominates group 1. The weights are fitted once."""
    params |= {"n_bootstrap": DRAWS, "random_state": resolve_seed(rng), "n_jobs": 1}
    tests = {"WMW": WMWDominanceTest(**params)} if order == 1 else {}
    tests["Donald-Hsu"] = DonaldHsuTest(order=order, **params)
    tests["Combined"] = CombinedTest(order=order, **params)
    with collecting_warnings() as warnings:
        samples = read_samples(tests["Combined"], data)
    fit_together([(test, samples) for test in tests.values()])
    found = {name: test.reject_ for name, test in tests.items()}
    if with_band:
        found["band covers"] = is_band_empty(DominanceBands(order, **params), samples)
        found["warned"] = bool(warnings)
    return found


def judge_level(case: tuple[Any, dict[str, Any]], rng: np.random.Generator) -> dict[str, bool]:
    design, params = case
    try:
        return run_tests(design(rng), rng, with_band=True, **params) | {"refused": False}
    except ValueError as error:
        if not str(error).startswith(REFUSALS):
            raise
        return {"refused": True}


def judge_silent_errors(
    case: tuple[Any, dict[str, Any]], rng: np.random.Generator
) -> dict[str, bool]:
    """Which claims are false without a warning. Each test is made in both directions."""
    design, params = case
    data = design(rng)
    params = {"n_bootstrap": FEWER_DRAWS, "random_state": resolve_seed(rng), "n_jobs": 1, **params}
    with collecting_warnings() as warnings:
        try:
            samples = read_samples(CombinedTest(**params), data)
        except ValueError as error:
            if not str(error).startswith(REFUSALS):
                raise
            return {"refused": True}
    tests = [kind(**params) for _ in range(2) for kind in (DonaldHsuTest, CombinedTest)]
    sides = samples, samples, samples.swapped(), samples.swapped()
    fit_together(list(zip(tests, sides, strict=True)))
    wrong = {"band misses": not is_band_empty(DominanceBands(**params), samples)}
    for suffix, (donald_hsu, combined) in {"": tests[:2], ", reversed": tests[2:]}.items():
        wrong[f"WMW{suffix}"] = combined.tests_["WMW (modified)"].reject_
        wrong[f"Donald-Hsu{suffix}"] = donald_hsu.reject_
        wrong[f"Combined{suffix}"] = combined.reject_
    silent = {name: is_wrong and not warnings for name, is_wrong in wrong.items()}
    return silent | {"warned": bool(warnings), "refused": False}


def worse_direction(rates: pd.DataFrame) -> pd.DataFrame:
    worse = {test: rates[[test, f"{test}, reversed"]].max(axis=1) for test in TESTS}
    return rates.assign(**worse)[
        ["design", "repetitions", *TESTS, "band misses", "warned", "refused"]
    ]


def case(design: Any, params: dict[str, Any] | None = None, **settings: Any) -> tuple[Any, dict]:
    return partial(design, **settings), params or {}


TO_FIRST = {"adjustment": Balancing("first")}
FAILURES = {
    "curved, with the linear basis": case(
        confounded, {"adjustment": Balancing(basis="linear")}, n=2000, curve=0.7
    ),
    "a product of two covariates matters": case(confounded, n=2000, product=1),
    "a weaker product matters": case(confounded, n=2000, product=0.4),
    "hardly any overlap, c = 3": case(confounded, TO_FIRST, c=3),
    "30 covariates for 400 rows": case(confounded, n=400, n_irrelevant=26),
    "a covariate was not measured": case(confounded, hidden=0.7),
}
SHAPES = {
    "a hump": partial(by_age, effect=partial(hump, height=3), odds=lambda x: 2 * hump(x) - 0.6),
    "a mild hump": partial(by_age, effect=hump, odds=lambda x: 1.5 * hump(x) - 0.4),
    "a wave": partial(by_age, effect=lambda x: np.sin(x / 3), odds=lambda x: 0.3 * np.sin(x / 3)),
    "a step": partial(by_age, effect=lambda x: 2 * (x >= 60), odds=lambda x: 1.5 * (x >= 60) - 0.3),
    **{f"0 in {s:.0%} of rows": partial(mostly_zero, share=s) for s in (0.9, 0.7, 0.4)},
    **{
        f"one group reaches {x}, the other 70": partial(reaching_further, oldest=x)
        for x in (75, 90)
    },
}


def covariates_shapes() -> pd.DataFrame:
    cases = {name: (design, {}) for name, design in SHAPES.items()}
    return worse_direction(repeat("covariates_shapes", judge_silent_errors, cases, 2000))


def covariates_random() -> pd.DataFrame:
    """The constants of the basis were tuned on the designs of seeds 1 and 2."""
    rng = np.random.default_rng(2026)
    designs = [RandomDesign.draw(rng) for _ in range(40)]
    cases = {str(design): (design, {}) for design in designs}

    def is_doubtful(rates: pd.DataFrame) -> pd.Series:
        wrong = rates.drop(columns=["design", "repetitions", "warned", "refused"])
        return (wrong.max(axis=1) > 7) | (rates["warned"] > 9)

    stages = [150, 500, 2000]
    return worse_direction(
        screen("covariates_random", judge_silent_errors, cases, stages, is_doubtful)
    )


def covariates_clusters() -> pd.DataFrame:
    """WMW's power with each basis, if the covariate is constant within clusters."""

    def judge(n_clusters: int, rng: np.random.Generator) -> dict[str, bool]:
        values, groups, keywords = by_cluster(rng, n_clusters, lowered=2.2 / n_clusters**0.5)
        found = {}
        for basis in ("auto", "linear"):
            test = WMWDominanceTest(
                adjustment=Balancing(basis=basis), n_bootstrap=FEWER_DRAWS, random_state=rng
            )
            found[basis] = test.fit(values[:, None], groups, **keywords).reject_
        return found

    cases = {f"{count} clusters of 25": count for count in (40, 80, 160)}
    return repeat("covariates_clusters", judge, cases, 2000)


def covariates_failures() -> pd.DataFrame:
    return repeat("covariates_failures", judge_level, FAILURES, 300)


def covariates_power() -> pd.DataFrame:
    def judge(design: Any, rng: np.random.Generator) -> dict[str, bool]:
        values, groups, _ = data = design(rng)
        plain = run_tests((values, groups, {}), rng)
        return run_tests(data, rng) | {f"{name}, unadjusted": plain[name] for name in plain}

    cases = {
        "c = 0.5, n = 1,000, lowered by 0.15": partial(confounded, lowered=0.15),
        "randomised earnings, 5% lower": partial(randomised, factor=0.95),
        "26 blocks, lowered by 0.1": partial(blocked, lowered=0.1),
        "26 blocks, lowered by 0.1, as strata alone": partial(
            blocked, lowered=0.1, keyword="strata"
        ),
        "four unrelated covariates, n = 1,000": partial(unrelated, n=1000),
        "four unrelated covariates, n = 200": partial(unrelated, n=200),
    }
    return repeat("covariates_power", judge, cases, 2000)


if __name__ == "__main__":
    run_studies(
        [
            covariates_shapes,
            covariates_random,
            covariates_power,
            covariates_clusters,
            covariates_failures,
        ]
    )
