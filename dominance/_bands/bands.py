"""A simultaneous confidence band for the difference of two cdfs, and what follows from it."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from scipy import special
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.quantiles import read_at_quantiles, tabulate_quantiles
from dominance._curves.moments import CurveReader
from dominance._decision.bands import BandsResult
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._parameters import check_levels, check_order
from dominance._samples.samples import Samples
from dominance._standard_errors.deviations import Estimator
from dominance._standard_errors.measuring import Measured, measure_band
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS, Thresholds
from dominance._summaries.bands import summarise_bands
from dominance._summaries.publication import publish_quantiles
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserData, UserLabels
from dominance.plot import BandsDisplay, Display
from dominance.plot._balance import plot_balance
from dominance.resampling._resampling import Feature, Resampling


class DominanceBands(Exports, TwoSampleEstimator):
    """Show where each sample is better, and by how much, with one confidence for all thresholds.

    The curve D is the first sample's share at or below a threshold, minus the second's, so the
    first is better where D is negative. The construction is this package's own.

    Parameters
    ----------
    order : int, default=1
        1 for the cdfs; 2 or 3 for their integrals.
    quantiles : sequence of float, default=(0.1, 0.2, ..., 0.9)
        The levels at which the samples' quantiles are compared.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    grid_ : ndarray of shape (n_points,)
        The distinct pooled values; beyond 5,000 of them, a subset chosen by rank.
    curve_, standard_error_, lower_, upper_ : ndarray of shape (n_points,)
        D, its pointwise standard error, and the band, whose confidence is 1 - `alpha`.
    regions_ : DataFrame
        Where the band excludes 0: from `start` to `stop`, both included, `better` is better.
        Ordered categories are given by their positions, from 0. The summary names them.
    quantiles_ : DataFrame
        For each `level`, the `first` and `second` sample's quantile, their `difference`, and its
        `lower` and `upper` limit, which hold for all levels at once.
    violation_bound_ : float
        An upper confidence bound on the largest D: the first sample dominates to within this.
    violation_ratio_, violation_ratio_bound_ : float
        Leshno and Levy's almost dominance: over the range of the data, the area where the first
        is worse, as a share of all the area between the curves (NaN if there is none); and an
        upper confidence bound on it. The bound is useful only if the first sample leads by
        clearly more than the band's width over most of that range. Otherwise it is near 1, as
        it usually is with small samples, with small effects and with long, thin tails.
    n_samples_, labels_ : tuple
    result_ : BandsResult

    See Also
    --------
    NonDominanceTest : Shows dominance on a range with more power.
    DominanceReport : Joins the band with tests of both directions.

    Notes
    -----
    The formulas are under "Bands" in :doc:`/methods`.

    References
    ----------
    Newcombe, R. G. (1998). Interval estimation for the difference between independent
    proportions: comparison of eleven methods. Statistics in Medicine 17(8), 873-890.

    Korn, E. L. and Graubard, B. I. (1998). Confidence intervals for proportions with small
    expected number of positive counts estimated from survey data. Survey Methodology 24(2),
    193-201.

    Leshno, M. and Levy, H. (2002). Preferred by "all" and preferred by "most" decision makers:
    almost stochastic dominance. Management Science 48(8), 1074-1085.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> samples = {"wide": rng.normal(0, 2, 500), "narrow": rng.normal(0, 1, 500)}
    >>> DominanceBands(random_state=0).fit(samples).regions_["better"].unique().tolist()
    ['narrow', 'wide']
    """

    result_: BandsResult
    grid_: np.ndarray
    curve_: np.ndarray
    standard_error_: np.ndarray
    lower_: np.ndarray
    upper_: np.ndarray
    regions_: pd.DataFrame
    quantiles_: pd.DataFrame
    violation_bound_: float
    violation_ratio_: float
    violation_ratio_bound_: float
    n_samples_: tuple[int, int]
    _asks = (Feature.STANDARD_ERRORS,)

    def __init__(
        self,
        order: int = 1,
        quantiles: Sequence[float] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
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
        self.resampling = resampling

    def summary(self) -> Summary:
        """Where each sample is better, by how much, and what cannot be ruled out."""
        check_is_fitted(self)
        return summarise_bands(self.result_)

    @overload
    def plot(self, kind: None = None, *, ax: Canvas = None) -> BandsDisplay: ...
    @overload
    def plot(self, kind: Literal["balance"], *, ax: Canvas = None) -> Display: ...
    def plot(self, kind: Literal["balance"] | None = None, *, ax: Canvas = None) -> Display:
        """Draw the band with its regions, above the quantile differences.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        check_is_fitted(self)
        if kind is not None:
            return plot_balance(self.result_.adjustment, kind, ax)
        return BandsDisplay.from_estimator(self, ax=ax)

    def _table(self) -> pd.DataFrame:
        return self.result_.quantiles.astype(float).rename(
            columns={"first": "first quantile", "second": "second quantile"}
        )

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_quantiles(self.result_)

    def _name(self) -> str:
        return "DominanceBands"

    def _check_parameters(self) -> None:
        check_order(self.order, MAX_ORDER_WITH_ERRORS)
        check_levels("quantiles", self.quantiles)
        super()._check_parameters()

    def _fit(self, X: UserData, y: UserData, arguments: Mapping[str, Any]) -> None:
        self._keep_result(self._find(*self._start(X, y, arguments)))

    def _find(self, samples: Samples, seed: int) -> BandsResult:
        thresholds = Thresholds.of(samples, self.order, self._bind(samples, seed))
        return self._conclude(samples, thresholds, self._draw(thresholds))

    def _draw(
        self,
        thresholds: Thresholds,
        more_readers: Sequence[tuple[CurveReader, CurveReader]] = (),
        estimator: Estimator | None = None,
    ) -> Measured:
        """The spreads at the thresholds and at the quantiles, and then at any further readers."""
        at_quantiles = read_at_quantiles(thresholds.drawn, np.array(self.quantiles, dtype=float))
        readers = at_quantiles, *more_readers
        return measure_band(
            thresholds, readers, estimator, n_jobs=self.n_jobs, verbose=self.verbose
        )

    def _conclude(
        self, samples: Samples, thresholds: Thresholds, measured: Measured
    ) -> BandsResult:
        spread, at_quantiles = measured.spreads[:2]
        plan = thresholds.plan
        # With few values the draws can be too coarse to reach even the pointwise critical value.
        largest = np.quantile(measured.maxima, 1 - self.alpha, method="higher")
        radius = plan.critical_value(min(special.ndtr(-largest), self.alpha / 2))
        below, above = spread.margins(special.ndtr(-radius))
        lower = thresholds.curve - thresholds.spread_out(thresholds.unit * below)
        upper = thresholds.curve + thresholds.spread_out(thresholds.unit * above)
        ratio_bound = _positive_share(thresholds.knots, upper, self.order, if_no_area=1.0)
        if self.order == 1:
            # Two shares cannot differ by more than 1.
            lower = np.maximum(lower, -1)
            upper = np.minimum(upper, 1)

        # Šidák's correction makes the limits hold for all the quantiles at once.
        levels = np.array(self.quantiles, dtype=float)
        quantile_radius = plan.critical_value((1 - (1 - self.alpha) ** (1 / levels.size)) / 2)

        rising, rows = samples.outcome.rising, thresholds.rows
        knots = samples.outcome.flip(thresholds.knots)
        return BandsResult(
            **self._describe(samples, plan),
            grid=knots[rows][rising],
            curve=thresholds.curve[rows][rising],
            standard_error=thresholds.unit * np.sqrt(spread.variances[2])[rising],
            lower=lower[rows][rising],
            upper=upper[rows][rising],
            regions=_find_regions(samples, knots[rising], lower[rising], upper[rising]),
            quantiles=tabulate_quantiles(samples, at_quantiles, levels, quantile_radius),
            violation_bound=float(upper.max()),
            reverse_violation_bound=float(-lower.min()),
            violation_ratio=_positive_share(thresholds.knots, thresholds.curve, self.order, np.nan),
            violation_ratio_bound=ratio_bound,
            critical_value=radius,
        )


