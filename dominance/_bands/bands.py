"""A simultaneous confidence band for the difference of two cdfs, and what follows from it."""

from collections.abc import Sequence
from typing import Literal, overload

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.band_limits import BandSetup, find_bands
from dominance._decision.bands import BandsResult
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._parameters import check_levels, resolve_seed
from dominance._samples.forms import FitInput
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._summaries.bands import summarise_bands
from dominance._summaries.publication import publish_quantiles
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserLabels
from dominance.plot import BandsDisplay, Display
from dominance.plot._balance import display_or_balance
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
    crossings_ : ndarray
        The values at which the two estimated curves cross, in rising order. They are estimates:
        only a crossing between two samples' regions is significant.
    quantiles_ : DataFrame
        For each `level`, the `first` and `second` sample's quantile, their `difference`, and its
        `lower` and `upper` limit, which hold for all levels at once. What a `cutoff` hides is NaN.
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
    crossings_: np.ndarray
    quantiles_: pd.DataFrame
    violation_bound_: float
    violation_ratio_: float
    violation_ratio_bound_: float
    n_samples_: tuple[int, int]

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
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.quantiles = quantiles

    def summary(self) -> Summary:
        """Where each sample is better, by how much, and what cannot be ruled out."""
        check_is_fitted(self)
        return summarise_bands(self.result_)

    @overload
    def plot(
        self, kind: None = None, *, ax: Canvas = None, publication: bool = False
    ) -> BandsDisplay: ...
    @overload
    def plot(
        self, kind: Literal["balance"], *, ax: Canvas = None, publication: bool = False
    ) -> Display: ...
    def plot(
        self,
        kind: Literal["balance"] | None = None,
        *,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Draw the band with its regions, above the quantile differences.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        return display_or_balance(self, BandsDisplay, kind)._draw(ax, publication)

    def _table(self) -> pd.DataFrame:
        return self.result_.quantiles.astype(float).rename(
            columns={"first": "first quantile", "second": "second quantile"}
        )

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_quantiles(self.result_)

    def _set_up(self) -> BandSetup:
        check_levels("quantiles", self.quantiles)
        return BandSetup(
            **self._check_shared(
                Feature.STANDARD_ERRORS, order=self.order, highest_order=MAX_ORDER_WITH_ERRORS
            ),
            name="DominanceBands",
            levels=np.array(self.quantiles, float),
        )

    def _fit(self, data: FitInput) -> None:
        samples = self._read_samples(setup := self._set_up(), data)
        keep_result(self, find_bands(setup, samples, resolve_seed(self.random_state)))

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version < 4 and hasattr(self, "result_"):
            self.crossings_ = self.result_.crossings
