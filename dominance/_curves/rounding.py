"""Comparisons that rounding must not decide."""

import numpy as np

# Below this share of a curve's natural size, a difference is rounding error.
NOISE = 1e-12
# Two values within this share of each other count as equal.
TIE = 1e-9


def denoised(values: np.ndarray, size: np.ndarray | float) -> np.ndarray:
    """Set rounding error to exactly 0, in place, so that equal samples have statistic 0."""
    values[abs(values) <= NOISE * size] = 0
    return values


def is_below(values: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
    """Strictly below, where values that would be equal in exact arithmetic count as equal."""
    if isinstance(threshold, float) and np.isinf(threshold):
        return np.full(values.shape, threshold > 0)
    return values < _just_below(threshold)


def slack_below(values: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
    """Positive exactly where `is_below` a finite threshold."""
    return _just_below(threshold) - values


def _just_below(threshold: np.ndarray | float) -> np.ndarray | float:
    return threshold - TIE * np.abs(threshold)


def settle_ties(draws: np.ndarray, statistic: float) -> None:
    """Make draws that equal the statistic but for rounding equal it exactly, in place."""
    margin = TIE * abs(statistic)
    draws[(draws >= statistic - margin) & (draws <= statistic + margin)] = statistic


def count_below(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """For each value, how many of the sorted ones are below it by more than rounding."""
    # A value that should be 0 has the rounding error of a typical one.
    margins = TIE * np.maximum(abs(values), abs(ordered).mean())
    return np.searchsorted(ordered, values - margins)


def find_largest(values: np.ndarray) -> int:
    """The first place at which the values are largest, but for rounding."""
    return int(np.argmax(values >= _just_below(values.max())))


def find_run_around(holds: np.ndarray, place: int) -> tuple[int, int]:
    """The first and last place of the unbroken run that `place` lies in."""
    breaks = np.concatenate([[-1], np.flatnonzero(~holds), [holds.size]])
    return int(breaks[breaks < place].max()) + 1, int(breaks[breaks > place].min()) - 1


def round_off(number: float) -> float:
    """To six digits, so that rounding that depends on the rows' order cannot reach a result."""
    return float(f"{number:.6g}")