def _find_regions(
    samples: Samples, knots: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> pd.DataFrame:
    """The runs of knots at which the whole band is on one side of 0."""
    signs = (lower > 0).view(np.int8) - (upper < 0).view(np.int8)
    starts = np.append(0, np.flatnonzero(signs[1:] != signs[:-1]) + 1)
    stops = np.append(starts[1:], signs.size) - 1
    is_region = signs[starts] != 0
    starts, stops = starts[is_region], stops[is_region]
    better = pd.Series([samples.labels[int(sign > 0)] for sign in signs[starts]], dtype=object)
    return pd.DataFrame({"start": knots[starts], "stop": knots[stops], "better": better})


def _positive_share(knots: np.ndarray, curve: np.ndarray, order: int, if_no_area: float) -> float:
    """The share of the area between the curve and 0 that lies above 0."""
    # Floats are halved so that no width can overflow. The unit cancels.
    widths = np.diff(knots if knots.dtype == object else knots / 2).astype(float, copy=False)
    if order == 1:
        net = curve[:-1]
        whole = abs(curve[:-1])
    else:
        left = curve[:-1]
        right = curve[1:]
        net = left + right
        whole = abs(left + right)
        # A cell in which the line crosses 0 holds two triangles.
        cells = np.flatnonzero((left > 0) != (right > 0))
        share = abs(left[cells] / (left - right)[cells])
        whole[cells] = share * abs(left[cells]) + (1 - share) * abs(right[cells])
    area = np.sum(widths * whole)
    return float(np.sum(widths * (whole + net)) / 2 / area) if area > 0 else if_no_area
