"""Kaur, Prakasa Rao and Singh's test, whose rejection establishes dominance on a range."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import observed_difference
from dominance._decision.bands import NonDominanceResult
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._parameters import check_levels, check_order
from dominance._samples.columns import plain
from dominance._samples.samples import Samples
from dominance._standard_errors.measuring import measure_spreads
from dominance._standard_errors.spread import Spread
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS, Thresholds
from dominance._summaries.bands import summarise_non_dominance
from dominance._summaries.publication import publish_non_dominance
from dominance._summaries.summary import Summary
from dominance._types import (
    Canvas,
    Ends,
    NanPolicy,
    RandomState,
    Threshold,
    UserData,
    UserLabel,
    UserLabels,
)
from dominance.exceptions import warn
from dominance.plot import Display, NonDominanceDisplay
from dominance.plot._balance import plot_balance
from dominance.resampling._resampling import Feature, Resampling

# The central ranges that are tried, by the share left out on either side.
_TAILS = np.append(np.arange(450, 0, -5), 1) / 1000


class NonDominanceTest(Exports, TwoSampleEstimator):
    """Establish that the first sample is strictly better at every threshold in a range.

    Its null is the reverse of every other test's: that somewhere in the range the first sample
    is *not* better. So a small p-value is evidence *for* dominance there. The statistic is Kaur,
    Prakasa Rao and Singh's (1994), and the restriction to a range Davidson and Duclos's (2013).

    Parameters
    ----------
    order : int, default=1
        The order of dominance: 1, 2 or 3.
    quantiles : (low, high), default=(0.05, 0.95)
        The range, as quantiles of the pooled sample. It cannot be the whole line, because the
        cdfs meet in the tails.
    thresholds : (low, high), default=None
        The range in the data's units, in place of `quantiles`.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    statistic_, pvalue_, critical_value_ : float
        The statistic is the first sample's smallest lead in the range, in standard errors.
    reject_ : bool
        Whether dominance is established on the range.
    range_ : (low, high)
        The range, in the data's units.
    established_quantiles_ : (low, high) or None
        The widest central range of pooled quantiles on which dominance is established, if the
        middle tenth is. `result_.established_range` has it in the data's units.
    grid_, curve_, standard_error_ : ndarray of shape (n_points,)
        As for `DominanceBands`, but with the standard error under the null where that is larger.
    n_samples_, labels_ : tuple
    result_ : NonDominanceResult

    See Also
    --------
    DominanceBands : Shows where each sample is better.
    DominanceReport : Runs this test for the sample that leads.

    Notes
    -----
    The formulas are under "Non-dominance" in :doc:`/methods`.

    References
    ----------
    Davidson, R. and Duclos, J.-Y. (2013). Testing for restricted stochastic dominance.
    Econometric Reviews 32(1), 84-125.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> NonDominanceTest(random_state=0).fit(rng.normal(1, 1, 500), rng.normal(0, 1, 500)).reject_
    True
    """

    result_: NonDominanceResult
    statistic_: float
    pvalue_: float
    critical_value_: float
    reject_: bool
    range_: Ends
    established_quantiles_: tuple[float, float] | None
    grid_: np.ndarray
    curve_: np.ndarray
    standard_error_: np.ndarray
    n_samples_: tuple[int, int]
    _has_opposite_null = True
    _asks = (Feature.STANDARD_ERRORS,)

    def __init__(
        self,
        order: int = 1,
        quantiles: Sequence[float] = (0.05, 0.95),
        thresholds: Sequence[Threshold] | None = None,
        *,
        resampling: Resampling | None = None,
        greater_is_better: bool = True,
        cutoff: Threshold = None,
        alpha: float = 0.05,
        n_bootstrap: int = 10_000,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy = "raise",
        adjustment: Balancing | None = None,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.order = order
        self.quantiles = quantiles
        self.thresholds = thresholds
        self.resampling = resampling

    def summary(self) -> Summary:
        """Whether dominance is established, and on which range."""
        check_is_fitted(self)
        return summarise_non_dominance(self.result_)

    @overload
    def plot(self, kind: None = None, *, ax: Canvas = None) -> NonDominanceDisplay: ...
    @overload
    def plot(self, kind: Literal["balance"], *, ax: Canvas = None) -> Display: ...
    def plot(self, kind: Literal["balance"] | None = None, *, ax: Canvas = None) -> Display:
        """Draw the first sample's lead in standard errors, with the range and the lead needed.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        check_is_fitted(self)
        if kind is not None:
            return plot_balance(self.result_.adjustment, kind, ax)
        return NonDominanceDisplay.from_estimator(self, ax=ax)

    def _table(self) -> pd.DataFrame:
        names = "null_hypothesis", "statistic", "critical_value", "pvalue", "reject"
        return pd.DataFrame([{name: getattr(self.result_, name) for name in names}])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_non_dominance(self.result_)

    def _name(self) -> str:
        return "Non-dominance"

    def _check_parameters(self) -> None:
        check_order(self.order, MAX_ORDER_WITH_ERRORS)
        check_levels("quantiles", self.quantiles, count=2)
        super()._check_parameters()

    def _fit(self, X: UserData, y: UserData, arguments: Mapping[str, Any]) -> None:
        self._keep_result(self._find(*self._start(X, y, arguments)))

    def _find(self, samples: Samples, seed: int) -> NonDominanceResult:
        thresholds = Thresholds.of(samples, self.order, self._bind(samples, seed))
        measured = measure_spreads(
            thresholds.drawn,
            thresholds.plan,
            [thresholds.readers],
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return self._conclude(samples, thresholds, measured.spreads[0])

    def _conclude(
        self, samples: Samples, thresholds: Thresholds, spread: Spread
    ) -> NonDominanceResult:
        plan = thresholds.plan
        errors = thresholds.unit * np.sqrt(spread.null_variance())
        all_errors = thresholds.spread_out(errors)
        leads = np.divide(
            -thresholds.curve, all_errors, out=np.zeros(all_errors.size), where=all_errors > 0
        )
        critical_value = plan.critical_value(self.alpha)

        def smallest_lead(low: Threshold, high: Threshold) -> float:
            inside = leads[_knots_between(thresholds.knots, low, high, self.order)]
            is_beyond = low < samples.grid[0] or (self.order == 1 and high > samples.grid[-1])
            return float(inside.min(initial=0 if is_beyond or not inside.size else np.inf))

        ends = self._find_range(samples)
        statistic = smallest_lead(*ends)
        # Each range lies within the next, so stopping at the first failure keeps the level.
        central = self._central_ranges(samples)
        n_passed = bisect_left(
            central, True, key=lambda pair: smallest_lead(*pair) <= critical_value
        )
        established_quantiles = established_range = None
        if n_passed:
            tail = float(_TAILS[n_passed - 1])
            established_quantiles = tail, round(1 - tail, 3)
            established_range = self._state_range(samples, *central[n_passed - 1])
        quantiles = float(self.quantiles[0]), float(self.quantiles[1])
        outcome, rows = samples.outcome, thresholds.rows
        return NonDominanceResult(
            **self._describe(samples, plan),
            statistic=statistic,
            pvalue=max(plan.tail(statistic), float(np.finfo(float).tiny)),
            critical_value=critical_value,
            reject=statistic > critical_value,
            range=self._state_range(samples, *ends),
            quantiles=quantiles if self.thresholds is None else None,
            established_quantiles=established_quantiles,
            established_range=established_range,
            grid=outcome.flip(thresholds.knots[rows])[outcome.rising],
            curve=thresholds.curve[rows][outcome.rising],
            standard_error=errors[outcome.rising],
        )

    def _mostly_leads(self, samples: Samples) -> bool:
        """Whether the first sample's curve is the lower one at most values of the range."""
        low, high = self._find_range(samples)
        curve = observed_difference(samples, self.order)
        inside = _knots_between(samples.grid, low, high, self.order)
        values = curve.values[curve.pooled][inside]
        return bool(values.size == 0 or np.mean(values > 0) <= 0.5)

    def _find_range(self, samples: Samples) -> list[Any]:
        """Its worst and best end, among the package's values."""
        outcome, grid = samples.outcome, samples.grid
        if self.thresholds is not None:
            given = _read_thresholds(self.thresholds, outcome.categories)
            low, high = sorted(map(outcome.flip, given))
            if low < grid[0] or (self.order == 1 and high > grid[-1]):
                shown = " to ".join(map(outcome.show, grid[[0, -1]]))
                warn(
                    f"thresholds={self.thresholds!r} reaches beyond the data ({shown}), where "
                    "the samples do not differ, so nothing can be established. Narrow the range."
                )
        elif grid.size == 2:
            # Two values have one threshold between them, whatever their quantiles.
            low, high = grid.tolist()
        else:
            levels = np.array(self.quantiles, dtype=float)
            levels = levels if outcome.greater_is_better else 1 - levels[::-1]
            low, high = _pooled_quantiles(samples, levels).tolist()
        if self.order == 1 and low < high == grid[-1]:
            # At the best value both cdfs are 1 by definition, so the range ends before it.
            high = max(low, plain(grid[-2]))
        if (low == grid[-1]) if self.order == 1 else (high == grid[0]):
            advice = "Choose a wider range." if grid.size > 1 else "All the values are equal."
            warn(
                f"The range holds only the {'best' if self.order == 1 else 'worst'} value, "
                f"{outcome.show(low)}, where the curves meet by definition. {advice}"
            )
        return [low, high]

    def _central_ranges(self, samples: Samples) -> list[list[Any]]:
        """From the middle tenth outwards. Each holds a value at which the curves can differ."""
        ranges = _pooled_quantiles(samples, np.stack([_TAILS, 1 - _TAILS], axis=1))
        if self.order == 1:
            ranges = np.minimum(ranges, samples.grid[-2:][0])
        else:
            ranges[:, 1] = np.maximum(ranges[:, 1], samples.grid[:2][-1])
        return list(ranges.tolist())

    def _state_range(self, samples: Samples, low: Threshold, high: Threshold) -> Ends:
        """In the user's units. Above first order the curves meet at the worst value."""
        if self.order > 1 and samples.grid[0] == low < high and samples.grid.size > 1:
            low = min(plain(samples.grid[1]), high)
        low, high = sorted(map(samples.outcome.flip, (low, high)))
        return low, high


def _read_thresholds(thresholds: Any, categories: tuple[UserLabel, ...] | None) -> list[Any]:
    rule = "two finite numbers" if categories is None else "two of the ordered categories"
    error = ValueError(f"thresholds must be {rule}, the lower one first; got {thresholds!r}.")
    try:
        low, high = thresholds if categories is None else map(categories.index, thresholds)
        if not -np.inf < low <= high < np.inf:
            raise error
    except (TypeError, ValueError):
        raise error from None
    return [low, high]


def _pooled_quantiles(samples: Samples, levels: np.ndarray) -> np.ndarray:
    pooled = samples.memo("pooled cdf", samples.pooled_cdf)
    return samples.grid[np.searchsorted(pooled[:-1], (levels - 1e-12) * pooled[-1])]


def _knots_between(knots: np.ndarray, low: Threshold, high: Threshold, order: int) -> slice:
    """The knots that decide the curve on a range, less the one where it is 0 by definition."""
    start = int(np.searchsorted(knots, low, side="right")) - 1
    if order == 1:
        return slice(
            max(start, 0), min(int(np.searchsorted(knots, high, side="right")), knots.size - 1)
        )
    return slice(max(start, 1), int(np.searchsorted(knots, high)) + 1)
