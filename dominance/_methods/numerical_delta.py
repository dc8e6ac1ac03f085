"""Hong and Li's (2018) numerical delta method."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import Difference, observed_difference
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.cells import MAXIMUM
from dominance._functionals.derivative import Functional
from dominance._functionals.statistic import Statistic
from dominance._parameters import check_choice, check_number
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Feature, Resampling

_POWERS = {"integral": 1.0, "squared": 2.0, "sup": MAXIMUM}
# The default step is sqrt(T) to this power, as in PySDTest.
_STEP_EXPONENT = -1 / 16


def observe_numerical_delta(D: Difference, power: float, e: float) -> Statistic:
    """D is F1 - F2, or its integral above first order, and a star marks a resample."""
    # f is the maximum of max(D, 0), or the integral of its power. It is homogeneous of degree d.
    f = Functional.of(D, power)
    d = 1 if power == MAXIMUM else power
    r = float(np.sqrt(D.samples.joint_size))

    # The statistic is r^d f(D). A draw is (f(D + e r (D* - D)) - f(D)) / e^d, which by
    # homogeneity is r^d times f(D* - (1 - 1 / (e r)) D) - f(D) / (e r)^d.
    f_of_D = f.at(D.values)
    return Statistic(
        value=f.unit * r**d * f_of_D,
        scale=f.unit * r**d,
        kernel=f.kernel(centre=D.values * (1 - 1 / (e * r)), less=f_of_D / (e * r) ** d),
        describe_curve=lambda: D.describe(np.ones(D.values.size, dtype=bool)),
        power=np.inf if power == MAXIMUM else power,
    )


class NumericalDeltaTest(DominanceTest):
    """Test dominance by a numerical derivative of the statistic, in the resamples' direction.

    The null hypothesis is that the first sample dominates the second. The test is Hong and Li's
    (2018), computed on the pooled values rather than on a grid.

    Parameters
    ----------
    step : float or "auto", default="auto"
        The derivative's step, which is free of units. "auto" is r ** (-1 / 16), with
        r = sqrt(n1 n2 / (n1 + n2)). A step of 1 / r is the ordinary bootstrap, which is invalid.
        With "sup", "auto" rejects up to 7% of true nulls at the 5% level; 3 keeps under 6%.
    functional : {"integral", "sup", "squared"}, default="integral"
        The integral of the positive gap between the cdfs, its maximum, or its square's integral.
    {order}
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    step_ : float

    See Also
    --------
    LSWTest : A similar integral, with a contact set.

    Notes
    -----
    The formulas are under "Numerical delta" in :doc:`/methods`.

    References
    ----------
    Hong, H. and Li, J. (2018). The numerical delta method. Journal of Econometrics 206(2),
    379-394.

    Examples
    --------
    >>> test = NumericalDeltaTest(functional="sup", random_state=0)
    >>> round(test.fit(range(50), range(30, 80)).statistic_, 6)
    3.0
    """

    step_: float

    def __init__(
        self,
        step: float | Literal["auto"] = "auto",
        functional: Literal["integral", "sup", "squared"] = "integral",
        order: int = 1,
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
        self.step = step
        self.functional = functional

    def _set_up(self) -> Procedure:
        check_number(
            "step", self.step, "a positive, finite number", lambda e: 0 < e < np.inf, words=["auto"]
        )
        check_choice("functional", self.functional, list(_POWERS))
        return Procedure(
            **self._check_shared(Feature.EVERY_VALUE, order=self.order),
            name="Numerical delta",
            observe=self._observe,
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        if self.step == "auto":
            step = float(np.sqrt(samples.joint_size)) ** _STEP_EXPONENT
        else:
            step = float(self.step)
        difference = observed_difference(samples, int(self.order))
        statistic = observe_numerical_delta(difference, _POWERS[self.functional], step)
        return replace(statistic, tuning={"step": step})
