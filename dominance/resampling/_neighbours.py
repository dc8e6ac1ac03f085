"""How closely the rows of a series follow one another."""

import numpy as np

from dominance.resampling._information import round_off

# A correlation between neighbours counts if it is this large, and this many standard errors.
# Both were chosen on the study `dependence_warnings` in the benchmarks.
_LEAST_CORRELATION = 0.2
_LEAST_ERRORS = 4


def correlate_neighbours(ranks: np.ndarray) -> float:
    """The correlation of each row with the next, if it is clear; otherwise 0."""
    # Sorting by a related column makes a trend, and does no harm, so that is taken out.
    places = np.linspace(-1, 1, ranks.size)
    rest = ranks - ranks.mean() - places * (places @ ranks) / (places @ places)
    # Ranks differ by at least a half, so less than this is only rounding.
    if np.ptp(rest) < 1e-3:
        return 0.0
    correlation = round_off(rest[1:] @ rest[:-1] / (rest @ rest))
    is_clear = correlation > max(_LEAST_CORRELATION, _LEAST_ERRORS / ranks.size**0.5)
    return correlation if is_clear else 0.0


def find_effective_length(ranks: np.ndarray, n_rows: int) -> float:
    """How many independent rows a series that starts so is worth; infinite unless it persists."""
    correlation = correlate_neighbours(ranks)
    return n_rows * (1 - correlation) / (1 + correlation) if correlation else np.inf
