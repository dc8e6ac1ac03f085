"""Series whose rows follow one another so closely that they are worth few independent ones."""

from typing import NamedTuple

import numpy as np

from dominance._corrections.correction import Correction, ramp
from dominance._curves.rounding import round_off

# A correlation between neighbours counts if it is this large, and this many standard errors.
# Both were chosen on the study `dependence_warnings` in the benchmarks.
_LEAST_CORRELATION = 0.2
_LEAST_ERRORS = 4
# A series needs no correction if it is worth this many independent rows.
_LONG_ENOUGH = 270


class Neighbours(NamedTuple):
    """The `correlation` of each row with the next, and its `clarity`, which is 0 for chance."""

    correlation: float
    clarity: float

    @classmethod
    def of(cls, ranks: np.ndarray) -> "Neighbours":
        # Sorting by a related column makes a trend, and does no harm, so that is taken out.
        places = np.linspace(-1, 1, ranks.size)
        rest = ranks - ranks.mean() - places * (places @ ranks) / (places @ places)
        # Ranks differ by at least a half, so less than this is only rounding.
        if np.ptp(rest) < 1e-3:
            return cls(0.0, 0.0)
        correlation = round_off(rest[1:] @ rest[:-1] / (rest @ rest))
        least = max(_LEAST_CORRELATION, _LEAST_ERRORS / ranks.size**0.5)
        return cls(correlation, ramp(correlation, least))

    def effective_length(self, n_rows: int) -> float:
        """How many independent rows the series is worth; infinite unless it clearly persists."""
        return n_rows * (1 - self.correlation) / (1 + self.correlation) if self.clarity else np.inf


def persistent_series(series: list[np.ndarray], paired: bool, n_blocks: float) -> Correction:
    """From both samples' ranks. Runs are centred at the series' own mean, which hides 2 b / n."""
    strength = 0.0
    # What the members of a pair have in common cancels, so only their difference matters.
    for ranks in [series[0] - series[1]] if paired else series:
        neighbours = Neighbours.of(ranks)
        shortness = ramp(_LONG_ENOUGH, neighbours.effective_length(ranks.size))
        strength = max(strength, min(neighbours.clarity, shortness))
    return Correction.ramped("the series is persistent", (1 + 2 / n_blocks) ** 0.5, strength)
