"""A check on measures at its margin, and how often the limits of a change cover it."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.confounders import Confounder
from benchmarks.level.design import Covariates, Design, Weights
from benchmarks.level.judge import DRAWS
from benchmarks.level.outcomes import Outcome, Truth
from benchmarks.level.sampling import Clusters, Rows, Series, Survey
from benchmarks.report import repeat
from dominance import DominanceReport, NonInferiorityCheck, SurveyBootstrap
from dominance._messages import collecting_warnings

MARGIN = 0.05
REPETITIONS = 2000


@dataclass(frozen=True)
class Timings(Outcome):
    """The first sample is `slower` by a factor. With events, that is a factor on their rate."""

    greater_is_better: bool = False
    slower: float = 1 + MARGIN

    def values(self, scores: np.ndarray, is_first: np.ndarray | bool) -> np.ndarray:
        factor, ranks = np.where(is_first, self.slower, 1), special.ndtr(-scores)
        if self.shape == "events":
            return 1.0 * (1 - ranks < self.parameter * factor)
        if self.shape == "whole ms":
            return np.rint(factor * self.parameter * np.exp(-0.1 * scores))
        if self.shape == "lognormal":
            return factor * 100 * np.exp(-self.parameter * scores)
        # A share of the rows lies in a second peak, which is near or far.
        distance = {"two peaks": 30, "outliers": 100}[self.shape]
        return factor * (100 - 2 * scores + distance * (1 - ranks < self.parameter))


_NARROW, _WIDE = Timings("lognormal", 0.02), Timings("lognormal", 0.3)
_SHAPES = {
    "narrow": _NARROW,
    "wide": _WIDE,
    "lognormal with sigma 1": Timings("lognormal", 1),
    "two peaks": Timings("two peaks", 0.3),
    "5% outliers": Timings("outliers", 0.05),
    "whole milliseconds": Timings("whole ms", 14),
}
_SIZES = (5, 5), (15, 15), (60, 60), (5, 30), (30, 5)
AT_THE_MARGIN = {
    **{
        f"{name}, {sizes[0]} and {sizes[1]} rows": Design(outcome, Rows(sizes))
        for name, outcome in _SHAPES.items()
        for sizes in _SIZES
    },
    "lognormal with sigma 1, 10 and 100 rows": Design(Timings("lognormal", 1), Rows((10, 100))),
    "events in 1% of 500 rows": Design(Timings("events", 0.01), Rows((500, 500))),
    "events in 2% of 300 and 3,000 rows": Design(Timings("events", 0.02), Rows((300, 3000))),
    "events in 10% of 60 pairs": Design(Timings("events", 0.1), Rows((60, 60), pairing=0.8)),
    "wide, 10 pairs": Design(_WIDE, Rows((10, 10), pairing=0.9)),
    "outliers, 40 pairs": Design(_SHAPES["5% outliers"], Rows((40, 40), pairing=0.8)),
    "wide, 60 weighted rows": Design(_WIDE, Rows((60, 60)), Weights(0.6)),
    "narrow, 20 clusters of 3": Design(_NARROW, Clusters((20, 20), 3, "equal", 0, 0.6)),
    "wide, 5 and 20 clusters of 5": Design(_WIDE, Clusters((5, 20), 5, "equal", 0, 0.5)),
    "wide, 30 unequal clusters": Design(_WIDE, Clusters((30, 30), 5, "lognormal", 1, 0.3)),
}
_ALIKE = replace(_WIDE, slower=1)
_COVARIATE = Covariates((Confounder("normal", "line", "line", 0.5),), 0.7, 0.4)
_FOR_LIMITS_ALONE = {
    "replicate weights": Design(_WIDE, Survey(20, 2, 10, 0.1, replicates="fay"), Weights(0.3)),
    "a covariate, 300 rows": Design(_ALIKE, Rows((300, 300)), covariates=_COVARIATE),
    "bins, 10,000 rows": Design(_WIDE, Rows((10_000, 10_000)), has_bins=True),
    "series of 500": Design(_WIDE, Series((500, 500), 0.5)),
}
# The poverty measures look at the slowest quarter of the wide timings.
_CUTOFF = 120
_POVERTY = ["headcount", "poverty_gap", "poverty_severity"]


@cache
def _find_change(outcome: Outcome, measure: str, cutoff: float | None) -> float:
    return Truth(outcome).change(measure, cutoff)


def judge_at_margin(design: Design, rng: np.random.Generator) -> dict[str, bool]:
    """The margin is the mean's true change, so a pass and a fail are both wrong."""
    values, groups, keywords = design(rng)
    margin = round(_find_change(design.outcome, "mean", None), 4)
    settings = design.parameters() | {"n_bootstrap": 2 * DRAWS + 1, "random_state": rng}
    check = NonInferiorityCheck(margin, True, measures=["mean", "median"], **settings)
    with collecting_warnings() as warnings:
        check.fit(values[:, None], groups, **keywords)
    mean_passes = check.result_.standings[0] == "within"
    found = {name: check.verdict_ == name for name in ("pass", "fail")}
    found["mean within"] = mean_passes
    return {name: own and not warnings for name, own in found.items()} | {"warned": bool(warnings)}


def check_measures() -> pd.DataFrame:
    """The rates count only runs without a warning."""
    return repeat("check_measures", judge_at_margin, AT_THE_MARGIN, REPETITIONS)


def judge_limits(case: tuple[Design, float | None], rng: np.random.Generator) -> dict[str, bool]:
    design, cutoff = case
    values, groups, keywords = design(rng)
    settings = design.parameters() | {"n_bootstrap": DRAWS, "random_state": rng, "cutoff": cutoff}
    # The limits are the same whichever test the report runs, and the bootstrap is the quicker.
    settings["resampling"] = settings["resampling"] or SurveyBootstrap()
    measures = ["mean", "median", "p90"] if cutoff is None else _POVERTY
    with collecting_warnings() as warnings:
        report = DominanceReport(measures=measures, **settings)
        effects = report.fit(values[:, None], groups, **keywords).effects_
    misses = {}
    for row in effects.itertuples():
        truth = _find_change(design.outcome, row.measure, cutoff)
        misses[row.measure] = row.change_lower > truth + 1e-9 or row.change_upper < truth - 1e-9
    found = {name: missed and not warnings for name, missed in misses.items()}
    return found | {"any measure, warned or not": any(misses.values()), "warned": bool(warnings)}


def _is_tiny(design: Design) -> bool:
    return isinstance(design.sampling, Rows) and min(design.sampling.sizes) < 10


def change_limits() -> pd.DataFrame:
    """How often the 95% limits miss without a warning. Below 10 rows, there always is one."""
    designs = AT_THE_MARGIN | _FOR_LIMITS_ALONE
    cases = {name: (design, None) for name, design in designs.items() if not _is_tiny(design)}
    for name, design in designs.items():
        if design.outcome in (_WIDE, _ALIKE) and not _is_tiny(design):
            cases[f"{name}, with a cutoff"] = design, _CUTOFF
    return repeat("change_limits", judge_limits, cases, REPETITIONS)
