"""Lando and Legramanti's second-order test, with a contact set of our own."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.rounding import slack_below
from dominance._fit.lorenz_base import LorenzTest
from dominance._fit.procedure import Procedure
from dominance._functionals.lorenz_pp_plot import LorenzPPPlot, trace_lorenz_pp_plot
from dominance._functionals.statistic import Statistic
from dominance._messages import Message, Option
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Resampling


def observe_lorenz_pp(Z: LorenzPPPlot, tau: float) -> Statistic:
    """Z = inverse(L2)(L1) is read at u = i / n2, and a star marks a resample."""
    # The statistic is sqrt(T) times the mean, or the maximum, of max(u - Z(u), 0).
    statistic = Z.size_of_positive_part(Z.shortfall)

    # The contact set is where u - Z(u) > -tau sd(Z*(u)). Their own test is tau = infinity.
    def slack(i: np.ndarray) -> np.ndarray:
        return slack_below(-Z.shortfall(i), tau * Z.sd(i)) if tau < np.inf else np.ones(i.size)

    contact_set = Z.where_positive(slack)

    # A draw is the same mean or maximum of max(Z(u) - Z*(u), 0), on the contact set.
    kernel = Z.kernel_below_itself(contact_set)
    return Statistic(Z.scale * statistic, Z.scale, kernel, lambda: Z.describe(contact_set))


class LorenzPPTest(LorenzTest):
    """Test second-order dominance by how far the Lorenz P-P plot falls below the diagonal.

    The null hypothesis is that the first sample dominates the second at second order. Values
    must not be negative. With `tau=inf` the test is Lando and Legramanti's. The contact set is
    this package's extension, supported by simulation rather than proof.

    Parameters
    ----------
    tau : float or "auto", default="auto"
        How many standard errors above the diagonal a point may lie and still be in the contact
        set. "auto" is about 0.75.
    functional : {"integral", "sup"}, default="integral"
        Whether the statistic is the area or the largest gap below the diagonal.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    tau_ : float

    See Also
    --------
    DonaldHsuTest : Tests second order too, and takes negative values.
    LorenzDominanceTest : Tests inequality alone, whatever the means.

    Notes
    -----
    The formulas are under "Lorenz P-P" in :doc:`/methods`.

    References
    ----------
    Lando, T. and Legramanti, S. A new class of nonparametric tests for second-order stochastic
    dominance based on the Lorenz P-P plot. arXiv:2308.00317.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> risky, safe = rng.uniform(0, 10, 300), rng.uniform(4, 6, 300)
    >>> LorenzPPTest(random_state=0).fit(risky, safe).reject_
    True
    """

    def __init__(
        self,
        *,
        tau: float | Literal["auto"] = "auto",
        functional: Literal["integral", "sup"] = "integral",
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
        return Procedure(
            **self._check_with_tuning(),
            name=f"Lorenz P-P ({'standard' if self.tau == np.inf else 'modified'})",
            observe=self._observe,
            curve_kind="lorenz pp sup" if self.functional == "sup" else "lorenz pp",
            find_objection=_find_objection,
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        tau = self._resolve_tau(samples)
        plot = trace_lorenz_pp_plot(samples, plan, self.functional == "sup", tau < np.inf)
        return replace(observe_lorenz_pp(plot, tau), tuning={"tau": tau})


def _find_objection(samples: Samples) -> str:
    if samples.grid[0] >= 0:
        return ""
    others = Option("DonaldHsuTest(order=2), BarrettDonaldTest(order=2) and LSWTest(order=2)")
    if not samples.outcome.greater_is_better:
        return Message(
            Option("LorenzPPTest"),
            " adds up amounts of something good, so with ",
            Option("greater_is_better=False"),
            " it takes no positive values. ",
            others,
            " take any.",
        )
    return Message(
        f"Negative values in data: sample {samples.label_of_lowest()!r} has negative ones, down "
        f"to {samples.grid[0]}, and ",
        Option("LorenzPPTest"),
        " needs 0 or more. ",
        others,
        " take any.",
    )
