"""A sample's quantiles, in the user's units."""

import numpy as np

from dominance._samples.samples import Margin, Samples

# A cdf that reaches a level exactly must not miss it by rounding.
_HAIR = 1e-12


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
