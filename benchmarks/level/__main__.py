"""Run the study: `python -m benchmarks.level [STUDY ...]`. Stop it at any time; it resumes."""

import numpy as np
import pandas as pd

from benchmarks.level.design import Design
from benchmarks.level.known import HARD_DESIGNS
from benchmarks.level.power import level_power
from benchmarks.level.rates import count_errors, is_doubtful, summarise
from benchmarks.report import repeat, run_studies, screen

# The corrections and warnings were developed on the designs of seeds 1, 2 and 31 to 35. After any
# change to them, the run that is published needs a seed that has not been used.
SEED = 36
N_DESIGNS = 200
STAGES = [200, 600, 2000]
# A rate is a share of all runs, so a run that does not make a claim counts as not wrong in it.
_NOT_WRONG = 0


def level_hard() -> pd.DataFrame:
    return summarise(repeat("level_hard", count_errors, HARD_DESIGNS, STAGES[-1], _NOT_WRONG))


def level_random() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    designs = {str(design): design for design in (Design.draw(rng) for _ in range(N_DESIGNS))}
    rates = screen(f"level_random-{SEED}", count_errors, designs, STAGES, is_doubtful, _NOT_WRONG)
    return summarise(rates)


if __name__ == "__main__":
    run_studies([level_hard, level_random, level_power])
