"""The step of a coarse scale, such as whole milliseconds."""

import numpy as np

from dominance._samples.samples import Samples

# A scale is coarse only if most values are tied, and if the commonest has this share of the rows.
_LEAST_SHARE = 0.02
# Values that were stored in single precision are this near to their place on the scale.
_TOLERANCE = 1e-3
_MOST_DECIMALS = 9


def find_step(samples: Samples) -> float:
    """It is 0 for a fine scale, and for ordered categories, which have no distances."""
    return samples.memo("step", lambda: _measure_step(samples))


def _measure_step(samples: Samples) -> float:
    n_rows = sum(samples.sizes)
    if samples.outcome.categories is not None or samples.grid.size > n_rows / 2:
        return 0.0
    if samples.pooled_masses().max() < _LEAST_SHARE * n_rows:
        return 0.0
    values = samples.grid.astype(float)
    gaps = np.diff(values)
    if gaps.size > 1 and np.count_nonzero(gaps <= gaps.min() * (1 + _TOLERANCE)) > 1:
        return float(f"{gaps.min():.6g}")
    # A single gap may be the very change that is looked for, so only the digits can tell.
    for decimals in range(_MOST_DECIMALS):
        steps = values * 10**decimals
        if np.all(abs(steps - steps.round()) <= 1e-6 * abs(steps).clip(max=1e3)):
            return 10.0**-decimals
    return 0.0
