"""The limits of a measure that is a mean of one term for each row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from dominance._corrections.correction import Correction, ramp
from dominance._corrections.rules import rules_at_thresholds
from dominance._curves.rounding import NOISE
from dominance._decision.effects import MeasureDifference
from dominance._measures.means import Margins, find_bessel_factors, find_margins
from dominance._measures.measure import Measure
from dominance._measures.ratios import join_for_change, solve_fieller
from dominance._samples.samples import Samples
from dominance._samples.step import find_step
from dominance._standard_errors.spread import Spread

# If most terms are 0, Student's t needs about this many others in each sample.
_FEW_EVENTS = 30


class LinearMeasure:
    """The mean, a share or a poverty measure. `errors` have a row for each draw.

    Shares get binomial limits, and other means get Student's. A mean that rests on a few events
    gets the wider of the two. Inside, all amounts are in a `unit` that keeps their squares finite.
    """

    def __init__(
        self,
        measure: Measure,
        observed: MeasureDifference,
        samples: Samples,
        spread: Spread,
        errors: np.ndarray,
        unit_of_mean: float,
        tail: float,
    ) -> None:
        self._measure, self._row, self._samples = measure, observed, samples
        self._spread, self._tail = spread, tail
        self._unit, self._step, self._sign = 1.0, 0.0, -1
        self._errors = errors
        if measure.name == "mean":
            self._unit = unit_of_mean
            self._step = find_step(samples) / self._unit
            self._sign = samples.outcome.flip(1)
            self._errors = self._sign * errors
        self.corrections: dict[str, Sequence[Correction]] = {}

    def limit(self, must_decide: bool) -> MeasureDifference:
        row = self._row
        errors = np.sqrt(np.mean(self._errors**2, axis=0) * find_bessel_factors(self._spread))
        first_error, second_error = (self._unit * errors * (errors > NOISE)).tolist()
        counted, reliance = self._count_events()
        limits = np.array([row.difference, row.difference, row.change, row.change])
        if not self._measure.is_count:
            limits[:2] = self._limit_difference(self._step if must_decide else None)
            limits[2:] = self._limit_change() if row.has_change else np.nan
        if counted is not None:
            binomial = self._limit_as_count(counted)
            outwards = np.array([-1, 1, -1, 1])
            is_wider = outwards * binomial > outwards * limits
            is_wider[:2] &= must_decide or self._measure.is_count
            limits[is_wider] += reliance * (binomial[is_wider] - limits[is_wider])
        if self._measure.is_count or (
            self._measure.name == "mean" and self._samples.grid.size == 2
        ):
            # Two shares cannot differ by more than 1.
            most = 1 if self._measure.is_count else float(np.ptp(self._samples.grid.astype(float)))
            limits[:2] = limits[:2].clip(-most, most)
        names = "lower", "upper", "change_lower", "change_upper"
        found = dict(zip(names, limits.tolist(), strict=True))
        return replace(row, first_error=first_error, second_error=second_error, **found)

    def _find_margins(self, errors: np.ndarray, step: float | None, subject: str) -> Margins:
        """In the user's direction. The `subject` has a place for "lower" or "upper"."""
        margins = find_margins(self._spread, self._sign * errors, self._tail, step)
        for side, end in enumerate(["lower", "upper"][:: self._sign]):
            own = [each._replace(factor=np.take(each.factor, side)) for each in margins.corrections]
            self.corrections[subject.format(self._row.measure.replace("_", " "), end)] = own
        return margins._replace(multipliers=margins.multipliers[:: self._sign])

    def _limit_difference(self, step: float | None) -> np.ndarray:
        margins = self._find_margins(self._errors, step, "the {}'s {} limit")
        reaches = margins.multipliers * margins.error * self._unit
        return np.asarray(self._row.difference + reaches * [-1, 1])

    def _limit_change(self) -> list[float]:
        """The multipliers are those of first - r second, at the observed ratio r."""
        row, (ours, theirs) = self._row, self._errors.T
        scaled = (row.change + 1) * theirs
        subject = "the {1} limit of the {0}'s change"
        margins = self._find_margins(np.column_stack([ours, scaled]), self._step, subject)
        covariance, variance = np.mean([(ours - scaled) * theirs, theirs**2], axis=1)
        limits = []
        for sign, t in zip((-1, 1), margins.multipliers * self._unit / row.second, strict=True):
            scale = t**2 * margins.inflation
            moments = t * margins.error, scale * covariance, (scale * variance) ** 0.5
            limits.append(solve_fieller(row, sign, *moments))
        return limits

    def _count_events(self) -> tuple[Spread | None, float]:
        """If most terms are 0 and few are not: their spread, and how far to rely on it."""
        samples, spread, is_count = self._samples, self._spread, self._measure.is_count
        means = squares = np.array([[self._row.first], [self._row.second]]) / self._unit
        if not is_count:
            if samples.grid.size > 2 and samples.informative_share() > 0.5:
                return None, 0
            terms = [self._measure.find_terms(samples, side) / self._unit for side in (0, 1)]
            if min(own.min() for own in terms) != 0:
                return None, 0
            pairs = zip(terms, samples.margins, strict=True)
            squares = np.array([[np.average(t**2, weights=np.diff(m.cdf))] for t, m in pairs])
        errors = np.column_stack([self._errors, np.diff(self._errors)])
        counted = replace(
            spread,
            means=means,
            mean_squares=squares,
            variances=np.mean(errors**2, axis=0)[:, None],
            degree=0 if is_count else 1,
            tail_effects=None,
            local=rules_at_thresholds(spread.plan.case(spread.samples), None, None),
        )
        shares = means / counted.terms
        n_events = np.min(counted.effective_sizes * np.minimum(shares, 1 - shares))
        reliance = 1 if is_count else ramp(_FEW_EVENTS, max(n_events, 1))
        return (counted if reliance else None), reliance

    def _limit_as_count(self, counted: Spread) -> np.ndarray:
        """The band's own construction, for one threshold."""
        row, tail = self._row, special.ndtr(-counted.plan.critical_value(self._tail))
        subject = f"the limits of the {row.measure.replace('_', ' ')}"
        self.corrections[subject] = counted.measure_local(lambda own: own.margins(tail))
        reaches = np.ravel(counted.margins(tail)) * self._unit
        changes = np.nan, np.nan
        if row.has_change:
            below, above = (counted.own_margins(tail, s)[:, 0] * self._unit for s in ([-1], [1]))
            changes = join_for_change(row, below, above, counted.correlation[0])
        return np.append(row.difference + reaches * [-1, 1], changes)
