"""Designs in which a few units say most of what is known about the variance.

A design's variance is estimated from the spread of its units: its clusters, or else its rows. If a
few units carry most of a sample's weight, that estimate is noisy. It is also too small, because
those units pull the sample's cdf towards their own. Both faults follow from the weights alone.
"""

from collections.abc import Sequence

import numpy as np

from dominance._corrections.correction import (
    Case,
    Correction,
    LocalCorrection,
    blend_degrees,
    ramp,
)
from dominance._curves.rounding import NOISE, round_off
from dominance._samples.samples import Samples, Survey

# Below these degrees of freedom, or if the true variance exceeds its estimate by this share, the
# plain bootstrap rejects too often.
_FEWEST_DEGREES = 12
_MOST_EXCESS = 0.08
# A count of the design's units stands, unless their weights leave less than this share of it.
_CLEAR_LOSS = 0.75
# A row with the share w of the weight causes an excess of about 2 w at most. If all are lighter
# than this, rows are far from either limit, and need not be measured.
_LIGHT_ROW = _MOST_EXCESS / 4
# A sample's own design effect is not trusted below this many independent events. Events are the
# rows that are not at the commonest value, if they are less than this share.
_FEW_EVENTS = 15
_RARE = 0.5


def few_units(samples: Samples, survey: Survey) -> Correction:
    """For the clusters or rows of a survey, whose lonely clusters have been settled."""
    weights = [margin.row_weights() / margin.size for margin in samples.margins]
    if not survey.clustered and (
        samples.adjustment is not None or max(own.max() for own in weights) < _LIGHT_ROW
    ):
        # Balancing allows for each row's leverage itself.
        return Correction()
    # A stratum of one unit adds no variance.
    varies = survey.sizes[survey.strata] > 1

    def by_unit(by_row: Sequence[np.ndarray]) -> list[np.ndarray]:
        pairs = zip(survey.units, by_row, strict=True)
        return [varies * np.bincount(units, own, varies.size) for units, own in pairs]

    shares = by_unit(weights)
    if not any(own.any() for own in shares):
        return Correction()
    moving = by_unit([own / own.size for own in samples.moving_weights()])
    # Each sample's variance, as if its rows were independent, is spread over its units by weight.
    variances = np.dot([own @ own for own in weights], shares)
    return _judge(
        count_degrees(survey),
        _satterthwaite_degrees(variances, survey),
        _expect_understatement(shares, moving, survey),
    )


def few_replicates(covariances: list[np.ndarray], rank: int) -> Correction:
    """From each survey's covariance of its replicates' estimates, as if rows were independent.

    Every replicate makes its estimate anew, which already allows for the pull of a heavy unit.
    """
    squares = sum(np.sum(own**2) for own in covariances)
    effective = sum(map(np.trace, covariances)) ** 2 / squares if squares else rank
    judged = _judge(rank, effective, understatement=1)
    # These draws are Student's in any case, so only a loss of degrees changes them.
    return judged if judged.degrees_of_freedom < rank else Correction()


def rare_events(case: Case) -> LocalCorrection | None:
    """Rare events come in a few clusters. A sample that missed them shows no design effect."""
    samples = case.samples.unbinned
    if samples.survey is None:
        return None
    share = max(samples.informative_share(), NOISE)
    n_events = share * min(case.effective_sizes)
    if not (strength := min(ramp(_RARE, share), ramp(_FEW_EVENTS, n_events))):
        return None
    effects = np.array(case.effects)[:, None]
    return LocalCorrection("events are rare", effects * (effects.max() / effects) ** strength)


def _judge(counted: float, effective: float, understatement: float) -> Correction:
    """From the degrees of freedom by a count of the units, and by their weights."""
    effective = round(round_off(max(effective, 1)), 1)
    understatement = round_off(max(understatement, 1))
    degrees = blend_degrees(counted, effective, ramp(_CLEAR_LOSS * counted, effective))
    strength = max(ramp(_FEWEST_DEGREES, degrees), ramp(understatement - 1, _MOST_EXCESS))
    correction = Correction.ramped("few units carry the weight", understatement**0.5, strength)
    return correction._replace(degrees_of_freedom=blend_degrees(counted, degrees, strength))


def count_degrees(survey: Survey) -> float:
    """The degrees of freedom that limits have without any correction."""
    if not survey.clustered:
        return np.inf
    # A sample with few clusters has the larger variance, and so limits the estimate.
    return max(min(survey.n_units - survey.n_strata, 2 * (min(survey.count_units()) - 1)), 1)


def _satterthwaite_degrees(variances: np.ndarray, survey: Survey) -> float:
    """Twice the estimate's squared mean over its variance, for normal units of these variances."""
    totals, squares = (np.bincount(survey.strata, variances**power) for power in (1, 2))
    between = (totals**2 - squares) / np.maximum(survey.sizes - 1, 1) ** 2
    return float(totals.sum() ** 2 / np.sum(squares + between))


def _expect_understatement(
    shares: list[np.ndarray], moving: list[np.ndarray], survey: Survey
) -> float:
    """The true variance over the estimate's mean, at worst: if the rows of a unit are all alike.

    The estimate is the quadratic form s'As of the units' residuals s, each times its `moving`
    weight. A centres them within strata, and has a diagonal of ones.
    """
    strata, sizes = survey.strata, survey.sizes

    def form(left: np.ndarray, right: np.ndarray) -> float:
        products = np.bincount(strata, left * right)
        sums = np.bincount(strata, left) * np.bincount(strata, right)
        return float(np.sum((sizes * products - sums) / np.maximum(sizes - 1, 1)))

    true = expected = 0.0
    for share, weight in zip(shares, moving, strict=True):
        variance = share @ share
        true += variance
        expected += weight @ weight - 2 * form(weight, weight * share)
        expected += variance * form(weight, weight)
    return true / max(expected, 1e-6 * true)
