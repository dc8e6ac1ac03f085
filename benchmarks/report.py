"""Running studies, and where their results go."""

import json
import sys
import warnings
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dominance
from dominance import DominanceWarning
from dominance.simulation import run_study

ROOT = Path(__file__).parent
RESULTS = ROOT / "results"
CHECKPOINTS = ROOT / "checkpoints"
FIGURES = ROOT.parent / "docs" / "figures"
_BATCH = 25


def save(table: pd.DataFrame, name: str) -> None:
    RESULTS.mkdir(exist_ok=True)
    table = table if "version" in table else table.assign(version=dominance.__version__)
    table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.5g")
    print(table.to_string(index=False, max_rows=200, float_format="{:.4g}".format))


def run_sections(
    name: str, sections: list[Callable[[], Iterable[Any]]], columns: list[str]
) -> None:
    """Run the sections named on the command line, or all. Each replaces its own saved rows."""
    by_name = {section.__name__: section for section in sections}
    path = RESULTS / f"{name}.csv"
    for section in sys.argv[1:] or by_name:
        new = pd.DataFrame(list(by_name[section]()), columns=columns)
        new = new.assign(section=section, version=dominance.__version__)
        old = pd.read_csv(path) if path.exists() else new[:0]
        table = pd.concat([old[old["section"] != section], new])
        save(
            table.sort_values("section", key=lambda s: s.map(list(by_name).index), kind="stable"),
            name,
        )


def study(name: str, designs: Any, tests: Any, repetitions: int, **settings: Any) -> pd.DataFrame:
    """A seeded study on every core, which resumes if it is run again. Rates are in percent."""
    CHECKPOINTS.mkdir(exist_ok=True)
    rates = run_study(
        designs,
        tests,
        repetitions=repetitions,
        n_jobs=-1,
        checkpoint=CHECKPOINTS / f"{name}.json",
        verbose=sys.stderr.isatty(),
        **{"random_state": zlib.crc32(name.encode()), **settings},
    ).rates
    return rates.assign(percent=100 * rates["rate"])


def wide(rates: pd.DataFrame, *settings: str) -> pd.DataFrame:
    """A row for each design, and a column for each test."""
    if rates.duplicated([*settings, "test"]).any():
        raise ValueError(f"{settings} do not tell the designs apart.")
    table = rates.pivot_table("percent", [*settings, "repetitions"], "test", sort=False)
    return table.reset_index()


def run_studies(studies: list[Callable[[], pd.DataFrame]]) -> None:
    """Run and save the studies named on the command line, or all of them."""
    by_name = {run.__name__: run for run in studies}
    for name in sys.argv[1:] or by_name:
        save(by_name[name](), name)


def repeat(
    name: str,
    judge: Callable[..., dict],
    cases: dict[str, Any],
    repetitions: int,
    if_absent: float = np.nan,
) -> pd.DataFrame:
    """For each case, the mean of what `judge(case, rng)` returns, in percent. It resumes.

    A run that lacks one of the entries counts as `if_absent` there; by default it is left out.
    """

    def run(case: Any, key: str, start: int) -> list[dict]:
        warnings.simplefilter("ignore", DominanceWarning)
        seeds = (
            [zlib.crc32(key.encode()), k] for k in range(start, min(start + _BATCH, repetitions))
        )
        return [judge(case, np.random.default_rng(seed)) for seed in seeds]

    CHECKPOINTS.mkdir(exist_ok=True)
    path = CHECKPOINTS / f"{name}-{repetitions}.rates.json"
    done = json.loads(path.read_text()) if path.exists() else {}
    for key in (key for key in cases if key not in done):
        tasks = (delayed(run)(cases[key], key, start) for start in range(0, repetitions, _BATCH))
        outcomes = pd.DataFrame([row for rows in Parallel(-1)(tasks) for row in rows], dtype=float)
        done[key] = (100 * outcomes.fillna(if_absent).mean()).to_dict()
        path.write_text(json.dumps(done))
    return pd.DataFrame({"design": key, "repetitions": repetitions, **done[key]} for key in cases)


def screen(
    name: str,
    judge: Callable[..., dict],
    cases: dict[str, Any],
    stages: list[int],
    is_doubtful: Callable[[pd.DataFrame], pd.Series],
    if_absent: float = np.nan,
) -> pd.DataFrame:
    """Each case's last rates. A doubtful one goes on to the next stage, with fresh data."""
    settled = []
    for repetitions in stages:
        # The name of a case decides its seeds.
        renamed = {f"{key} ({repetitions})": case for key, case in cases.items()}
        rates = repeat(name, judge, renamed, repetitions, if_absent).assign(design=list(cases))
        goes_on = is_doubtful(rates) & (repetitions != stages[-1])
        settled.append(rates[~goes_on])
        if not (cases := {key: cases[key] for key in rates["design"][goes_on]}):
            break
    return pd.concat(settled, ignore_index=True)
