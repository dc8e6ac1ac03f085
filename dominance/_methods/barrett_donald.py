"""Barrett and Donald's (2003) Kolmogorov-Smirnov test."""

from dataclasses import replace

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import Difference, observed_difference
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.contact import everywhere
from dominance._functionals.statistic import Statistic
from dominance._functionals.supremum import largest_gap
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Resampling


def observe_barrett_donald(D: Difference) -> Statistic:
    """D is F1 - F2, or its integral above first order, and a star marks a resample."""
    # The statistic is sqrt(T) max D, and a draw is sqrt(T) max(D* - D), over all values.
    return largest_gap(everywhere(D), centre=D.values)


class BarrettDonaldTest(DominanceTest):
    """Test dominance by the largest gap between the cdfs, with the standard bootstrap.

    The null hypothesis is that the first sample dominates the second. The test is Barrett and
    Donald's (2003): `DonaldHsuTest` without recentring, so untuned but more conservative.

    Parameters
    ----------
    {order}
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}

    See Also
    --------
    DonaldHsuTest : The same statistic, with more power.
    LMWTest : The same statistic, for time series.

    Notes
    -----
    The formulas are under "Donald-Hsu and Barrett-Donald" in :doc:`/methods`.

    References
    ----------
    Barrett, G. F. and Donald, S. G. (2003). Consistent tests for stochastic dominance.
    Econometrica 71(1), 71-104.

    Examples
    --------
    >>> BarrettDonaldTest(order=2, random_state=0).fit(range(30, 80), range(50)).pvalue_
    1.0
    """

    recentering_: float

    def __init__(
        self,
        *,
        order: int = 1,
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

    def _set_up(self) -> Procedure:
        return Procedure(
            **self._check_shared(order=self.order), name="Barrett-Donald", observe=self._observe
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        statistic = observe_barrett_donald(observed_difference(samples, int(self.order)))
        return replace(statistic, tuning={"recentering": -np.inf})
