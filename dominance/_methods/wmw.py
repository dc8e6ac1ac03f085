"""Beare and Clarke's modified Wilcoxon-Mann-Whitney test.

The symbols are the paper's. R is the P-P plot, which is read at u = i / n2 for i = 1, ..., n2.
T is n1 n2 / (n1 + n2), and a star marks a bootstrap resample.
"""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.copula import count_pairs_within
from dominance._curves.pieces import has_few_corners
from dominance._curves.rounding import denoised, slack_below
from dominance._diagnostics.size import warn_of_close_pairs
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.area import area_statistic, with_asymptotic_law, with_plain_permutations
from dominance._functionals.pp_plot import PlotByPiece, PlotByPoint, PPPlot
from dominance._functionals.statistic import Statistic, log_log, tau_growth
from dominance._messages import Message, Option, warn
from dominance._parameters import check_choice, check_eta, check_number
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._calibrated import CalibratedPermutation
from dominance.resampling._permutation import PlainPermutation
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Feature, Resampling

ContactRule = Literal["weighted", "uniform"]
Ties = Literal["interpolate", "step"]
Method = Literal["bootstrap", "asymptotic", "permutation"]

# The paper's rule for tau is this constant times sqrt(log log(n1 + n2)).
_PAPERS_TAU_CONSTANT = 0.35
# Ours, from the studies `tau` and `calibrated_tau` in the benchmarks.
_TAU_INDEPENDENT = 0.75
_TAU_DEPENDENT = 1.0
_TAU_CALIBRATED = 0.5


def observe_wmw(R: PPPlot, tau: float, contact_rule: ContactRule) -> Statistic:
    # "Construction of test statistic": the area where the P-P plot is above the diagonal,
    #     sqrt(T) mean(max(R(u) - u, 0)).
    gap = R.scaled_gap  # sqrt(T) (R(u) - u)
    statistic = R.mean_of_positive_part(gap)

    # "Modified bootstrap critical values": the contact set is where
    #     sqrt(T) (R(u) - u) > -tau sqrt(V(u))    by the weighted rule, or
    #     sqrt(T) |R(u) - u| < tau                by the uniform rule.
    def slack(i: np.ndarray) -> np.ndarray:
        if contact_rule == "uniform":
            return slack_below(abs(gap(i)), tau)
        return slack_below(-gap(i), tau * np.sqrt(V(R.samples, i)))

    # "Standard bootstrap critical values" keep every point, which is tau = infinity.
    contact_set = R.where_positive(slack) if tau < np.inf else R.everywhere()

    # A draw is the area where a resample's plot is above the sample's, on the contact set,
    #     sqrt(T) mean(max(R*(u) - R(u), 0) 1{u in the contact set}).
    return area_statistic(R, statistic, contact_set, tau, contact_rule == "weighted")


def V(samples: Samples, i: np.ndarray) -> np.ndarray:
    """The variance of sqrt(T) R(u) where the cdfs touch: u - C(u, u), with C the copula."""
    n = samples.second.size
    if samples.paired:
        return np.asarray(np.maximum(denoised(i - count_pairs_within(samples, i), n), 0) / n)
    u = i / n
    return u * (1 - u)


