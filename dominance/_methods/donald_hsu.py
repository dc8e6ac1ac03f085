"""Donald and Hsu's (2016) selectively recentred test."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import Difference, observed_difference
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.contact import where_at_least
from dominance._functionals.statistic import Statistic, log_log
from dominance._functionals.supremum import largest_gap
from dominance._moved import forward_moved
from dominance._parameters import check_eta, check_number
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Resampling

__getattr__ = forward_moved(__name__)

# Donald and Hsu's rule for the threshold a is this constant times sqrt(log log(n1 + n2)).
_RECENTERING_CONSTANT = -0.1


def observe_donald_hsu(D: Difference, a: float, design_effect: float) -> Statistic:
    """D is F1 - F2, or its integral above first order, and a star marks a resample."""
    # The cdfs count as apart where sqrt(n2) D < a. A sampling design changes the effective n2.
    contact_set = where_at_least(D, a * (design_effect / D.samples.second.size) ** 0.5)
    D = contact_set.difference

    # The recentring function mu is D where they are apart, and 0 where they are in contact.
    mu = np.where(contact_set.at_knots, 0, D.values)

    # The statistic is sqrt(T) max D, and a draw is sqrt(T) max(D* - D + mu).
    return largest_gap(contact_set, centre=D.values - mu)


class DonaldHsuTest(DominanceTest):
    """Test dominance by the largest gap between the cdfs, with selective recentring.

    The null hypothesis is that the first sample dominates the second. The test is Donald and
    Hsu's (2016), computed on the pooled values rather than on a grid.

    Parameters
    ----------
    recentering : float or "auto", default="auto"
        A negative threshold. Where sqrt(n2) (F1 - F2) is below it, the cdfs count as apart.
        "auto" is -0.1 sqrt(log log(n1 + n2)).
    eta : float, default=1e-6
        A lower bound on the critical value, free of the data's units.
    {order}
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    recentering_ : float

    See Also
    --------
    BarrettDonaldTest : The same statistic, without recentring.
    WMWDominanceTest : Takes an area rather than the largest gap.

    Notes
    -----
    The formulas are under "Donald-Hsu and Barrett-Donald" in :doc:`/methods`.

    References
    ----------
    Donald, S. G. and Hsu, Y.-C. (2016). Improving the power of tests of stochastic dominance.
    Econometric Reviews 35(4), 553-585.

    Examples
    --------
    >>> DonaldHsuTest(random_state=0).fit(range(50), range(30, 80)).statistic_
    3.0
    """

    recentering_: float

    def __init__(
        self,
        *,
        recentering: float | Literal["auto"] = "auto",
        eta: float = 1e-6,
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
        self.recentering = recentering
        self.eta = eta

    def _set_up(self) -> Procedure:
        rule = "a negative number"
        check_number("recentering", self.recentering, rule, lambda a: a < 0, words=["auto"])
        check_eta(self.eta)
        return Procedure(
            **self._check_shared(order=self.order), name="Donald-Hsu", observe=self._observe
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        if self.recentering == "auto":
            a = _RECENTERING_CONSTANT * log_log(sum(samples.sizes)) ** 0.5
        else:
            a = float(self.recentering)
        difference = observed_difference(samples, int(self.order))
        statistic = observe_donald_hsu(difference, a, plan.effects.difference)
        floor = float(self.eta) * difference.data_unit
        return replace(statistic, tuning={"recentering": a}, floor=floor)
