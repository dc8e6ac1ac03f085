"""The check's time beside the band's. Run it on an idle machine."""

import numpy as np
import pandas as pd

from benchmarks.speed import continuous, fit, race
from dominance import BinnedBootstrap, DominanceBands, NonInferiorityCheck

# So small a tolerance leaves the check inconclusive, which is the most work.
_QUESTION = {"margin": 0.001, "relative": True, "tolerance": 1e-6}


def check_speed() -> pd.DataFrame:
    """With a million rows the check chooses bins, so there the band is given them too."""
    rng, rows = np.random.default_rng(0), []
    for size, rounds in [(500, 15), (10_000, 3), (10**6, 3)]:
        data, units = continuous((size, size)), np.arange(size) // 10
        designs = {
            "independent rows": ({}, {}),
            "pairs": ({"paired": True}, {}),
            "weights and clusters": (
                {},
                {
                    "sample_weight": tuple(rng.uniform(1, 3, (2, size))),
                    "clusters": (units, size + units),
                },
            ),
        }
        for name, (params, design) in designs.items():
            resampling = BinnedBootstrap() if size == 10**6 else None
            check, band = race(
                fit(NonInferiorityCheck, data, design, **params, **_QUESTION),
                fit(DominanceBands, data, design, **params, resampling=resampling),
                rounds=rounds,
            )
            rows.append((size, name, check, check / band))
    return pd.DataFrame(rows, columns=["rows a sample", "design", "seconds", "times the band"])
