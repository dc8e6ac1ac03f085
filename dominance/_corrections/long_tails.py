"""What a skewed outcome does to a mean, even if a sample happens not to show it.

A sample rarely holds a long tail's largest values, and then has no sign that it lacks them: its
mean and its variance are both too small. The pooled values still show the tail's shape.
"""

import numpy as np

from dominance._corrections.correction import Case, Correction, ramp
from dominance._corrections.informative_weights import (
    INFORMATIVE,
    informative_weights,
    measure_links,
)
from dominance._curves.axis import Axis
from dominance._curves.rounding import NOISE
from dominance._samples.samples import Samples

_LONG_TAIL = "the tail is long"
# With fewer distinct values than these, there is no tail to miss.
_FEWEST_VALUES = 10
# A test is corrected beyond the first skewness, by this slope. Beyond the last, nothing is enough.
_HARMFUL_SKEWNESS = 0.28
_SLOPE_FOR_TESTS = 0.85
MOST_SKEWNESS = 2.0
# Beyond this skewness, the smaller sample often lacks the tail, and its draws do not show it. Then
# it lacks part of its variance too, so for the limits of a mean the skewness counts twice.
_HARMFUL_FOR_MEAN = 0.5
_UNSEEN_TAIL = 2
# Beside a far larger sample, a Lorenz curve's bias counts like this much more skewness.
_LORENZ_BIAS = 2.5
_HARMFUL_FOR_LORENZ = 0.35
_SLOPE_FOR_LORENZ = 0.7
# The differences within pairs have a longer tail than the values.
_SLOPE_FOR_PAIRED_LORENZ = 1.1


def long_tail(case: Case) -> Correction:
    """Only one direction is at risk: that in which a sample looks worse for lacking its tail."""
    if not case.exposure:
        return Correction()
    skewness = case.exposure * find_clear_skewness(case, _HARMFUL_SKEWNESS / case.exposure)
    full = 1 + _SLOPE_FOR_TESTS * min(max(skewness, 0), MOST_SKEWNESS)
    return Correction.ramped(_LONG_TAIL, full, ramp(skewness, _HARMFUL_SKEWNESS))


def informative_weights_in_long_tail(case: Case) -> Correction:
    """If weights follow the outcome into a long tail, a mean needs more than a share does."""
    samples = case.samples
    # Two values have no tail, however skewed they are.
    has_tail = case.exposure and samples.grid.size > 2
    if not (has_tail and any(link.clarity for link in measure_links(samples))):
        return Correction()
    correction = informative_weights(case, _find_pooled_skewness(samples))
    return correction._replace(reason=_LONG_TAIL, includes=INFORMATIVE)


def long_tail_under_mean(case: Case, t: float, johnson: float, margins: np.ndarray) -> Correction:
    """For the `margins` below and above a difference of means, which are in standard errors.

    Without skewness both would be `t`. Johnson's (1978) term adds so much for each unit of it.
    """
    skewness = find_clear_skewness(case, _HARMFUL_FOR_MEAN)
    needed = t + _UNSEEN_TAIL * johnson * np.array([-skewness, skewness])
    strength = ramp(abs(skewness), _HARMFUL_FOR_MEAN)
    return Correction.ramped(_LONG_TAIL, np.maximum(needed / margins, 1), strength)


def skewed_shares(case: Case) -> Correction:
    """A few values hold much of a long tail's total. Equal sizes do not cancel that for shares."""
    samples = case.samples
    # Each sample is divided by its mean, because its units must not matter.
    masses = [np.diff(margin.cdf) for margin in samples.margins]
    values = [samples.grid[margin.positions].astype(float) for margin in samples.margins]
    relative = [own / np.average(own, weights=m) for own, m in zip(values, masses, strict=True)]
    tail = max(measure_skewness(np.concatenate(relative), np.concatenate(masses)), 0)
    smaller, larger = sorted(case.effective_sizes)
    skewness = (tail + _LORENZ_BIAS * (1 - smaller / larger)) / smaller**0.5
    link = informative_weights(case, tail)
    strength = max(ramp(skewness, _HARMFUL_FOR_LORENZ), link.strength)
    slope = _SLOPE_FOR_PAIRED_LORENZ if samples.paired else _SLOPE_FOR_LORENZ
    factor = (1 + slope * min(skewness, MOST_SKEWNESS)) ** strength * link.factor
    reason = "a few rows decide the shares of the total"
    return Correction(reason, factor, strength, includes=INFORMATIVE)


def find_clear_skewness(case: Case, least: float) -> float:
    """For the first mean less the second, if both had the pooled shape; 0 unless beyond `least`."""
    samples, (n1, n2) = case.samples.unbinned, case.effective_sizes
    # The values' skewness is at most the square root of their number. Equal sizes cancel it.
    lopsidedness = (1 / n1**2 - 1 / n2**2) / (1 / n1 + 1 / n2) ** 1.5
    if abs(lopsidedness) * sum(samples.sizes) ** 0.5 < least or samples.grid.size < _FEWEST_VALUES:
        return 0.0
    skewness = lopsidedness * _find_pooled_skewness(samples)
    return skewness if abs(skewness) > least else 0.0


def _find_pooled_skewness(samples: Samples) -> float:
    return samples.unswapped.memo(
        "skewness", lambda: measure_skewness(Axis.of(samples).points, samples.pooled_masses())
    )


def measure_skewness(points: np.ndarray, masses: np.ndarray) -> float:
    deviations = points - np.average(points, weights=masses)
    variance, third = (np.average(deviations**power, weights=masses) for power in (2, 3))
    return float(third / variance**1.5) if variance > NOISE**2 else 0.0
