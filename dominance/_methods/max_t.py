"""The largest t statistic: Davidson and Duclos's (2000) maximum, with a contact set of our own."""

from dataclasses import dataclass, replace
from typing import Literal

from dominance._balancing.parameters import Balancing
from dominance._corrections.rules import rules_for_largest_t
from dominance._curves.rounding import find_largest
from dominance._fit.base import DominanceTest
from dominance._fit.calibration import calibrate
from dominance._fit.procedure import Procedure
from dominance._functionals.standardised import (
    Standardised,
    StandardisedByDesign,
    StandardisedByPermutation,
)
from dominance._functionals.statistic import Prepared, Statistic, tau_growth
from dominance._parameters import check_tau
from dominance._samples.samples import Samples
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS, Thresholds
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import Bins, DrawPlan
from dominance.resampling._resampling import Resampling

# From the study `max_t_tau` in the benchmarks.
_DEFAULT_TAU = 1.5


def observe_max_t(curve: Standardised, tau: float) -> tuple[Statistic, int]:
    """D is F1 - F2, or its integral above first order, and a star marks a resample."""
    # The statistic is the largest violation, measured in its own standard errors.
    t = curve.D / curve.se
    place = find_largest(t)

    # The contact set is where t > -tau.
    contact_set = t > -tau

    # A draw is the largest (D* - D) / se* on the contact set.
    return curve.maximum(float(t[place]), contact_set, tau), place


class MaxTTest(DominanceTest):
    """Test dominance by the largest violation, measured in its own standard errors.

    The null hypothesis is that the first sample dominates the second. The gap between the cdfs
    varies far less in the tails than in the middle, so this test sees a violation there that the
    others miss. It has less power than they do against a shift of the whole distribution.

    Davidson and Duclos (2000) proposed the maximum on a grid. Taking every threshold, with a
    contact set, is this package's extension.

    Parameters
    ----------
    tau : float or "auto", default="auto"
        How many standard errors the first sample may be ahead at a threshold that is still in the
        contact set. "auto" is about 1.5, and `inf` keeps every threshold.
    order : int, default=1
        The order of dominance: 1, 2 or 3.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    tau_ : float
    threshold_ : float or category
        Where the largest violation lies, in the data's units. If there is none, it is a value at
        which the curves meet.

    See Also
    --------
    CombinedTest : Joins this test with one for the bulk of the data.
    DominanceBands : Shows every threshold with its limits.

    Notes
    -----
    The formulas are under "The largest t" in :doc:`/methods`.

    References
    ----------
    Davidson, R. and Duclos, J.-Y. (2000). Statistical inference for stochastic dominance and for
    the measurement of poverty and inequality. Econometrica 68(6), 1435-1464.

    Examples
    --------
    >>> import numpy as np
    >>> risky, safe = np.random.default_rng(0).normal([[0.2], [0]], size=(2, 1000))
    >>> risky[:20] -= 6
    >>> test = MaxTTest(random_state=0).fit(risky, safe)
    >>> test.reject_, test.threshold_ < -3
    (True, True)
    """

    tau_: float
    threshold_: Threshold

    def __init__(
        self,
        tau: float | Literal["auto"] = "auto",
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
        self.tau = tau

    def _set_up(self) -> Procedure:
        check_tau(self.tau)
        return _LargestT(
            **self._check_shared(order=self.order, highest_order=MAX_ORDER_WITH_ERRORS),
            name="Max-t",
            sees_tails=True,
            tau=self.tau,
        )


@dataclass(frozen=True, kw_only=True)
class _LargestT(Procedure):
    tau: float | Literal["auto"]

    def prepare_by(self, samples: Samples, plan: DrawPlan, bins: Bins | None = None) -> Prepared:
        if plan.sampler.kind == "calibrated":
            statistic = self._observe(samples, StandardisedByPermutation(samples))
            return Prepared(calibrate(statistic, samples, plan), plan)
        # The standard errors come from draws, so any bins are needed before the statistic is.
        thresholds = Thresholds.of(samples, self.order, plan, bins)
        bins = (thresholds.plan, thresholds.drawn) if plan.sampler.n_bins else None
        plan = thresholds.plan.for_limits(rules_for_largest_t, samples, self.order)
        curve = StandardisedByDesign(samples, replace(thresholds, plan=plan), self.n_jobs)
        return Prepared(self._observe(samples, curve), plan, bins, curve.corrections)

    def _observe(self, samples: Samples, curve: Standardised) -> Statistic:
        is_auto = self.tau == "auto"
        tau = _DEFAULT_TAU * tau_growth(sum(samples.sizes)) if is_auto else float(self.tau)
        statistic, place = observe_max_t(curve, tau)
        threshold = samples.outcome.restore(curve.values[place])
        return replace(statistic, tuning={"tau": tau}, threshold=threshold)
