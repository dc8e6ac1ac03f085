"""An allowance for pairs whose members are far from exchangeable.

Swapping the members makes their differences symmetric. If the real differences are skewed, the
permutations understate how often a large statistic arises by chance.
"""

import numpy as np

from dominance._samples.samples import Samples

LOPSIDED_PAIRS = (
    "The pairs are far from exchangeable: most differ a little in one direction, and a few a lot "
    "in the other. Swapping hides that, so the test was made more cautious, but its level is no "
    "longer exact. Compare with the ordinary bootstrap, which does not swap."
)
# Skewness alone is too noisy to test, but a sign test of the pairs above their mean is not. The
# allowance applies if that test's z exceeds the first number of either row, and the skewness is
# below the second. The rows were tuned on the study `calibrated_weak_spot` in the benchmarks.
_EVIDENCE = [(3, -0.03), (1, -0.45)]
# Johnson's (1978) correction of a t statistic near 2 is this many times the skewness of its mean.
_JOHNSON_SLOPE = 0.75
_MOST_WIDENING = 4


def hidden_skewness(samples: Samples, shares: np.ndarray, contact: np.ndarray) -> float:
    """The skewness of the mean rank difference, if it clearly flatters the statistic; else 0.

    Ranks count only the contact set: the cells that `contact` marks, whose edges are `shares` of
    the pooled sample.
    """
    if not samples.paired:
        return 0.0
    masses = samples.pooled_masses() / sum(samples.sizes)
    lengths = np.append(0, np.cumsum(np.diff(shares) * contact))
    ranks = np.interp(np.cumsum(masses) - masses / 2, shares, lengths)
    first, second = (ranks[margin.positions[margin.row_atoms()]] for margin in samples.margins)
    differences, kinds = np.unique(second - first, return_inverse=True)
    counts = np.bincount(kinds, samples.first.counts)
    # Differences that nearly all go one way are skewed about their mean, but hide nothing. Only a
    # long tail on the other side of zero does.
    if not np.sum(counts * differences**3) < 0:
        return 0.0
    centred = differences - np.sum(counts * differences) / counts.sum()
    sum_of_squares = np.sum(counts * centred**2)
    if not sum_of_squares > 0:
        return 0.0
    skewness = float(np.sum(counts * centred**3) / sum_of_squares**1.5)
    unequal = counts * (differences != 0)
    sign_test = np.sum(unequal * np.sign(centred)) / np.sqrt(unequal.sum())
    is_clear = any(sign_test > least and skewness < most for least, most in _EVIDENCE)
    return skewness if is_clear else 0.0


def widening_for(skewness: float, power: float) -> float:
    """By how much to multiply the draws of a statistic that is of this power in the curve."""
    return float(max(1 + _JOHNSON_SLOPE * skewness, 1 / _MOST_WIDENING) ** -power)
