"""Sampling weights that follow the outcome.

The heaviest rows are then the most extreme ones, so an estimate is skewed. A sample usually lacks
them, and its variance is too small. The constants were chosen with `benchmarks.level`.
"""

import numpy as np

from dominance._samples.samples import Margin, Samples

# The link is clear if its correlation is this many standard errors from 0.
_LEAST_ERRORS = 3.5
# With lognormal weights, an estimate's skewness is about this multiple of the link's slope.
_SKEWNESS_PER_SLOPE = 5
# Beyond this skewness, standard errors grow by the slope, up to the most.
_LEAST_SKEWNESS = 0.7
_SLOPE = 0.35
_MOST_WIDENING = 2.0


def find_widening_for_link(samples: Samples) -> float:
    """The factor by which standard errors fall short. Balancing allows for its weights itself."""
    if samples.adjustment is not None:
        return 1.0
    skewness = max(map(_estimate_skewness, samples.margins))
    return min(1 + _SLOPE * skewness, _MOST_WIDENING) if skewness > _LEAST_SKEWNESS else 1.0


def _estimate_skewness(margin: Margin) -> float:
    if margin.weights is None:
        return 0.0
    # For lognormal weights, the logarithm of Kish's effect is the variance of their logarithms.
    effect = margin.kish_effect()
    if_fully_linked = _SKEWNESS_PER_SLOPE * (np.log(effect) * effect**3 / margin.size) ** 0.5
    if if_fully_linked < _LEAST_SKEWNESS or margin.positions.size < 2:
        return 0.0
    counts = np.bincount(margin.row_atoms())
    ranks = (np.cumsum(counts) - counts / 2)[margin.row_atoms()]
    link = abs(np.corrcoef(ranks, np.log(margin.weights))[0, 1])
    return float(link * if_fully_linked) if link * margin.size**0.5 > _LEAST_ERRORS else 0.0
