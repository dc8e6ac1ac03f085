"""Limits that must allow for what a sample has missed, on designs where that is most likely."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.level.judge import DRAWS
from benchmarks.report import repeat
from dominance import DominanceBands, DominanceReport, NonInferiorityCheck, SurveyBootstrap

Generator = np.random.Generator


def _settings(rng: Generator) -> dict[str, Any]:
    return {"n_bootstrap": DRAWS, "random_state": rng, "greater_is_better": False}


def _passes(rng: Generator, stalls: np.ndarray, **design: Any) -> bool:
    """Truly, 1% of the candidate is worse, which is the tolerance."""
    new, old = rng.lognormal(0, 0.05, (2, stalls.size))
    check = NonInferiorityCheck(0.5, True, **_settings(rng))
    return check.fit(new + 100 * stalls, old, **design).verdict_ == "pass"


def heavy_users_pass(rng: Generator) -> bool:
    is_big = np.arange(1000) < 20
    users = np.arange(1000).repeat(np.where(is_big, 30, 3))
    stalls = (is_big & (rng.random(1000) < 0.059))[users]
    return _passes(rng, stalls, clusters=(users, users + 1000))


def heavy_rows_pass(rng: Generator) -> bool:
    weights = np.repeat([10.0, 1.0], [20, 1000])
    return _passes(rng, (weights > 1) & (rng.random(1020) < 0.06), sample_weight=(weights,) * 2)


def equal_samples_fail(sizes: tuple[int, int], rng: Generator) -> bool:
    check = NonInferiorityCheck(**_settings(rng)).set_params(n_bootstrap=5 * DRAWS + 4)
    return check.fit(*(rng.normal(size=size) for size in sizes)).verdict_ == "fail"


def violation_bound_misses(rng: Generator) -> bool:
    retries = 10 * (rng.random(60) < 0.02), rng.integers(3, size=2000)
    return DominanceBands(**_settings(rng)).fit(*retries).violation_bound_ < 0.02


def superiority_misses(rng: Generator) -> bool:
    first, second = rng.normal(size=(2, 50))
    first += np.where(rng.random(50) < 0.03, 100, -3.5)
    report = DominanceReport(resampling=SurveyBootstrap(), **_settings(rng))
    found = report.fit(first, second).superiority_
    return not found.lower <= 0.97 * special.ndtr(3.5 / 2**0.5) <= found.upper


UNSEEN: dict[str, Callable[[Generator], bool]] = {
    "The check passes, although 5.9% of the 20 largest of 1,000 users stall": heavy_users_pass,
    "The check passes, although 6% of 20 rows of weight 10 stall": heavy_rows_pass,
    **{
        f"The check fails equal distributions, {sizes[0]} rows against {sizes[1]}": partial(
            equal_samples_fail, sizes
        )
        for sizes in [(3, 30), (5, 30), (8, 30), (30, 5), (10, 300)]
    },
    "The violation bound misses a far worse 2% of 60 rows": violation_bound_misses,
    "The superiority's limits miss, if 3% of 50 far better rows fail": superiority_misses,
}


def unseen_rows() -> pd.DataFrame:
    """Warnings excuse nothing here."""
    return repeat("unseen_rows", lambda is_wrong, rng: {"wrong": is_wrong(rng)}, UNSEEN, 2000)
