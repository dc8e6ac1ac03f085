"""Run the study: `python -m benchmarks.level [STUDY ...]`. Stop it at any time; it resumes."""

import numpy as np
import pandas as pd

from benchmarks.level.design import SEED, Design, draw_designs
from benchmarks.level.known import HARD_DESIGNS
from benchmarks.level.power import level_power
from benchmarks.level.rates import (
    NOT_WRONG,
    STAGES,
    count_errors,
    is_doubtful,
    list_doubtful_claims,
    summarise,
)
from benchmarks.report import repeat, run_studies


def level_hard() -> pd.DataFrame:
    return summarise(repeat("level_hard", count_errors, HARD_DESIGNS, STAGES[-1], NOT_WRONG))


def level_random() -> pd.DataFrame:
    designs = draw_designs(SEED)
    name = f"level_random-{SEED}"
    rates = repeat(name, count_errors, designs, STAGES[0], NOT_WRONG)
    for repetitions in STAGES[1:]:
        rates = confirm(name, rates, designs, repetitions)
    return summarise(rates)


def confirm(
    name: str, rates: pd.DataFrame, designs: dict[str, Design], repetitions: int
) -> pd.DataFrame:
    """A later stage repeats only the claims that are in doubt. The others keep their rates."""

    def count(case: tuple[Design, list[str]], rng: np.random.Generator) -> dict[str, bool]:
        design, claims = case
        return count_errors(design, rng, claims)

    doubtful = rates[is_doubtful(rates)]
    if doubtful.empty:
        return rates
    cases = {
        f"{row['design']} ({repetitions})": (designs[row["design"]], list_doubtful_claims(row))
        for _, row in doubtful.iterrows()
    }
    confirmed = repeat(name, count, cases, repetitions, NOT_WRONG).set_axis(doubtful.index)
    # A run counts as warned if any of its claims is, so that rate needs them all.
    return confirmed.drop(columns=["design", "warned"]).combine_first(rates)


if __name__ == "__main__":
    run_studies([level_hard, level_random, level_power])
