"""The measures that a report gives by itself, and those that it was asked for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dominance._decision.bands import BandsResult
from dominance._decision.effects import MeasureDifference
from dominance._measures.draws import Summation
from dominance._measures.effects import Effects
from dominance._measures.means import estimate_variance
from dominance._measures.measure import Measure, choose_centres
from dominance._moved import forward_moved
from dominance._report.superiority import estimate_superiority, find_placements, limit_superiority
from dominance._samples.dataset import Dataset
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread
from dominance._types import Fields

__getattr__ = forward_moved(__name__)

_PERCENTILES = [
    Measure("1st percentile", 0.01),
    Measure("5th percentile", 0.05),
    Measure("median", 0.5),
    Measure("95th percentile", 0.95),
    Measure("99th percentile", 0.99),
    Measure("99.9th percentile", 0.999),
]
# A percentile is listed if both samples have this many rows' worth beyond it, and the share at a
# value if it holds this many of the pooled rows.
_FEWEST_ROWS = 10
# A value must also hold this share of the pooled rows, and only the commonest ones are listed.
_LEAST_SHARE = 0.1
_MOST_COMMON_VALUES = 2


class Differences:
    """The report's `effects`, and what it concludes from their draws."""

    def __init__(self, samples: Samples, drawn: Samples, asked: Sequence[Measure]) -> None:
        self._samples, self._asked = samples, asked
        *mean, _ = choose_centres(samples.outcome)
        self._usual = [*mean, *_choose_shares(samples), *_PERCENTILES]
        placements = [Summation.of_terms(find_placements(drawn, side)) for side in (0, 1)]
        self.effects = Effects([*self._usual, *asked], samples, drawn, [placements])

    def conclude(self, spread: Spread, estimates: np.ndarray, alpha: float) -> Fields:
        """Fields of the `Findings`. Each pair of limits misses with probability `alpha`."""
        samples, errors = self._samples, self.effects.find_errors(estimates)
        rows, stated = self.effects.limit(spread, errors, alpha / 2)
        # To first order, the error of the superiority is that of a difference of mean placements.
        variance, degrees = estimate_variance(spread, errors[-1])
        sizes = np.array(spread.plan.effective_sizes(samples))
        t, t_if_apart = (
            spread.plan.critical_value(alpha / 2, own) for own in (degrees, max(sizes.min() - 1, 1))
        )
        usual = (rows[measure] for measure in self._usual)
        return {
            "differences": tuple(row for row in usual if self._is_listed(row, sizes.min())),
            "asked": tuple(rows[measure] for measure in self._asked),
            "superiority": limit_superiority(
                estimate_superiority(samples), variance, t, t_if_apart, sizes
            ),
            "measures_corrections": tuple(stated),
        }

    def _is_listed(self, row: MeasureDifference, size: float) -> bool:
        """A percentile in a tail must have the samples' support, and say something."""
        if row.level is None or row.level == 0.5:
            return True
        n_beyond = round(size * min(row.level, 1 - row.level), 6)
        says_something = self._samples.grid.size > 2 and not row.lower == row.upper == 0
        return n_beyond >= _FEWEST_ROWS and row.has_limits and says_something


def find_unadjusted(dataset: Dataset) -> MeasureDifference | None:
    """With covariates: the means without them or, on an ordinal scale, the medians."""
    if dataset.unadjusted is None:
        return None
    samples = dataset.unadjusted.select()
    return choose_centres(samples.outcome)[0].observe(samples)


def differences_of_old_report(bands: BandsResult) -> tuple[MeasureDifference, ...]:
    """Release 0.2.0 kept no draws, so only the median has limits: those of the stored band."""
    samples = bands.distributions.without_rows()
    *_, lower, upper = bands.quantiles.loc[bands.quantiles["level"] == 0.5].iloc[0]
    *mean, median = (measure.observe(samples) for measure in choose_centres(samples.outcome))
    return *mean, replace(median, lower=lower, upper=upper)


def _choose_shares(samples: Samples) -> list[Measure]:
    outcome = samples.outcome
    masses = samples.pooled_masses()
    total = sum(samples.sizes)
    last = masses.size - 1
    if not last:
        return []
    common = np.flatnonzero(masses >= max(_LEAST_SHARE * total, _FEWEST_ROWS))
    common = np.sort(common[np.argsort(-masses[common], kind="stable")][:_MOST_COMMON_VALUES])
    shares = [
        Measure(f"share at {outcome.show(samples.grid[place])}", span=(place, place))
        for place in common[outcome.rising].tolist()
    ]
    # Where most rows are at the lowest value, as with revenue, the others are what people count.
    lowest, others = (0, (1, last)) if outcome.greater_is_better else (last, (0, last - 1))
    if masses[lowest] > total / 2 and others not in [share.span for share in shares]:
        shares.append(Measure(f"share above {outcome.show(samples.grid[lowest])}", span=others))
    return shares
