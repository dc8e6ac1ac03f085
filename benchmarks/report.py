"""Running studies, and where their results go."""

import sys
import zlib
from collections.abc import Callable, Iterable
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


def run_sections(
    name: str, sections: list[Callable[[], Iterable[Any]]], columns: list[str]
) -> None:
    """Run the sections named on the command line; with none named, run and save them all."""
    by_name = {section.__name__: section for section in sections}
    rows = [row for section in sys.argv[1:] or by_name for row in by_name[section]()]
    table = pd.DataFrame(rows, columns=columns)
    if sys.argv[1:]:
        print(table.to_string(index=False))
    else:
        save(table, name)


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