class WMWDominanceTest(DominanceTest):
    """Test first-order dominance by the area between the P-P plot and the diagonal.

    The null hypothesis is that the first sample dominates the second. The test is Beare and
    Clarke's. It uses only ranks, so no increasing transform of the data can change it.

    Parameters
    ----------
    tau : float, "auto" or "beare-clarke", default="auto"
        How many standard errors below the diagonal a point may lie and still be in the contact
        set. Smaller is more powerful, and rejects true nulls more often. `inf` is the standard
        bootstrap. "auto" is about 0.75, or 1 for pairs, or 0.5 with `CalibratedPermutation`;
        "beare-clarke" is about 0.5.
    contact_rule : {"weighted", "uniform"}, default="weighted"
        The paper's preferred one-sided rule, or its two-sided rule with a constant threshold.
    eta : float, default=0.0
        A lower bound on the critical value.
    ties : {"interpolate", "step"}, default="interpolate"
        How the P-P plot crosses a value that both samples share: on a straight line (this
        package's extension), or by the paper's formula, which is valid only without such values.
    method : {"bootstrap", "asymptotic", "permutation"}, default="bootstrap"
        Where the p-value comes from. The last two are for independent samples, and use no
        contact set. "permutation" is exact at any sample size.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    tau_ : float

    See Also
    --------
    CombinedTest : Also sees a violation in a tail.
    DominanceReport : Tests both directions, and says where and by how much.

    Notes
    -----
    The formulas are under "Modified Wilcoxon-Mann-Whitney" in :doc:`/methods`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.

    Examples
    --------
    >>> from dominance.datasets import load_cps_earnings
    >>> cps = load_cps_earnings()
    >>> test = WMWDominanceTest(random_state=0).fit(cps[["re78"]], cps["nodegree"])
    >>> test.labels_, round(test.statistic_, 4), test.reject_
    ((0, 1), 0.0897, True)
    """

    tau_: float

    def __init__(
        self,
        *,
        tau: float | Literal["auto", "beare-clarke"] = "auto",
        contact_rule: ContactRule = "weighted",
        eta: float = 0.0,
        ties: Ties = "interpolate",
        method: Method = "bootstrap",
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
        self.contact_rule = contact_rule
        self.eta = eta
        self.ties = ties
        self.method = method

    def _set_up(self) -> Procedure:
        rule = "a positive number (inf for the standard bootstrap)"
        check_number("tau", self.tau, rule, lambda tau: tau > 0, words=["auto", "beare-clarke"])
        check_choice("contact_rule", self.contact_rule, get_args(ContactRule))
        check_eta(self.eta)
        check_choice("ties", self.ties, get_args(Ties))
        check_choice("method", self.method, get_args(Method))
        kind = "standard" if self.tau == np.inf else "modified"
        return Procedure(
            **self._check_shared(Feature.INCREASING, resampling=self._own_resampling()),
            name=f"WMW ({kind if self.method == 'bootstrap' else self.method})",
            observe=self._observe,
            curve_kind="pp",
            warn_of_tuning=self._warn_of_tuning,
        )

    def _own_resampling(self) -> Resampling | None:
        if self.method == "bootstrap":
            return None
        if self.resampling is not None:
            raise ValueError(
                Message(
                    Option("method={!r}", self.method),
                    " cannot be combined with resampling: it takes all rows as independent, and "
                    "has its own null distribution. Use ",
                    Option("method='bootstrap'"),
                    ".",
                )
            )
        return PlainPermutation(self.method)

    def _warn_of_tuning(self, samples: Samples) -> None:
        if self.method != "permutation" and not isinstance(self.resampling, CalibratedPermutation):
            n_shared = sum(m.positions.size for m in samples.margins) - samples.grid.size
            if self.ties == "step" and n_shared:
                warn(
                    f"The samples share {n_shared:,} value(s), and ties='step' then rejects true "
                    "nulls far too often: the p-value is unreliable. Use ties='interpolate'."
                )
            warn_of_close_pairs(samples, self._resolve_tau(samples))
        is_tuned = self.tau not in ("auto", np.inf) or self.contact_rule != "weighted"
        if self.method != "bootstrap" and is_tuned:
            warn(f"method={self.method!r} has no contact set, so tau and contact_rule do nothing.")

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        by_piece = has_few_corners(samples) and self.method != "permutation"
        plot = (PlotByPiece if by_piece else PlotByPoint)(samples, self.ties == "interpolate")
        tau = self._resolve_tau(samples)
        # A sampling design multiplies V by its design effect.
        statistic = observe_wmw(plot, tau * plan.effects.difference**0.5, self.contact_rule)
        statistic = replace(statistic, tuning={"tau": tau}, floor=float(self.eta))
        if self.method == "asymptotic":
            return with_asymptotic_law(statistic)
        if self.method == "permutation":
            return with_plain_permutations(statistic, plot)
        return statistic

    def _resolve_tau(self, samples: Samples) -> float:
        n = sum(samples.sizes)
        if self.method != "bootstrap":
            return np.inf
        if self.tau == "beare-clarke":
            return _PAPERS_TAU_CONSTANT * log_log(n) ** 0.5
        if self.tau != "auto":
            return float(self.tau)
        if isinstance(self.resampling, CalibratedPermutation):
            return _TAU_CALIBRATED * tau_growth(n)
        return (_TAU_DEPENDENT if samples.are_dependent else _TAU_INDEPENDENT) * tau_growth(n)
