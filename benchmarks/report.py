"""Running studies, and where their results go."""

import sys
import zlib
from pathlib import Path
from typing import Any

import pandas as pd

from dominance.simulation import run_study

ROOT = Path(__file__).parent
RESULTS = ROOT / "results"
CHECKPOINTS = ROOT / "checkpoints"
FIGURES = ROOT.parent / "docs" / "figures"


def save(table: pd.DataFrame, name: str) -> None:
    RESULTS.mkdir(exist_ok=True)
    table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.5g")
    print(table.to_string(index=False, max_rows=200, float_format="{:.4g}".format))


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
