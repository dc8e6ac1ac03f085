"""Where Q equals the tolerance, a pass is wrong, and so is a fail."""

import numpy as np
import pandas as pd

from benchmarks.check.harms import Shift, Stall, draw_harms
from benchmarks.level.design import SEED, Design, Weights, draw_designs
from benchmarks.level.judge import DRAWS, Claim, is_refusal
from benchmarks.level.outcomes import Outcome
from benchmarks.level.rates import NOT_WRONG, STAGES, is_doubtful, summarise, tally
from benchmarks.level.sampling import Clusters, Rows, Series, Survey
from benchmarks.report import repeat, screen
from dominance import NonInferiorityCheck
from dominance._messages import collecting_warnings

TIMES = Outcome("lognormal", 0.3, greater_is_better=False)
# Of these, 30% are events. A shift of 0.0286 makes that 31%.
FAILURES = Outcome("events", 0.3, greater_is_better=False)


def _times(sampling: Rows | Clusters | Survey | Series, weights: Weights | None = None) -> Design:
    return Design(TIMES, sampling, weights)


def _runs(count: int, size: int) -> Design:
    return _times(Clusters((count, count), size, "equal", 0, correlation=0.1))


_ROWS, _PAIRS = _times(Rows((2000, 2000))), _times(Rows((1000, 1000), pairing=0.8))
_WEIGHTED = _times(Rows((2000, 2000)), Weights(0.6))
_LINKED = _times(Rows((2000, 2000)), Weights(0.3, links=(-0.5, 0)))
_UNEQUAL_RUNS = _times(Clusters((300, 300), 5, "lognormal", 1, correlation=0.1))
# With so wide a margin only the stalls can stop a pass, which makes a false one most likely.
_WIDE = 0.5
AT_THE_TOLERANCE = {
    "a shift, 2,000 rows": Shift(_ROWS, 0.3, 0.05),
    "a shift, 100 rows": Shift(_times(Rows((100, 100))), 0.8, 0.05),
    "a shift, 200 rows against 4,000": Shift(_times(Rows((200, 4000))), 0.5, 0.05),
    "a shift, 4,000 rows against 200": Shift(_times(Rows((4000, 200))), 0.5, 0.05),
    "a shift, 1,000 pairs": Shift(_PAIRS, 0.3, 0.05),
    "a shift, weights": Shift(_WEIGHTED, 0.3, 0.05),
    "a shift, 50 clusters": Shift(_runs(50, 20), 0.7, 0.05),
    "1% of 500 rows stall": Stall(_times(Rows((500, 500))), 0.01, _WIDE),
    "1% of 2,000 rows stall": Stall(_ROWS, 0.01, _WIDE),
    "1% stall, 600 rows against 6,000": Stall(_times(Rows((600, 6000))), 0.01, _WIDE),
    "1% stall, 1,000 pairs": Stall(_PAIRS, 0.01, _WIDE),
    "1% stall, weights": Stall(_WEIGHTED, 0.01, _WIDE),
    "1% stall, weights that follow the outcome": Stall(_LINKED, 0.01, _WIDE),
    "2% of 30 clusters stall as a whole": Stall(_runs(30, 100), 0.02, _WIDE, True),
    "2% of 170 clusters stall as a whole": Stall(_runs(170, 10), 0.02, _WIDE, True),
    "10% of 60 clusters stall as a whole": Stall(_runs(60, 20), 0.1, _WIDE, True),
    "5% of 300 unequal clusters stall as a whole": Stall(_UNEQUAL_RUNS, 0.05, _WIDE, True),
    "1% stall, only heavy rows": Stall(_WEIGHTED, 0.01, _WIDE, hits_heavy=True),
    "2% stall, only large clusters": Stall(_UNEQUAL_RUNS, 0.02, _WIDE, True, hits_heavy=True),
    "failure rates of 31% and 30%, 500 rows": Shift(Design(FAILURES, Rows((500, 500))), 0.0286),
    "failure rates of 31% and 30%, 2,000 rows": Shift(Design(FAILURES, Rows((2000, 2000))), 0.0286),
    "failure rates of 31% and 30%, 1,000 pairs": Shift(
        Design(FAILURES, Rows((1000, 1000), pairing=0.9)), 0.0286
    ),
}


def run_check(harm: Shift | Stall, rng: np.random.Generator) -> tuple[str, list[str]]:
    """The verdict at a tolerance of exactly Q, and the warnings."""
    values, groups, keywords = harm(rng)
    settings = harm.design.parameters() | {"n_bootstrap": DRAWS, "random_state": rng, "n_jobs": 1}
    check = NonInferiorityCheck(harm.margin, True, harm.share_worse, **settings)
    with collecting_warnings() as warnings:
        result = check.fit(values[:, None], groups, **keywords).result_
    # A fail by the median or the mean is right here, but the share alone would have passed.
    return "pass" if result.failed else result.verdict, warnings


def check_errors() -> pd.DataFrame:
    def judge(harm: Shift | Stall, rng: np.random.Generator) -> dict[str, float]:
        verdict, warnings = run_check(harm, rng)
        found = {"pass": verdict == "pass", "fail": verdict == "fail", "warned": bool(warnings)}
        return {"tolerance": harm.share_worse, **found}

    return repeat("check_errors", judge, AT_THE_TOLERANCE, 2000)


def count_errors(harms: dict[str, Shift | Stall], rng: np.random.Generator) -> dict[str, bool]:
    claims = []
    for name, harm in harms.items():
        try:
            verdict, warnings = run_check(harm, rng)
        except ValueError as error:
            if not is_refusal(error):
                raise
            return tally(None)
        claims += [Claim(f"{name}, {own}", verdict == own, warnings) for own in ("pass", "fail")]
    return tally(claims)


def check_random() -> pd.DataFrame:
    """On the designs of the study of the level. The check was developed on those of seed 1."""
    rng = np.random.default_rng([SEED, 1])
    harms = {name: draw_harms(design, rng) for name, design in draw_designs(SEED).items()}
    rates = screen(f"check_random-{SEED}", count_errors, harms, STAGES, is_doubtful, NOT_WRONG)
    return summarise(rates, kinds={"pass": ".*pass", "fail": ".*fail"})
