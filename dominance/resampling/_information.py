"""How well a design can estimate its own variance.

A design's variance is estimated from the spread of its units: its clusters, or else its rows. If a
few units carry most of a sample's weight, that estimate is noisy. It is also too small, because
those units pull the sample's cdf towards their own. Both faults follow from the weights alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dominance._samples.samples import Samples, Survey

# Beyond either of these, the plain bootstrap rejects too often. See `benchmarks.level`.
_FEWEST_DEGREES = 12
_MOST_UNDERSTATEMENT = 1.08
# A count of the design's units stands, unless their weights leave less than this share of it.
_CLEAR_LOSS = 0.75
# If no row has this share of its sample's weight, rows are far from either limit.
_LIGHT_ROW = 0.02


class Information(NamedTuple):
    """The `degrees_of_freedom` of the estimated variance, and its expected `understatement`.

    Limits always allow for these two. A test's draws do so only if there is a `scarcity`, which
    says why they are widened.
    """

    degrees_of_freedom: float = np.inf
    understatement: float = 1.0
    scarcity: str = ""

    @classmethod
    def judge(cls, counted: float, effective: float, understatement: float = 1) -> "Information":
        """From the degrees of freedom by a count of the units, and by their weights."""
        effective = round(round_off(max(effective, 1)), 1)
        understatement = round_off(max(understatement, 1))
        degrees = effective if effective < _CLEAR_LOSS * counted else counted
        if degrees >= _FEWEST_DEGREES and understatement <= _MOST_UNDERSTATEMENT:
            return cls(counted)
        return cls(degrees, understatement, "few units carry the weight")

    def widened(self, factor: float, scarcity: str) -> "Information":
        """With standard errors that fall short by this further factor."""
        if factor == 1:
            return self
        understatement = round_off(self.understatement * factor**2)
        return self._replace(understatement=understatement, scarcity=self.scarcity or scarcity)


def round_off(number: float) -> float:
    """To six digits, so that rounding that depends on the rows' order cannot reach a result."""
    return float(f"{number:.6g}")


def measure_units(samples: Samples, survey: Survey) -> Information:
    """For the clusters or rows of a survey, whose lonely clusters have been settled."""
    weights = [margin.row_weights() / margin.size for margin in samples.margins]
    if not survey.clustered and (
        samples.adjustment is not None or max(own.max() for own in weights) < _LIGHT_ROW
    ):
        # Balancing allows for each row's leverage itself.
        return Information()
    # A stratum of one unit adds no variance.
    varies = survey.sizes[survey.strata] > 1

    def by_unit(by_row: Sequence[np.ndarray]) -> list[np.ndarray]:
        pairs = zip(survey.units, by_row, strict=True)
        return [varies * np.bincount(units, own, varies.size) for units, own in pairs]

    shares = by_unit(weights)
    if not any(own.any() for own in shares):
        return Information()
    moving = by_unit([own / own.size for own in samples.moving_weights()])
    # Each sample's variance, as if its rows were independent, is spread over its units by weight.
    variances = np.dot([own @ own for own in weights], shares)
    return Information.judge(
        _count_degrees(survey),
        _satterthwaite_degrees(variances, survey),
        _expect_understatement(shares, moving, survey),
    )


def _count_degrees(survey: Survey) -> float:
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


def measure_replicates(covariances: list[np.ndarray], rank: int) -> Information:
    """From each survey's covariance of its replicates' estimates, as if rows were independent.

    Every replicate makes its estimate anew, which already allows for the pull of a heavy unit.
    """
    squares = sum(np.sum(own**2) for own in covariances)
    effective = sum(map(np.trace, covariances)) ** 2 / squares if squares else rank
    judged = Information.judge(rank, effective)
    # These draws are Student's in any case, so only a loss of degrees changes them.
    return judged if judged.degrees_of_freedom < rank else Information(rank)
