"""The coverage of the probability of superiority: `python -m benchmarks.superiority`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.check.harms import Shifted
from benchmarks.level.design import Design, Weights
from benchmarks.level.judge import DRAWS
from benchmarks.level.outcomes import Truth
from benchmarks.level.sampling import Clusters, Rows, Series, Survey
from benchmarks.report import repeat, run_studies
from dominance import DominanceReport, SurveyBootstrap

_BETTER, _RATINGS = Shifted("lognormal", 1, shift=-0.5), Shifted("ratings", 0, shift=-0.5)
DESIGNS = {
    "200 rows": Design(_BETTER, Rows((200, 200))),
    "11 rows against 14": Design(_BETTER, Rows((11, 14))),
    "30 rows against 600": Design(_BETTER, Rows((30, 600))),
    "50 rows that hardly overlap": Design(replace(_BETTER, shift=-2.5), Rows((50, 50))),
    "ties: 100 ratings": Design(_RATINGS, Rows((100, 100))),
    "ties: 500 rows, 90% of them 0": Design(
        Shifted("mostly zero", 0.9, shift=-0.2), Rows((500, 500))
    ),
    "100 pairs, correlation 0.8": Design(_BETTER, Rows((100, 100), pairing=0.8)),
    "100 pairs of ratings, correlation 0.8": Design(_RATINGS, Rows((100, 100), pairing=0.8)),
    "30 clusters of 10": Design(_BETTER, Clusters((30, 30), 10, "equal", 0, correlation=0.3)),
    "50 unequal clusters": Design(_BETTER, Clusters((50, 50), 5, "lognormal", 1, correlation=0.3)),
    "300 weighted rows": Design(_BETTER, Rows((300, 300)), Weights(0.6)),
    "replicate weights": Design(_BETTER, Survey(20, 2, 10, 0.1, replicates="fay"), Weights(0.3)),
    "series of 500, autocorrelation 0.45": Design(_BETTER, Series((500, 500), 0.5)),
}


def is_covered(design: Design, truth: float, rng: np.random.Generator) -> bool:
    values, groups, keywords = design(rng)
    settings = design.parameters() | {"n_bootstrap": DRAWS, "random_state": rng}
    # The limits are the same whichever test the report runs, and the bootstrap is the quicker.
    settings["resampling"] = settings["resampling"] or SurveyBootstrap()
    found = DominanceReport(**settings).fit(values[:, None], groups, **keywords).superiority_
    return found.lower <= truth <= found.upper


def superiority() -> pd.DataFrame:
    def judge(case: tuple[Design, float], rng: np.random.Generator) -> dict[str, float]:
        return {"true chance": case[1], "covered": is_covered(*case, rng)}

    cases = {name: (own, Truth(own.outcome).superiority()) for name, own in DESIGNS.items()}
    return repeat("superiority", judge, cases, 2000)


if __name__ == "__main__":
    run_studies([superiority])
