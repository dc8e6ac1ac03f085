"""Adjusting p-values for the number of tests."""

from typing import Literal

import numpy as np
from scipy import stats

from dominance._parameters import check_choice

Adjusting = Literal["holm", "bh", "benjamini-hochberg", "fdr_bh", "none"] | None
CORRECTION_NAMES = {"holm": "Holm", "bh": "Benjamini-Hochberg", "none": "no"}
_ALIASES = {None: "none", "fdr_bh": "bh", "benjamini-hochberg": "bh"}


def read_correction(given: Adjusting) -> str:
    correction = next((name for alias, name in _ALIASES.items() if alias == given), given)
    check_choice("correction", correction, list(CORRECTION_NAMES))
    return str(correction)


def adjust_pvalues(pvalues: np.ndarray, correction: str) -> np.ndarray:
    if correction == "none":
        return pvalues
    if correction == "bh":
        return np.asarray(stats.false_discovery_control(pvalues))
    order = np.argsort(pvalues)
    adjusted = np.empty_like(pvalues)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(pvalues.size, 0, -1))
    return np.minimum(adjusted, 1)


def reach_level(adjusted: np.ndarray, alpha: float | np.ndarray) -> np.ndarray:
    # A product such as 20 * 0.0025 may round to just above 0.05.
    return np.asarray(adjusted <= alpha * (1 + 1e-12))
