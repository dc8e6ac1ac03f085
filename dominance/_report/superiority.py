"""The probability of superiority: the area under the P-P plot, with its limits."""

from dataclasses import dataclass

import numpy as np

from dominance._samples.samples import Samples
from dominance._stored import Stored

# If nearly all rows tie, the draws show little variance. Each sample is taken to have at least
# this many rows that do not, which gives about Clopper and Pearson's limit for a count of 0.
_FEWEST_UNTIED = 2


@dataclass(frozen=True)
class Superiority(Stored):
    """The chance that a random row of the first sample beats an unrelated one of the second.

    A tie counts half. `lower` and `upper` are the limits, which are 0 and 1 if none are known.
    """

    estimate: float
    lower: float = 0.0
    upper: float = 1.0


def find_placements(samples: Samples, side: int) -> np.ndarray:
    """For each of a sample's atoms, the other sample's share that is worse, with ties halved."""
    places, other = samples.margins[side].positions, samples.margins[1 - side]
    # Entry k counts the other sample's atoms before the pooled value in place k.
    before = np.append(np.uint32(0), samples.atoms_upto()[1 - side])
    worse, no_better = (other.cdf.take(counts.take(places)) / 2 for counts in (before, before[1:]))
    return np.asarray((worse + no_better) / other.size)


def estimate_superiority(samples: Samples) -> float:
    estimate = np.sum(np.diff(samples.first.cdf) / samples.first.size * find_placements(samples, 0))
    return float(np.clip(estimate, 0, 1))


def limit_superiority(
    estimate: float, variance: float, t: float, t_if_apart: float, sizes: np.ndarray
) -> Superiority:
    """Wilson's interval, for a share of as many rows as would have this variance.

    Unlike the estimate plus or minus t standard errors, it stays within 0 and 1, and it keeps a
    width if the samples do not overlap. `sizes` are their effective sizes, and `t_if_apart` is
    the critical value that they would have then.
    """
    spread = estimate * (1 - estimate)
    # A row that does not tie moves the estimate by half of its share.
    variance = max(variance, spread * _FEWEST_UNTIED * np.sum(sizes**-2.0))
    # Without overlap, Birnbaum and Klose's (1957) bound on the variance is all that is known.
    n_rows = spread / variance if spread > 1e-12 else sizes.min()
    pull = t**2 / n_rows
    centre = (estimate + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * spread + pull**2 / 4) / (1 + pull)
    # However far a sample is ahead, it may have missed rare rows that fail altogether.
    unseen = (2 * estimate - 1) * t_if_apart**2 / (sizes.min() + t_if_apart**2)
    lower = max(min(centre - reach, estimate - max(unseen, 0)), 0)
    upper = min(max(centre + reach, estimate - min(unseen, 0)), 1)
    return Superiority(estimate, float(lower), float(upper))
