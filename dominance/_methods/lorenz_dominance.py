"""Barrett, Donald and Bhattacharya's test of inequality, with Sun and Beare's contact set."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._corrections.rules import rules_for_inequality
from dominance._curves.rounding import NOISE, is_below
from dominance._fit.lorenz_base import LorenzTest
from dominance._fit.procedure import Procedure
from dominance._functionals.lorenz_gap import ObservedGap
from dominance._functionals.statistic import Statistic
from dominance._messages import Message, Option
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Resampling


def observe_lorenz_dominance(G: ObservedGap, tau: float) -> Statistic:
    """G is L2 - L1, the gap between the Lorenz curves, and a star marks a resample."""
    root_T = float(np.sqrt(G.samples.joint_size))

    # The statistic is sqrt(T) times the integral, or the maximum, of max(G, 0).
    statistic = root_T * G.size_of_positive_part()

    # The contact set is where G > -tau sd(G*). Where nothing varies, as at both ends, the curves
    # are in contact if they meet.
    contact_set = np.ones(G.values.size, dtype=bool)
    if tau < np.inf:
        contact_set = is_below(-G.values, tau * G.sd() + NOISE)

    # A draw is the same integral or maximum of max(G* - G, 0), on the contact set.
    kernel = G.kernel_above_itself(contact_set)
    return Statistic(statistic, root_T, kernel, lambda: (G.points, G.values, contact_set))


class _ProcedureForShares(Procedure):
    def bind(self, samples: Samples, seed: int) -> DrawPlan:
        return super().bind(samples.memo("led by shares", lambda: _lead_by_shares(samples)), seed)


def _lead_by_shares(samples: Samples) -> Samples:
    """Pooled ranks change when one sample is rescaled, so they must not decide the draws."""
    keys = []
    for margin in samples.margins:
        atoms = samples.grid[margin.positions]
        relative = np.float32(atoms / (atoms[-1] or 1))
        keys.append((np.array([margin.size]), margin.cdf, relative))
    return samples.led_by(keys)


class LorenzDominanceTest(LorenzTest):
    """Test whether the first sample is shared at least as equally as the second.

    The null hypothesis is that its Lorenz curve is nowhere lower: its poorest p have at least as
    large a share of the total, for every p. The means do not matter, unlike in `LorenzPPTest`.
    The test is Barrett, Donald and Bhattacharya's (2014), with Sun and Beare's (2021) contact set.

    Parameters
    ----------
    tau : float or "auto", default="auto"
        How many standard errors the first curve may lie above the second, and still be in the
        contact set. "auto" is about 0.75; `inf` is the test without a contact set.
    functional : {"integral", "sup"}, default="integral"
        Whether the statistic is the area by which the second curve is higher, or the largest gap.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    tau_ : float
    gini_ : (float, float)

    See Also
    --------
    LorenzPPTest : Tests second-order dominance, where a higher mean counts.

    Notes
    -----
    The formulas are under "Lorenz dominance" in :doc:`/methods`.

    References
    ----------
    Barrett, G. F., Donald, S. G. and Bhattacharya, D. (2014). Consistent nonparametric tests for
    Lorenz dominance. Journal of Business and Economic Statistics 32, 1-13.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> unequal, even = rng.lognormal(2, 1, 300), rng.lognormal(0, 0.5, 300)
    >>> LorenzDominanceTest(random_state=0).fit(unequal, even).reject_
    True
    """

    gini_: tuple[float, float]

    def __init__(
        self,
        tau: float | Literal["auto"] = "auto",
        functional: Literal["integral", "sup"] = "integral",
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
        self.functional = functional

    def _set_up(self) -> Procedure:
        return _ProcedureForShares(
            **self._check_with_tuning(),
            name="Lorenz dominance",
            observe=self._observe,
            curve_kind="lorenz",
            rules=rules_for_inequality,
            find_objection=_find_objection,
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        tau = self._resolve_tau(samples)
        gap = ObservedGap(samples, plan, is_sup=self.functional == "sup")
        return replace(observe_lorenz_dominance(gap, tau), tuning={"tau": tau})


def _find_objection(samples: Samples) -> str:
    if not samples.outcome.greater_is_better or samples.outcome.cutoff is not None:
        return Message(
            Option("LorenzDominanceTest"),
            " compares shares of the whole total, and more equal is always better, so it takes "
            "neither ",
            Option("greater_is_better=False"),
            " nor a cutoff.",
        )
    if samples.grid[0] < 0:
        return Message(
            f"Negative values in data: sample {samples.label_of_lowest()!r} has negative ones, "
            f"down to {samples.grid[0]}, and a Lorenz curve needs 0 or more. Set them to 0 in "
            "both samples, and say so beside the result. Or compare welfare rather than "
            "inequality, with ",
            Option("DonaldHsuTest(order=2)"),
            ", which takes any values.",
        )
    for margin, label in zip(samples.margins, samples.labels, strict=True):
        if samples.grid[margin.positions[-1]] == 0:
            return f"Sample {label!r} has a mean of 0, so it has no total to be shared."
    return ""
