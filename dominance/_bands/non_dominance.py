"""Kaur, Prakasa Rao and Singh's test, whose rejection establishes dominance on a range."""

from collections.abc import Sequence
from typing import Literal, overload

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.smallest_lead import RangeSetup, find_non_dominance
from dominance._decision.bands import NonDominanceResult
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._parameters import check_levels, resolve_seed
from dominance._samples.forms import FitInput
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._summaries.bands import summarise_non_dominance
from dominance._summaries.publication import publish_non_dominance
from dominance._summaries.summary import Summary
from dominance._types import (
    Canvas,
    Ends,
    NanPolicy,
    RandomState,
    Threshold,
    UserLabels,
)
from dominance.plot import Display, NonDominanceDisplay
from dominance.plot._balance import display_or_balance
from dominance.resampling._resampling import Feature, Resampling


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
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.quantiles = quantiles
        self.thresholds = thresholds

    def summary(self) -> Summary:
        """Whether dominance is established, and on which range."""
        check_is_fitted(self)
        return summarise_non_dominance(self.result_)

    @overload
    def plot(
        self, kind: None = None, *, ax: Canvas = None, publication: bool = False
    ) -> NonDominanceDisplay: ...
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
        """Draw the first sample's lead in standard errors, with the range and the lead needed.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        return display_or_balance(self, NonDominanceDisplay, kind)._draw(ax, publication)

    def _table(self) -> pd.DataFrame:
        names = "null_hypothesis", "statistic", "critical_value", "pvalue", "reject"
        return pd.DataFrame([{name: getattr(self.result_, name) for name in names}])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_non_dominance(self.result_)

    def _set_up(self) -> RangeSetup:
        check_levels("quantiles", self.quantiles, count=2)
        return RangeSetup(
            **self._check_shared(
                Feature.STANDARD_ERRORS, order=self.order, highest_order=MAX_ORDER_WITH_ERRORS
            ),
            name="Non-dominance",
            quantiles=self.quantiles,
            thresholds=self.thresholds,
        )

    def _fit(self, data: FitInput) -> None:
        samples = self._read_samples(setup := self._set_up(), data)
        keep_result(self, find_non_dominance(setup, samples, resolve_seed(self.random_state)))
