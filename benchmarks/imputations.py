"""Ways of testing imputed data: `python -m benchmarks.imputations`."""

import numpy as np
import pandas as pd

from benchmarks.report import repeat, run_studies
from dominance import WMWDominanceTest


def imputations() -> pd.DataFrame:
    def judge(share: float, rng: np.random.Generator) -> dict[str, float]:
        n, seen = 200, round(200 * (1 - share))
        observed = rng.standard_normal((2, seen))

        def impute(values: np.ndarray) -> np.ndarray:
            # Rubin and Schenker's approximate Bayesian bootstrap.
            return np.append(values, rng.choice(rng.choice(values, seen), n - seen))

        sets = np.array([list(map(impute, observed)) for _ in range(5)])
        test, stacked = (
            WMWDominanceTest(n_bootstrap=200, random_state=rng, n_jobs=1),
            np.hstack(sets),
        )
        pvalues = [test.fit(*each).pvalue_ for each in sets]
        people = np.tile(np.arange(n), 5)
        return {
            "stacked": test.fit(*stacked).reject_,
            "stacked, people as clusters": test.fit(
                *stacked, clusters=(people, people + n)
            ).reject_,
            "median p-value": np.median(pvalues) <= 0.05,
            "largest p-value": max(pvalues) <= 0.05,
        }

    return repeat(
        "imputations", judge, {f"{share:.0%} imputed": share for share in (0.1, 0.3, 1 / 2)}, 2000
    )


if __name__ == "__main__":
    run_studies([imputations])
