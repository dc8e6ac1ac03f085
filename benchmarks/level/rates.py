"""From the claims of single runs to each design's rates, in percent."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.level.design import Design
from benchmarks.level.judge import Claim, judge

STAGES = [200, 600, 2000]
# A rate is a share of all runs, so a run that does not make a claim counts as not wrong in it.
NOT_WRONG = 0
_SILENT, _WRONG = "silent: ", "wrong: "
# A design holds its level if no claim is wrong more often than this.
MOST_WRONG = 9
_OFTEN_WARNED = 5
# The kinds of claim, each with a pattern for the start of its claims' names.
KINDS = {
    "tests": "(?!Non-dominance|Report|Band|Limits|Change|Poverty)",
    "non-dominance": "Non-dominance",
    "finding": "Report",
    "band": "Band",
    "limits": "Limits",
    "changes": "Change",
    "poverty": "Poverty",
}


def count_errors(
    design: Design, rng: np.random.Generator, only: list[str] | None = None
) -> dict[str, bool]:
    return tally(judge(design, rng, only))


def tally(claims: list[Claim] | None) -> dict[str, bool]:
    """None is a refusal. It counts as a warning, since the user gets no answer either way."""
    found = {"warned": claims is None or any(claim.warnings for claim in claims)}
    for name, is_wrong, warnings in claims or ():
        found[_WRONG + name] = is_wrong
        found[_SILENT + name] = is_wrong and not warnings
    return found


def is_doubtful(rates: pd.DataFrame) -> pd.Series:
    """Whether a design may fail silently, or is often warned of and may yet hold its level."""
    summary = summarise(rates)
    error = _find_error(summary["repetitions"])
    may_fail = summary["wrong without a warning"] > MOST_WRONG - error
    is_borderline = abs(summary["wrong"] - MOST_WRONG) < error
    return may_fail | (is_borderline & (summary["warned"] > _OFTEN_WARNED))


def list_doubtful_claims(rates: pd.Series) -> list[str]:
    """From one design's rates: the claims that may be wrong too often."""
    wrong = rates.filter(like=_WRONG).astype(float)
    doubtful = wrong[wrong > MOST_WRONG - _find_error(rates["repetitions"])]
    return [name.removeprefix(_WRONG) for name in doubtful.index]


def _find_error(repetitions: Any) -> Any:
    """The standard error of a rate that is just too high."""
    return np.sqrt(MOST_WRONG * (100 - MOST_WRONG) / repetitions)


def summarise(rates: pd.DataFrame, kinds: dict[str, str] = KINDS) -> pd.DataFrame:
    """Each rate is that of the design's worst claim. Those of the `kinds` had no warning."""
    silent, wrong = (rates.filter(like=prefix).fillna(0) for prefix in (_SILENT, _WRONG))
    return rates[["design", "repetitions"]].assign(
        **{
            "worst claim": silent.idxmax(axis=1).str.removeprefix(_SILENT),
            "wrong without a warning": silent.max(axis=1),
            "wrong": wrong.max(axis=1),
            "warned": rates["warned"],
        },
        **{kind: silent.filter(regex=_SILENT + start).max(axis=1) for kind, start in kinds.items()},
    )
