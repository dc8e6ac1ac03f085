"""A sample's quantiles, in the user's units."""

import numpy as np
from scipy import stats

from dominance._samples.samples import Margin, Samples

# A cdf that reaches a level exactly must not miss it by rounding.
_HAIR = 1e-12
# Below this chance, SciPy's binomial quantiles can warn and be off by one. A design with one or two
# degrees of freedom asks for such chances.
_TINY_CHANCE = 1e-150


def find_ranks(chances: np.ndarray, sizes: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The least number of rows whose binomial cdf reaches each chance."""
    is_tiny = (chances > 0) & (chances < _TINY_CHANCE)
    ranks = np.asarray(stats.binom.ppf(np.where(is_tiny, 0, chances), sizes, levels))
    if is_tiny.any():
        # Those start at -1, and a binary search takes them to the last rank that falls short.
        for step in 2 ** np.arange(int(sizes.max()).bit_length())[::-1]:
            ranks += step * (is_tiny & (stats.binom.cdf(ranks + step, sizes, levels) < chances))
    return np.asarray(ranks + is_tiny)


def find_quantiles(samples: Samples, margin: Margin, levels: np.ndarray) -> np.ndarray:
    """In the user's units, the least value that reaches each level; infinite beyond the data."""
    if samples.outcome.greater_is_better:
        atoms = margin.find_atoms((levels - _HAIR) * margin.size)
    else:
        atoms = margin.find_atoms((1 - levels + _HAIR) * margin.size, side="right")
    values = samples.outcome.flip(samples.grid[margin.positions[atoms]]).astype(float)
    return np.where(levels <= 0, -np.inf, np.where(levels > 1, np.inf, values))


def replace_capped(samples: Samples, values: np.ndarray, unknown: float) -> np.ndarray:
    """A value at the cutoff may truly be any better one, so it is NaN or, as a limit, infinite."""
    outcome = samples.outcome
    if outcome.cutoff is None:
        return values
    return np.where(outcome.flip(values) >= float(outcome.line), outcome.flip(unknown), values)
