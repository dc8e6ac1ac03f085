"""Linton, Song and Whang's (2010) integral test with a contact set."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import Difference, observed_difference
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.contact import where_near_zero
from dominance._functionals.integral import Weight, integral_of_gap
from dominance._functionals.statistic import Statistic, log_log
from dominance._parameters import check_number
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserData, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Resampling

# Their rule for kappa is this constant times log log(n) / sqrt(n). Beare and Clarke take 3.
_KAPPA_CONSTANT = 3
# With a higher power, the statistic would soon leave the range of floats.
_MAX_POWER = 10


def observe_lsw(D: Difference, kappa: float, power: float, weight: Weight) -> Statistic:
    """D is F1 - F2, or its integral above first order, and a star marks a resample."""
    n = 2 * D.samples.joint_size

    # The contact set is where |D| < kappa.
    contact_set = where_near_zero(D, kappa)

    # The statistic is the integral of max(sqrt(n) D, 0) ** power times the weight, over all
    # values. A draw is the same integral of D* - D, over the contact set.
    return integral_of_gap(contact_set, float(np.sqrt(n)), power, weight)


class LSWTest(DominanceTest):
    """Test dominance by the integral of the squared gap between the cdfs, where it is positive.

    The null hypothesis is that the first sample dominates the second. The test is Linton, Song
    and Whang's (2010). It integrates over the values, so taking logs or squares can change its
    answer; see `InvarianceCheck`.

    Parameters
    ----------
    kappa : float or "auto", default="auto"
        The contact set is where ``|F1 - F2| < kappa``. "auto" is 3 log log(n) / sqrt(n), with
        n = 2 n1 n2 / (n1 + n2).
    power : float, default=2
        The power of the gap, above 0 and at most 10.
    weight : callable, default=None
        A function of x, finite and not negative, that weights the integral. None is 1.
    {order}
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    kappa_ : float

    See Also
    --------
    InvarianceCheck : Shows whether the scale changes the answer.
    WMWDominanceTest : An area that depends on ranks alone.

    Notes
    -----
    The formulas are under "Linton-Song-Whang" in :doc:`/methods`.

    References
    ----------
    Linton, O., Song, K. and Whang, Y.-J. (2010). An improved bootstrap test of stochastic
    dominance. Journal of Econometrics 154(2), 186-202.

    Examples
    --------
    >>> lower_half = LSWTest(weight=lambda x: x < 40, random_state=0)
    >>> lower_half.fit(range(50), range(30, 80)).reject_
    True
    """

    kappa_: float

    def __init__(
        self,
        *,
        kappa: float | Literal["auto"] = "auto",
        power: float = 2,
        weight: Callable[..., UserData] | None = None,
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
        self.kappa = kappa
        self.power = power
        self.weight = weight

    def _set_up(self) -> Procedure:
        check_number("kappa", self.kappa, "a positive number", lambda k: k > 0, words=["auto"])
        rule = f"a number above 0 and at most {_MAX_POWER}"
        check_number("power", self.power, rule, lambda p: 0 < p <= _MAX_POWER)
        if self.weight is not None and not callable(self.weight):
            raise TypeError(
                f"weight must be None or a function of x; got {self.weight!r:.60}. "
                "Sampling weights go to fit(..., sample_weight=...)."
            )
        return Procedure(
            **self._check_shared(order=self.order),
            name="LSW",
            observe=self._observe,
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        if self.kappa == "auto":
            n = 2 * samples.joint_size / plan.effects.difference
            kappa = _KAPPA_CONSTANT * log_log(n) / n**0.5
        else:
            kappa = float(self.kappa)
        difference = observed_difference(samples, int(self.order))
        if self.weight is not None and difference.order <= 2:
            # The weight can change between two values. Higher orders have such knots already.
            difference = difference.refined()
        statistic = observe_lsw(difference, kappa, float(self.power), self.weight)
        return replace(statistic, tuning={"kappa": kappa})
